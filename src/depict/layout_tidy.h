/* Improving a layout: double bonds, overlaps and which way up it lies. */
#ifndef DEPICT_LAYOUT_TIDY_H
#define DEPICT_LAYOUT_TIDY_H

#include "depict/layout.h"

/* Flips the double bonds outside rings that lie the wrong way, and counts those that still do. */
uint32_t layout_fix_double_bonds(struct layout *layout);
/* Does that, and adds up crowding, wrong double bonds, straight corners and odd bond lengths. */
double layout_flaws(struct layout *layout);
/* Swings the branch to the middle of the gap in which it is least crowded. */
void layout_settle_branch(struct layout *layout, uint32_t v, uint32_t w);
/* Flips branches while that lowers the crowding by this much. A bond between two atoms that have a
 * `partner` stays; that array may be NULL. */
void layout_untangle(struct layout *layout, const uint32_t *partner, double least_gain);
/* Bends the layout until it keeps its distance from itself, and has nearly the bonds and angles of
 * `ideal`, in which atom v stands for its atom `alias[v]`. */
csia_status layout_relax(struct layout *layout, const struct layout *ideal, const uint32_t *alias,
                         csia_error *error);
bool layout_has_overlaps(struct layout *layout);
/* Relaxes the layout if it has some. */
csia_status layout_clear_overlaps(struct layout *layout, csia_error *error);
/* Turns each piece to lie flat, with its hexagons on a corner. */
void layout_level(struct layout *layout);

#endif
