/* Branch and bound under the price bound: CSIA with the Lagrangian relaxation as its Extendable.
 *
 * At each node a few subgradient steps, from the parent's prices, try to push the bound below what
 * is needed. If they fail, the relaxed solution is rounded to a match, entries are filtered by
 * their bounds, and the search branches on one entry: first with it, then without it. */
#ifndef MCS_KERNEL_BRANCHING_H
#define MCS_KERNEL_BRANCHING_H

#include "mcs/kernel/kernel.h"
#include "mcs/kernel/pricing.h"
#include "mcs/orbits.h"

#include <assert.h>

enum { STEPS_PER_NODE = 20 }; /* subgradient steps */
#define NEVER UINT64_MAX      /* as a count of nodes */

/* "The count" is the one that `pricing` bounds: the size, or the other count once that is fixed. */
struct priced_state {
    struct kernel *kernel;
    struct pricing *pricing;
    int target;  /* only matches with this count are sought; 0 while listing matches */
    int ceiling; /* no match has a higher count */
    uint64_t ring_limits_at,
        threads_at; /* the nodes at which to find ring limits and start threads */
    int ring_limit_count;
    bool restart;            /* unwind, to start again with the ring limits */
    struct orbits orbits[2]; /* of a and b; worked out when first needed */
};

/* The count that reaches the floor and beats the best match so far. */
static inline int wanted_count(const struct priced_state *state)
{
    const struct mcs_search *s = state->kernel->search;
    uint32_t wanted = state->pricing->size ? s->wanted.other : s->wanted.size;
    return wanted < SIZE_UNIT ? (int)wanted : SIZE_UNIT;
}

/* A node whose bound is below this is pruned. It rises as matches are found. */
static inline int needed_bound(const struct priced_state *state)
{
    assert(state->target <= INT32_MAX / PRICE_UNIT); /* it came from a bound in these units */
    return most(wanted_count(state), state->target) * PRICE_UNIT;
}

/* Reduced-cost filtering, after pricing_improve() has given `bound`. Drops the entries whose own
 * bound is below `need`, and requires the vertices without which the bound is. Returns whether so
 * many entries went that the bound is worth computing again. */
#define filter_by_bound VARIANT(filter_by_bound)
bool filter_by_bound(struct relaxation *r, struct domains *d, int bound, int need);

/* Offers the matches within `root` that reach needed_bound(). It leaves the prices as they were,
 * so that what follows does not depend on which subtrees other threads took. */
#define branch_and_bound VARIANT(branch_and_bound)
void branch_and_bound(struct priced_state *state, const struct domains *root);

#endif
