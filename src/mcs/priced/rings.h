/* Inequalities on rings, which tighten the price bound.
 *
 * The relaxation sees only neighbourhoods, so it lets a chain wind around a ring without end, and a
 * five-ring lie on a six-ring. Let the "paths" of a ring be its matched vertices less its matched
 * edges, which is how many paths a match has on it unless it has the whole ring.
 *
 * - In a ring that is not matched whole, a matched vertex lies on one of those: for each vertex,
 *   its use <= paths. These are the subtour elimination constraints. They hold where the other
 *   graph has no such ring, or none that the search has not yet broken.
 * - In an induced subgraph a vertex lies between any two paths: paths <= length / 2, rounded down.
 *   That says something new for odd rings, as in the stable set problem. */
#ifndef MCS_PRICED_RINGS_H
#define MCS_PRICED_RINGS_H

#include "mcs/priced/matrix.h"

enum { LONGEST_RING = 12, RINGS_PER_EDGE = 4, RING_TYPES = 512 };

struct ring {
    int side, length;
    int vertices[LONGEST_RING], edges[LONGEST_RING]; /* their uses */
    bool usable;     /* all its edges are; then it has a price for each vertex */
    bool stays_open; /* those prices apply at the present node */
    bool is_odd;     /* it has one more price, for the limit on paths */
    int type;        /* a hash of its kinds of edge, which a ring shares with its images */
    int first_price; /* counted from that of the first ring */
};

/* A set of types. */
struct ring_types {
    uint64_t bits[RING_TYPES / 64];
};

struct rings {
    struct ring *list;
    int count, price_count;
    struct ring_types unlisted[2]; /* those of each graph's rings that the list leaves out */
};

/* The most that find_rings() lists. */
int most_rings(const struct list_pair *pair);

/* `scratch` has a place for each use. */
void find_rings(const struct list_pair *pair, struct rings *rings, int *scratch);

/* Sets `stays_open` for the node that `m` belongs to. */
void mark_open_rings(struct rings *rings, const struct matrix *m);

#endif
