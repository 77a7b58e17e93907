#include "core/bound.h"

#include "base/error.h"
#include "graph/cycles.h"

#include <stdlib.h>
#include <string.h>

/* Comparing the reference with each target pays only once its search has proved hard. */
#define EASY_NODES_PER_TARGET 4096U
#define PAIR_NODES 20000U

static bool same_kind(const csia_graph *a, uint32_t u, uint32_t arc, const csia_graph *b,
                      uint32_t v, uint32_t other)
{
    uint32_t p = a->label[u], q = a->label[a->out.vertex[arc]];
    uint32_t x = b->label[v], y = b->label[b->out.vertex[other]];
    return a->out.label[arc] == b->out.label[other] && ((p == x && q == y) || (p == y && q == x));
}

/* How many vertices of `graph` are like the reference's u or, unless `arc` is GRAPH_NONE, how many
 * of its arcs are like that one from u. The first of them goes to `first`. */
static uint32_t count_like(const struct core_search *s, uint32_t u, uint32_t arc,
                           const csia_graph *graph, uint32_t *first)
{
    uint32_t count = 0;
    for (uint32_t v = 0; v < graph->vertex_count; v++) {
        if (arc == GRAPH_NONE && graph->label[v] == s->graph->label[u] && count++ == 0)
            *first = v;
        for (uint32_t k = graph->out.first[v]; arc != GRAPH_NONE && k < graph->out.first[v + 1];
             k++)
            if (same_kind(s->graph, u, arc, graph, v, k) && count++ == 0)
                *first = k;
    }
    return count;
}

/* The most vertices or arcs of a kind that enough molecules have. */
static uint32_t quota_of(struct core_search *s, uint32_t u, uint32_t arc, uint32_t own)
{
    uint32_t *having = s->tally, unused;
    memset(having, 0, ((size_t)own + 1) * sizeof *having);
    for (size_t t = 0; t < s->target_count; t++) {
        uint32_t count = count_like(s, u, arc, s->targets[t]->operand->graph, &unused);
        having[count < own ? count : own]++;
    }
    size_t molecules = 1;
    for (; own > 0; own--)
        if ((molecules += having[own]) >= s->needed)
            break;
    return own;
}

void core_set_quotas(struct core_search *s)
{
    const struct adjacency *arcs = &s->graph->out;
    for (uint32_t u = 0; u < s->graph->vertex_count && core_step(s); u++) {
        uint32_t own = count_like(s, u, GRAPH_NONE, s->graph, &s->vertex_kind[u]);
        if (s->vertex_kind[u] == u)
            s->vertex_quota[u] = quota_of(s, u, GRAPH_NONE, own);
        s->vertex_open[u] = s->vertex_quota[s->vertex_kind[u]] > 0;
        s->most_hydrogens[u] = s->reference->leaves ? s->reference->leaves[u] : 0;
        for (uint32_t arc = arcs->first[u]; arc < arcs->first[u + 1]; arc++) {
            own = count_like(s, u, arc, s->graph, &s->arc_kind[arc]);
            if (s->arc_kind[arc] == arc)
                s->arc_quota[arc] = quota_of(s, u, arc, own);
            s->arc_open[arc] = s->arc_quota[s->arc_kind[arc]] > 0;
            s->reverse[arc] = graph_find_arc(arcs, arcs->vertex[arc], u);
        }
    }
    if (s->options->rules.complete_rings)
        graph_mark_cycles(s->graph, NULL, s->on_ring, s->scratch);
    s->has_ceilings = false;
    s->ceiling = UINT64_MAX;
    s->started_at = s->budget.spent;
    core_count_equals(s);
}

void core_count_equals(struct core_search *s)
{
    s->equals = 1;
    for (size_t t = 0; t < s->target_count; t++)
        s->equals += !s->has_ceilings || s->targets[t]->ceiling >= s->best.rank;
}

static uint64_t pair_ceiling(struct core_search *s, struct mcs_solver *solver,
                             const struct operand *target)
{
    struct mcs_problem problem = {.a = s->reference->prepared,
                                  .b = target->prepared,
                                  .goal = MCS_BEST,
                                  .by_edges = s->by_edges,
                                  .disconnected = s->options->disconnected,
                                  .floor = (uint32_t)(s->best.rank >> 32),
                                  .min_fragment = (uint32_t)s->options->min_fragment,
                                  .complete_cycles = s->options->rules.complete_rings};
    s->stopped |= !budget_left(&s->budget, &problem.budget);
    if (s->stopped)
        return UINT64_MAX;
    if (problem.budget.nodes == 0 || problem.budget.nodes > PAIR_NODES)
        problem.budget.nodes = PAIR_NODES;
    struct mcs_answer answer;
    s->status = mcs_solve(solver, &problem, &answer, s->error);
    if (s->status == CSIA_ERR_LIMIT) { /* The core's own search does without this ceiling. */
        s->status = CSIA_OK;
        return UINT64_MAX;
    }
    s->stopped = s->status != CSIA_OK;
    if (s->stopped)
        return UINT64_MAX;
    s->budget.spent += answer.nodes;
    return answer.proven ? core_rank(s, answer.match.vertices, answer.match.edges)
                         : (uint64_t)answer.bound << 32 | UINT32_MAX;
}

static int falling(const void *a, const void *b)
{
    uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;
    return (x < y) - (x > y);
}

/* A core is common to the reference and each target that it covers, so it ranks no higher than
 * their own best match. */
static void find_ceilings(struct core_search *s)
{
    struct mcs_solver *solver = mcs_solver_new();
    uint64_t *ceilings = malloc((s->target_count + 1) * sizeof *ceilings);
    if (solver && ceilings) {
        ceilings[s->target_count] = UINT64_MAX; /* the reference with itself */
        for (size_t t = 0; t < s->target_count; t++)
            ceilings[t] = s->targets[t]->ceiling = pair_ceiling(s, solver, s->targets[t]->operand);
        qsort(ceilings, s->target_count + 1, sizeof *ceilings, falling);
        s->ceiling = ceilings[s->needed - 1];
        s->has_ceilings = true;
        core_count_equals(s);
    } else {
        s->status = FAIL_MEMORY(s->error);
        s->stopped = true;
    }
    free(ceilings);
    mcs_solver_free(solver);
}

/* Whether each ring atom and ring bond of the part lies on a cycle of the `present` arcs. */
static bool closes_rings(struct core_search *s, const uint8_t *present)
{
    if (!s->options->rules.complete_rings)
        return true;
    const struct adjacency *arcs = &s->graph->out;
    graph_mark_cycles(s->graph, present, s->on_cycle, s->scratch);
    for (uint32_t u = 0; u < s->graph->vertex_count; u++) {
        bool needs_cycle = false, has_cycle = false;
        for (uint32_t arc = arcs->first[u]; arc < arcs->first[u + 1]; arc++) {
            if (s->part.has_arc[arc] && s->on_ring[arc] && !s->on_cycle[arc])
                return false;
            needs_cycle |= s->on_ring[arc];
            has_cycle |= s->on_cycle[arc];
        }
        if (s->part.has_vertex[u] && needs_cycle && !has_cycle)
            return false;
    }
    return true;
}

/* Marks in `reached` and `available` the vertices and arcs that the part has or could grow to, and
 * returns the rank of all that, with no kind counted beyond its quota. */
static uint64_t reach(struct core_search *s)
{
    const struct adjacency *arcs = &s->graph->out;
    uint32_t vertices = s->graph->vertex_count, *queue = s->scratch, count = 0;
    uint32_t *vertex_tally = s->tally, *arc_tally = s->tally + vertices;
    uint32_t atoms = 0, half_bonds = 0, hydrogens = 0;
    bool anywhere = s->options->disconnected || s->part.atoms == 0;
    memset(s->tally, 0, ((size_t)vertices + arcs->first[vertices]) * sizeof *s->tally);
    memset(s->available, 0, arcs->first[vertices]);
    for (uint32_t u = 0; u < vertices; u++)
        if ((s->reached[u] = s->part.has_vertex[u] || (anywhere && s->vertex_open[u])))
            queue[count++] = u;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t u = queue[i];
        atoms += vertex_tally[s->vertex_kind[u]]++ < s->vertex_quota[s->vertex_kind[u]];
        hydrogens += s->most_hydrogens[u];
        for (uint32_t arc = arcs->first[u]; arc < arcs->first[u + 1]; arc++) {
            uint32_t w = arcs->vertex[arc];
            if (!s->arc_open[arc] || !s->vertex_open[w])
                continue;
            s->available[arc] = 1;
            half_bonds += arc_tally[s->arc_kind[arc]]++ < s->arc_quota[s->arc_kind[arc]];
            if (!s->reached[w])
                queue[count++] = w;
            s->reached[w] = 1;
        }
    }
    return core_rank(s, atoms + hydrogens, half_bonds / 2 + hydrogens);
}

bool core_promising(struct core_search *s)
{
    if (!s->has_ceilings &&
        s->budget.spent - s->started_at > EASY_NODES_PER_TARGET * (s->target_count + 1))
        find_ceilings(s);
    uint64_t bound = reach(s);
    if (bound > s->ceiling)
        bound = s->ceiling;
    size_t support = s->alive + 1 < s->equals ? s->alive + 1 : s->equals;
    if (bound < s->best.rank || (bound == s->best.rank && support <= s->best.support))
        return false;
    return closes_rings(s, s->available);
}

/* Marks the piece around `root` in `reached`, and returns how many atoms it has. */
static uint32_t measure_piece(struct core_search *s, uint32_t root)
{
    const struct adjacency *arcs = &s->graph->out;
    uint32_t *queue = s->scratch, count = 0, hydrogens = 0;
    queue[count++] = root;
    s->reached[root] = 1;
    for (uint32_t i = 0; i < count; i++) {
        hydrogens += s->part.hydrogens[queue[i]];
        for (uint32_t arc = arcs->first[queue[i]]; arc < arcs->first[queue[i] + 1]; arc++) {
            if (s->part.has_arc[arc] && !s->reached[arcs->vertex[arc]]) {
                s->reached[arcs->vertex[arc]] = 1;
                queue[count++] = arcs->vertex[arc];
            }
        }
    }
    return count + hydrogens;
}

bool core_is_complete(struct core_search *s)
{
    uint64_t least = s->options->min_fragment;
    if (s->by_edges && least < 2)
        least = 2;
    memset(s->reached, 0, s->graph->vertex_count);
    for (uint32_t u = 0, pieces = 0; u < s->graph->vertex_count; u++)
        if (s->part.has_vertex[u] && !s->reached[u] &&
            ((pieces++ && !s->options->disconnected) || measure_piece(s, u) < least))
            return false;
    return closes_rings(s, s->part.has_arc);
}
