/* 2D coordinates for some atoms of a linked table, at any scale and without regard to
 * configurations. The `count` listed atoms are connected; `xy` is indexed like the table's atoms.
 */
#ifndef MOLECULE_OPENBABEL_LAYOUT_H
#define MOLECULE_OPENBABEL_LAYOUT_H

#include "molecule/ctab.h"

/* CSIA_ERR_LIMIT, without a message, for what Open Babel cannot do, such as metal clusters, and
 * CSIA_ERR_INTERNAL where it tries and fails. */
csia_status layout_by_open_babel(const struct ctab *table, const uint32_t *atoms, uint32_t count,
                                 double (*xy)[2], csia_error *error);

#endif
