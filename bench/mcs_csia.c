#include "mcs_driver.h"

#include "base/error.h"
#include "compare/comparer.h"

csia_status time_pair(const struct timed_pair *pair, struct timed_answer *answer, csia_error *error)
{
    /* Kept from pair to pair, as each thread of a batch keeps them. */
    static struct workspace *workspace;
    static csia_result *result;
    if (!workspace && (!(workspace = workspace_new()) || !(result = result_new())))
        return FAIL_MEMORY(error);

    double start = driver_clock();
    csia_status status = comparer_run(pair->comparer, workspace, pair->operands[0],
                                      pair->operands[1], 0, pair->threads, result, error);
    answer->matching = driver_clock() - start;
    answer->preparation = pair->preparation;
    answer->size = pair->comparer->options.maximize == MAXIMIZE_BONDS
                       ? csia_result_bonds(result, 0)
                       : csia_result_atoms(result, 0);
    answer->proven = csia_result_proven(result);
    answer->nodes = csia_result_nodes(result);
    return status;
}
