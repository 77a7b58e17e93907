#include "mcs/kernel/rounding.h"

/* The match being built, and the entries that still fit it. */
struct rounding {
    const struct bit_graphs *graphs;
    const struct mcs_problem *problem;
    struct domains domains;
    uint32_t map[WIDTH];
};

/* Maps u to v if that fits; returns whether it did. */
static bool add(struct rounding *t, int u, int v)
{
    struct domains *d = &t->domains;
    if (!has(d->open, u) || !has(d->row[u], v))
        return false;
    bool allowed = try_pair(t->graphs, &t->problem->tests, t->map, u, v);
    if (allowed)
        domains_refine(t->graphs, d, u, v);
    else
        domains_narrow(d, u, ~only(v));
    return allowed;
}

/* Adds the pairs that rule out the fewest others: a vertex with a short row and few open
 * neighbours, on the partner with the fewest neighbours that some row still has. */
static void fill_induced(struct rounding *t)
{
    const struct bit_graphs *graphs = t->graphs;
    const struct domains *d = &t->domains;
    while (any(d->open)) {
        int best_u = first(d->open), best_v = 0, lowest = INT32_MAX;
        set live = EMPTY;
        FOR_EACH_BIT (u, d->open) {
            int cost = count(d->row[u]) + 2 * count(graphs->a.adjacent[u] & d->open);
            best_u = cost < lowest ? u : best_u;
            lowest = least(cost, lowest);
            live |= d->row[u];
        }
        lowest = INT32_MAX;
        FOR_EACH_BIT (v, d->row[best_u]) {
            int cost = count(graphs->b.adjacent[v] & live);
            best_v = cost < lowest ? v : best_v;
            lowest = least(cost, lowest);
        }
        add(t, best_u, best_v);
    }
}

/* Matches every edge that it can from u and v onwards. Maps these two only for an edge's sake. */
static void grow_edges(struct rounding *t, int u, int v)
{
    const struct bit_graphs *graphs = t->graphs;
    const struct domains *d = &t->domains;
    for (uint64_t steps = graphs->a.steps[u] & graphs->b.steps[v]; steps; steps &= steps - 1) {
        int step = __builtin_ctzll(steps);
        FOR_EACH_BIT (w, steps_from(graphs, &graphs->a, u)[step] & d->open) {
            set partners = steps_from(graphs, &graphs->b, v)[step] & d->row[w];
            if (!any(partners))
                continue;
            bool anchored = has(d->mapped, u) || add(t, u, v);
            if (anchored && add(t, w, first(partners)))
                grow_edges(t, w, first(partners));
        }
    }
}

/* Grows the pieces that are there, and then starts new ones. */
static void fill_edges(struct rounding *t)
{
    const struct domains *d = &t->domains;
    FOR_EACH_BIT (u, d->mapped)
        grow_edges(t, u, first(d->row[u]));
    FOR_EACH_BIT (u, d->open)
        for (set left = d->row[u]; any(left) && has(d->open, u); left &= d->row[u])
            grow_edges(t, u, take_first(&left));
    t->domains.open = EMPTY;
}

/* Takes out open rings, and pieces that are too small. */
static void trim(struct rounding *t)
{
    struct domains *d = &t->domains;
    set before = d->mapped;
    for (bool again = t->problem->complete_cycles; again;) {
        again = false;
        FOR_EACH_BIT (u, d->mapped & t->graphs->must_close) {
            if (!several(domains_joinable(t->graphs, d, u) & t->graphs->closing[u])) {
                d->mapped ^= only(u);
                again = true;
            }
        }
    }
    d->mapped &= ~domains_small_pieces(t->graphs, d, smallest_piece(t->problem));
    FOR_EACH_BIT (u, before & ~d->mapped)
        record_pair(t->graphs, t->map, u, first(d->row[u]), false);
}

void offer_rounding(struct kernel *k, struct relaxation *r, const struct domains *d)
{
    struct mcs_search *s = k->search;
    if (s->report)
        return;
    relaxation_trace(r);
    struct rounding t;
    t.graphs = &k->graphs;
    t.problem = s->problem;
    memset(t.map, 0xff, s->problem->a->graph->vertex_count * sizeof *t.map);
    domains_start(t.graphs, &t.domains);
    FOR_EACH_BIT (u, d->mapped)
        add(&t, u, first(d->row[u]));
    for (int i = 0; i < r->vertex_count; i++)
        if (r->partner[r->order[i]] != NO_VERTEX)
            add(&t, r->order[i], r->partner[r->order[i]]);
    if (t.graphs->by_edges)
        fill_edges(&t);
    else
        fill_induced(&t);
    trim(&t);
    search_offer(s, t.map);
}
