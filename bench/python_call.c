/* The C call that python_calls.py sets csia.mcs against. It is loaded into the same process, so
 * that the two can take short turns. */
#include <csia/csia.h>

__attribute__((visibility("default"))) size_t
compare_all(csia_context *context, csia_molecule *const *pairs, size_t count);

/* Returns the atoms matched in all. */
size_t compare_all(csia_context *context, csia_molecule *const *pairs, size_t count)
{
    size_t atoms = 0;
    for (size_t i = 0; i < count; i++) {
        csia_result *result;
        if (csia_context_compare(context, pairs[2 * i], pairs[2 * i + 1], NULL, &result, NULL) ==
            CSIA_OK)
            atoms += csia_result_atoms(result, 0);
        csia_result_free(result);
    }
    return atoms;
}
