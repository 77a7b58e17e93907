/* The traceback of messages.c: reads the best overlapping mapping out, from the roots down. It only
 * steers prices and heuristics, so a slip here could cost time but not change an answer. */
#include "mcs/kernel/relaxation.h"

#include <assert.h>

/* The best way to put a vertex's edges into the free slots of its partner. */
struct assignment {
    int edges, gains[SLOTS][SLOTS], slots[SLOTS], best_slots[SLOTS], best;
};

/* Tries every assignment of the edges from i on. `taken` has a bit for each slot in use; with
 * `needs_one`, some edge has yet to be matched, even at a loss. */
static void assign(struct assignment *s, int i, unsigned taken, int sum, bool needs_one)
{
    if (i == s->edges || i == SLOTS) {
        if (!needs_one && sum > s->best) {
            s->best = sum;
            for (int j = 0; j < SLOTS; j++)
                s->best_slots[j] = s->slots[j];
        }
        return;
    }
    for (int t = 0; t < SLOTS; t++) {
        if (!(taken >> t & 1) && s->gains[i][t] > (needs_one ? IMPOSSIBLE / 2 : 0)) {
            s->slots[i] = t;
            assign(s, i + 1, taken | 1U << t, sum + s->gains[i][t], false);
        }
    }
    s->slots[i] = NO_ARC;
    assign(s, i + 1, taken, sum, needs_one);
}

/* Sets `arc` for u's edges below, when u is on v and the edge above has arc `taken`. */
static void assign_edges(struct relaxation *r, int u, int v, int taken)
{
    const struct tree_vertex *vertex = &r->vertices[u];
    struct assignment s = {.best = IMPOSSIBLE, .best_slots = {NO_ARC, NO_ARC, NO_ARC, NO_ARC}};
    int ends[SLOTS] = {0};
    for (int i = 0; i < vertex->usable; i++) {
        int e = r->ends_by_vertex[vertex->first + i];
        if (e == vertex->up)
            continue;
        assert(s.edges < SLOTS); /* a vertex with more goes to assign_high_degree_edges() */
        for (int t = 0; t < SLOTS; t++)
            s.gains[s.edges][t] = r->ends[e].if_matched[v][t] - unmatched_value(&r->ends[e]);
        ends[s.edges++] = e;
    }
    assign(&s, 0, taken == NO_ARC ? 0 : 1U << taken % SLOTS, 0,
           taken == NO_ARC && needs_edge(r, u, v));
    for (int i = 0; i < s.edges; i++)
        r->ends[ends[i]].arc = s.best_slots[i] == NO_ARC ? NO_ARC : SLOTS * v + s.best_slots[i];
}

/* The same where either vertex has more than SLOTS edges: each edge chooses by itself. */
static void assign_high_degree_edges(struct relaxation *r, int u, int v, int taken)
{
    const struct tree_vertex *vertex = &r->vertices[u];
    struct end *best_end = NULL;
    int best = IMPOSSIBLE / 2, best_end_arc = NO_ARC;
    for (int i = 0; i < vertex->usable; i++) {
        int e = r->ends_by_vertex[vertex->first + i], arc = NO_ARC;
        if (e == vertex->up)
            continue;
        int gain = best_arc(r, &r->ends[e], v, taken, &arc);
        r->ends[e].arc = gain > 0 ? arc : NO_ARC;
        if (gain > best) {
            best = gain;
            best_end = &r->ends[e];
            best_end_arc = arc;
        }
    }
    if (best_end && taken == NO_ARC && needs_edge(r, u, v))
        best_end->arc = best_end_arc;
}

void relaxation_trace(struct relaxation *r)
{
    for (int e = 0; e < r->end_count; e++)
        r->ends[e].arc = NO_ARC;
    for (int i = 0; i < r->vertex_count; i++) {
        int u = r->order[i], v = NO_VERTEX, taken = NO_ARC;
        const struct tree_vertex *vertex = &r->vertices[u];
        const struct end *above = vertex->up < 0 ? NULL : &r->ends[vertex->up ^ 1];
        if (above && above->arc != NO_ARC && AT_ARC(above->if_matched, above->arc) > IMPOSSIBLE) {
            taken = r->ends[vertex->up].arc = AT_ARC(r->opposite, above->arc);
            v = r->owner[taken / SLOTS];
        } else if (vertex->if_mapped > vertex->if_left_out &&
                   (!above || r->graphs->by_edges || r->partner[above->vertex] == NO_VERTEX)) {
            v = vertex->best_partner;
        }
        r->partner[u] = v;
        if (v != NO_VERTEX && (vertex->usable > SLOTS || has(r->high_degree, v)))
            assign_high_degree_edges(r, u, v, taken);
        else if (v != NO_VERTEX)
            assign_edges(r, u, v, taken);
    }
}
