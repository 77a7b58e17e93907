#include "smarts/traits.h"

#include "base/error.h"
#include "molecule/periodic.h"
#include "smarts/finder.h"
#include "smarts/hybridisation.h"

#include <stdlib.h>

#define MOST_NODES 100000000U

static bool is_one_plain_atom(const struct query *query)
{
    const struct query_pattern *whole = query_whole(query);
    return whole->atom_count == 1 && !whole->inspects && !query->hydrogens;
}

csia_status class_patterns_compile(const struct rules *rules, struct class_patterns *patterns,
                                   csia_error *error)
{
    *patterns = (struct class_patterns){0};
    for (; patterns->count < rules->class_pattern_count; patterns->count++) {
        const char *text = rules_class_pattern(rules, patterns->count);
        struct query **query = &patterns->queries[patterns->count];
        csia_status status = query_from_smarts(text, MATCH_MONOMORPHISM, query, error);
        if (status == CSIA_OK && !is_one_plain_atom(*query))
            status = FAIL(error, CSIA_ERR_ARGUMENT,
                          "expected one atom, such as [c,n], with no configuration and no "
                          "hydrogen atom");
        if (status != CSIA_OK) {
            error_prefix(error, "--atom-class smarts:%.200s: ", text);
            return status;
        }
    }
    return CSIA_OK;
}

void class_patterns_free(struct class_patterns *patterns)
{
    for (unsigned i = 0; i < MOST_CLASS_PATTERNS; i++)
        query_free(patterns->queries[i]);
}

struct marking {
    const csia_molecule *molecule;
    struct traits *traits;
    uint8_t class_pattern;
};

static bool mark_atom(void *context, const uint32_t *mapping)
{
    const struct marking *marking = context;
    if (!marking->traits[*mapping].class_pattern &&
        marking->molecule->atoms[*mapping].element != HYDROGEN)
        marking->traits[*mapping].class_pattern = marking->class_pattern;
    return true;
}

static csia_status fill(const struct class_patterns *patterns, struct finder *finder,
                        struct marking marking, csia_error *error)
{
    finder_load(finder, marking.molecule);
    const struct target *target = finder_target(finder, false);
    if (!target)
        return FAIL_MEMORY(error);
    for (uint32_t i = 0; i < marking.molecule->atom_count; i++)
        marking.traits[i] = (struct traits){.hybridisation = (uint8_t)hybridisation_of(target, i),
                                            .valence = target->valence[i]};
    const struct find_request request = {
        .extent = MATCH_ALL, .budget.nodes = MOST_NODES, .visit = mark_atom, .context = &marking};
    while (marking.class_pattern < patterns->count) {
        struct match_result found;
        csia_status status =
            finder_run(finder, patterns->queries[marking.class_pattern++], &request, &found, error);
        if (status != CSIA_OK)
            return status;
        if (!found.proven)
            return FAIL(error, CSIA_ERR_RECORD, "a SMARTS of --atom-class takes too long to match");
    }
    return CSIA_OK;
}

csia_status traits_find(const struct rules *rules, const struct class_patterns *patterns,
                        const csia_molecule *molecule, struct traits **traits, csia_error *error)
{
    *traits = NULL;
    if (!rules->hybridisation && !rules->valences && !patterns->count)
        return CSIA_OK;
    struct finder *finder = finder_new(false);
    struct traits *made = calloc((size_t)molecule->atom_count + 1, sizeof *made);
    csia_status status = finder && made
                             ? fill(patterns, finder, (struct marking){molecule, made, 0}, error)
                             : FAIL_MEMORY(error);
    finder_free(finder);
    if (status == CSIA_OK)
        *traits = made;
    else
        free(made);
    return status;
}
