/* Bonds, their orders and charges for a table that has only elements and 3D positions. */
#ifndef MOLECULE_CTAB_GEOMETRY_H
#define MOLECULE_CTAB_GEOMETRY_H

#include "molecule/ctab.h"

/* Warns that they were guessed. An atom with `lower_case` is known to be aromatic. If the table has
 * any hydrogen, it is taken to have all those that are not on carbon. */
csia_status ctab_bonds_from_geometry(struct ctab *ctab, csia_error *error);

#endif
