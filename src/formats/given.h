/* Molecules that a caller gives as a SMILES or as arrays, rather than as a record of a file. */
#ifndef FORMATS_GIVEN_H
#define FORMATS_GIVEN_H

#include "formats/records.h"

#include <csia/context.h>

/* The arguments of csia_context_smiles() and csia_context_arrays(). It has `smiles` or `atoms`. */
struct given {
    const char *smiles, *name;
    size_t atom_count, bond_count;
    const uint32_t *order;
    const int32_t *atoms, *bonds;
    const double *xyz;
    int dimensions;
    unsigned flags;
};

/* Leaves any warning in the converter's table. */
csia_status molecule_from_given(struct converter *converter, const struct given *given,
                                csia_molecule **molecule, csia_error *error);

#endif
