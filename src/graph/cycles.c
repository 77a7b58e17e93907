#include "graph/cycles.h"

#include <string.h>

/* Grows a breadth-first tree. Its edges are on no cycle until close_cycle() finds one. */
static void span(const csia_graph *graph, const uint8_t *present, uint32_t root, uint32_t *parent,
                 uint32_t *depth, uint32_t *queue)
{
    uint32_t count = 0;
    queue[count++] = root;
    parent[root] = root;
    depth[root] = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t u = queue[i];
        for (uint32_t arc = graph->out.first[u]; arc < graph->out.first[u + 1]; arc++) {
            uint32_t w = graph->out.vertex[arc];
            if ((!present || present[arc]) && parent[w] == GRAPH_NONE) {
                parent[w] = u;
                depth[w] = depth[u] + 1;
                queue[count++] = w;
            }
        }
    }
}

/* top[] joins the vertices that cycles are known to connect, and leads to the highest of them. */
static uint32_t highest(uint32_t *top, uint32_t v)
{
    while (top[v] != v)
        v = top[v] = top[top[v]];
    return v;
}

static void close_cycle(uint32_t u, uint32_t w, const uint32_t *parent, const uint32_t *depth,
                        uint32_t *top)
{
    for (;;) {
        u = highest(top, u);
        w = highest(top, w);
        if (u == w)
            return;
        uint32_t lower = depth[u] > depth[w] ? u : w;
        top[lower] = parent[lower];
    }
}

void graph_mark_cycles(const csia_graph *graph, const uint8_t *present, uint8_t *cyclic,
                       uint32_t *scratch)
{
    const struct adjacency *arcs = &graph->out;
    uint32_t n = graph->vertex_count;
    uint32_t *parent = scratch, *depth = parent + n, *top = depth + n;
    memset(parent, 0xff, n * sizeof *parent);
    for (uint32_t v = 0; v < n; v++)
        if (parent[v] == GRAPH_NONE)
            span(graph, present, v, parent, depth, top);
    for (uint32_t v = 0; v < n; v++)
        top[v] = v;
    for (uint32_t u = 0; u < n; u++) {
        for (uint32_t arc = arcs->first[u]; arc < arcs->first[u + 1]; arc++) {
            uint32_t w = arcs->vertex[arc];
            if ((!present || present[arc]) && u < w && parent[u] != w && parent[w] != u)
                close_cycle(u, w, parent, depth, top);
        }
    }
    for (uint32_t u = 0; u < n; u++)
        for (uint32_t arc = arcs->first[u]; arc < arcs->first[u + 1]; arc++)
            cyclic[arc] =
                (!present || present[arc]) && highest(top, u) == highest(top, arcs->vertex[arc]);
}
