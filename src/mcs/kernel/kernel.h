/* One thread's state in the bit-set kernel. */
#ifndef MCS_KERNEL_KERNEL_H
#define MCS_KERNEL_KERNEL_H

#include "mcs/kernel/duties.h"
#include "mcs/kernel/memo.h"
#include "mcs/kernel/survey.h"
#include "mcs/kernels.h"

extern const struct kernel_variant VARIANT(kernel);

/* A piece of a position that can be solved on its own. */
struct part {
    struct position position;
    int bound;
    bool exact; /* the bound is its value */
    bool tied;  /* it carries the position's duties */
    bool keyed;
    struct memo_key key;
};

/* Where the levels below may write. */
struct room {
    struct row *rows;
    struct part *parts;
};

/* A pair that the search has passed over. */
struct ghost {
    int u;
    set partners;
};

struct kernel {
    struct search *search;
    /* The searches maximise one integer, in which a vertex and an edge are worth this much. */
    int vertex_value, edge_value;
    bool has_duties;
    int unmarked_cycles[2];
    struct memo memo;
    struct room room;
    /* The pairs that the position being valued knows about, for the `allows` test. */
    uint32_t *known_pairs;
    struct ghost *ghosts;
    struct pricing *pricing;
    void *task; /* room to write one for the team */
    struct survey survey_a, survey_b;
    struct board board;
};

enum { INFEASIBLE = -(1 << 29) };

HOT int value_of(const struct kernel *k, int vertices, int edges)
{
    return vertices * k->vertex_value + edges * k->edge_value;
}

HOT int value_of_pair(const struct kernel *k, int u, int v, int edges)
{
    int leaves = leaves_of_pair(&k->board, u, v);
    return value_of(k, 1 + leaves, edges + leaves);
}

/* The most that sets of vertices can be worth, when edges outnumber vertices by `excess` at most.
 */
HOT int value_bound(const struct kernel *k, set a, set b, int excess)
{
    int vertices = label_bound(&k->board, a, b);
    if (k->board.has_leaves)
        vertices += leaf_bound(&k->board, a, b);
    return value_of(k, vertices, vertices + excess);
}

HOT int wanted_value(const struct kernel *k)
{
    const struct search *s = k->search;
    uint32_t size = s->wanted.size < SIZE_UNIT ? s->wanted.size : SIZE_UNIT;
    return (int)(s->break_ties ? size * SIZE_UNIT + s->wanted.other : size);
}

HOT struct score score_of_value(const struct kernel *k, int value)
{
    if (!k->search->break_ties)
        return (struct score){(uint32_t)most(value, 0), 0};
    return (struct score){(uint32_t)most(value, 0) / SIZE_UNIT, (uint32_t)value % SIZE_UNIT};
}

/* The most that a connected position can add to its mapping, if that is `need` or more; otherwise
 * a bound below `need`. With duties it is always only a bound, though a close one. */
#define position_value VARIANT(position_value)
int position_value(struct kernel *k, const struct position *p, const struct duties *duties,
                   int need, struct room room);

/* The vertices of a and b that a position can still reach. */
#define position_reach VARIANT(position_reach)
void position_reach(const struct kernel *k, const struct position *p, set *a, set *b);

/* Offers the connected mappings that contain u and v, lie within `root`, and are worth from `aim`
 * to `ceiling`. */
#define walk_from VARIANT(walk_from)
void walk_from(struct kernel *k, const struct position *root, int u, int v, int aim, int ceiling);

#define connected_search VARIANT(connected_search)
void connected_search(struct kernel *k);
#define connected_resume VARIANT(connected_resume)
void connected_resume(struct kernel *k, void *task);

/* Drops the entries that lie in no connected match of `smallest` vertices under the problem's
 * rules, and so in no piece of any match. After a stop, `d` is good for nothing. */
struct domains;
#define drop_pieceless_pairs VARIANT(drop_pieceless_pairs)
void drop_pieceless_pairs(struct kernel *k, int smallest, struct domains *d);

/* Returns false when `node_limit` more nodes were not enough. */
#define disconnected_search VARIANT(disconnected_search)
bool disconnected_search(struct kernel *k, uint64_t node_limit);

#define priced_search VARIANT(priced_search)
void priced_search(struct kernel *k);
#define priced_resume VARIANT(priced_resume)
void priced_resume(struct kernel *k, void *memory);
#define priced_task_size VARIANT(priced_task_size)
size_t priced_task_size(void);

/* Offers a match made from the mapped part of `d` and the relaxation's traced mapping. */
struct relaxation;

#define offer_rounding VARIANT(offer_rounding)
void offer_rounding(struct kernel *k, const struct relaxation *r, const struct domains *d);

#endif
