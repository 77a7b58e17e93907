/* Open Babel's 2D layout. */
#ifndef CHEM_LAYOUT_H
#define CHEM_LAYOUT_H

#include "chem/ctab.h"

/* Open Babel has arrays of fixed sizes, and does not check them. */
#define LAYOUT_MAX_ATOMS 250U
#define LAYOUT_MAX_DEGREE 12U

/* Places the `count` listed atoms, which hang together in a linked table, at any scale and without
 * regard to configurations. `xy` is indexed like the table's atoms. */
csia_status layout_piece(const struct ctab *ctab, const uint32_t *atoms, uint32_t count,
                         double (*xy)[2], csia_error *error);

#endif
