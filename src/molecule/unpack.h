/* From a molecule back to a connection table, to draw or write it. */
#ifndef MOLECULE_UNPACK_H
#define MOLECULE_UNPACK_H

#include "molecule/ctab.h"

/* Both fill an empty table and link it. Each atom gets its `number`. */

/* Atoms and bonds keep their indices. */
csia_status unpack_molecule(const csia_molecule *molecule, struct ctab *ctab, csia_error *error);
/* With the hydrogens that the record draws, all in the record's order. Configurations are left to
 * the coordinates, which the molecule must have. */
csia_status unpack_with_hydrogens(const csia_molecule *molecule, struct ctab *ctab,
                                  csia_error *error);

csia_status unpack_atom(const csia_molecule *molecule, uint32_t index, struct ctab *ctab,
                        csia_error *error);
bool ctab_add_stereo_bond(struct ctab *ctab, const struct stereo_bond *bond);
/* The bond between two atoms of a linked table, or ATOM_NONE. Either atom may be ATOM_NONE. */
uint32_t ctab_bond_between(const struct ctab *ctab, uint32_t u, uint32_t v);

#endif
