/* Which edges of an undirected graph lie on a cycle. */
#ifndef GRAPH_CYCLES_H
#define GRAPH_CYCLES_H

#include "graph/graph.h"

/* Sets cyclic[arc] for every arc: whether it lies on a cycle of the subgraph whose arcs `present`
 * marks (NULL for all). `scratch` holds three numbers per vertex. */
void graph_mark_cycles(const csia_graph *graph, const uint8_t *present, uint8_t *cyclic,
                       uint32_t *scratch);

#endif
