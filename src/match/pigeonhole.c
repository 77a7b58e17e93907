/* The pigeonhole test for patterns of several components: a bipartite matching of the remaining
 * steps to unused vertices, grown by augmenting paths. */
#include "match/search.h"

#include <assert.h>
#include <string.h>

struct assignment {
    struct match_search *search;
    uint32_t *owner;                            /* by target vertex: a step, or GRAPH_NONE */
    uint32_t *assigned, *lowest, *from, *queue; /* by step */
    uint32_t *reached;                          /* by step: whose path reached it last */
};

/* Moves each step of a path to the vertex of the next, and the last to v. */
static void augment(struct assignment *s, uint32_t depth, uint32_t v)
{
    for (; depth != GRAPH_NONE; depth = s->from[depth]) {
        uint32_t vacated = s->assigned[depth];
        s->assigned[depth] = v;
        s->owner[v] = depth;
        v = vacated;
    }
}

static bool find_augmenting_path(struct assignment *s, uint32_t start)
{
    struct match_search *search = s->search;
    uint32_t queued = 1, count = search->target->vertex_count;
    s->queue[0] = start;
    s->assigned[start] = s->from[start] = s->reached[start] = GRAPH_NONE;
    for (uint32_t head = 0; head < queued && search_spend(search, count); head++) {
        uint32_t depth = s->queue[head];
        for (uint32_t v = s->lowest[depth]; v < count; v++) {
            if (search->matcher->used[v] || !vertex_fits(search, &search->plan->steps[depth], v))
                continue;
            uint32_t owner = s->owner[v];
            if (owner == GRAPH_NONE) {
                augment(s, depth, v);
                return true;
            }
            if (s->reached[owner] != start) {
                s->reached[owner] = start;
                s->from[owner] = depth;
                assert(queued < search->plan->size); /* `reached` admits a step once */
                s->queue[queued++] = owner;
            }
        }
    }
    return false;
}

/* The count of v's neighbours that are marked, and one of them. */
static uint32_t marked_neighbours(const struct adjacency *arcs, const uint32_t *marks, uint32_t v,
                                  uint32_t *one)
{
    uint32_t count = 0;
    for (uint32_t arc = arcs->first[v]; arc < arcs->first[v + 1]; arc++) {
        if (marks[arcs->vertex[arc]]) {
            *one = arcs->vertex[arc];
            count++;
        }
    }
    return count;
}

/* Unmarks disjoint edges and counts them. Taking leaves first makes it a maximum in a forest. */
static uint32_t match_greedily(struct match_search *search, uint32_t *marks)
{
    uint32_t pairs = 0, count = search->target->vertex_count;
    for (bool leaves_only = true; search_spend(search, count);) {
        uint32_t before = pairs, other = 0;
        for (uint32_t v = 0; v < count; v++) {
            uint32_t degree =
                marks[v] ? marked_neighbours(&search->target->out, marks, v, &other) : 0;
            if (degree == 1 || (degree && !leaves_only)) {
                marks[v] = marks[other] = false;
                pairs++;
            }
        }
        if (!leaves_only)
            break;
        leaves_only = pairs > before;
    }
    return pairs;
}

static bool touches_used(const struct match_search *search, uint32_t v)
{
    const struct adjacency *arcs = &search->target->out;
    bool touches = search->matcher->used[v];
    for (uint32_t arc = arcs->first[v]; !touches && arc < arcs->first[v + 1]; arc++)
        touches = search->matcher->used[arcs->vertex[arc]];
    return touches;
}

/* In an induced copy the first vertices of the remaining components are apart from each other and
 * from those mapped, so an edge among their candidates can serve at most one. */
static bool components_fit_apart(const struct assignment *s, uint32_t depth)
{
    struct match_search *search = s->search;
    uint32_t *marks = s->owner, count = search->target->vertex_count, candidates = 0, needed = 0;
    memset(marks, 0, count * sizeof *marks);
    for (; depth < search->plan->size; depth++) {
        const struct step *step = &search->plan->steps[depth];
        if (step->link_count)
            continue;
        needed++;
        for (uint32_t v = s->lowest[depth]; v < count; v++) {
            if (!marks[v] && vertex_fits(search, step, v) && !touches_used(search, v)) {
                marks[v] = true;
                candidates++;
            }
        }
    }
    return candidates / 2 >= needed || candidates - match_greedily(search, marks) >= needed;
}

bool search_has_enough_vertices(struct match_search *search, uint32_t depth)
{
    const struct match_plan *plan = search->plan;
    struct matcher *m = search->matcher;
    size_t size = plan->size, count = search->target->vertex_count;
    if (!search_reserve(search, &m->scratch, &m->scratch_capacity, count + 5 * size,
                        sizeof *m->scratch))
        return false;
    uint32_t *rest = m->scratch + count;
    struct assignment s = {search,          m->scratch,      rest,           rest + size,
                           rest + 2 * size, rest + 3 * size, rest + 4 * size};
    memset(s.owner, 0xff, count * sizeof *s.owner);
    for (uint32_t next = depth; next < size; next++) {
        uint32_t above = plan->steps[next].above;
        if (!search->break_symmetry || above == size)
            s.lowest[next] = 0;
        else if (plan->depth_of[above] < depth)
            s.lowest[next] = m->mapping[above] + 1;
        else
            s.lowest[next] = s.lowest[plan->depth_of[above]];
        if (!find_augmenting_path(&s, next))
            return false;
    }
    return plan->kind != MATCH_INDUCED || components_fit_apart(&s, depth);
}
