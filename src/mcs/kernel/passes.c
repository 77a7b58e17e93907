/* The passes over the spanning tree that compute the price bound. */
#include "mcs/kernel/relaxation.h"

#ifdef __SSE4_1__
#include <smmintrin.h>
#endif

HOT lanes choose(lanes condition, lanes yes, lanes no)
{
    return (yes & condition) | (no & ~condition);
}

HOT lanes larger(lanes x, lanes y)
{
#ifdef __SSE4_1__
    return (lanes)_mm_max_epi32((__m128i)x, (__m128i)y);
#else
    return choose(x > y, x, y);
#endif
}

HOT lanes all_lanes(int value)
{
    return (lanes){value, value, value, value};
}

/* Lane t of the result is lane t + n of x, cyclically. */
HOT lanes turned(lanes x, int n)
{
    return (lanes){x[n % 4], x[(n + 1) % 4], x[(n + 2) % 4], x[(n + 3) % 4]};
}

HOT int largest(lanes x)
{
    x = larger(x, turned(x, 2));
    return larger(x, turned(x, 1))[0];
}

HOT lanes best_of_two(lanes x, lanes y, int i, int j)
{
    return larger(turned(x, i) + turned(y, j), turned(x, j) + turned(y, i));
}

/* gains[i] says what edge i gains in each slot, and is never negative. Lane t of the result is the
 * most that up to three edges gain together while slot t stays free. */
HOT lanes best_sparing(const lanes *gains, int edges)
{
    if (edges == 0)
        return all_lanes(0);
    if (edges == 1)
        return larger(larger(turned(gains[0], 1), turned(gains[0], 2)), turned(gains[0], 3));
    lanes without_1 = best_of_two(gains[0], gains[1], 2, 3);
    lanes without_2 = best_of_two(gains[0], gains[1], 1, 3);
    lanes without_3 = best_of_two(gains[0], gains[1], 1, 2);
    if (edges > 2) {
        without_1 += turned(gains[2], 1);
        without_2 += turned(gains[2], 2);
        without_3 += turned(gains[2], 3);
    }
    return larger(larger(without_1, without_2), without_3);
}

HOT int possible(int64_t value)
{
    return value < IMPOSSIBLE ? IMPOSSIBLE : (int)value;
}

/* A vertex, seen without one of its edges. */
struct view {
    int u, base, best, best_partner;
    int edges;
    const struct end *inputs[WIDTH];
    int step;         /* of the edge left aside; -1 when there is none, or it is not usable */
    int32_t *matched; /* the far end's `if_matched` */
};

HOT int own_value(const struct relaxation *r, const struct view *view, int v)
{
    return view->base - r->cost[v] +
           leaves_of_pair(r->board, view->u, v) * (r->vertex_weight + r->edge_weight);
}

static int crowded_gain(const struct relaxation *r, const struct view *view, int v, int taken)
{
    int64_t total = 0;
    int single = IMPOSSIBLE, arc;
    for (int i = 0; i < view->edges; i++) {
        int gain = best_arc(r, view->inputs[i], v, taken, &arc);
        total += most(gain, 0) + unmatched_value(view->inputs[i]);
        single = most(single, gain);
    }
    bool alone = taken == NO_ARC && single < 0 && needs_edge(r, view->u, v);
    return possible(total + own_value(r, view, v) + (alone ? single : 0));
}

/* Where either vertex has more than four edges, each edge takes the arc that suits it best. The
 * prices keep them from all taking the same. */
static void try_crowded_partners(struct relaxation *r, struct view *view, set row)
{
    FOR_EACH_BIT (v, row) {
        int value = r->best_with[view->u][v] = crowded_gain(r, view, v, NO_ARC);
        view->best_partner = value > view->best ? v : view->best_partner;
        view->best = most(value, view->best);
        FOR_EACH_BLOCK(block, r, v)
        for (int t = 0; t < SLOTS && view->step >= 0; t++)
            if (r->step[block][t] == view->step)
                view->matched[r->opposite[block][t]] =
                    crowded_gain(r, view, v, SLOTS * block + t) + r->refund[block][t];
    }
}

/* Values the vertex with each of its partners, with the edge left aside both matched and not. */
HOT void try_partners(struct relaxation *r, struct view *view, set row, int edges)
{
    int u = view->u, best = IMPOSSIBLE, best_partner = NO_VERTEX, *values = r->best_with[u];
    int step = view->step, all_unmatched = 0;
    const lanes *inputs[SLOTS];
    lanes unmatched[SLOTS];
    for (int i = 0; i < edges; i++) {
        inputs[i] = view->inputs[i]->if_matched;
        unmatched[i] = all_lanes(unmatched_value(view->inputs[i]));
        all_unmatched += unmatched[i][0];
    }
    FOR_EACH_BIT (v, row) {
        lanes gains[SLOTS], single = all_lanes(IMPOSSIBLE);
        for (int i = 0; i < edges; i++) {
            lanes gain = inputs[i][v] - unmatched[i];
            single = larger(single, gain);
            gains[i] = larger(gain, all_lanes(0));
        }
        int own = own_value(r, view, v) + all_unmatched;
        lanes sparing = best_sparing(gains, edges);
        int gain = largest(edges == SLOTS ? sparing + gains[SLOTS - 1] : sparing);
        if (needs_edge(r, u, v))
            gain = gain > 0 ? gain : largest(single);
        int value = values[v] = own + gain;
        best_partner = value > best ? v : best_partner;
        best = most(value, best);
        if (edges < SLOTS && step >= 0) {
            lanes matched = larger(sparing + own + r->refund[v], all_lanes(IMPOSSIBLE));
            matched = choose(r->step[v] == step, matched, all_lanes(IMPOSSIBLE));
            for (int t = 0; t < SLOTS; t++)
                view->matched[r->opposite[v][t]] = matched[t];
        }
    }
    view->best = best;
    view->best_partner = best_partner;
}

/* Values u's side of the edge at its end `aside`, and hands that to the far end. With -1 it values
 * all around u. `rest` is added throughout. */
static void send(struct relaxation *r, const struct domains *d, int u, int aside, int rest)
{
    struct tree_vertex *vertex = &r->vertices[u];
    struct view view;
    view.u = u;

    view.step = -1;
    int64_t left_out = has(d->required, u) ? IMPOSSIBLE : 0, fixed = 0;
    int edges = 0;
    for (int i = 0; i < vertex->count; i++) {
        int e = r->ends_by_vertex[vertex->first + i];
        const struct end *end = &r->ends[e];
        if (e == aside)
            continue;
        left_out += end->if_left_out;
        if (i < vertex->usable) {
            view.inputs[edges++] = end;

        } else {
            fixed += end->if_mapped;
        }
    }
    view.edges = edges;
    view.base = possible(fixed) + r->vertex_weight - r->cost_in_a[u] + rest;
    if (aside >= 0) {
        view.step = r->ends[aside].step;
        view.matched = (int32_t *)r->ends[aside ^ 1].if_matched;
    }
    set crowded = vertex->usable > SLOTS ? d->row[u] : d->row[u] & r->crowded;
    set row = d->row[u] & ~crowded;
    if (edges == 1)
        try_partners(r, &view, row, 1);
    else if (edges == 0 || edges > SLOTS)
        try_partners(r, &view, row, 0);
    else if (edges == 2)
        try_partners(r, &view, row, 2);
    else if (edges == 3)
        try_partners(r, &view, row, 3);
    else
        try_partners(r, &view, row, 4);
    if (any(crowded))
        try_crowded_partners(r, &view, crowded);
    vertex->if_mapped = view.best;
    vertex->best_partner = view.best_partner;
    vertex->if_left_out = possible(left_out + rest);
    if (aside >= 0) {
        struct end *far = &r->ends[aside ^ 1];
        if (r->ends[aside].must_match)
            vertex->if_mapped = IMPOSSIBLE;
        far->if_left_out = most(vertex->if_left_out, vertex->if_mapped);
        far->if_mapped = r->board->by_edges ? far->if_left_out : vertex->if_left_out;
    }
}

void relaxation_reset(struct relaxation *r, const struct domains *d)
{
    for (int e = 0; e < r->end_count; e++)
        if (r->ends[e].step >= 0)
            FOR_EACH_BIT (v, d->row[r->ends[e].vertex])
                FOR_EACH_BLOCK(block, r, v)
    r->ends[e].if_matched[block] = all_lanes(IMPOSSIBLE);
}

/* Both ends pay for a good, so a matched edge gets one payment back. Returns all the prices. */
static int charge_goods(struct relaxation *r)
{
    int total = 0;
    for (int v = 0; v < r->board->b.n; v++)
        r->cost[v] = 0;
    for (int block = 0; block < r->block_count; block++)
        for (int t = 0; t < SLOTS; t++)
            r->refund[block][t] = r->edge_weight + r->prices[r->price_of[block][t]];
    for (int g = 0; g < r->good_count; g++) {
        const uint8_t *ends = r->goods[g].ends;
        r->cost[ends[0]] += r->prices[g];
        r->cost[ends[1]] += ends[0] != ends[1] ? r->prices[g] : 0;
    }
    for (int g = 0; g < r->unsigned_count; g++)
        total += r->prices[g];
    return total;
}

/* Returns what the quotas are worth beyond one payment each. */
static int charge_quotas(struct relaxation *r)
{
    int total = 0;
    for (int u = 0; r->quota_count && u < r->board->a.n; u++)
        r->cost_in_a[u] = 0;
    for (int i = 0; i < r->quota_count; i++) {
        const struct quota *quota = &r->quotas[i];
        int price = r->prices[r->good_count + i], *cost = quota->in_b ? r->cost : r->cost_in_a;
        FOR_EACH_BIT (v, quota->members)
            cost[v] += price;
        total += price * (quota->most - 1);
    }
    return total;
}

/* Each end of a cut edge may claim to be matched, for half the edge's worth. What one end pays for
 * claiming an arc the other receives, so the prices cancel when they agree. */
static void charge_cut(struct relaxation *r, const struct domains *d, const struct cut *cut,
                       int second)
{
    struct end *end = &r->ends[cut->end ^ second];
    int far = r->ends[cut->end ^ !second].vertex, touch = r->prices[cut->price];
    bool induced = !r->board->by_edges;
    end->if_left_out = 0;
    end->if_mapped = induced && has(d->required, far) ? IMPOSSIBLE : -touch;
    if (cut->first_price < 0)
        return;
    const int32_t *prices = r->prices + cut->first_price;
    int32_t open[MOST_BLOCKS];
    for (int block = 0; block < r->block_count; block++)
        open[block] = 0;
    FOR_EACH_BIT (x, d->row[far])
        FOR_EACH_BLOCK(block, r, x)
    open[block] = -1;
    FOR_EACH_BIT (v, d->row[end->vertex]) {
        FOR_EACH_BLOCK(block, r, v)
        {
            lanes price, allowed;
            for (int t = 0; t < SLOTS; t++) {
                price[t] = second ? prices[r->opposite[block][t]] : -prices[SLOTS * block + t];
                allowed[t] = open[(unsigned)r->opposite[block][t] / SLOTS];
            }
            end->if_matched[block] =
                choose(allowed & (r->step[block] == end->step),
                       ((r->refund[block] - touch + second) >> 1) + price, all_lanes(IMPOSSIBLE));
        }
    }
}

HOT int subtree_value(const struct tree_vertex *vertex)
{
    return most(vertex->if_mapped, vertex->if_left_out);
}

int relaxation_bound(struct relaxation *r, const struct domains *d)
{
    int64_t total = r->constant + charge_goods(r);
    total += charge_quotas(r);
    for (int i = 0; i < 2 * r->cut_count; i++)
        charge_cut(r, d, &r->cuts[i / 2], i % 2);
    for (int i = r->vertex_count - 1; i >= 0; i--) {
        const struct tree_vertex *vertex = &r->vertices[r->order[i]];
        send(r, d, r->order[i], vertex->up, 0);
        total += vertex->up < 0 ? subtree_value(vertex) : 0;
    }
    return possible(total);
}

void relaxation_marginals(struct relaxation *r, const struct domains *d, int bound)
{
    for (int i = 0; i < r->vertex_count; i++) {
        int u = r->order[i];
        const struct tree_vertex *vertex = &r->vertices[u];
        int rest = vertex->up < 0 ? bound - subtree_value(vertex) : 0;
        for (int j = 0; j < vertex->count; j++) {
            int e = r->ends_by_vertex[vertex->first + j];
            if (r->vertices[r->ends[e ^ 1].vertex].up == (e ^ 1))
                send(r, d, u, e, rest);
        }
        send(r, d, u, -1, rest);
    }
}
