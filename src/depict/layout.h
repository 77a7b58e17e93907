/* depict/ shows what was found: layouts, SVG, galleries, the HTML page, and written structures.
 *
 * A molecule with a place in the plane for each atom, and searches for its parts. layout_new.h
 * makes one, and layout_align.h makes one resemble another. */
#ifndef DEPICT_LAYOUT_H
#define DEPICT_LAYOUT_H

#include "base/budget.h"
#include "depict/plane.h"
#include "molecule/ctab.h"

struct layout {
    struct ctab ctab; /* linked */
    point *at;        /* bonds are about 1 long, and y points up */
    uint32_t *system; /* of each atom: the first atom of its ring system, or itself */
    /* See layout_must_stop(). */
    struct budget budget;
    double started;
    /* What the searches below found last. */
    uint32_t *found, found_count;
    uint32_t *came_from;
    /* Each has a place for every atom, and means nothing after the function that fills it. */
    struct {
        uint32_t *ring, *path, *piece_size, *list_index, *queue;
    } scratch;
};

/* Gives a layout whose table is linked its arrays, in place of any that it has. */
bool layout_allocate(struct layout *layout);
void layout_free(struct layout *layout);

/* Begins a piece of work on the layout. Of the budget, only the time and cancellation count. */
void layout_start_clock(struct layout *layout, struct budget budget);
/* Whether the budget has ended. Every slow step asks, and then leaves the layout as it is. */
bool layout_must_stop(const struct layout *layout);

/* Finds the atoms that `start` reaches without passing `barrier`, which may be ATOM_NONE. Each
 * comes after the atom it `came_from`. */
void layout_find_branch(struct layout *layout, uint32_t start, uint32_t barrier);
/* The same with two barriers. */
void layout_find_between(struct layout *layout, uint32_t start, uint32_t u, uint32_t v);
/* Finds the piece of `start`, unless an earlier atom lies in it. */
bool layout_find_new_piece(struct layout *layout, uint32_t start);
/* Finds the atoms of a smallest ring through the bond, and returns how many; 0 for none. */
uint32_t layout_find_ring(struct layout *layout, uint32_t bond);

uint32_t layout_ring_bonds(const struct layout *layout, uint32_t v);

static inline point layout_direction(const struct layout *layout, uint32_t from, uint32_t to)
{
    return unit(layout->at[to] - layout->at[from]);
}

static inline bool layout_in_ring(const struct layout *layout, uint32_t bond)
{
    return layout->ctab.bonds[bond].flags & BOND_IN_RING;
}

#endif
