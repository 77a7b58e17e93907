/* Solves the Lagrangian subproblem by dynamic programming on the spanning tree (max-sum message
 * passing).
 *
 * The message across an edge is the best value of all that lies on the sender's side: with the edge
 * matched to each arc of b, and with it unmatched. It is stored in the receiver's `struct end`. To
 * send one, a vertex tries each partner, and assigns its other edges to that partner's slots.
 *
 * Messages from the leaves to the roots give the bound. Messages back down give the bound with each
 * pair forced in (the max-marginals). */
#include "mcs/kernel/relaxation.h"

#include <assert.h>

/* Lane t: the better way to put two edges, with gains x and y, in slots t + i and t + j. */
HOT lanes best_of_two(lanes x, lanes y, int i, int j)
{
    return larger(rotated(x, i) + rotated(y, j), rotated(x, j) + rotated(y, i));
}

/* gains[i] says what edge i gains in each slot, and is never negative. Lane t of the result is the
 * most that up to three edges gain together while slot t stays free. */
HOT lanes best_leaving_free(const lanes *gains, int edges)
{
    if (edges == 0)
        return all_lanes(0);
    if (edges == 1)
        return larger(larger(rotated(gains[0], 1), rotated(gains[0], 2)), rotated(gains[0], 3));
    lanes without_1 = best_of_two(gains[0], gains[1], 2, 3);
    lanes without_2 = best_of_two(gains[0], gains[1], 1, 3);
    lanes without_3 = best_of_two(gains[0], gains[1], 1, 2);
    if (edges > 2) {
        without_1 += rotated(gains[2], 1);
        without_2 += rotated(gains[2], 2);
        without_3 += rotated(gains[2], 3);
    }
    return larger(larger(without_1, without_2), without_3);
}

/* Keeps a sum with impossible terms from sinking further. */
HOT int clamp_value(int64_t value)
{
    assert(value <= INT32_MAX);
    return value < IMPOSSIBLE ? IMPOSSIBLE : (int)value;
}

/* A vertex, seen without one of its edges. */
struct view {
    int u;
    int base;               /* the part of its value that is the same with every partner */
    int best, best_partner; /* the outcome */
    int edges;              /* its other usable edges, and the messages that came across them */
    const struct end *inputs[WIDTH];
    int step;         /* of the edge left aside; -1 when there is none, or it is not usable */
    int32_t *matched; /* the far end's `if_matched` */
};

/* The value of mapping the vertex to v, before its usable edges. */
HOT int own_value(const struct relaxation *r, const struct view *view, int v)
{
    return view->base - r->cost[v] +
           leaves_of_pair(r->graphs, view->u, v) * (r->vertex_weight + r->edge_weight);
}

/* The value of mapping the vertex to v, when arc `taken` is not for its other edges. */
static int high_degree_value(const struct relaxation *r, const struct view *view, int v, int taken)
{
    int64_t total = 0;
    int single = IMPOSSIBLE, arc;
    for (int i = 0; i < view->edges; i++) {
        int gain = best_arc(r, view->inputs[i], v, taken, &arc);
        total += most(gain, 0) + unmatched_value(view->inputs[i]);
        single = most(single, gain);
    }
    bool alone = taken == NO_ARC && single < 0 && needs_edge(r, view->u, v);
    return clamp_value(total + own_value(r, view, v) + (alone ? single : 0));
}

/* Where either vertex has more than four edges, each edge takes the arc that suits it best. The
 * prices keep them from all taking the same. */
static void try_high_degree_partners(struct relaxation *r, struct view *view, set row)
{
    FOR_EACH_BIT (v, row) {
        int value = r->best_with[view->u][v] = high_degree_value(r, view, v, NO_ARC);
        view->best_partner = value > view->best ? v : view->best_partner;
        view->best = most(value, view->best);
        FOR_EACH_BLOCK (block, r, v)
            for (int t = 0; t < SLOTS && view->step >= 0; t++)
                if (r->step[block][t] == view->step)
                    view->matched[r->opposite[block][t]] =
                        high_degree_value(r, view, v, SLOTS * block + t) + r->refund[block][t];
    }
}

/* Values the vertex with each of its partners, with the edge left aside both matched and not. */
HOT void try_partners(struct relaxation *r, struct view *view, set row, int edges)
{
    int u = view->u, best = IMPOSSIBLE, best_partner = NO_VERTEX, *values = r->best_with[u];
    int step = view->step, all_unmatched = 0;
    assert(edges <= SLOTS);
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
        lanes leaving_free = best_leaving_free(gains, edges);
        int gain = largest(edges == SLOTS ? leaving_free + gains[SLOTS - 1] : leaving_free);
        if (needs_edge(r, u, v))
            gain = gain > 0 ? gain : largest(single);
        int value = values[v] = own + gain;
        best_partner = value > best ? v : best_partner;
        best = most(value, best);
        if (edges < SLOTS && step >= 0) {
            lanes matched = larger(leaving_free + own + r->refund[v], all_lanes(IMPOSSIBLE));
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
static void send_message(struct relaxation *r, const struct domains *d, int u, int aside, int rest)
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
            assert(edges < WIDTH); /* each leads to another vertex */
            view.inputs[edges++] = end;
        } else {
            fixed += end->if_mapped;
        }
    }
    view.edges = edges;
    view.base = clamp_value(fixed) + r->vertex_weight - r->cost_in_a[u] + rest;
    if (aside >= 0) {
        view.step = r->ends[aside].step;
        view.matched = (int32_t *)r->ends[aside ^ 1].if_matched;
    }
    set high_degree = vertex->usable > SLOTS ? d->row[u] : d->row[u] & r->high_degree;
    set row = d->row[u] & ~high_degree;
    /* A constant count of edges lets each call unroll. With more than SLOTS, `row` is empty. */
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
    if (any(high_degree))
        try_high_degree_partners(r, &view, high_degree);
    vertex->if_mapped = view.best;
    vertex->best_partner = view.best_partner;
    vertex->if_left_out = clamp_value(left_out + rest);
    if (aside >= 0) {
        struct end *far = &r->ends[aside ^ 1];
        if (r->ends[aside].must_match)
            vertex->if_mapped = IMPOSSIBLE;
        far->if_left_out = most(vertex->if_left_out, vertex->if_mapped);
        far->if_mapped = r->graphs->by_edges ? far->if_left_out : vertex->if_left_out;
    }
}

void relaxation_reset(struct relaxation *r, const struct domains *d)
{
    for (int e = 0; e < r->end_count; e++)
        if (r->ends[e].step >= 0)
            FOR_EACH_BIT (v, d->row[r->ends[e].vertex])
                FOR_EACH_BLOCK (block, r, v)
                    r->ends[e].if_matched[block] = all_lanes(IMPOSSIBLE);
}

HOT int subtree_value(const struct tree_vertex *vertex)
{
    return most(vertex->if_mapped, vertex->if_left_out);
}

int relaxation_bound(struct relaxation *r, const struct domains *d)
{
    int64_t total = relaxation_set_costs(r, d);
    for (int i = r->vertex_count - 1; i >= 0; i--) {
        const struct tree_vertex *vertex = &r->vertices[r->order[i]];
        send_message(r, d, r->order[i], vertex->up, 0);
        total += vertex->up < 0 ? subtree_value(vertex) : 0;
    }
    return clamp_value(total);
}

void relaxation_marginals(struct relaxation *r, const struct domains *d, int bound)
{
    for (int i = 0; i < r->vertex_count; i++) {
        int u = r->order[i];
        const struct tree_vertex *vertex = &r->vertices[u];
        /* A root adds the other trees and the constant terms, and its messages hand them down. */
        int rest = vertex->up < 0 ? bound - subtree_value(vertex) : 0;
        for (int j = 0; j < vertex->count; j++) {
            int e = r->ends_by_vertex[vertex->first + j];
            bool leads_to_child = r->vertices[r->ends[e ^ 1].vertex].up == (e ^ 1);
            if (leads_to_child)
                send_message(r, d, u, e, rest);
        }
        send_message(r, d, u, -1, rest);
    }
}
