/* What a connected mapping still owes to the rules beyond labels: pins, complete cycles and the
 * `allows` test. All sets are of vertices of a. */
#ifndef MCS_KERNEL_DUTIES_H
#define MCS_KERNEL_DUTIES_H

#include "mcs/kernel/rows.h"

struct duties {
    set pins;      /* pinned, and not yet mapped */
    set lacks_one; /* mapped and on a cycle, with fewer than two matched edges on cycles */
    set lacks_two; /* those with none */
    set watched;   /* next to a mapped vertex that `allows` watches */
};

/* The duties after mapping u to v from position p. */
HOT struct duties duties_after(const struct board *board, const struct mcs_problem *problem,
                               struct duties d, const struct position *p, int u, int v)
{
    d.pins &= ~only(u);
    if (problem->tests.watched && problem->tests.watched[board->swapped ? v : u])
        d.watched |= board->a.adjacent[u];
    if (!problem->complete_cycles || !has(board->a.cyclic, u))
        return d;

    /* In an induced subgraph, a neighbour that is not live may be mapped. */
    set joined = board->by_edges ? EMPTY : board->a.ring[u] & d.lacks_one;
    int edges = 0;
    for (int i = 0; i < p->row_count; i++) {
        const struct row *row = &p->rows[i];
        if (has(row->a, u) && has(row->b, v) && has(board->a.ring[u], row->at.via_a)) {
            joined |= only(row->at.via_a);
            edges += row->at.edges;
        }
    }
    d.lacks_one &= ~(joined & ~d.lacks_two);
    d.lacks_two &= ~joined;
    d.lacks_one |= edges < 2 ? only(u) : EMPTY;
    d.lacks_two |= edges < 1 ? only(u) : EMPTY;
    return d;
}

/* Whether each vertex that lacks edges on cycles has enough undecided ones. */
HOT bool cycles_can_close(const struct board *board, const struct duties *d,
                          const struct position *p)
{
    FOR_EACH_BIT (u, d->lacks_one) {
        int open = 0;
        for (int i = 0; i < p->row_count; i++)
            if (!board->by_edges || p->rows[i].at.via_a == u)
                open += count(p->rows[i].a & board->a.ring[u]);
        if (open < 1 + has(d->lacks_two, u))
            return false;
    }
    return true;
}

/* The vertices whose rows share a duty, and so cannot be solved apart. */
HOT set tied_vertices(const struct board *board, const struct duties *d)
{
    set tied = d->watched;
    FOR_EACH_BIT (u, d->lacks_one)
        tied |= board->a.ring[u];
    return tied;
}

#endif
