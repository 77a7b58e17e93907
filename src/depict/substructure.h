/* A common substructure as a molecule of its own. */
#ifndef DEPICT_SUBSTRUCTURE_H
#define DEPICT_SUBSTRUCTURE_H

#include "smarts/smarts_writer.h"

/* Cuts it out of the first molecule. Aromatic rings that are whole stay aromatic where they can,
 * and what is left of others gets alternating bonds. Charges and isotopes stay where the molecules
 * agree or the valence needs them, and configurations where they agree. */
csia_status substructure_new(const struct occurrences *occurrences, csia_molecule **molecule,
                             csia_error *error);

#endif
