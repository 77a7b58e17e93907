/* Moving the parts of a layout rigidly, and measuring how crowded they are. */
#ifndef DEPICT_LAYOUT_MOVES_H
#define DEPICT_LAYOUT_MOVES_H

#include "depict/layout.h"

/* Gaps between pieces: one at which they do not crowd each other, and one to draw. */
#define PIECES_APART 1000.0
#define PIECES_TOGETHER 2.2

/* Moves what was found: p goes to `to` + (p - `from`) * `factor`, mirrored first if asked. */
void layout_move_found(struct layout *layout, point from, point to, point factor, bool mirror);

/* These two move the branch beyond the bond from v to w, which lies on no ring. */
void layout_flip(struct layout *layout, uint32_t v, uint32_t w);
void layout_swing(struct layout *layout, uint32_t v, uint32_t w, point turn);
/* Lets the branches beyond two such bonds of v change places. */
void layout_swap(struct layout *layout, uint32_t v, uint32_t u, uint32_t w);
/* Whether flipping changes the shape and no configuration. */
bool layout_can_flip(const struct layout *layout, uint32_t bond);

/* Sums a penalty for nearness over the pairs of the first `count` atoms. One overlap counts 10 or
 * more. */
double layout_crowding(const struct layout *layout, uint32_t count);
/* The direction from an atom that is least crowded at that distance, keeping away from the
 * `count` points that are `taken` as well. */
point layout_free_direction(const struct layout *layout, uint32_t v, double distance,
                            const point *taken, size_t count);

/* Puts the pieces in a row, the largest first. */
void layout_arrange(struct layout *layout, double gap);

#endif
