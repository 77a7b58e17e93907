/* The pigeonhole test for patterns of several components: a bipartite matching of the remaining
 * steps to unused vertices, grown by augmenting paths. */
#include "match/search.h"

#include <string.h>

struct seating {
    struct search *search;
    uint32_t *holder;                       /* by target vertex: a step, or GRAPH_NONE */
    uint32_t *seat, *lowest, *from, *queue; /* by step */
    uint32_t *reached;                      /* by step: whose path reached it last */
};

/* Moves each step of a path to the seat of the next, and the last to v. */
static void shift_seats(struct seating *s, uint32_t depth, uint32_t v)
{
    for (; depth != GRAPH_NONE; depth = s->from[depth]) {
        uint32_t vacated = s->seat[depth];
        s->seat[depth] = v;
        s->holder[v] = depth;
        v = vacated;
    }
}

static bool find_seat(struct seating *s, uint32_t newcomer)
{
    struct search *search = s->search;
    uint32_t queued = 1, count = search->target->vertex_count;
    s->queue[0] = newcomer;
    s->seat[newcomer] = s->from[newcomer] = s->reached[newcomer] = GRAPH_NONE;
    for (uint32_t head = 0; head < queued && search_spend(search, count); head++) {
        uint32_t depth = s->queue[head];
        for (uint32_t v = s->lowest[depth]; v < count; v++) {
            if (search->matcher->used[v] || !vertex_fits(search, &search->plan->steps[depth], v))
                continue;
            uint32_t holder = s->holder[v];
            if (holder == GRAPH_NONE) {
                shift_seats(s, depth, v);
                return true;
            }
            if (s->reached[holder] != newcomer) {
                s->reached[holder] = newcomer;
                s->from[holder] = depth;
                s->queue[queued++] = holder;
            }
        }
    }
    return false;
}

bool search_has_room(struct search *search, uint32_t depth)
{
    const struct match_plan *plan = search->plan;
    struct matcher *m = search->matcher;
    size_t size = plan->size, count = search->target->vertex_count;
    if (!search_reserve(search, &m->spare, &m->spare_room, count + 5 * size, sizeof *m->spare))
        return false;
    uint32_t *rest = m->spare + count;
    struct seating s = {search,          m->spare,        rest,           rest + size,
                        rest + 2 * size, rest + 3 * size, rest + 4 * size};
    memset(s.holder, 0xff, count * sizeof *s.holder);
    for (uint32_t next = depth; next < size; next++) {
        uint32_t above = plan->steps[next].above;
        if (!search->break_symmetry || above == size)
            s.lowest[next] = 0;
        else if (plan->depth_of[above] < depth)
            s.lowest[next] = m->mapping[above] + 1;
        else
            s.lowest[next] = s.lowest[plan->depth_of[above]];
        if (!find_seat(&s, next))
            return false;
    }
    return true;
}
