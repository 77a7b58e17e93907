/* GreatestConstraintFirst (Bonnici et al., BMC Bioinformatics 14(S7):S13, 2013). */
#include "match/plan.h"

#include <assert.h>
#include <stdlib.h>

struct vertex_state {
    bool ordered;
    uint32_t ordered_neighbours;
    uint64_t seen; /* the last call of count_sharers() that counted it */
};

struct ordering {
    const csia_graph *shape;
    const float *frequencies;
    struct vertex_state *at;
    uint32_t *frontier; /* unordered vertices next to an ordered one */
    uint32_t frontier_size, ordered_count;
    uint64_t stamp;
};

/* The ordered vertices that share an unordered neighbour with u. */
static uint32_t count_sharers(struct ordering *o, uint32_t u)
{
    const struct adjacency *arcs = &o->shape->out;
    uint32_t count = 0;
    o->stamp++;
    for (uint32_t a = arcs->first[u]; a < arcs->first[u + 1] && count < o->ordered_count; a++) {
        uint32_t between = arcs->vertex[a];
        if (o->at[between].ordered || !o->at[between].ordered_neighbours)
            continue;
        for (uint32_t b = arcs->first[between]; b < arcs->first[between + 1]; b++) {
            struct vertex_state *far = &o->at[arcs->vertex[b]];
            count += far->ordered && far->seen != o->stamp;
            far->seen = o->stamp;
        }
    }
    return count;
}

/* The neighbours of u that are neither ordered nor next to an ordered vertex. */
static uint32_t count_remote(const struct ordering *o, uint32_t u)
{
    const struct adjacency *arcs = &o->shape->out;
    uint32_t count = 0;
    for (uint32_t arc = arcs->first[u]; arc < arcs->first[u + 1]; arc++) {
        const struct vertex_state *neighbour = &o->at[arcs->vertex[arc]];
        count += !neighbour->ordered && !neighbour->ordered_neighbours;
    }
    return count;
}

/* Positive when u is rarer than v. */
static int compare_rarity(const struct ordering *o, uint32_t u, uint32_t v)
{
    const float *frequency = o->frequencies;
    return frequency ? (frequency[u] < frequency[v]) - (frequency[u] > frequency[v]) : 0;
}

/* Lone vertices go last however rare: placing them early multiplies the work on the rest. */
static uint32_t pick_start(const struct ordering *o)
{
    uint32_t best = GRAPH_NONE, best_degree = 0;
    for (uint32_t u = 0; u < o->shape->vertex_count; u++) {
        if (o->at[u].ordered)
            continue;
        uint32_t degree = graph_degree(&o->shape->out, u);
        int lead = best == GRAPH_NONE ? 1 : (degree > 0) - (best_degree > 0);
        if (!lead)
            lead = compare_rarity(o, u, best);
        if (lead > 0 || (!lead && degree > best_degree)) {
            best = u;
            best_degree = degree;
        }
    }
    return best;
}

static uint32_t take_from_frontier(struct ordering *o)
{
    uint32_t most = 0, best = GRAPH_NONE;
    uint64_t best_score = 0;
    for (uint32_t i = 0; i < o->frontier_size; i++)
        if (o->at[o->frontier[i]].ordered_neighbours > most)
            most = o->at[o->frontier[i]].ordered_neighbours;
    for (uint32_t i = 0; i < o->frontier_size; i++) {
        uint32_t u = o->frontier[i];
        if (o->at[u].ordered_neighbours < most)
            continue;
        int lead = best == GRAPH_NONE ? 1 : compare_rarity(o, u, o->frontier[best]);
        if (lead < 0)
            continue;
        uint64_t score = (uint64_t)count_sharers(o, u) << 32 | count_remote(o, u);
        if (lead > 0 || score > best_score) {
            best = i;
            best_score = score;
        }
    }
    assert(best < o->frontier_size);
    uint32_t taken = o->frontier[best];
    o->frontier[best] = o->frontier[--o->frontier_size];
    return taken;
}

static void mark_ordered(struct ordering *o, uint32_t u)
{
    const struct adjacency *arcs = &o->shape->out;
    o->at[u].ordered = true;
    o->ordered_count++;
    for (uint32_t arc = arcs->first[u]; arc < arcs->first[u + 1]; arc++) {
        struct vertex_state *neighbour = &o->at[arcs->vertex[arc]];
        if (neighbour->ordered)
            continue;
        if (neighbour->ordered_neighbours == 0) {
            assert(o->frontier_size < o->shape->vertex_count); /* a vertex enters once */
            o->frontier[o->frontier_size++] = arcs->vertex[arc];
        }
        neighbour->ordered_neighbours++;
    }
}

bool order_pattern(const struct match_pattern *pattern, const csia_graph *shape, uint32_t *order)
{
    struct ordering o = {.shape = shape, .frequencies = pattern->frequencies};
    o.at = calloc(shape->vertex_count + 1U, sizeof *o.at);
    o.frontier = calloc(shape->vertex_count + 1U, sizeof *o.frontier);
    bool allocated = o.at && o.frontier;
    for (uint32_t depth = 0; allocated && depth < shape->vertex_count; depth++) {
        if (o.frontier_size)
            order[depth] = take_from_frontier(&o);
        else
            order[depth] = pattern->rooted && !depth ? 0 : pick_start(&o);
        mark_ordered(&o, order[depth]);
    }
    free(o.at);
    free(o.frontier);
    return allocated;
}
