#include "mcs/prepared.h"

#include <stdlib.h>

struct mcs_graph *mcs_graph_new(const csia_graph *graph, const uint8_t *leaves)
{
    struct mcs_graph *g = calloc(1, sizeof *g + graph->vertex_count);
    if (!g)
        return NULL;
    uint8_t *copy = (uint8_t *)(g + 1);
    for (uint32_t v = 0; leaves && v < graph->vertex_count; v++) {
        copy[v] = leaves[v];
        g->leaf_count += leaves[v];
    }
    g->graph = graph;
    g->leaves = copy;
    return g;
}

void mcs_graph_free(struct mcs_graph *graph)
{
    free(graph);
}
