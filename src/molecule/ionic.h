/* A molecule without its bonds between metals and non-metals, for the "ionic" rule. */
#ifndef MOLECULE_IONIC_H
#define MOLECULE_IONIC_H

#include "molecule/molecule.h"

bool bond_is_ionic(const csia_molecule *molecule, const struct bond *bond);

/* Gives NULL when there are no such bonds. Otherwise the atoms keep their indices and the other
 * bonds their order, the non-metal takes the electrons, and rings and aromaticity are found anew.
 * Release it with csia_molecule_free(). */
csia_status molecule_as_ions(const csia_molecule *molecule, csia_molecule **ions,
                             csia_error *error);

#endif
