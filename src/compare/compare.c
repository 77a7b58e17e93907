/* One pair at a time, for the public API, and the context that saves such calls their setting up.
 */
#include "base/error.h"
#include "compare/comparer.h"
#include "compare/result.h"
#include "compare/result_store.h"
#include "compare/seed.h"
#include "formats/given.h"

#include <math.h>
#include <stdlib.h>

struct csia_context {
    struct converter converter;
    struct workspace *workspace; /* made by the first comparison */
    unsigned cores;              /* counted then too, since that takes a system call */
};

csia_context *csia_context_new(void)
{
    return calloc(1, sizeof(csia_context));
}

void csia_context_free(csia_context *context)
{
    if (!context)
        return;
    converter_free(&context->converter);
    workspace_free(context->workspace);
    free(context);
}

csia_status csia_context_smiles(csia_context *context, const char *smiles, const char *name,
                                size_t count, const uint32_t *order, const double *xyz,
                                int dimensions, unsigned flags, csia_molecule **molecule,
                                csia_error *error)
{
    const struct given given = {smiles, name, count, 0, order, NULL, NULL, xyz, dimensions, flags};
    return molecule_from_given(&context->converter, &given, molecule, error);
}

csia_status csia_context_arrays(csia_context *context, const char *name, size_t atom_count,
                                const int32_t *atoms, size_t bond_count, const int32_t *bonds,
                                const double *xyz, int dimensions, unsigned flags,
                                csia_molecule **molecule, csia_error *error)
{
    const struct given given = {NULL,  name,  atom_count, bond_count, NULL,
                                atoms, bonds, xyz,        dimensions, flags};
    return molecule_from_given(&context->converter, &given, molecule, error);
}

const char *csia_context_warning(const csia_context *context)
{
    return context->converter.ctab.warning[0] ? context->converter.ctab.warning : NULL;
}

static csia_status begin(const csia_options *options, csia_result **result, csia_error *error)
{
    *result = result_new();
    return *result ? comparer_new(options, &(*result)->own_comparer, error) : FAIL_MEMORY(error);
}

/* Compares the result's own operands, unless `status` is a failure. */
static csia_status finish(csia_status status, csia_context *context, csia_result **result,
                          csia_error *error)
{
    csia_result *made = *result;
    if (status == CSIA_OK && !context->workspace) {
        context->cores = thread_count(0);
        if (!(context->workspace = workspace_new()))
            status = FAIL_MEMORY(error);
    }
    if (status == CSIA_OK) {
        unsigned threads = (unsigned)made->own_comparer->options.threads;
        status =
            comparer_run(made->own_comparer, context->workspace, made->own_operands[0],
                         made->own_operands[1], 0, threads ? threads : context->cores, made, error);
    }
    if (status != CSIA_OK) {
        csia_result_free(made);
        *result = NULL;
    }
    return status;
}

csia_status csia_context_compare(csia_context *context, const csia_molecule *a,
                                 const csia_molecule *b, const csia_options *options,
                                 csia_result **result, csia_error *error)
{
    *result = NULL;
    if (!a || !b)
        return FAIL(error, CSIA_ERR_ARGUMENT, "a comparison needs two molecules");
    csia_status status = begin(options, result, error);
    for (int i = 0; status == CSIA_OK && i < 2; i++)
        status = comparer_prepare((*result)->own_comparer, i ? b : a, &(*result)->own_operands[i],
                                  error);
    return finish(status, context, result, error);
}

csia_status csia_compare(const csia_molecule *a, const csia_molecule *b,
                         const csia_options *options, csia_result **result, csia_error *error)
{
    csia_context context = {0};
    csia_status status = csia_context_compare(&context, a, b, options, result, error);
    workspace_free(context.workspace);
    return status;
}

csia_status csia_compare_graphs(const csia_graph *a, const csia_graph *b,
                                csia_vertex_test *vertex_test, csia_edge_test *edge_test,
                                void *context, const csia_options *options, csia_result **result,
                                csia_error *error)
{
    *result = NULL;
    if (!a || !b)
        return FAIL(error, CSIA_ERR_ARGUMENT, "a comparison needs two graphs");
    csia_status status = begin(options, result, error);
    if (status == CSIA_OK && (vertex_test || edge_test)) {
        struct comparer *comparer = (*result)->own_comparer;
        comparer->tests =
            (struct mcs_tests){.context = context, .vertices = vertex_test, .edges = edge_test};
        /* The tests may be gone by the time that csia_result_johnson() would need them. */
        if (comparer->options.detail == DETAIL_SIZE)
            comparer->options.detail = DETAIL_COUNTS;
    }
    for (int i = 0; status == CSIA_OK && i < 2; i++)
        status = operand_from_graph(&(*result)->own_comparer->options, i ? b : a,
                                    &(*result)->own_operands[i], error);
    csia_context own = {0};
    status = finish(status, &own, result, error);
    workspace_free(own.workspace);
    return status;
}

/* A search for the size alone has not broken the tie by the other count, so that is done now. */
static double johnson_by_search(const csia_result *sized)
{
    struct comparer counter = {.options = *sized->options};
    counter.options.detail = DETAIL_COUNTS;
    counter.seed =
        sized->operands[0]->seeds ? (struct seed *)sized->operands[0]->seeds->seed : NULL;
    struct workspace *workspace = workspace_new();
    csia_result *counted = result_new();
    bool known = workspace && counted &&
                 comparer_run(&counter, workspace, sized->operands[0], sized->operands[1],
                              result_size(sized, 0), 1, counted, NULL) == CSIA_OK &&
                 counted->proven;
    double similarity = known ? csia_result_johnson(counted, 0) : NAN;
    csia_result_free(counted);
    workspace_free(workspace);
    return similarity;
}

double csia_result_johnson(const csia_result *result, size_t match)
{
    if (match < result->count && size_suffices(result->options))
        return johnson_by_search(result);
    return johnson(csia_result_atoms(result, match) + csia_result_bonds(result, match),
                   result->operands[0], result->operands[1]);
}
