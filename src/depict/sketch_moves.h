/* What the files that make a sketch share. */
#ifndef DEPICT_SKETCH_MOVES_H
#define DEPICT_SKETCH_MOVES_H

#include "depict/sketch.h"

/* Far enough for pieces not to feel each other, and near enough to draw. */
#define PIECES_APART 1000.0
#define PIECES_TOGETHER 2.2

/* sketch.c */

/* Gives a sketch whose table is linked its arrays. */
bool sketch_allocate(struct sketch *sketch);

/* sketch_place.c */

/* The length that most of the bonds from `atoms`, but the first, to their parents have. */
double sketch_usual_length(const point *at, const uint32_t *atoms, const uint32_t *parent,
                           uint32_t count);
/* Has Open Babel place each piece, and sets them apart. */
csia_status sketch_place(struct sketch *sketch, csia_error *error);

/* sketch_moves.c */

/* Finds the atoms that `start` reaches without passing `barrier`, which may be ATOM_NONE. Each
 * comes after the atom it `came_from`. */
void sketch_find_branch(struct sketch *sketch, uint32_t start, uint32_t barrier);
/* The same with two barriers. */
void sketch_find_between(struct sketch *sketch, uint32_t start, uint32_t u, uint32_t v);
/* Finds the piece of `start`, unless an earlier atom lies in it. */
bool sketch_find_new_piece(struct sketch *sketch, uint32_t start);
/* Moves what was found: p goes to `to` + (p - `from`) * `factor`, mirrored first if asked. */
void sketch_move_found(struct sketch *sketch, point from, point to, point factor, bool mirror);

/* These two move the branch beyond the bond from v to w, which lies on no ring. */
void sketch_flip(struct sketch *sketch, uint32_t v, uint32_t w);
void sketch_swing(struct sketch *sketch, uint32_t v, uint32_t w, point turn);
/* Lets the branches beyond two such bonds of v change places. */
void sketch_swap(struct sketch *sketch, uint32_t v, uint32_t u, uint32_t w);
uint32_t sketch_ring_bonds(const struct sketch *sketch, uint32_t v);
/* Whether flipping changes the shape and no configuration. */
bool sketch_can_flip(const struct sketch *sketch, uint32_t bond);

/* How much the first `count` atoms are in each other's way. One overlap counts 10 or more. */
double sketch_crowding(const struct sketch *sketch, uint32_t count);
/* Puts the pieces in a row, the largest first. */
void sketch_arrange(struct sketch *sketch, double gap);

/* sketch_tidy.c */

/* Flips the double bonds outside rings that lie the wrong way, and counts those that still do. */
uint32_t sketch_fix_double_bonds(struct sketch *sketch);
/* Does that, and adds up crowding, wrong double bonds, straight corners and odd bond lengths. */
double sketch_flaws(struct sketch *sketch);
/* Swings the branch to the middle of the gap in which it has most room. */
void sketch_settle_branch(struct sketch *sketch, uint32_t v, uint32_t w);
/* Flips branches while that gains this much room. A bond between two atoms that have a `partner`
 * stays; that array may be NULL. */
void sketch_untangle(struct sketch *sketch, const uint32_t *partner, double least_gain);
/* Bends the sketch until it keeps its distance from itself, and has nearly the bonds and angles of
 * `ideal`, in which atom v stands for its atom `alias[v]`. */
csia_status sketch_relax(struct sketch *sketch, const struct sketch *ideal, const uint32_t *alias,
                         csia_error *error);
bool sketch_has_overlaps(struct sketch *sketch);
/* Relaxes the sketch if it has some. */
csia_status sketch_clear_overlaps(struct sketch *sketch, csia_error *error);
/* Turns each piece to lie flat, with its hexagons on a corner. */
void sketch_level(struct sketch *sketch);

/* sketch_anneal.c */

/* The atoms from `first_stub` on only mark where their `alias` should come to lie. */
struct closure {
    uint32_t first_stub, *alias;
};

/* Flips bonds to gain room and, unless `closure` is NULL, to bring cut rings together. */
csia_status sketch_anneal(struct sketch *sketch, const struct closure *closure, unsigned seed,
                          csia_error *error);

/* sketch_bridges.c */

csia_status sketch_mirror_bridges(struct sketch *sketch, csia_error *error);

/* sketch_macrocycle.c */

/* Redraws the large rings, which Open Babel makes circles whatever their double bonds. */
csia_status sketch_reshape_macrocycles(struct sketch *sketch, csia_error *error);

#endif
