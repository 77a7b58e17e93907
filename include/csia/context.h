/* Molecules from a caller's own data, and many calls that share their working memory.
 * Include <csia/csia.h> rather than this file. */
#ifndef CSIA_CONTEXT_H
#define CSIA_CONTEXT_H

#include <csia/compare.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Working memory, and the aromaticity of the ring systems seen so far. One thread uses a context at
 * a time. What it makes does not depend on it. */
typedef struct csia_context csia_context;

/* NULL when memory is short. Release with csia_context_free(). */
CSIA_API csia_context *csia_context_new(void);
CSIA_API void csia_context_free(csia_context *context);

enum {
    /* The ring bonds that are given as aromatic are so, and no others. */
    CSIA_OWN_AROMATICITY = 1,
    /* Nothing is redrawn, as nitro groups otherwise are, and the hydrogens that are given as atoms
     * are compared like other atoms. A library cannot hold such a molecule. */
    CSIA_AS_DRAWN = 2
};

/* The other bond types are the orders 1 to 4. */
enum { CSIA_TYPE_AROMATIC = 5, CSIA_TYPE_DATIVE = 6 /* from the first atom to the second */ };

/* In both functions `name` may be NULL, and `xyz` is NULL or has three numbers for each atom, with
 * `dimensions` 2 or 3. Release the molecule with csia_molecule_free(). */

/* As csia_molecule_from_smiles(). For a SMILES that another toolkit wrote, `order` gives the
 * caller's index, from 0, of each of its `count` atoms; the molecule then numbers its atoms, and
 * `xyz` lists them, as the caller does. Configurations are those of the SMILES. Without `order` or
 * `xyz`, `count` is not looked at. */
CSIA_API csia_status csia_context_smiles(csia_context *context, const char *smiles,
                                         const char *name, size_t count, const uint32_t *order,
                                         const double *xyz, int dimensions, unsigned flags,
                                         csia_molecule **molecule, csia_error *error);
/* `atoms` has four numbers for each: the element, the charge, the mass number or 0, and the
 * hydrogens that are not given as atoms, or -1 for the usual number. `bonds` has three: two atoms,
 * from 0, and the type. Configurations come from the coordinates. */
CSIA_API csia_status csia_context_arrays(csia_context *context, const char *name, size_t atom_count,
                                         const int32_t *atoms, size_t bond_count,
                                         const int32_t *bonds, const double *xyz, int dimensions,
                                         unsigned flags, csia_molecule **molecule,
                                         csia_error *error);
/* As csia_reader_warning(), for the molecule that the context made last. */
CSIA_API const char *csia_context_warning(const csia_context *context);

/* As csia_compare(). */
CSIA_API csia_status csia_context_compare(csia_context *context, const csia_molecule *a,
                                          const csia_molecule *b, const csia_options *options,
                                          csia_result **result, csia_error *error);

#ifdef __cplusplus
}
#endif
#endif
