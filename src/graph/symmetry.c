#include "graph/symmetry.h"

#include <assert.h>
#include <stdlib.h>

enum { REFINEMENT_ROUNDS = 12 };

/* No automorphism changes a vertex's colour. Colours only prune, so a collision does no harm. */
struct coloured {
    uint64_t colour, next_colour;
    uint32_t vertex;
};

struct vertex_state {
    uint32_t cell, cell_end; /* the range of `cells` that has its colour */
    uint32_t cursor;         /* its next candidate in that range */
    uint32_t image, source;  /* under the automorphism being built, and its inverse */
    uint32_t orbit;          /* union-find over the automorphisms found */
};

struct symmetry {
    const csia_graph *graph;
    const uint32_t *order;
    struct coloured *cells;
    struct vertex_state *at;
    uint64_t steps, effort;
};

static uint64_t scramble(uint64_t x)
{
    x = (x ^ x >> 29) * 0x9fb21c651e98df25U + 1;
    return x ^ x >> 32;
}

static uint64_t surroundings(const struct coloured *cells, const struct adjacency *arcs, uint32_t v)
{
    uint64_t sum = 0;
    for (uint32_t arc = arcs->first[v]; arc < arcs->first[v + 1]; arc++)
        sum += scramble(cells[arcs->vertex[arc]].colour + arcs->label[arc]);
    return sum;
}

static int by_colour(const void *left, const void *right)
{
    const struct coloured *a = left, *b = right;
    if (a->colour != b->colour)
        return a->colour < b->colour ? -1 : 1;
    return a->vertex < b->vertex ? -1 : 1;
}

static void sort_into_cells(struct symmetry *s)
{
    const csia_graph *graph = s->graph;
    struct coloured *cells = s->cells;
    uint32_t count = graph->vertex_count;
    for (uint32_t v = 0; v < count; v++)
        cells[v] = (struct coloured){.colour = scramble(graph->label[v]), .vertex = v};
    for (uint32_t round = 0; round < REFINEMENT_ROUNDS && 2 * round < count; round++) {
        for (uint32_t v = 0; v < count; v++) {
            uint64_t colour = scramble(cells[v].colour) + surroundings(cells, &graph->out, v);
            if (graph->directed)
                colour = scramble(colour) + surroundings(cells, &graph->in, v);
            cells[v].next_colour = colour;
        }
        for (uint32_t v = 0; v < count; v++)
            cells[v].colour = cells[v].next_colour;
    }
    qsort(cells, count, sizeof *cells, by_colour);
    for (uint32_t start = 0, end = 0; start < count; start = end) {
        while (end < count && cells[end].colour == cells[start].colour)
            end++;
        for (uint32_t i = start; i < end; i++) {
            uint32_t v = cells[i].vertex;
            s->at[v] = (struct vertex_state){start, end, start, v, v, v};
        }
    }
}

static bool arcs_agree(const struct symmetry *s, const struct adjacency *arcs, uint32_t u,
                       uint32_t v)
{
    uint32_t balance = 0;
    for (uint32_t arc = arcs->first[u]; arc < arcs->first[u + 1]; arc++) {
        uint32_t image = s->at[arcs->vertex[arc]].image;
        if (image == GRAPH_NONE)
            continue;
        uint32_t other = graph_find_arc(arcs, v, image);
        if (other == GRAPH_NONE || arcs->label[other] != arcs->label[arc])
            return false;
        balance++;
    }
    for (uint32_t arc = arcs->first[v]; arc < arcs->first[v + 1]; arc++)
        balance -= s->at[arcs->vertex[arc]].source != GRAPH_NONE;
    return balance == 0;
}

static bool try_map(struct symmetry *s, uint32_t u, uint32_t v)
{
    const csia_graph *graph = s->graph;
    s->steps++;
    if (s->at[v].source != GRAPH_NONE || graph->label[u] != graph->label[v])
        return false;
    s->steps += graph_degree(&graph->out, u);
    if (!arcs_agree(s, &graph->out, u, v) || (graph->directed && !arcs_agree(s, &graph->in, u, v)))
        return false;
    s->at[u].image = v;
    s->at[v].source = u;
    return true;
}

static void unmap(struct symmetry *s, uint32_t u)
{
    assert(s->at[u].image != GRAPH_NONE);
    s->at[s->at[u].image].source = GRAPH_NONE;
    s->at[u].image = GRAPH_NONE;
}

static uint32_t orbit_of(struct symmetry *s, uint32_t v)
{
    while (s->at[v].orbit != v)
        v = s->at[v].orbit = s->at[s->at[v].orbit].orbit;
    return v;
}

static bool map_to_next_candidate(struct symmetry *s, uint32_t u)
{
    struct vertex_state *state = &s->at[u];
    while (state->cursor < state->cell_end && s->steps < s->effort)
        if (try_map(s, u, s->cells[state->cursor++].vertex))
            return true;
    state->cursor = state->cell;
    return false;
}

/* Looks for an automorphism that fixes what comes before `level` and sends that vertex to v, and
 * merges the orbits it joins. */
static void seek_automorphism(struct symmetry *s, uint32_t level, uint32_t v)
{
    if (!try_map(s, s->order[level], v))
        return;
    for (uint32_t depth = level + 1; depth < s->graph->vertex_count;) {
        if (map_to_next_candidate(s, s->order[depth])) {
            depth++;
            continue;
        }
        unmap(s, s->order[--depth]);
        if (depth == level)
            return;
    }
    for (uint32_t depth = level; depth < s->graph->vertex_count; depth++) {
        uint32_t u = s->order[depth], joined = orbit_of(s, s->at[u].image);
        s->at[orbit_of(s, u)].orbit = joined;
        s->at[u].cursor = s->at[u].cell;
        unmap(s, u);
    }
}

/* The size of a vertex's orbit while the earlier ones stay fixed; 1 once the effort is spent. */
static uint32_t constrain_orbit(struct symmetry *s, uint32_t level, uint32_t *above)
{
    uint32_t u = s->order[level], start = s->at[u].cell, end = s->at[u].cell_end, size = 1;
    unmap(s, u);
    for (uint32_t i = start; i < end; i++)
        if (orbit_of(s, s->cells[i].vertex) != orbit_of(s, u))
            seek_automorphism(s, level, s->cells[i].vertex);
    s->steps += end - start;
    for (uint32_t i = start; i < end && s->steps < s->effort; i++) {
        uint32_t v = s->cells[i].vertex;
        if (v == u || orbit_of(s, v) != orbit_of(s, u))
            continue;
        size++;
        /* Orbits nest, so the constraint from the latest level implies the others. */
        if (above[v] == GRAPH_NONE)
            above[v] = u;
    }
    return size;
}

uint64_t graph_break_symmetry(const csia_graph *graph, const uint32_t *order, uint64_t effort,
                              uint32_t *above)
{
    uint32_t count = graph->vertex_count;
    struct symmetry s = {.graph = graph, .order = order, .effort = effort};
    s.cells = calloc(count + 1U, sizeof *s.cells);
    s.at = calloc(count + 1U, sizeof *s.at);
    uint64_t size = 0;
    if (s.cells && s.at) {
        size = 1;
        sort_into_cells(&s);
        for (uint32_t v = 0; v < count; v++)
            above[v] = GRAPH_NONE;
        /* Last level first: its automorphisms belong to every earlier stabiliser too. */
        for (uint32_t level = count; level-- > 0 && s.steps < effort;)
            size = saturating_product(size, constrain_orbit(&s, level, above));
    }
    free(s.cells);
    free(s.at);
    return size;
}
