/* SMILES with RDKit's arrows for dative bonds, which Open Babel does not write. */
#ifndef FORMATS_SMILES_ARROWS_H
#define FORMATS_SMILES_ARROWS_H

#include "base/buffer.h"
#include "molecule/molecule.h"

csia_status write_smiles_with_arrows(const csia_molecule *molecule, struct buffer *out,
                                     csia_error *error);

#endif
