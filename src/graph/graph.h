/* This folder holds the labelled graph that every engine reads, and what can be worked out from one
 * graph alone: its cycles and its symmetries. It knows nothing of chemistry. */
#ifndef GRAPH_GRAPH_H
#define GRAPH_GRAPH_H

#include <csia/graph.h>
#include <stdbool.h>

#define GRAPH_NONE UINT32_MAX
#define GRAPH_MAX_SIZE 1000000000U /* vertices or edges */

/* The arcs of vertex v are first[v] .. first[v + 1] - 1, in rising order of `vertex`. */
struct adjacency {
    uint32_t *first;
    uint32_t *vertex;
    uint32_t *label;
};

/* In an undirected graph each edge is an arc both ways, and `in` shares the arrays of `out`. */
struct csia_graph {
    uint32_t vertex_count, edge_count;
    bool directed;
    uint32_t *label;
    struct adjacency out, in;
};

static inline uint32_t graph_degree(const struct adjacency *arcs, uint32_t v)
{
    return arcs->first[v + 1] - arcs->first[v];
}

/* The index of the arc from u to v, or GRAPH_NONE. */
static inline uint32_t graph_find_arc(const struct adjacency *arcs, uint32_t u, uint32_t v)
{
    uint32_t low = arcs->first[u], high = arcs->first[u + 1];
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (arcs->vertex[middle] == v)
            return middle;
        if (arcs->vertex[middle] < v)
            low = middle + 1;
        else
            high = middle;
    }
    return GRAPH_NONE;
}

#endif
