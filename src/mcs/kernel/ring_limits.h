/* Ring limits: valid inequalities that tighten the price bound, like the rank inequalities of the
 * stable set problem.
 *
 * The bound sees only neighbourhoods, so it lets a chain wind around a ring, a five-ring lie on a
 * six-ring, and half of each vertex of an odd ring be matched. A small exact search finds how many
 * vertices of a ring, or of two fused ones, can really be matched. No induced match has more, so
 * the bound may put a price on going over. */
#ifndef MCS_KERNEL_RING_LIMITS_H
#define MCS_KERNEL_RING_LIMITS_H

#include "mcs/kernel/bit_graphs.h"

enum { MOST_RING_LIMITS = 64 };

/* No match has more than `most` of these vertices, which are of a or of b. */
struct ring_limit {
    set members;
    bool in_b;
    int most;
};

/* Returns how many it found. `scratch` is the kernel's stack of rows. */
struct row;
#define find_ring_limits VARIANT(find_ring_limits)
int find_ring_limits(const struct bit_graphs *graphs, struct row *scratch,
                     struct ring_limit *limits);

#endif
