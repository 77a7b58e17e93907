/* Backtracking along the states of a plan, for a match of one size after another from the bound
 * downwards. The walk values of what is still open are its Extendable. */
#include "mcs/kernels.h"
#include "mcs/walk/walk.h"

#include <assert.h>
#include <string.h>

/* A state whose vertex is mapped, and whose children are not. */
struct open_state {
    uint8_t state, value;
};

struct walker {
    struct mcs_search *search;
    const struct mcs_graph *pattern, *target;
    const struct walk_graph *from, *onto;
    const struct walk_plan *plan;
    struct walk_values *values;
    int size;       /* the one wanted */
    int most_edges; /* that a match of that size can have */
    uint64_t last_node;
    bool done, gave_up;

    uint64_t mapped, used, needed;
    int edges;
    uint8_t partner[WALK_VERTICES];
    struct open_state open[WALK_VERTICES];
};

/* How many edges to the mapping the pair matches, or 0 if they do not all agree. One is known to.
 */
static inline int edges_matched(const struct walker *w, uint32_t u, uint32_t v)
{
    uint64_t near_u = w->from->adjacent[u] & w->mapped, near_v = w->onto->adjacent[v] & w->used;
    if (!(near_u & (near_u - 1)) && !(near_v & (near_v - 1)))
        return 1;
    const struct adjacency *a = &w->pattern->graph->out, *b = &w->target->graph->out;
    int edges = 0;
    for (uint32_t arc = a->first[u]; arc < a->first[u + 1]; arc++) {
        if (!(near_u >> a->vertex[arc] & 1))
            continue;
        uint32_t x = w->partner[a->vertex[arc]];
        if (!(near_v >> x & 1) || b->label[graph_find_arc(b, v, x)] != a->label[arc])
            return 0;
        near_v ^= UINT64_C(1) << x;
        edges++;
    }
    return near_v ? 0 : edges;
}

static void keep_match(struct walker *w)
{
    struct mcs_search *s = w->search;
    struct score score = {(uint32_t)w->size, s->break_ties ? (uint32_t)w->edges : 0};
    assert(__builtin_popcountll(w->mapped) == w->size); /* a larger one would have come before */
    w->done = !s->break_ties || w->edges == w->most_edges;
    if (!search_wants(s, score))
        return;
    if (!s->break_ties) {
        search_keep(s, score, NULL);
        return;
    }
    for (uint64_t left = w->mapped; left; left &= left - 1) {
        uint32_t u = (uint32_t)__builtin_ctzll(left), v = w->partner[u];
        s->map[w->pattern == s->problem->a ? u : v] = w->pattern == s->problem->a ? v : u;
    }
    search_keep(s, score, s->map);
    memset(s->map, 0xff, s->problem->a->graph->vertex_count * sizeof *s->map);
}

static inline uint8_t *value_across(const struct walker *w, int state, int slot, uint32_t v)
{
    return &w->values->across[v / WALK_LANES][state][slot][v % WALK_LANES];
}

static inline int best_across(const struct walker *w, int state, uint32_t v)
{
    int best = 0;
    for (int slot = 0; slot < WALK_SLOTS; slot++) {
        int value = *value_across(w, state, slot, v);
        best = value > best ? value : best;
    }
    return best;
}

static void extend(struct walker *w, int open_count, int bound);

/* Maps, or leaves out, the children of a choice from the last one down. Their parent lies on v, and
 * `bound` is without them. */
static void map_children(struct walker *w, const uint8_t *children, int count, uint32_t v,
                         int open_count, int bound)
{
    if (count == 0) {
        extend(w, open_count, bound);
        return;
    }
    uint8_t child = children[--count];
    const struct walk_state *state = &w->plan->states[child];
    uint32_t u = state->vertex;
    int need = w->size - bound;
    for (int i = 0; i < count; i++)
        need -= best_across(w, children[i], v);
    /* It takes a vertex to match each that is needed. */
    uint64_t needed = state->share & w->needed;
    int least = (needed != 0) + ((needed & (needed - 1)) != 0);
    bool optional = need <= 0 && !least;
    least = least > need ? least : need;
    least = least > 1 ? least : 1;
    unsigned slots = 0;
    for (int slot = 0; slot < WALK_SLOTS; slot++) {
        unsigned is_free = !(w->used >> w->onto->neighbour[slot][v] & 1);
        slots |= ((*value_across(w, child, slot, v) >= least) & is_free) << slot;
    }
    for (; slots && !w->done; slots &= slots - 1) {
        uint8_t x = w->onto->neighbour[__builtin_ctz(slots)][v];
        uint8_t value = *value_across(w, child, __builtin_ctz(slots), v);
        int edges = edges_matched(w, u, x);
        if (!edges)
            continue;
        if (w->search->nodes >= w->last_node || !search_step(w->search)) {
            w->done = w->gave_up = true;
            return;
        }
        w->mapped ^= UINT64_C(1) << u;
        w->used ^= UINT64_C(1) << x;
        w->partner[u] = x;
        w->edges += edges;
        w->open[open_count] = (struct open_state){child, value};
        map_children(w, children, count, v, open_count + (value > 1), bound + value);
        w->edges -= edges;
        w->mapped ^= UINT64_C(1) << u;
        w->used ^= UINT64_C(1) << x;
    }
    if (optional && !w->done)
        map_children(w, children, count, v, open_count, bound);
}

static void extend(struct walker *w, int open_count, int bound)
{
    if (open_count == 0) {
        keep_match(w);
        return;
    }
    struct open_state top = w->open[--open_count];
    const struct walk_state *state = &w->plan->states[top.state];
    uint64_t needed = w->needed, to_pass_on = needed & state->share & ~w->mapped;
    for (int i = top.state ? state[-1].choices_end : 0; i < state->choices_end && !w->done; i++) {
        const struct walk_choice *choice = &w->plan->choices[i];
        if (to_pass_on & ~choice->shares)
            continue;
        w->needed = needed | choice->needed;
        map_children(w, choice->children, choice->count, w->partner[state->vertex], open_count,
                     bound - top.value + 1);
    }
    w->needed = needed;
    w->open[open_count] = top;
}

/* The lanes that hold `least` or more, as the highest bits of their bytes. */
static inline uint64_t at_least(const uint8_t *eight_lanes, int least)
{
    const uint64_t ones = UINT64_MAX / 255;
    uint64_t word = 0;
    for (int i = 0; i < 8; i++)
        word |= (uint64_t)eight_lanes[i] << 8 * i;
    return (word + (uint64_t)(128 - least) * ones) & 128 * ones;
}

static void try_roots(struct walker *w)
{
    const csia_graph *pattern = w->pattern->graph, *target = w->target->graph;
    for (uint32_t u = 0; u < pattern->vertex_count; u++) {
        uint8_t state = w->plan->roots[u];
        uint64_t lanes = 0; /* bit 8i + k stands for lane 8k + i */
        for (uint32_t k = 0; 8 * k < target->vertex_count; k++)
            lanes |= at_least(&w->values->alone[k / 4][state][k % 4 * 8], w->size) >> (7 - k);
        for (; lanes; lanes &= lanes - 1) {
            uint32_t place = (uint32_t)__builtin_ctzll(lanes), v = place % 8 * 8 + place / 8;
            if (v >= target->vertex_count || pattern->label[u] != target->label[v])
                continue;
            w->mapped = UINT64_C(1) << u;
            w->used = UINT64_C(1) << v;
            w->partner[u] = (uint8_t)v;
            w->open[0] =
                (struct open_state){state, w->values->alone[v / WALK_LANES][state][v % WALK_LANES]};
            extend(w, 1, w->open[0].value);
            if (w->done)
                return;
        }
    }
}

static void number_kinds(const struct mcs_graph *pattern, const struct mcs_graph *target,
                         uint8_t *kinds)
{
    enum { ABSENT = KERNEL_MAX_KINDS };
    static_assert((int)ABSENT != (int)WALK_NO_KIND, "it must not match an empty slot");
    memset(kinds, ABSENT, WALK_NO_KIND + 1);
    for (uint32_t i = 0, j = 0; i < pattern->kind_count && j < target->kind_count;) {
        int order = compare_kinds(pattern->kinds[i], target->kinds[j]);
        kinds[i] = (uint8_t)(order == 0 ? j : ABSENT);
        i += order <= 0;
        j += order >= 0;
    }
}

static bool suits(const struct mcs_graph *g)
{
    return g->graph->vertex_count <= WALK_VERTICES && g->highest_degree <= WALK_SLOTS;
}

static bool applies(const struct mcs_search *s)
{
    const struct mcs_problem *p = s->problem;
    const struct mcs_tests *tests = &p->tests;
    return !p->by_edges && !p->disconnected && !p->complete_cycles && !p->pin_count &&
           p->min_fragment <= 1 && !s->report && !tests->vertices && !tests->allows &&
           !tests->lost_leaves && !(p->a->leaf_count && p->b->leaf_count) && suits(p->a) &&
           suits(p->b);
}

/* Leaves `plan` NULL if neither graph can be the pattern; false when memory is short. A large ring
 * system makes a poor pattern: it has many states, and can wind round a small ring. */
static bool choose_roles(struct walker *w)
{
    const struct mcs_graph *graphs[] = {w->search->problem->a, w->search->problem->b};
    struct walk_graph *walks[] = {walk_graph_of(graphs[0]), walk_graph_of(graphs[1])};
    if (!walks[0] || !walks[1])
        return false;
    int preferred = 2 * walks[1]->largest_system + walks[0]->takes_two_vectors <
                    2 * walks[0]->largest_system + walks[1]->takes_two_vectors;
    for (int i = 0; i < 2 && !w->plan; i++) {
        int side = preferred ^ i;
        if (!walks[!side]->is_target)
            continue;
        const struct walk_plan *plan = walk_plan_of(graphs[side], walks[side]);
        if (!plan)
            return false;
        w->plan = plan->state_count ? plan : NULL;
        w->pattern = graphs[side];
        w->target = graphs[!side];
        w->from = walks[side];
        w->onto = walks[!side];
    }
    return true;
}

static walk_bound *best_variant(const struct mcs_problem *p)
{
#ifdef KERNELS_AVX2
    if (p->engine != MCS_ENGINE_PORTABLE && processor_has_avx2())
        return walk_bound_avx2;
#endif
    (void)p;
    return walk_bound_portable;
}

enum walk_outcome walk_search(struct mcs_search *s, struct walk_values *values)
{
    /* Where the bound is loose, the kernel's reductions do better. */
    enum { MOST_NODES = 400, EAGER_NODES = 6 };
    if (!applies(s))
        return WALK_UNFINISHED;
    struct walker w;
    w.search = s;
    w.plan = NULL;
    if (!choose_roles(&w))
        return WALK_OUT_OF_MEMORY;
    if (!w.plan)
        return WALK_UNFINISHED;
    uint8_t kinds[WALK_NO_KIND + 1];
    number_kinds(w.pattern, w.target, kinds);
    w.values = values;
    w.size = best_variant(s->problem)(w.plan, kinds, w.onto, values);
    if (w.size > (int)w.target->graph->vertex_count)
        w.size = (int)w.target->graph->vertex_count;
    w.last_node = s->nodes + (s->problem->engine == MCS_ENGINE_EAGER ? EAGER_NODES : MOST_NODES);
    w.done = w.gave_up = false;
    w.edges = 0;
    w.needed = 0;
    for (; w.size >= (int64_t)s->wanted.size && !w.done; w.size--) {
        search_lower_ceiling(s, (uint32_t)w.size);
        w.most_edges =
            w.size - 1 + (int)(w.from->cycles < w.onto->cycles ? w.from->cycles : w.onto->cycles);
        try_roots(&w);
    }
    return w.gave_up && !s->stopped ? WALK_UNFINISHED : WALK_FINISHED;
}
