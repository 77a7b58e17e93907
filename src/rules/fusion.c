#include "rules/fusion.h"

#include "base/buffer.h"
#include "base/error.h"

#include <stdlib.h>
#include <string.h>

struct finding {
    struct rings *rings;
    const struct adjacency *arcs;
    size_t first_capacity, arc_capacity;
    uint32_t *depth, *queue, *path; /* for each vertex */
    uint32_t *shortest;             /* for each arc that has been dealt with, its rings' length */
    csia_status status;
};

static uint32_t system_of(uint32_t *system, uint32_t arc)
{
    while (system[arc] != arc)
        arc = system[arc] = system[system[arc]];
    return arc;
}

static void join(struct rings *rings, uint32_t arc, uint32_t other)
{
    rings->system[system_of(rings->system, other)] = system_of(rings->system, arc);
    rings->system[system_of(rings->system, rings->reverse[other])] = system_of(rings->system, arc);
}

/* Spans the piece of `root`. `path` is then each vertex's arc to its parent. */
static void span(struct finding *f, uint32_t root)
{
    f->depth[f->queue[0] = root] = 0;
    f->path[root] = GRAPH_NONE;
    for (uint32_t i = 0, count = 1; i < count; i++) {
        for (uint32_t u = f->queue[i], arc = f->arcs->first[u]; arc < f->arcs->first[u + 1];
             arc++) {
            uint32_t w = f->arcs->vertex[arc];
            if (f->depth[w] == GRAPH_NONE) {
                f->depth[f->queue[count++] = w] = f->depth[u] + 1;
                f->path[w] = f->rings->reverse[arc];
            }
        }
    }
}

/* The cycles that each edge closes with a spanning tree hold a system together. */
static void find_systems(struct finding *f)
{
    struct rings *rings = f->rings;
    uint32_t vertices = rings->graph->vertex_count, arc_count = f->arcs->first[vertices];
    for (uint32_t u = 0; u < vertices; u++)
        if (f->depth[u] == GRAPH_NONE)
            span(f, u);
    for (uint32_t arc = 0; arc < arc_count; arc++) {
        uint32_t u = f->arcs->vertex[rings->reverse[arc]], w = f->arcs->vertex[arc];
        if (w < u || f->path[u] == arc || f->path[w] == rings->reverse[arc])
            continue;
        for (join(rings, arc, arc); u != w;) {
            uint32_t *deeper = f->depth[u] > f->depth[w] ? &u : &w;
            join(rings, arc, f->path[*deeper]);
            *deeper = f->arcs->vertex[f->path[*deeper]];
        }
    }
    for (uint32_t arc = 0; arc < arc_count; arc++)
        f->shortest[rings->system[arc] = system_of(rings->system, arc)]++;
    for (uint32_t arc = 0; arc < arc_count; arc++)
        rings->system_size[arc] = f->shortest[rings->system[arc]] / 2;
    memset(f->shortest, 0, arc_count * sizeof *f->shortest);
    memset(f->depth, 0xff, vertices * sizeof *f->depth);
}

static void add_ring(struct finding *f, uint32_t length)
{
    struct rings *rings = f->rings;
    uint32_t start = rings->first[rings->count];
    if (rings->count == MOST_RINGS)
        f->status = CSIA_ERR_LIMIT;
    else if (!array_reserve(&rings->first, &f->first_capacity, (size_t)rings->count + 2,
                            sizeof *rings->first) ||
             !array_reserve(&rings->arcs, &f->arc_capacity, (size_t)start + length,
                            sizeof *rings->arcs))
        f->status = CSIA_ERR_MEMORY;
    if (f->status != CSIA_OK)
        return;
    rings->first[++rings->count] = start + length;
    for (uint32_t i = 0; i < length; i++) {
        rings->arcs[start + i] = f->path[i];
        rings->shared_by[f->path[i]]++;
        rings->shared_by[rings->reverse[f->path[i]]]++;
    }
}

/* Lists the ways back from the end of `first` to depth 0. An edge whose own rings are as long has
 * had its turn, and all that pass it are known. */
static void list_rings(struct finding *f, uint32_t first)
{
    const struct adjacency *arcs = f->arcs;
    uint32_t length = f->depth[arcs->vertex[first]] + 1, at = 1;
    f->path[0] = first;
    f->path[1] = arcs->first[arcs->vertex[first]];
    while (at && f->status == CSIA_OK) {
        uint32_t arc = f->path[at];
        if (arc == arcs->first[arcs->vertex[f->path[at - 1]] + 1]) {
            f->path[--at]++;
        } else if (f->depth[arcs->vertex[arc]] != length - 1 - at || f->shortest[arc] == length) {
            f->path[at]++;
        } else if (at + 1 < length) {
            f->path[++at] = arcs->first[arcs->vertex[arc]];
        } else {
            add_ring(f, length);
            f->path[at]++;
        }
    }
    f->shortest[first] = f->shortest[f->rings->reverse[first]] = length;
}

/* Measures the distances from u within the system, without the arc, as far as its other end. */
static void find_rings_through(struct finding *f, uint32_t u, uint32_t first)
{
    const struct adjacency *arcs = f->arcs;
    uint32_t count = 1;
    f->depth[f->queue[0] = u] = 0;
    for (uint32_t i = 0; f->depth[arcs->vertex[first]] == GRAPH_NONE; i++) {
        for (uint32_t v = f->queue[i], arc = arcs->first[v]; arc < arcs->first[v + 1]; arc++)
            if (arc != first && f->rings->system[arc] == f->rings->system[first] &&
                f->depth[arcs->vertex[arc]] == GRAPH_NONE)
                f->depth[f->queue[count++] = arcs->vertex[arc]] = f->depth[v] + 1;
    }
    list_rings(f, first);
    while (count)
        f->depth[f->queue[--count]] = GRAPH_NONE;
}

static void find_all(struct finding *f)
{
    struct rings *rings = f->rings;
    const struct adjacency *arcs = f->arcs;
    uint32_t vertices = rings->graph->vertex_count;
    memset(f->depth, 0xff, vertices * sizeof *f->depth);
    for (uint32_t u = 0; u < vertices; u++)
        for (uint32_t arc = arcs->first[u]; arc < arcs->first[u + 1]; arc++)
            rings->reverse[rings->system[arc] = arc] = graph_find_arc(arcs, arcs->vertex[arc], u);
    find_systems(f);
    for (uint32_t u = 0; u < vertices && f->status == CSIA_OK; u++)
        for (uint32_t arc = arcs->first[u]; arc < arcs->first[u + 1]; arc++)
            if (u < arcs->vertex[arc] && rings->system_size[arc])
                find_rings_through(f, u, arc);
}

csia_status rings_new(const csia_graph *graph, struct rings **rings, csia_error *error)
{
    size_t vertices = graph->vertex_count, arcs = 2 * (size_t)graph->edge_count;
    struct rings *made = calloc(1, sizeof *made + 4 * arcs * sizeof(uint32_t));
    uint32_t *scratch = calloc(3 * vertices + arcs + 1, sizeof *scratch);
    struct finding f = {made, &graph->out, .first_capacity = 1, .status = CSIA_ERR_MEMORY};
    if (made && scratch && (made->first = calloc(1, sizeof *made->first))) {
        made->graph = graph;
        made->reverse = (uint32_t *)(made + 1);
        made->shared_by = made->reverse + arcs;
        made->system = made->shared_by + arcs;
        made->system_size = made->system + arcs;
        f.depth = scratch;
        f.queue = f.depth + vertices;
        f.path = f.queue + vertices;
        f.shortest = f.path + vertices;
        f.status = CSIA_OK;
        find_all(&f);
    }
    free(scratch);
    *rings = f.status == CSIA_OK ? made : NULL;
    if (f.status == CSIA_OK)
        return CSIA_OK;
    rings_free(made);
    if (f.status == CSIA_ERR_MEMORY)
        return FAIL_MEMORY(error);
    return FAIL(error, CSIA_ERR_LIMIT, "--ring-fusion is limited to %u rings", MOST_RINGS);
}

void rings_free(struct rings *rings)
{
    if (!rings)
        return;
    free(rings->first);
    free(rings->arcs);
    free(rings);
}

uint32_t rings_find_breach(const struct rings *rings, enum ring_fusion rule, const uint8_t *matched,
                           uint8_t *scratch)
{
    uint8_t *touched = scratch; /* by system */
    if (rule == FUSION_WHOLE) {
        memset(touched, false, 2 * (size_t)rings->graph->edge_count);
        for (uint32_t i = 0; i < rings->first[rings->count]; i++)
            touched[rings->system[rings->arcs[i]]] |= matched[rings->arcs[i]];
    }
    for (uint32_t r = 0; r < rings->count; r++) {
        bool has_some = false, lacks_some = false, lacks_own = false;
        for (uint32_t i = rings->first[r]; i < rings->first[r + 1]; i++) {
            uint32_t arc = rings->arcs[i];
            has_some |= matched[arc];
            lacks_some |= !matched[arc];
            lacks_own |= !matched[arc] && rings->shared_by[arc] == 1;
        }
        if (lacks_some &&
            (rule == FUSION_WHOLE ? touched[rings->system[rings->arcs[rings->first[r]]]]
                                  : has_some && !lacks_own))
            return r;
    }
    return GRAPH_NONE;
}
