/* Finding prices that make the price bound low, by subgradient steps: what the best overlapping
 * mapping uses twice gets dearer, and what it leaves unused gets cheaper. Any prices give a true
 * bound, so nothing here can change an answer. */
#ifndef MCS_KERNEL_PRICING_H
#define MCS_KERNEL_PRICING_H

#include "mcs/kernel/relaxation.h"

/* Two more prices follow the relaxation's own, and act through the weights of vertices and edges:
 * one on falling short of a fixed size, and one on having more pieces than `min_fragment` allows.
 */
enum { SIZE_PRICE, PIECE_PRICE, WEIGHT_PRICES };
enum { SAVED_PRICES = 1 << 20 };

struct pricing {
    struct relaxation relaxation;
    int size; /* 0 to bound the size, or else the size at which to bound the other count */
    int min_fragment;
    int count;
    float prices[MOST_PRICES + WEIGHT_PRICES], best[MOST_PRICES + WEIGHT_PRICES];
    float direction[MOST_PRICES + WEIGHT_PRICES];
    /* For the search, to return to. */
    float at_top[MOST_PRICES + WEIGHT_PRICES], saved[SAVED_PRICES];
    /* How often the last steps' mappings took u to v. */
    uint8_t taken[WIDTH][WIDTH];
};

/* Lays out the relaxation, whose quotas are filled in already, and sets first prices for the size.
 */
#define pricing_start VARIANT(pricing_start)
void pricing_start(struct pricing *p, const struct board *board, const struct mcs_problem *problem,
                   int quota_count);

/* Turns from bounding the size to bounding the other count. */
#define pricing_fix_size VARIANT(pricing_fix_size)
void pricing_fix_size(struct pricing *p, int size);

/* Takes up to `steps` steps, each a node of `s`, or fewer once the bound is below `need`. Returns
 * the lowest bound, in units of PRICE_UNIT, and leaves the relaxation computed at its prices. */
#define pricing_improve VARIANT(pricing_improve)
int pricing_improve(struct pricing *p, struct search *s, const struct domains *d, int need,
                    int steps, float boldness);

#endif
