#include "mcs/verifier.h"

#include "base/buffer.h"
#include "graph/cycles.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

bool verifier_start(struct verifier *verifier, const struct mcs_problem *problem)
{
    const csia_graph *a = problem->a->graph;
    size_t arcs = 2 * (size_t)a->edge_count;
    if (!array_reserve(&verifier->scratch, &verifier->scratch_capacity,
                       3 * (size_t)a->vertex_count + 1, sizeof *verifier->scratch) ||
        !array_reserve(&verifier->arc_used, &verifier->arc_capacity, 4 * arcs + 1, 1))
        return false;
    verifier->problem = problem;
    verifier->cyclic_in_graph = verifier->arc_used + arcs;
    verifier->cyclic_in_match = verifier->cyclic_in_graph + arcs;
    verifier->closing = verifier->cyclic_in_match + arcs;
    if (!problem->complete_cycles)
        return true;
    graph_mark_cycles(a, NULL, verifier->cyclic_in_graph, verifier->scratch);
    for (size_t arc = 0; problem->cycle_bit && arc < arcs; arc++)
        verifier->cyclic_in_graph[arc] &= (a->out.label[arc] & problem->cycle_bit) != 0;
    return true;
}

void verifier_free(struct verifier *verifier)
{
    free(verifier->scratch);
    free(verifier->arc_used);
}

static void mark_matched_arcs(struct verifier *verifier, const uint32_t *map)
{
    const struct mcs_problem *p = verifier->problem;
    const csia_graph *a = p->a->graph;
    memset(verifier->arc_used, 0, 2 * (size_t)a->edge_count);
    for (uint32_t u = 0; u < a->vertex_count; u++) {
        if (map[u] == GRAPH_NONE)
            continue;
        for (uint32_t arc = a->out.first[u]; arc < a->out.first[u + 1]; arc++) {
            uint32_t x = map[a->out.vertex[arc]];
            verifier->arc_used[arc] =
                x != GRAPH_NONE && (!p->by_edges || arc_has_image(p, u, arc, map[u], x));
        }
    }
}

/* An edge subgraph sheds the edges of its open cycles; an induced one has to keep them. */
static bool close_cycles(struct verifier *verifier, const uint32_t *map)
{
    const csia_graph *a = verifier->problem->a->graph;
    for (uint32_t arc = 0; arc < 2 * a->edge_count; arc++)
        verifier->closing[arc] = verifier->arc_used[arc] & verifier->cyclic_in_graph[arc];
    graph_mark_cycles(a, verifier->closing, verifier->cyclic_in_match, verifier->scratch);
    for (uint32_t u = 0; u < a->vertex_count; u++) {
        bool needs_cycle = false, has_cycle = false;
        for (uint32_t arc = a->out.first[u]; arc < a->out.first[u + 1]; arc++) {
            needs_cycle |= verifier->cyclic_in_graph[arc];
            has_cycle |= verifier->cyclic_in_match[arc];
            if (verifier->arc_used[arc] &&
                verifier->cyclic_in_graph[arc] > verifier->cyclic_in_match[arc]) {
                if (!verifier->problem->by_edges)
                    return false;
                verifier->arc_used[arc] = 0;
            }
        }
        if (map[u] != GRAPH_NONE && needs_cycle && !has_cycle)
            return false;
    }
    return true;
}

/* Adds the piece around `root` to the match's counts; false when it is too small. */
static bool count_piece(struct verifier *verifier, uint32_t root, struct mcs_match *match)
{
    const struct mcs_problem *p = verifier->problem;
    const struct adjacency *a = &p->a->graph->out;
    uint32_t *seen = verifier->scratch, *queue = seen + p->a->graph->vertex_count;
    uint32_t count = 0, arcs = 0, leaves = 0, kept = 0;
    seen[root] = 1;
    queue[count++] = root;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t u = queue[i];
        uint32_t shared = shared_leaves(p, u, match->map[u]);
        leaves += shared;
        kept += p->tests.kept_leaves ? p->tests.kept_leaves[u] : shared;
        for (uint32_t arc = a->first[u]; arc < a->first[u + 1]; arc++) {
            arcs += verifier->arc_used[arc];
            if (verifier->arc_used[arc] && !seen[a->vertex[arc]]) {
                assert(count < p->a->graph->vertex_count); /* `seen` admits a vertex once */
                seen[a->vertex[arc]] = 1;
                queue[count++] = a->vertex[arc];
            }
        }
    }
    match->vertices += count + leaves;
    match->edges += arcs / 2 + leaves;
    return count + kept >= p->min_fragment && (!p->by_edges || arcs + kept > 0);
}

bool verify_mapping(struct verifier *verifier, const uint32_t *map, struct mcs_match *match)
{
    const struct mcs_problem *p = verifier->problem;
    for (uint32_t i = 0; i < p->pin_count; i++)
        if (map[p->pins[i][0]] != p->pins[i][1])
            return false;
    mark_matched_arcs(verifier, map);
    if (p->complete_cycles && !close_cycles(verifier, map))
        return false;

    uint32_t lost = p->tests.lost_leaves ? p->tests.lost_leaves(p->tests.context, map) : 0;
    *match = (struct mcs_match){.map = map, .arc_used = verifier->arc_used};
    uint32_t n = p->a->graph->vertex_count, *seen = verifier->scratch;
    memset(seen, 0, n * sizeof *seen);
    for (uint32_t u = 0; u < n; u++) {
        if (map[u] == GRAPH_NONE || seen[u])
            continue;
        if ((match->vertices && !p->disconnected) || !count_piece(verifier, u, match))
            return false;
    }
    match->vertices -= lost;
    match->edges -= lost;
    return true;
}
