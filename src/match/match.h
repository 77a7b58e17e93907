/* This folder finds a whole pattern in a target graph (subgraph isomorphism), by RI, RI-Ds, RI-DsPm
 * or the shortest-path method. A pattern is planned once, and then run on any number of targets. */
#ifndef MATCH_MATCH_H
#define MATCH_MATCH_H

#include "base/budget.h"
#include "graph/graph.h"

enum match_kind { MATCH_MONOMORPHISM, MATCH_INDUCED, MATCH_EXACT };
enum match_extent { MATCH_FIRST, MATCH_UNIQUE, MATCH_ALL }; /* unique: one per target vertex set */
enum match_algorithm { MATCH_AUTO, MATCH_RI, MATCH_RI_DS, MATCH_RI_DSPM, MATCH_PATHS };

/* What to look for. With only `graph` set: monomorphisms, with equal labels. The arrays have an
 * entry per pattern vertex, and each may be NULL. */
struct match_pattern {
    const csia_graph *graph;
    enum match_kind kind;

    /* Vertex u takes a target vertex whose label equals its own in the bits of masks[u], and
     * which, unless tests[u] is 0, passes the request's test of that number. Giving equal tests
     * equal numbers lets the search use the pattern's symmetry. */
    const uint32_t *masks, *tests;
    /* An edge label of the pattern is a set: bit i accepts the target label i, which is below 32.
     */
    bool edge_sets;
    /* The vertices whose images the request's `accept` reads; no symmetry moves them. */
    const bool *inspected;

    /* How common each vertex's images are, on any scale. The rarest starts, and goes first among
     * vertices with equally many ordered neighbours. */
    const float *frequencies;
    /* Vertex 0 comes first, and maps to the request's `root` alone. */
    bool rooted;
};

/* A pattern in search order, with its symmetries. It keeps nothing of the match_pattern and never
 * changes, so threads may share it. */
struct match_plan;

csia_status match_plan_new(const struct match_pattern *pattern, struct match_plan **plan,
                           csia_error *error);
void match_plan_free(struct match_plan *plan);

/* One thread's scratch, for any plans and targets. RI allocates only to grow it. A search started
 * from within a callback needs a matcher of its own. */
struct matcher;

/* NULL when memory is short. */
struct matcher *matcher_new(void);
void matcher_free(struct matcher *matcher);

/* In the callbacks, mapping[u] is the image of pattern vertex u. Each may be NULL. */
struct match_request {
    enum match_extent extent;
    enum match_algorithm algorithm;
    uint32_t root;
    uint64_t limit;       /* stop after this many matches; 0 for no limit */
    struct budget budget; /* for one call */

    /* NULL, or for each pattern vertex the target vertices it may take, with vertex v as bit
     * v % 64 of word v / 64. They stand in for the target's vertex labels, which are then not read;
     * pattern vertices of one label must have the same domain. */
    const uint64_t *const *domains;

    /* May be asked the same question many times. */
    bool (*test)(void *context, uint32_t test, uint32_t target_vertex);
    /* Asked whenever an inspected vertex is placed, and false prunes the search. It reads only
     * inspected vertices, of which those that are not placed yet hold GRAPH_NONE. */
    bool (*accept)(void *context, const uint32_t *mapping);
    /* Receives each match; false ends the search. Counting is much faster without it. */
    bool (*visit)(void *context, const uint32_t *mapping);
    void *context;
};

struct match_result {
    uint64_t matches, nodes;
    bool proven; /* false when the budget ran out, so that `matches` is a lower bound */
};

/* Searches `target`, which may be a view: its arrays are only read, and `in` only when it is
 * directed. An empty pattern matches nothing. Fails with CSIA_ERR_MEMORY, CSIA_ERR_CANCELLED,
 * CSIA_ERR_ARGUMENT when one graph alone is directed, or CSIA_ERR_LIMIT when the count passes
 * 64 bits; the result then holds UINT64_MAX, unproven. */
csia_status match_run(struct matcher *matcher, const struct match_plan *plan,
                      const csia_graph *target, const struct match_request *request,
                      struct match_result *result, csia_error *error);

#endif
