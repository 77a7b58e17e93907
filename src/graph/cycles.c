#include "graph/cycles.h"

#include <assert.h>
#include <string.h>

/* A breadth-first forest. up[v] is v's parent, until the edge between them is found on a cycle.
 * It is then marked CLOSED, and leads towards the highest vertex that cycles connect v with. */
struct forest {
    uint32_t *up, *rank, *queue;
    size_t capacity; /* of each */
};
#define CLOSED 0x80000000U
static_assert(GRAPH_MAX_SIZE < CLOSED, "the mark is no part of a vertex number");

static uint32_t highest(uint32_t *up, uint32_t v)
{
    while (up[v] & CLOSED) {
        uint32_t next = up[v] ^ CLOSED;
        up[v] = up[next] & CLOSED ? up[next] : up[v];
        v = next;
    }
    return v;
}

static void close_cycle(const struct forest *f, uint32_t u, uint32_t w)
{
    for (;;) {
        u = highest(f->up, u);
        w = highest(f->up, w);
        if (u == w)
            return;
        f->up[f->rank[u] > f->rank[w] ? u : w] |= CLOSED;
    }
}

static void grow_tree(const struct adjacency *arcs, const uint8_t *present, const struct forest *f,
                      uint32_t root)
{
    uint32_t count = 1;
    f->queue[0] = f->up[root] = root;
    f->rank[root] = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t u = f->queue[i];
        for (uint32_t arc = arcs->first[u]; arc < arcs->first[u + 1]; arc++) {
            uint32_t w = arcs->vertex[arc];
            if (present && !present[arc])
                continue;
            if (f->rank[w] == GRAPH_NONE) {
                f->up[w] = u;
                f->rank[w] = count;
                assert(count < f->capacity); /* only a vertex without a rank is queued */
                f->queue[count++] = w;
            } else if (f->rank[w] > i) {
                close_cycle(f, u, w);
            }
        }
    }
}

void graph_mark_cycles(const csia_graph *graph, const uint8_t *present, uint8_t *cyclic,
                       uint32_t *scratch)
{
    const struct adjacency *arcs = &graph->out;
    size_t n = graph->vertex_count;
    struct forest f = {scratch, scratch + n, scratch + 2 * n, n};
    memset(f.rank, 0xff, n * sizeof *f.rank);
    for (uint32_t v = 0; v < n; v++)
        if (f.rank[v] == GRAPH_NONE)
            grow_tree(arcs, present, &f, v);
    /* Whatever edge leads to v from above is on a cycle just when the one to its parent is. */
    for (uint32_t u = 0; u < n; u++) {
        for (uint32_t arc = arcs->first[u]; arc < arcs->first[u + 1]; arc++) {
            uint32_t w = arcs->vertex[arc], later = f.rank[u] > f.rank[w] ? u : w;
            cyclic[arc] = (uint8_t)((!present || present[arc]) & f.up[later] >> 31);
        }
    }
}
