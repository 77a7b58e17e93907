/* Writes SMILES, through Open Babel. */
#ifndef MOLECULE_OPENBABEL_SMILES_WRITER_H
#define MOLECULE_OPENBABEL_SMILES_WRITER_H

#include "base/buffer.h"
#include "molecule/molecule.h"

/* Appends the SMILES alone, with no name or line end. */
csia_status write_smiles(const csia_molecule *molecule, struct buffer *out, csia_error *error);

#endif
