/* Lays a molecule out. Open Babel places the atoms; the other steps reshape macrocycles, get double
 * bonds right and clear overlaps. */
#ifndef DEPICT_LAYOUT_NEW_H
#define DEPICT_LAYOUT_NEW_H

#include "depict/layout.h"

#define LAYOUT_MAX_ATOMS 1000U

/* Takes the record's own drawing where it has a sound one. CSIA_ERR_LIMIT for a molecule that is
 * too large to lay out. Release the layout with layout_free(), even after a failure. */
csia_status layout_new(const csia_molecule *molecule, struct budget budget, struct layout *layout,
                       csia_error *error);

#endif
