/* Compares the first SMILES of its arguments with the second, the third with the fourth, and so on.
 * Prints the seconds that the fastest of some rounds took, and the atoms matched in one. */
#include "base/budget.h"

#include <csia/csia.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { ROUNDS = 5 };

int main(int argc, char **argv)
{
    csia_context *context = csia_context_new();
    csia_molecule **molecules = calloc((size_t)argc, sizeof(csia_molecule *));
    bool good = context && molecules;
    for (int i = 1; good && i < argc; i++)
        good = csia_molecule_from_smiles(argv[i], &molecules[i], NULL) == CSIA_OK;
    double fastest = INFINITY;
    size_t atoms = 0;
    for (int round = 0; good && round < ROUNDS; round++) {
        double start = clock_now();
        atoms = 0;
        for (int i = 1; good && i + 1 < argc; i += 2) {
            csia_result *result;
            good = csia_context_compare(context, molecules[i], molecules[i + 1], NULL, &result,
                                        NULL) == CSIA_OK;
            atoms += good ? csia_result_atoms(result, 0) : 0;
            csia_result_free(result);
        }
        fastest = fmin(fastest, clock_now() - start);
    }
    printf("%.9f %zu\n", fastest, atoms);
    for (int i = 1; molecules && i < argc; i++)
        csia_molecule_free(molecules[i]);
    free(molecules);
    csia_context_free(context);
    return !good;
}
