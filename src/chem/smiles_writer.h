/* Writes SMILES, through Open Babel. */
#ifndef CHEM_SMILES_WRITER_H
#define CHEM_SMILES_WRITER_H

#include "base/buffer.h"
#include "chem/molecule.h"

/* Appends the SMILES alone, with no name or line end. */
csia_status write_smiles(const csia_molecule *molecule, struct buffer *out, csia_error *error);

#endif
