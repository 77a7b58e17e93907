#include "compare/comparer.h"

#include "base/error.h"
#include "compare/seed.h"

#include <stdlib.h>

csia_status comparer_new(const csia_options *options, struct comparer **comparer, csia_error *error)
{
    *comparer = NULL;
    csia_status status = csia_options_check(options, error);
    if (status != CSIA_OK)
        return status;
    struct comparer *made = malloc(sizeof *made);
    if (!made)
        return FAIL_MEMORY(error);
    made->options = *options_or_defaults(options);
    made->cancel = cancel_hold(made->options.budget.cancel);
    made->seed = NULL;
    made->tests = (struct mcs_tests){0};
    made->names = label_names_new();
    status = class_patterns_compile(&made->options.rules, &made->class_patterns, error);
    if (status == CSIA_OK && !made->names)
        status = FAIL_MEMORY(error);
    else if (status == CSIA_OK && made->options.seed[0])
        status = seed_new(made->options.seed, &made->seed, error);
    if (status == CSIA_OK)
        *comparer = made;
    else
        comparer_free(made);
    return status;
}

void comparer_free(struct comparer *comparer)
{
    if (!comparer)
        return;
    csia_cancel_free(comparer->cancel);
    seed_free(comparer->seed);
    class_patterns_free(&comparer->class_patterns);
    label_names_free(comparer->names);
    free(comparer);
}

const csia_options *comparer_options(const struct comparer *comparer)
{
    return &comparer->options;
}

csia_status comparer_prepare(const struct comparer *comparer, const csia_molecule *molecule,
                             struct operand **operand, csia_error *error)
{
    return operand_from_molecule(&comparer->options, comparer->seed, &comparer->class_patterns,
                                 comparer->names, molecule, operand, error);
}

static uint32_t greater(uint32_t a, uint32_t b)
{
    return a > b ? a : b;
}

uint32_t comparer_floor(const struct comparer *comparer, const struct operand *a,
                        const struct operand *b)
{
    const csia_options *options = &comparer->options;
    uint32_t floor = greater((uint32_t)options->min_size, 1);
    uint32_t smaller = a->size < b->size ? a->size : b->size;
    if (options->max_missing < smaller)
        floor = greater(floor, smaller - (uint32_t)options->max_missing);
    if (options->min_similarity > 0)
        floor = greater(floor, similarity_floor(options->min_similarity, a->size, b->size));
    if (options->min_johnson > 0)
        floor = greater(floor, johnson_floor(options, a, b, !comparer->tests.vertices));
    return floor;
}
