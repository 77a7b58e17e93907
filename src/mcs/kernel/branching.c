#include "mcs/kernel/branching.h"

#include "mcs/kernel/rounding.h"
#include "mcs/task_pool.h"

#include <assert.h>

/* The bound is computed anew when filtering leaves less than this share of the entries. */
enum { REBOUND_BELOW_PERCENT = 70 };

/* A subtree. It owns the `sequence` numbers (see task_pool.h) from its own up to that plus `span`.
 * Each child takes the lower half of what is left; one that gets none stays with its thread. */
struct branch {
    uint64_t sequence, span;
    int depth;
    struct domains domains;
};

/* A subtree for another thread, with all that it needs to rebuild the relaxation. */
struct task {
    int target, size, ring_limit_count;
    struct ring_limit ring_limits[MOST_RING_LIMITS];
    struct branch branch;
    float prices[];
};

/* Refine, unless the problem's `allows` test refuses the pair. */
static bool map_pair(struct kernel *k, struct domains *d, int u, int v)
{
    if (!try_pair(&k->graphs, &k->search->problem->tests, k->search->map, u, v))
        return false;
    domains_refine(&k->graphs, d, u, v);
    return true;
}

/* Maps the required vertices that have one entry left. False at a dead end. */
static bool propagate(struct kernel *k, struct domains *d)
{
    for (bool again = true; again;) {
        again = false;
        FOR_EACH_BIT (u, d->open & d->required) {
            if (several(d->row[u]))
                continue;
            if (!any(d->row[u]) || !map_pair(k, d, u, first(d->row[u])))
                return false;
            again = true;
        }
    }
    int smallest = smallest_piece(k->search->problem);
    if (smallest > 2) {
        FOR_EACH_BIT (u, domains_small_pieces(&k->graphs, d, smallest)) {
            if (has(d->required, u))
                return false;
            domains_narrow(d, u, EMPTY);
        }
    }
    return !any(d->required & ~d->open & ~d->mapped);
}

bool filter_by_bound(struct relaxation *r, struct domains *d, int bound, int need)
{
    int before = 0, after = 0;
    relaxation_marginals(r, d, bound);
    FOR_EACH_BIT (u, d->open) {
        set keep = EMPTY;
        FOR_EACH_BIT (v, d->row[u])
            keep |= r->best_with[u][v] >= need ? only(v) : EMPTY;
        before += count(d->row[u]);
        after += count(keep);
        domains_narrow(d, u, keep);
        d->required |= r->vertices[u].if_left_out < need ? only(u) : EMPTY;
    }
    return 100 * after < REBOUND_BELOW_PERCENT * before;
}

/* PickVertex: a short row, at a vertex with open neighbours, with an entry that the bound's
 * mappings keep taking. It maximises merit / length, compared by cross-multiplying. */
static void pick_pair(const struct priced_state *state, const struct domains *d, int *picked_u,
                      int *picked_v)
{
    const struct pricing *p = state->pricing;
    int best_merit = -1, best_length = 1;
    FOR_EACH_BIT (u, d->open) {
        /* The entry taken most often; a unit of its bound counts like one more time. */
        int favourite = 0, highest = INT32_MIN;
        FOR_EACH_BIT (v, d->row[u]) {
            int promise = p->taken[u][v] * PRICE_UNIT + p->relaxation.best_with[u][v];
            favourite = promise > highest ? v : favourite;
            highest = most(promise, highest);
        }
        /* Leaving the vertex out is one more branch. */
        int length = count(d->row[u]) + !has(d->required, u);
        int merit = (2 * count(state->kernel->graphs.a.adjacent[u] & d->open) + 1) *
                    (2 * p->taken[u][favourite] + 1);
        if (merit * best_length > best_merit * length) {
            best_merit = merit;
            best_length = length;
            *picked_u = u;
            *picked_v = favourite;
        }
    }
}

static size_t task_size(int price_count)
{
    return sizeof(struct task) + (size_t)price_count * sizeof(float);
}

/* Gives a subtree to an idle thread, if there is one. Threads start once the search has proved
 * hard, and not before the ring limits are settled. */
static bool hand_over(struct priced_state *state, const struct branch *branch)
{
    struct mcs_search *s = state->kernel->search;
    struct pricing *p = state->pricing;
    if (s->nodes >= state->threads_at && state->ring_limits_at == NEVER) {
        state->threads_at = NEVER;
        task_pool_start(s, &VARIANT(kernel), task_size(p->count));
    }
    if (!s->pool || !branch->span || !task_pool_wants_task(s->pool, false))
        return false;
    struct task *task = state->kernel->task;
    *task = (struct task){state->target, p->size, state->ring_limit_count, .branch = *branch};
    memcpy(task->ring_limits, p->relaxation.ring_limits, sizeof task->ring_limits);
    copy_prices(p, task->prices, p->prices);
    return task_pool_submit(s, branch->sequence, task, task_size(p->count));
}

/* Looks for ring limits once the search has proved hard. They change the layout of the relaxation,
 * so finding any asks for a restart. */
static void add_ring_limits_when_due(struct priced_state *state)
{
    struct kernel *k = state->kernel;
    if (k->search->nodes < state->ring_limits_at)
        return;
    state->ring_limits_at = NEVER;
    state->ring_limit_count =
        find_ring_limits(&k->graphs, k->arena.rows, state->pricing->relaxation.ring_limits);
    state->restart = state->ring_limit_count > 0;
}

/* Whether a match as good as the upper bound is known, from this thread or another. */
static bool gap_is_closed(const struct priced_state *state)
{
    return wanted_count(state) > state->ceiling;
}

/* A match through a symmetric image of an entry is the image of a match through the entry. So once
 * an entry is searched, its images go with it, under the symmetries of either graph that leave the
 * mapping in place. That is off when all matches are listed, or a rule could tell images apart. */
static void drop_entry_and_images(struct priced_state *state, struct domains *d, int u, int v)
{
    const struct bit_graphs *graphs = &state->kernel->graphs;
    const struct mcs_search *s = state->kernel->search;
    const struct mcs_tests *tests = &s->problem->tests;
    if (s->report || graphs->restricted || tests->allows || tests->lost_leaves) {
        domains_narrow(d, u, ~only(v));
        return;
    }
    if (!state->orbits[0].source) {
        orbits_start(&state->orbits[0], graphs->a.source);
        orbits_start(&state->orbits[1], graphs->b.source);
    }
    bool fixed[2][WIDTH] = {{false}};
    FOR_EACH_BIT (w, d->mapped)
        fixed[0][w] = fixed[1][first(d->row[w])] = true;
    set images = EMPTY;
    FOR_EACH_BIT (x, graphs->b.with_label[graphs->b.label_of[v]])
        images |=
            orbits_join(&state->orbits[1], fixed[1], (uint32_t)v, (uint32_t)x) ? only(x) : EMPTY;
    FOR_EACH_BIT (w, d->open)
        if (orbits_join(&state->orbits[0], fixed[0], (uint32_t)u, (uint32_t)w))
            domains_narrow(d, w, ~images);
}

static void explore(struct priced_state *state, struct branch *here);

/* Explores a child here or on another thread. Either way the parent goes on from its own prices,
 * unless it is too deep for them to be saved. */
static void explore_child(struct priced_state *state, struct branch *child)
{
    struct pricing *p = state->pricing;
    bool can_save_prices = child->depth * p->count <= SAVED_PRICES;
    if (!can_save_prices) {
        explore(state, child);
        return;
    }
    if (hand_over(state, child))
        return;
    float *saved = p->saved + (child->depth - 1) * p->count;
    copy_prices(p, saved, p->prices);
    explore(state, child);
    copy_prices(p, p->prices, saved);
}

/* Searches the mappings that take u to v, and then drops that entry. */
static void try_entry(struct priced_state *state, struct branch *here, int u, int v)
{
    struct kernel *k = state->kernel;
    uint64_t half = here->span / 2;
    struct branch child;
    child.sequence = here->sequence;
    child.span = half;
    child.depth = here->depth + 1;
    assert(child.depth <= WIDTH); /* each level maps another vertex */
    domains_copy(&k->graphs, &here->domains, &child.domains);
    if (map_pair(k, &child.domains, u, v))
        explore_child(state, &child);
    FOR_EACH_BIT (w, child.domains.mapped & ~here->domains.mapped)
        record_pair(&k->graphs, k->search->map, w, first(child.domains.row[w]), false);
    drop_entry_and_images(state, &here->domains, u, v);
    here->sequence += half;
    here->span = half ? here->span - half : 0;
}

/* Each turn of the loop bounds what is left of the subtree, filters it, and searches one entry. */
static void explore(struct priced_state *state, struct branch *here)
{
    struct kernel *k = state->kernel;
    struct mcs_search *s = k->search;
    struct relaxation *r = &state->pricing->relaxation;
    struct domains *d = &here->domains;
    while (propagate(k, d)) {
        add_ring_limits_when_due(state);
        if (state->restart || gap_is_closed(state) || !search_step(s))
            return;
        s->sequence = here->sequence;
        if (!any(d->open)) {
            search_offer(s, s->map);
            return;
        }
        int bound = pricing_improve(state->pricing, s, d, needed_bound(state), STEPS_PER_NODE,
                                    FIRST_STEP_SCALE);
        if (bound < needed_bound(state))
            return;
        offer_rounding(k, r, d);
        bool worth_bounding_again = filter_by_bound(r, d, bound, needed_bound(state));
        if (worth_bounding_again)
            continue;
        if (!propagate(k, d) || gap_is_closed(state))
            return;
        int u = NO_VERTEX, v = NO_VERTEX;
        pick_pair(state, d, &u, &v);
        if (u != NO_VERTEX)
            try_entry(state, here, u, v);
    }
}

static void clear_map(struct mcs_search *s)
{
    memset(s->map, 0xff, s->problem->a->graph->vertex_count * sizeof *s->map);
}

void branch_and_bound(struct priced_state *state, const struct domains *root)
{
    struct mcs_search *s = state->kernel->search;
    struct pricing *p = state->pricing;
    struct branch whole = {.span = UINT64_MAX, .domains = *root};
    copy_prices(p, p->at_root, p->prices);
    explore(state, &whole);
    clear_map(s);
    if (s->pool)
        task_pool_wait(s, state->kernel);
    copy_prices(p, p->prices, p->at_root);
}

void priced_resume(struct kernel *k, void *memory)
{
    struct task *task = memory;
    struct mcs_search *s = k->search;
    struct pricing *p = k->pricing;
    struct priced_state state = {.kernel = k,
                                 .pricing = p,
                                 .target = task->target,
                                 .ceiling = task->target,
                                 .ring_limits_at = NEVER,
                                 .threads_at = NEVER,
                                 .ring_limit_count = task->ring_limit_count};
    memcpy(p->relaxation.ring_limits, task->ring_limits, sizeof task->ring_limits);
    pricing_start(p, &k->graphs, s->problem, task->ring_limit_count);
    p->size = task->size;
    copy_prices(p, p->prices, task->prices);
    FOR_EACH_BIT (u, task->branch.domains.mapped)
        record_pair(&k->graphs, s->map, u, first(task->branch.domains.row[u]), true);
    explore(&state, &task->branch);
    clear_map(s);
}

size_t priced_task_size(void)
{
    return task_size(MOST_PRICES + WEIGHT_PRICES);
}
