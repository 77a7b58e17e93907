/* Labelled graphs. Include <csia/csia.h> rather than this file. */
#ifndef CSIA_GRAPH_H
#define CSIA_GRAPH_H

#include <csia/base.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A graph without loops or parallel edges. It never changes, so threads may share it. */
typedef struct csia_graph csia_graph;

enum { CSIA_GRAPH_DIRECTED = 1 };

/* Builds a graph from copies of the arrays. Edge i joins ends[2i] and ends[2i + 1], counted from 0.
 * A NULL label array means all zeros. An edge given twice with one label counts once; with two
 * labels it is an error, as is a loop. Release the graph with csia_graph_free(). */
CSIA_API csia_status csia_graph_new(size_t vertex_count, const uint32_t *vertex_labels,
                                    size_t edge_count, const uint32_t *ends,
                                    const uint32_t *edge_labels, unsigned flags, csia_graph **graph,
                                    csia_error *error);
CSIA_API void csia_graph_free(csia_graph *graph);

CSIA_API size_t csia_graph_vertex_count(const csia_graph *graph);
CSIA_API size_t csia_graph_edge_count(const csia_graph *graph);

#ifdef __cplusplus
}
#endif
#endif
