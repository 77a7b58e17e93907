#include "graph/graph.h"

#include "base/error.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

static bool adjacency_allocate(struct adjacency *arcs, size_t vertices, size_t count)
{
    arcs->first = calloc(vertices + 2 + 2 * count, sizeof(uint32_t));
    if (!arcs->first)
        return false;
    arcs->vertex = arcs->first + vertices + 2;
    arcs->label = arcs->vertex + count;
    return true;
}

/* Filling goes in three steps: count v's arcs in first[v + 2], accumulate, then add each arc,
 * which moves first[v + 1] from the start of v's arcs to their end. */
static void accumulate(struct adjacency *arcs, size_t vertices)
{
    for (size_t v = 2; v < vertices + 2; v++)
        arcs->first[v] += arcs->first[v - 1];
}

static void add_arc(struct adjacency *arcs, uint32_t from, uint32_t to, uint32_t label)
{
    uint32_t at = arcs->first[from + 1]++;
    /* Every arc was counted before the allocation, in which `label` follows `vertex`. */
    assert(arcs->vertex + at < arcs->label);
    arcs->vertex[at] = to;
    arcs->label[at] = label;
}

/* Reverses every arc. The lists come out sorted, whatever their order in `from`. */
static bool transpose(const struct adjacency *from, uint32_t vertices, struct adjacency *to)
{
    if (!adjacency_allocate(to, vertices, from->first[vertices]))
        return false;
    for (uint32_t arc = 0; arc < from->first[vertices]; arc++)
        to->first[from->vertex[arc] + 2]++;
    accumulate(to, vertices);
    for (uint32_t v = 0; v < vertices; v++)
        for (uint32_t arc = from->first[v]; arc < from->first[v + 1]; arc++)
            add_arc(to, from->vertex[arc], v, from->label[arc]);
    return true;
}

static csia_status drop_repeats(struct adjacency *arcs, uint32_t vertices, csia_error *error)
{
    uint32_t kept = 0, arc = 0;
    for (uint32_t v = 0; v < vertices; v++) {
        for (; arc < arcs->first[v + 1]; arc++) {
            if (kept == arcs->first[v] || arcs->vertex[kept - 1] != arcs->vertex[arc]) {
                arcs->vertex[kept] = arcs->vertex[arc];
                arcs->label[kept++] = arcs->label[arc];
            } else if (arcs->label[kept - 1] != arcs->label[arc]) {
                return FAIL(error, CSIA_ERR_ARGUMENT,
                            "the edge from vertex %u to %u is given with two labels", v,
                            arcs->vertex[arc]);
            }
        }
        arcs->first[v + 1] = kept;
    }
    return CSIA_OK;
}

static csia_status check_edges(size_t vertex_count, size_t edge_count, const uint32_t *ends,
                               csia_error *error)
{
    if (vertex_count > GRAPH_MAX_SIZE || edge_count > GRAPH_MAX_SIZE)
        return FAIL(error, CSIA_ERR_LIMIT, "a graph is limited to %u vertices and as many edges",
                    GRAPH_MAX_SIZE);
    if (edge_count && !ends)
        return FAIL(error, CSIA_ERR_ARGUMENT, "the edges have no ends");
    for (size_t e = 0; e < edge_count; e++) {
        if (ends[2 * e] >= vertex_count || ends[2 * e + 1] >= vertex_count)
            return FAIL(error, CSIA_ERR_ARGUMENT, "edge %zu ends outside the %zu vertices", e,
                        vertex_count);
        if (ends[2 * e] == ends[2 * e + 1])
            return FAIL(error, CSIA_ERR_ARGUMENT, "edge %zu is a loop", e);
    }
    return CSIA_OK;
}

csia_status csia_graph_new(size_t vertex_count, const uint32_t *vertex_labels, size_t edge_count,
                           const uint32_t *ends, const uint32_t *edge_labels, unsigned flags,
                           csia_graph **graph, csia_error *error)
{
    *graph = NULL;
    if (flags & ~(unsigned)CSIA_GRAPH_DIRECTED)
        return FAIL(error, CSIA_ERR_ARGUMENT, "unknown graph flags %#x", flags);
    csia_status status = check_edges(vertex_count, edge_count, ends, error);
    if (status != CSIA_OK)
        return status;

    bool directed = flags & CSIA_GRAPH_DIRECTED;
    struct adjacency reversed = {0};
    csia_graph *g = calloc(1, sizeof *g + vertex_count * sizeof(uint32_t));
    if (!g || !adjacency_allocate(&reversed, vertex_count, edge_count * (directed ? 1 : 2)))
        goto no_memory;
    g->vertex_count = (uint32_t)vertex_count;
    g->directed = directed;
    g->label = (uint32_t *)(g + 1);
    if (vertex_labels)
        memcpy(g->label, vertex_labels, vertex_count * sizeof(uint32_t));

    for (size_t e = 0; e < edge_count; e++) {
        reversed.first[ends[2 * e + 1] + 2]++;
        reversed.first[ends[2 * e] + 2] += !directed;
    }
    accumulate(&reversed, vertex_count);
    for (size_t e = 0; e < edge_count; e++) {
        uint32_t label = edge_labels ? edge_labels[e] : 0;
        add_arc(&reversed, ends[2 * e + 1], ends[2 * e], label);
        if (!directed)
            add_arc(&reversed, ends[2 * e], ends[2 * e + 1], label);
    }
    if (!transpose(&reversed, g->vertex_count, &g->out))
        goto no_memory;
    status = drop_repeats(&g->out, g->vertex_count, error);
    if (status != CSIA_OK)
        goto cleanup;
    if (!directed)
        g->in = g->out;
    else if (!transpose(&g->out, g->vertex_count, &g->in))
        goto no_memory;
    g->edge_count = g->out.first[vertex_count] / (directed ? 1 : 2);
    *graph = g;
    g = NULL;
    goto cleanup;

no_memory:
    status = FAIL_MEMORY(error);
cleanup:
    free(reversed.first);
    csia_graph_free(g);
    return status;
}

void csia_graph_free(csia_graph *graph)
{
    if (!graph)
        return;
    if (graph->directed)
        free(graph->in.first);
    free(graph->out.first);
    free(graph);
}

size_t csia_graph_vertex_count(const csia_graph *graph)
{
    return graph->vertex_count;
}

size_t csia_graph_edge_count(const csia_graph *graph)
{
    return graph->edge_count;
}
