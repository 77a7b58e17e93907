/* The price bound, for common subgraphs in any number of pieces.
 *
 * Suppose that pieces could overlap in b. The best mapping is then found in one pass over a
 * spanning tree of a. To discourage overlap, what a mapping uses up in b gets a price: the edges
 * that its pieces touch (induced subgraph), or its vertices (edge subgraph). A true match uses each
 * at most once, so
 *
 *     its value  <=  the best overlapping mapping's value, less what it pays,  plus all prices,
 *
 * whatever the prices, as long as none is negative. This is Lagrangian relaxation: the prices are
 * its multipliers, and the best overlapping mapping solves its subproblem. An edge of a outside the
 * tree is cut into two ends, and is given prices for their disagreeing.
 *
 * relaxation.c lays the problem out, costs.c turns prices into its coefficients, messages.c solves
 * it, and trace.c reads the solution back. pricing.h looks for good prices.
 *
 * Bounds are computed in integers, so rounding cannot make one too low. */
#ifndef MCS_KERNEL_RELAXATION_H
#define MCS_KERNEL_RELAXATION_H

#include "mcs/kernel/domains.h"
#include "mcs/kernel/lanes.h"
#include "mcs/kernel/ring_limits.h"

#include <assert.h>

/* The usable edges of a vertex of b stand in blocks of four slots, and an "arc" is a slot's number.
 * Block v is vertex v's; one with more edges is in `high_degree`, and has further blocks. */
enum { SLOTS = 4, NO_ARC = -1, NO_BLOCK = -1 };
static_assert(sizeof(lanes) == SLOTS * sizeof(int32_t), "a block is one vector");

enum {
    MOST_USABLE_EDGES = SLOTS * WIDTH / 2, /* of either graph; see relaxation_fits() */
    /* One for each vertex, at most one more for every SLOTS arcs, and the spare. */
    MOST_BLOCKS = 2 * WIDTH + 1,
    /* Ring limits, resources, cut edges, the arcs of each usable cut edge, and NO_PRICE. */
    MOST_PRICES =
        MOST_RING_LIMITS + WIDTH + 2 * MOST_EDGES + MOST_USABLE_EDGES * SLOTS * MOST_BLOCKS + 1,
    NO_PRICE = MOST_PRICES - 1, /* a place that always holds zero */
    PRICE_UNIT = 4096,          /* prices and bounds are fixed-point: this is one vertex or edge */
    HIGHEST_PRICE = 16 * PRICE_UNIT,
    IMPOSSIBLE = -(1 << 27) /* eight of these still add up without overflow */
};
static_assert(8 * (int64_t)IMPOSSIBLE > INT32_MIN, "sums of impossible values must not wrap");
static_assert((int64_t)(MOST_RING_LIMITS + WIDTH + 2 * MOST_EDGES) * HIGHEST_PRICE < INT32_MAX / 4,
              "the sum of the unsigned prices must fit an int with ease");

/* One end of an edge of a, with the value of all that lies across the edge. */
struct end {
    int vertex, step;           /* the step across the edge; -1 when the edge is not usable */
    bool must_match;            /* unless the vertex is left out */
    int if_mapped, if_left_out; /* while the edge stays unmatched */
    lanes *if_matched;          /* for each arc from a partner of the vertex */
    int arc;                    /* in the best overlapping mapping */
};

/* The two ends of edge e are 2e and 2e + 1. */
struct tree_vertex {
    int first, count; /* of its ends in `ends_by_vertex`; the usable ones come first */
    int usable;
    int up; /* its end of the edge to its parent, or -1 */
    bool needs_edge;
    int if_left_out, if_mapped, best_partner; /* for its subtree */
};

/* An edge outside the tree. */
struct cut {
    int end;
    int price;       /* induced only: the index of the price of touching the edge */
    int first_price; /* of those for the arcs it may match, or -1 */
};

struct relaxation {
    const struct bit_graphs *graphs;
    /* The objective: what a matched vertex and a matched edge are worth, and a constant term. */
    int vertex_weight, edge_weight, constant;

    int order[WIDTH], vertex_count; /* parents first */
    struct tree_vertex vertices[WIDTH];
    struct end ends[2 * MOST_EDGES];
    int ends_by_vertex[2 * MOST_EDGES];
    struct cut cuts[MOST_EDGES];
    int end_count, cut_count;

    set high_degree;
    int block_count; /* the last is a spare that empty slots lead to */
    int next_block[MOST_BLOCKS], owner[MOST_BLOCKS];
    /* For each arc: its step, the same edge's other arc, and the index of its price. */
    lanes step[MOST_BLOCKS], opposite[MOST_BLOCKS], price_of[MOST_BLOCKS];
    /* A resource is an edge of b, or a vertex given as both ends. The prices are in this order:
     * resources, ring limits, touching cut edges, and the arcs of cut edges. The last belong to
     * equations, so they alone may be negative; `unsigned_count` come before them. */
    struct resource {
        uint8_t ends[2];
    } resources[MOST_EDGES + WIDTH];
    struct ring_limit ring_limits[MOST_RING_LIMITS];
    int resource_count, ring_limit_count, unsigned_count, price_count;

    int32_t prices[MOST_PRICES];
    int cost_in_a[WIDTH], cost[WIDTH]; /* of mapping a vertex of a, and of using one of b */
    lanes refund[MOST_BLOCKS];         /* the gain from matching each arc */
    int partner[WIDTH];                /* in the best overlapping mapping, or NO_VERTEX */
    int best_with[WIDTH][WIDTH];       /* see relaxation_marginals() */
    lanes values[2 * MOST_USABLE_EDGES * MOST_BLOCKS]; /* every usable end's `if_matched` */
};

#define AT_ARC(array, arc) ((array)[(arc) / SLOTS][(arc) % SLOTS])
#define FOR_EACH_BLOCK(block, r, v)                                                                \
    for (int(block) = (v); (block) != NO_BLOCK; (block) = (r)->next_block[block])

/* The value across an edge that stays unmatched although its vertex is mapped. */
HOT int unmatched_value(const struct end *end)
{
    return end->must_match ? IMPOSSIBLE : end->if_mapped;
}

/* Whether the pair is allowed only together with a matched edge. */
HOT bool needs_edge(const struct relaxation *r, int u, int v)
{
    return r->vertices[u].needs_edge && !leaves_of_pair(r->graphs, u, v);
}

/* What an edge gains at best among the arcs of v, `taken` aside, and at which. */
static inline int best_arc(const struct relaxation *r, const struct end *end, int v, int taken,
                           int *arc)
{
    int best = INT32_MIN;
    FOR_EACH_BLOCK (block, r, v) {
        for (int t = 0; t < SLOTS; t++) {
            if (SLOTS * block + t != taken && end->if_matched[block][t] > best) {
                best = end->if_matched[block][t];
                *arc = SLOTS * block + t;
            }
        }
    }
    return best - unmatched_value(end);
}

/* Whether the arrays above can hold the relaxation of these graphs. */
#define relaxation_fits VARIANT(relaxation_fits)
bool relaxation_fits(const struct bit_graphs *graphs);

/* The graphs must fit, and the first `ring_limit_count` ring limits be filled in. */
#define relaxation_set_up VARIANT(relaxation_set_up)
void relaxation_set_up(struct relaxation *r, const struct bit_graphs *graphs,
                       const struct mcs_problem *problem, int ring_limit_count);

/* To be called after the domains change. */
#define relaxation_reset VARIANT(relaxation_reset)
void relaxation_reset(struct relaxation *r, const struct domains *d);

/* For relaxation_bound(): sets costs, refunds and the values at cut edges from the prices. Returns
 * the terms of the bound that no mapping changes. */
#define relaxation_set_costs VARIANT(relaxation_set_costs)
int64_t relaxation_set_costs(struct relaxation *r, const struct domains *d);

/* The bound at the current prices. */
#define relaxation_bound VARIANT(relaxation_bound)
int relaxation_bound(struct relaxation *r, const struct domains *d);

/* After relaxation_bound(): fills in `partner` and each end's `arc`. */
#define relaxation_trace VARIANT(relaxation_trace)
void relaxation_trace(struct relaxation *r);

/* After relaxation_bound(): best_with[u][v] becomes the bound for mappings that take u to v, and a
 * vertex's `if_left_out` the bound for those without it. */
#define relaxation_marginals VARIANT(relaxation_marginals)
void relaxation_marginals(struct relaxation *r, const struct domains *d, int bound);

#endif
