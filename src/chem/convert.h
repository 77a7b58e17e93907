/* Writes a whole molecule in a format other than that of its record. */
#ifndef CHEM_CONVERT_H
#define CHEM_CONVERT_H

#include "base/buffer.h"
#include "chem/molecule.h"

/* Appends a SMILES line, or a molfile without "$$$$", with the molecule's name. A molecule without
 * coordinates is laid out for the molfile, which keeps its stereochemistry. */
csia_status convert_molecule(const csia_molecule *molecule, enum record_format format,
                             struct buffer *out, csia_error *error);

#endif
