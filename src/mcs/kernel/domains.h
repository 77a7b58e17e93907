/* The vertex matching matrix with a bit-set row for each vertex of a. Unlike shared rows, it can
 * lose single entries, which the price bound takes out. */
#ifndef MCS_KERNEL_DOMAINS_H
#define MCS_KERNEL_DOMAINS_H

#include "mcs/kernel/bit_graphs.h"

struct domains {
    set open;     /* not mapped, and with entries left */
    set mapped;   /* the row is the partner alone */
    set required; /* may not be left out; includes the mapped ones */
    set row[WIDTH];
};

HOT void domains_copy(const struct bit_graphs *graphs, const struct domains *from,
                      struct domains *to)
{
    to->open = from->open;
    to->mapped = from->mapped;
    to->required = from->required;
    for (int u = 0; u < graphs->a.n; u++)
        to->row[u] = from->row[u];
}

HOT void domains_narrow(struct domains *d, int u, set keep)
{
    d->row[u] &= keep;
    d->open &= any(d->row[u]) ? ~EMPTY : ~only(u);
}

HOT void domains_start(const struct bit_graphs *graphs, struct domains *d)
{
    d->open = graphs->a.all;
    d->mapped = EMPTY;
    d->required = graphs->pinned;
    for (int u = 0; u < graphs->a.n; u++) {
        set equal = has(graphs->a.all, u) ? graphs->b.with_label[graphs->a.label_of[u]] : EMPTY;
        d->row[u] = allowed_partners(graphs, u, equal);
    }
}

/* Refine: maps u to v. */
HOT void domains_refine(const struct bit_graphs *graphs, struct domains *d, int u, int v)
{
    d->row[u] = only(v);
    d->open &= ~only(u);
    d->mapped |= only(u);
    d->required |= only(u);
    if (graphs->by_edges) {
        FOR_EACH_BIT (w, d->open)
            domains_narrow(d, w, ~only(v));
        return;
    }
    set apart = ~(graphs->b.adjacent[v] | only(v)), near = graphs->a.adjacent[u] & d->open;
    FOR_EACH_BIT (w, d->open & ~near)
        domains_narrow(d, w, apart);
    const set *from_u = steps_from(graphs, &graphs->a, u),
              *from_v = steps_from(graphs, &graphs->b, v);
    FOR_EACH_BIT (w, near & ~graphs->a.usable[u])
        domains_narrow(d, w, EMPTY);
    for (uint64_t steps = graphs->a.steps[u]; steps; steps &= steps - 1)
        FOR_EACH_BIT (w, near & from_u[__builtin_ctzll(steps)])
            domains_narrow(d, w, from_v[__builtin_ctzll(steps)]);
}

/* The neighbours to which u may still have a matched edge. */
HOT set domains_joinable(const struct bit_graphs *graphs, const struct domains *d, int u)
{
    set near = graphs->a.usable[u] & (d->open | d->mapped), joinable = EMPTY;
    if (!has(d->mapped, u) || !graphs->by_edges)
        return near;
    const set *from_u = steps_from(graphs, &graphs->a, u);
    const set *from_v = steps_from(graphs, &graphs->b, first(d->row[u]));
    for (uint64_t steps = graphs->a.steps[u]; steps; steps &= steps - 1)
        FOR_EACH_BIT (w, near & from_u[__builtin_ctzll(steps)])
            joinable |= any(d->row[w] & from_v[__builtin_ctzll(steps)]) ? only(w) : EMPTY;
    return joinable;
}

HOT int smallest_piece(const struct mcs_problem *p)
{
    return most(p->min_fragment < SIZE_UNIT ? (int)p->min_fragment : SIZE_UNIT, 1 + p->by_edges);
}

/* Vertices that can only be in pieces of fewer than `smallest` vertices. */
HOT set domains_small_pieces(const struct bit_graphs *graphs, const struct domains *d, int smallest)
{
    set small = EMPTY;
    for (set left = smallest > 1 ? d->open | d->mapped : EMPTY; any(left);) {
        int start = first(left), size = 0;
        set piece = only(start);
        for (set todo = piece; any(todo) && size < smallest;) {
            int u = take_first(&todo);
            set near = domains_joinable(graphs, d, u) & ~piece;
            size += 1 + (graphs->has_leaves ? graphs->a.leaves[u] : 0);
            piece |= near;
            todo |= near;
        }
        small |= size < smallest ? piece : EMPTY;
        left &= ~piece;
    }
    return small;
}

#endif
