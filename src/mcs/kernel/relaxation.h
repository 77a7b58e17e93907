/* The price bound, for common subgraphs in any number of pieces.
 *
 * Suppose that pieces could overlap in b. The best mapping is then found in one pass over a
 * spanning tree of a. To discourage overlap, what a mapping uses up in b gets a price: the edges
 * that its pieces touch (induced subgraph), or its vertices (edge subgraph). A true match uses each
 * at most once, so
 *
 *     its value  <=  the best overlapping mapping's value, less what it pays,  plus all prices,
 *
 * whatever the prices, as long as none is negative. This is Lagrangian relaxation. An edge of a
 * outside the tree is cut into two ends, and is given prices for their disagreeing.
 *
 * Bounds are computed in integers, so rounding cannot make one too low. */
#ifndef MCS_KERNEL_RELAXATION_H
#define MCS_KERNEL_RELAXATION_H

#include "mcs/kernel/domains.h"
#include "mcs/kernel/quotas.h"

/* The usable edges of a vertex of b stand in blocks of four slots, and an "arc" is a slot's number.
 * Block v is vertex v's; one with more edges is "crowded", and has further blocks. */
enum { SLOTS = 4, NO_ARC = -1, NO_BLOCK = -1 };
typedef int32_t lanes __attribute__((vector_size(4 * SLOTS), aligned(4)));

enum {

    MOST_USABLE_EDGES = SLOTS * WIDTH / 2,
    MOST_BLOCKS = 2 * WIDTH + 1,
    MOST_PRICES =
        MOST_QUOTAS + WIDTH + 2 * MOST_EDGES + MOST_USABLE_EDGES * SLOTS * MOST_BLOCKS + 1,
    NO_PRICE = MOST_PRICES - 1, /* a place that always holds zero */
    PRICE_UNIT = 4096,
    HIGHEST_PRICE = 16 * PRICE_UNIT,
    IMPOSSIBLE = -(1 << 27) /* eight of these still add up without overflow */
};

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
    const struct board *board;
    int vertex_weight, edge_weight, constant;

    int order[WIDTH], vertex_count; /* parents first */
    struct tree_vertex vertices[WIDTH];
    struct end ends[2 * MOST_EDGES];
    int ends_by_vertex[2 * MOST_EDGES];
    struct cut cuts[MOST_EDGES];
    int end_count, cut_count;

    set crowded;
    int block_count; /* the last is a spare that empty slots lead to */
    int next_block[MOST_BLOCKS], owner[MOST_BLOCKS];
    /* For each arc: its step, the same edge's other arc, and the index of its price. */
    lanes step[MOST_BLOCKS], opposite[MOST_BLOCKS], price_of[MOST_BLOCKS];
    /* Goods are what has a price in b. The prices are in this order: goods,
     * quotas, touching cut edges, and (these alone may be negative) the arcs of cut edges. */
    struct good {
        uint8_t ends[2];
    } goods[MOST_EDGES + WIDTH];
    struct quota quotas[MOST_QUOTAS];
    int good_count, quota_count, unsigned_count, price_count;

    int32_t prices[MOST_PRICES];
    int cost_in_a[WIDTH], cost[WIDTH];
    lanes refund[MOST_BLOCKS];
    int partner[WIDTH];          /* in the best overlapping mapping, or NO_VERTEX */
    int best_with[WIDTH][WIDTH]; /* see relaxation_marginals() */
    lanes values[2 * MOST_USABLE_EDGES * MOST_BLOCKS];
};

#define AT_ARC(array, arc) ((array)[(arc) / SLOTS][(arc) % SLOTS])
#define FOR_EACH_BLOCK(block, r, v)                                                                \
    for (int(block) = (v); (block) != NO_BLOCK; (block) = (r)->next_block[block])

HOT int unmatched_value(const struct end *end)
{
    return end->must_match ? IMPOSSIBLE : end->if_mapped;
}

HOT bool needs_edge(const struct relaxation *r, int u, int v)
{
    return r->vertices[u].needs_edge && !leaves_of_pair(r->board, u, v);
}

/* What an edge gains at best among the arcs of v, `taken` aside, and at which. */
static inline int best_arc(const struct relaxation *r, const struct end *end, int v, int taken,
                           int *arc)
{
    int best = INT32_MIN;
    FOR_EACH_BLOCK(block, r, v)
    {
        for (int t = 0; t < SLOTS; t++) {
            if (SLOTS * block + t != taken && end->if_matched[block][t] > best) {
                best = end->if_matched[block][t];
                *arc = SLOTS * block + t;
            }
        }
    }
    return best - unmatched_value(end);
}

/* Whether there is room for the relaxation of a board. */
#define relaxation_fits VARIANT(relaxation_fits)
bool relaxation_fits(const struct board *board);

#define relaxation_set_up VARIANT(relaxation_set_up)
void relaxation_set_up(struct relaxation *r, const struct board *board,
                       const struct mcs_problem *problem, int quota_count);

/* To be called after the domains change. */
#define relaxation_reset VARIANT(relaxation_reset)
void relaxation_reset(struct relaxation *r, const struct domains *d);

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
