/* A pair of graphs as bit sets. Labels are settled here, so the searches read only bits. */
#ifndef MCS_KERNEL_BOARD_H
#define MCS_KERNEL_BOARD_H

#include "mcs/kernel/set.h"
#include "mcs/search.h"

/* Gives each compiled variant its own external names. */
#define PASTE(a, b) a##_##b
#define JOIN(a, b) PASTE(a, b)
#define VARIANT(name) JOIN(name, KERNEL_VARIANT)

enum { MAX_LABELS = 64, MAX_STEPS = 64, NO_VERTEX = -1 };
enum { MOST_EDGES = KERNEL_EDGES_PER_VERTEX * WIDTH };
enum { SIZE_UNIT = 1 << 14 }; /* more than any count of vertices or edges */

/* Labels and steps (see struct arc_kind) are numbered among those that both graphs have. An edge
 * is "usable" when the other graph has one of its kind. */
struct side {
    const struct mcs_graph *source;
    int n;
    set all;    /* the vertices whose label the other graph has */
    set ends;   /* those with one neighbour */
    set cyclic; /* those on a cycle */
    const uint8_t *leaves;
    uint8_t label_of[WIDTH];
    uint64_t steps[WIDTH]; /* the steps that a vertex can take, as bits */
    set with_label[MAX_LABELS + 1];
    set adjacent[WIDTH];
    set usable[WIDTH]; /* neighbours across usable edges */
    set ring[WIDTH];   /* neighbours across edges on a cycle */
    /* Row v, of `step_count` entries: the neighbours that each step leads to. */
    set after_step[WIDTH * MAX_STEPS];
};

struct board {
    struct side a, b;
    bool swapped; /* `a` is the problem's b */
    int label_count, step_count;
    bool by_edges, has_leaves;
    /* Whether pins or a vertex test forbid pairs of equal label; `allowed` is set only then. */
    bool restricted;
    set allowed[WIDTH];
    set pinned; /* in a */
    /* Whether two neighbours of a vertex that have no other neighbour may trade places. */
    bool ends_are_twins;
};

/* False when the problem is one for the general form. */
#define board_set_up VARIANT(board_set_up)
bool board_set_up(struct board *board, const struct mcs_problem *problem, bool swapped);

HOT const set *steps_from(const struct board *board, const struct side *side, int v)
{
    return side->after_step + v * board->step_count;
}

HOT set allowed_partners(const struct board *board, int u, set candidates)
{
    return board->restricted ? candidates & board->allowed[u] : candidates;
}

/* Writes a pair into a map of the problem, or takes it out; returns the problem's vertex of a. */
HOT uint32_t record_pair(const struct board *board, uint32_t *map, int u, int v, bool present)
{
    uint32_t from = (uint32_t)(board->swapped ? v : u), to = (uint32_t)(board->swapped ? u : v);
    map[from] = present ? to : GRAPH_NONE;
    return from;
}

/* Writes a pair into `map`, unless the problem's `allows` test refuses it. */
HOT bool try_pair(const struct board *board, const struct mcs_tests *tests, uint32_t *map, int u,
                  int v)
{
    uint32_t from = record_pair(board, map, u, v, true);
    if (!tests->allows || tests->allows(tests->context, map, from))
        return true;
    map[from] = GRAPH_NONE;
    return false;
}

/* The most vertices that two sets can match, by their labels. */
HOT int label_bound(const struct board *board, set a, set b)
{
    int total = 0;
    for (int label = 0; label < board->label_count; label++)
        total +=
            least(count(a & board->a.with_label[label]), count(b & board->b.with_label[label]));
    return total;
}

/* The same for their leaves. */
#define leaf_bound VARIANT(leaf_bound)
int leaf_bound(const struct board *board, set a, set b);

HOT int leaves_of_pair(const struct board *board, int u, int v)
{
    return board->has_leaves ? least(board->a.leaves[u], board->b.leaves[v]) : 0;
}

#endif
