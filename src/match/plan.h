/* The inside of a match_plan. */
#ifndef MATCH_PLAN_H
#define MATCH_PLAN_H

#include "match/match.h"

/* A pattern edge, seen from the later of its ends. */
struct link {
    uint32_t vertex; /* the earlier end */
    uint32_t label;
    bool incoming; /* it runs from the earlier end; always so when undirected */
};

/* A pattern vertex at its place in the order. */
struct step {
    uint32_t vertex;
    uint32_t label, mask, test;
    uint32_t out_degree, in_degree;
    bool inspected;
    /* The vertex whose image this one's must exceed when symmetry is broken. For none it is the
     * pattern's size, where every mapping holds GRAPH_NONE. */
    uint32_t above;
    /* The first link leads to the parent. A step without links opens a component, and the steps
     * of a component are consecutive. */
    uint32_t link_count;
    const struct link *links;
};

struct match_plan {
    uint32_t size, arc_count, component_count;
    enum match_kind kind;
    bool directed, edge_sets, rooted;
    uint64_t symmetries; /* mappings that each one stands for when symmetry is broken */
    struct step *steps;
    struct link *links;
    uint32_t *depth_of; /* by vertex */
    /* The pattern, in which vertices that accept the same targets share a label. That label is a
     * vertex that stands for them all. */
    csia_graph *graph;
};

static inline uint32_t count_arcs(const csia_graph *graph)
{
    return graph->out.first[graph->vertex_count] - graph->out.first[0];
}

/* Writes the GreatestConstraintFirst order. `shape` is the pattern without directions. False when
 * memory is short. */
bool order_pattern(const struct match_pattern *pattern, const csia_graph *shape, uint32_t *order);

#endif
