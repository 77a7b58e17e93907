#include "match/plan.h"

#include "base/error.h"
#include "graph/symmetry.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

/* A few milliseconds. Symmetry beyond that reach costs search time, never an answer. */
enum { SYMMETRY_EFFORT = 1 << 20 };

/* Vertices whose keys agree before `vertex` are interchangeable. */
struct vertex_key {
    uint32_t label, mask, test, individual, vertex;
};

static struct vertex_key key_of(const struct match_pattern *pattern, uint32_t u)
{
    uint32_t mask = pattern->masks ? pattern->masks[u] : UINT32_MAX;
    bool individual = (pattern->inspected && pattern->inspected[u]) || (pattern->rooted && !u);
    return (struct vertex_key){pattern->graph->label[u] & mask, mask,
                               pattern->tests ? pattern->tests[u] : 0, individual ? u + 1 : 0, u};
}

static int by_key(const void *a, const void *b)
{
    return memcmp(a, b, offsetof(struct vertex_key, vertex));
}

static bool label_by_class(const struct match_pattern *pattern, csia_graph *graph)
{
    struct vertex_key *keys = calloc(graph->vertex_count + 1U, sizeof *keys);
    if (!keys)
        return false;
    for (uint32_t u = 0; u < graph->vertex_count; u++)
        keys[u] = key_of(pattern, u);
    qsort(keys, graph->vertex_count, sizeof *keys, by_key);
    for (uint32_t i = 0, first = 0; i < graph->vertex_count; i++) {
        if (by_key(&keys[first], &keys[i]) != 0)
            first = i;
        graph->label[keys[i].vertex] = keys[first].vertex;
    }
    free(keys);
    return true;
}

/* Copies the edges, with or without their labels and directions. NULL when memory is short. */
static csia_graph *copy_edges(const csia_graph *graph, bool whole)
{
    const struct adjacency *arcs = &graph->out;
    size_t count = 0, capacity = count_arcs(graph) + 1U;
    uint32_t *ends = calloc(3 * capacity, sizeof *ends);
    if (!ends)
        return NULL;
    uint32_t *labels = ends + 2 * capacity;
    for (uint32_t u = 0; u < graph->vertex_count; u++) {
        for (uint32_t arc = arcs->first[u]; arc < arcs->first[u + 1]; arc++) {
            if (!graph->directed && arcs->vertex[arc] < u)
                continue;
            assert(count < capacity);
            ends[2 * count] = u;
            ends[2 * count + 1] = arcs->vertex[arc];
            labels[count++] = arcs->label[arc];
        }
    }
    csia_graph *copy;
    csia_graph_new(graph->vertex_count, NULL, count, ends, whole ? labels : NULL,
                   whole && graph->directed ? CSIA_GRAPH_DIRECTED : 0, &copy, NULL);
    free(ends);
    return copy;
}

/* Adds the links among a step's arcs, and keeps the one to the earliest vertex in front. */
static void add_links(const struct match_plan *plan, struct step *step, struct link *links,
                      bool incoming)
{
    const struct adjacency *arcs = incoming ? &plan->graph->in : &plan->graph->out;
    for (uint32_t arc = arcs->first[step->vertex]; arc < arcs->first[step->vertex + 1]; arc++) {
        uint32_t depth = plan->depth_of[arcs->vertex[arc]];
        if (depth > plan->depth_of[step->vertex])
            continue;
        struct link link = {arcs->vertex[arc], arcs->label[arc], incoming};
        /* An edge is a link of its later end alone. */
        assert(links + step->link_count < plan->links + plan->arc_count);
        struct link *added = &links[step->link_count++];
        *added = link;
        if (depth < plan->depth_of[links->vertex]) {
            *added = *links;
            *links = link;
        }
    }
}

static void fill_steps(struct match_plan *plan, const struct match_pattern *pattern,
                       const uint32_t *order, const uint32_t *above)
{
    for (uint32_t depth = 0; depth < plan->size; depth++)
        plan->depth_of[order[depth]] = depth;
    struct link *links = plan->links;
    for (uint32_t depth = 0; depth < plan->size; depth++) {
        uint32_t u = order[depth];
        struct vertex_key key = key_of(pattern, u);
        struct step *step = &plan->steps[depth];
        *step = (struct step){.vertex = u,
                              .label = key.label,
                              .mask = key.mask,
                              .test = key.test,
                              .out_degree = graph_degree(&plan->graph->out, u),
                              .in_degree = graph_degree(&plan->graph->in, u),
                              .above = above[u] == GRAPH_NONE ? plan->size : above[u],
                              .inspected = pattern->inspected && pattern->inspected[u],
                              .links = links};
        add_links(plan, step, links, true);
        if (plan->directed)
            add_links(plan, step, links, false);
        links += step->link_count;
        plan->component_count += !step->link_count;
    }
}

static bool build(struct match_plan *plan, const struct match_pattern *pattern)
{
    size_t capacity = plan->size + 1U;
    plan->steps = calloc(capacity, sizeof *plan->steps);
    plan->links = calloc(plan->arc_count + 1U, sizeof *plan->links);
    plan->depth_of = calloc(capacity, sizeof *plan->depth_of);
    plan->graph = copy_edges(pattern->graph, true);
    csia_graph *shape = plan->directed ? copy_edges(pattern->graph, false) : plan->graph;
    uint32_t *order = calloc(2 * capacity, sizeof *order);
    if (plan->steps && plan->links && plan->depth_of && plan->graph && shape && order &&
        label_by_class(pattern, plan->graph) && order_pattern(pattern, shape, order))
        plan->symmetries =
            graph_break_symmetry(plan->graph, order, SYMMETRY_EFFORT, order + capacity);
    if (plan->symmetries)
        fill_steps(plan, pattern, order, order + capacity);
    if (plan->directed)
        csia_graph_free(shape);
    free(order);
    return plan->symmetries != 0;
}

csia_status match_plan_new(const struct match_pattern *pattern, struct match_plan **plan,
                           csia_error *error)
{
    const csia_graph *graph = pattern->graph;
    *plan = malloc(sizeof **plan);
    if (!*plan)
        return FAIL_MEMORY(error);
    **plan = (struct match_plan){.size = graph->vertex_count,
                                 .arc_count = count_arcs(graph),
                                 .kind = pattern->kind,
                                 .directed = graph->directed,
                                 .edge_sets = pattern->edge_sets,
                                 .rooted = pattern->rooted};
    if (build(*plan, pattern))
        return CSIA_OK;
    match_plan_free(*plan);
    *plan = NULL;
    return FAIL_MEMORY(error);
}

void match_plan_free(struct match_plan *plan)
{
    if (!plan)
        return;
    csia_graph_free(plan->graph);
    free(plan->steps);
    free(plan->links);
    free(plan->depth_of);
    free(plan);
}
