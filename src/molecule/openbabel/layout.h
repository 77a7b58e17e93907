/* 2D coordinates for some atoms of a linked table, at any scale and without regard to
 * configurations. The `count` listed atoms hang together; `xy` is indexed like the table's atoms.
 */
#ifndef MOLECULE_OPENBABEL_LAYOUT_H
#define MOLECULE_OPENBABEL_LAYOUT_H

#include "molecule/ctab.h"

/* Open Babel's layout, or the next one for what that cannot do, such as metal clusters. */
csia_status layout_piece(const struct ctab *table, const uint32_t *atoms, uint32_t count,
                         double (*xy)[2], csia_error *error);

/* Makes distances follow the number of bonds between atoms. It knows no chemistry. */
csia_status layout_by_stress(const struct ctab *ctab, const uint32_t *atoms, uint32_t count,
                             double (*xy)[2], csia_error *error);

#endif
