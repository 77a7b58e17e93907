/* Finding prices that make the price bound low (the Lagrangian dual), by projected subgradient
 * steps: what the best overlapping mapping uses twice gets dearer, and what it leaves unused gets
 * cheaper. A step is
 *
 *     direction  =  subgradient  +  MOMENTUM * the last direction,
 *     prices    +=  step_scale * (bound - target) / |direction|^2 * direction,
 *
 * which is Polyak's rule, with a target just below the bound that would prune the node.
 *
 * Prices are floats here, and are cut to integers for the relaxation. Any prices give a true bound,
 * so nothing here can change an answer. */
#ifndef MCS_KERNEL_PRICING_H
#define MCS_KERNEL_PRICING_H

#include "mcs/kernel/relaxation.h"

#include <string.h>

/* Two more prices follow the relaxation's own, and act through the weights of vertices and edges:
 * one on falling short of a fixed size, and one on having more pieces than `min_fragment` allows.
 */
enum { SIZE_PRICE, PIECE_PRICE, WEIGHT_PRICES };
enum { SAVED_PRICES = 1 << 20 };

/* The step scale to begin with, and the factor by which it shrinks when the bound stalls. */
static const float FIRST_STEP_SCALE = 0.8F, STEP_SCALE_DECAY = 0.6F;

struct pricing {
    struct relaxation relaxation;
    int size; /* 0 to bound the size, or else the size at which to bound the other count */
    int min_fragment;
    int count; /* of the prices in use */
    float prices[MOST_PRICES + WEIGHT_PRICES];
    float best[MOST_PRICES + WEIGHT_PRICES]; /* those of the lowest bound at this node */
    float direction[MOST_PRICES + WEIGHT_PRICES];
    /* For the search to return to: the prices at its root, and at each depth as far as they fit. */
    float at_root[MOST_PRICES + WEIGHT_PRICES], saved[SAVED_PRICES];
    /* How often the last steps' mappings took u to v. */
    uint8_t taken[WIDTH][WIDTH];
};

static inline void copy_prices(const struct pricing *p, float *to, const float *from)
{
    memcpy(to, from, (size_t)p->count * sizeof *to);
}

/* Lays out the relaxation, whose ring limits are filled in, and sets first prices for the size. */
#define pricing_start VARIANT(pricing_start)
void pricing_start(struct pricing *p, const struct bit_graphs *graphs,
                   const struct mcs_problem *problem, int ring_limit_count);

/* Turns from bounding the size to bounding the other count. */
#define pricing_fix_size VARIANT(pricing_fix_size)
void pricing_fix_size(struct pricing *p, int size);

/* Takes up to `steps` steps, each a node of `s`, or fewer once the bound is below `need`. Returns
 * the lowest bound, in units of PRICE_UNIT, and leaves the relaxation computed at its prices. */
#define pricing_improve VARIANT(pricing_improve)
int pricing_improve(struct pricing *p, struct mcs_search *s, const struct domains *d, int need,
                    int steps, float step_scale);

#endif
