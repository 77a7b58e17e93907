#include "core/pivot.h"

#include "core/bound.h"
#include "core/part.h"

#include <string.h>

void core_form_groups(struct core_search *s)
{
    const struct adjacency *arcs = &s->graph->out;
    uint32_t vertices = s->graph->vertex_count, *place = s->members;
    uint32_t largest = vertices / 3 < CORE_LARGEST_BRANCH ? vertices / 3 : CORE_LARGEST_BRANCH;
    core_span_forest(s);
    const uint32_t *sizes = core_branch_sizes(s);
    for (uint32_t u = 0; u < vertices; u++) {
        s->group[u] = u;
        s->held[u] = place[u] = 0;
        s->cap[u] = UINT64_MAX;
    }
    for (uint32_t i = 0; i < s->queue_count; i++) {
        uint32_t u = s->queue[i];
        place[u] = i;
        if (s->entered_by[u] != GRAPH_NONE && sizes[u] <= largest)
            s->group[u] = s->group[core_parent(s, u)];
    }
    for (uint32_t u = 0; u < vertices; u++)
        for (uint32_t arc = arcs->first[u]; arc < arcs->first[u + 1]; arc++)
            if (u < arcs->vertex[arc])
                s->arc_group[arc] = s->arc_group[s->reverse[arc]] =
                    s->group[place[u] > place[arcs->vertex[arc]] ? u : arcs->vertex[arc]];
}

struct extension {
    struct core_search *s;
    uint32_t move_count, member_count;
};

static bool try_move(struct extension *e, struct core_move move)
{
    struct core_search *s = e->s;
    uint32_t group = move.kind == MOVE_ARC ? s->arc_group[move.arc] : s->group[move.vertex];
    struct core_living alive = s->alive;
    if (s->held[group] >= s->cap[group])
        return false;
    core_set_move(s, &move, true);
    if (!core_drop_targets(s, &move)) {
        core_set_move(s, &move, false);
        s->alive = alive;
        s->failures[move.vertex]++;
        return false;
    }
    s->moves[e->move_count++] = move;
    if (move.from != move.vertex)
        s->members[e->member_count++] = move.vertex;
    return true;
}

/* Adds what fits of `within`, breadth first. */
static void extend(struct extension *e, const struct core_part *within)
{
    struct core_search *s = e->s;
    const struct adjacency *arcs = &s->graph->out;
    uint8_t *refused_arc = s->refused + s->graph->vertex_count;
    for (uint32_t i = 0; i < e->member_count && (s->free_steps || !s->stopped); i++) {
        uint32_t u = s->members[i];
        for (uint32_t arc = arcs->first[u]; arc < arcs->first[u + 1]; arc++) {
            uint32_t w = arcs->vertex[arc];
            if (!s->available[arc] || s->part.has_arc[arc] || !within->has_arc[arc] ||
                refused_arc[arc] || s->refused[w] || try_move(e, core_move_along(s, u, arc)))
                continue;
            refused_arc[arc] = refused_arc[s->reverse[arc]] = true;
        }
        while (s->part.hydrogens[u] < within->hydrogens[u] &&
               s->part.hydrogens[u] < s->most_hydrogens[u] &&
               try_move(e, (struct core_move){MOVE_HYDROGEN, u, u, GRAPH_NONE})) {
        }
    }
}

void core_find_pivot(struct core_search *s)
{
    enum { MOST_ATTEMPTS = 3 };
    const struct core_part anything = {.has_arc = s->available, .hydrogens = s->most_hydrogens};
    struct core_living alive = s->alive;
    size_t vertices = s->graph->vertex_count;
    memset(s->refused, 0, vertices + 2 * (size_t)s->graph->edge_count);
    /* Each further attempt does without the rings that the last could not close. */
    for (int attempt = 0, closed = false; attempt < MOST_ATTEMPTS && !closed; attempt++) {
        struct extension e = {.s = s};
        for (uint32_t u = 0; u < vertices; u++)
            if (s->part.has_vertex[u])
                s->members[e.member_count++] = u;
        extend(&e, &s->best_part);
        extend(&e, &anything);
        core_offer(s);
        closed = core_closes_rings(s, s->part.has_arc, s->refused);
        memcpy(s->pivot, s->held, vertices * sizeof *s->pivot);
        while (e.move_count)
            core_set_move(s, &s->moves[--e.move_count], false);
        s->alive = alive;
    }
}
