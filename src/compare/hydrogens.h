/* Which hydrogens on two matched atoms go together. */
#ifndef COMPARE_HYDROGENS_H
#define COMPARE_HYDROGENS_H

#include "compare/superpose.h"
#include "rules/geometry.h"

/* Writes the `geometry->kept[u]` pairs of hydrogens on u and its partner v, as atom numbers. With a
 * `motion` of the second molecule, they have the least sum of squared distances after it. */
void pair_hydrogens(const struct geometry *geometry, const struct motion *motion, uint32_t u,
                    uint32_t v, uint32_t (*pairs)[2]);

#endif
