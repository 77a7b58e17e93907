/* Bonds from coordinates, for files that do not state them. */
#ifndef MOLECULE_OPENBABEL_GUESS_H
#define MOLECULE_OPENBABEL_GUESS_H

#include "molecule/ctab.h"

#define GUESS_MAX_ATOMS 10000U

/* Bonds by distance, in which at least one end had no bond before. */
csia_status guess_connections(struct ctab *table, csia_error *error);

/* A bond's length over the sum of its atoms' covalent radii. */
double relative_length(const struct ctab *table, const struct ctab_bond *bond);

/* Links the table, and refuses one that is too large, or whose atoms overlap. */
csia_status guess_check(struct ctab *table, csia_error *error);

/* Raises single bonds to the orders that the geometry suggests. */
csia_status guess_orders(struct ctab *table, csia_error *error);

#endif
