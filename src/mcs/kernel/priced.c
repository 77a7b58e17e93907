/* The top of the search under the price bound (relaxation.h): what branch and bound is asked for.
 *
 * Descending targets. The bound at the root is seldom a whole unit too high, so the search asks
 * first for a match as large as the bound, then for one less, and so on. The higher the target, the
 * more it prunes, and each failure lowers the upper bound.
 *
 * Ties. Once the size is proven, the same search runs on the other count, with one more price to
 * hold the size. */
#include "mcs/kernel/branching.h"
#include "mcs/kernel/rounding.h"
#include "mcs/task_pool.h"

#include <assert.h>

enum {
    NODES_BEFORE_RING_LIMITS = 400,
    NODES_BEFORE_THREADS = 2000,
    CHECK_INTERVAL = 16, /* nodes between looks at the clock; here each is a pass over the tree */
    MISSES_AT_ROOT = 2,  /* rounds of steps that may miss their goal before branching starts */
    SLOW_PROGRESS = PRICE_UNIT / 4 /* a round that gains less makes the steps shorter */
};
/* For prices that are good already. */
static const float FINE_STEP_SCALE = 0.5F;

/* Steps towards a bound below `goal`. Unless the root is then pruned, tries to round to a match. */
static int improve_and_round(struct priced_state *state, const struct domains *root, int goal,
                             int steps, float step_scale)
{
    int bound =
        pricing_improve(state->pricing, state->kernel->search, root, goal, steps, step_scale);
    if (bound >= needed_bound(state))
        offer_rounding(state->kernel, &state->pricing->relaxation, root);
    return bound;
}

/* Lowers the bound for the whole problem in rounds, each of which tries to gain one unit. */
static int bound_root(struct priced_state *state, const struct domains *root)
{
    const struct mcs_search *s = state->kernel->search;
    float step_scale = FIRST_STEP_SCALE;
    state->target = 0;
    int bound = improve_and_round(state, root, needed_bound(state), 0, step_scale);
    int misses = 0;
    while (bound >= needed_bound(state) && misses < MISSES_AT_ROOT && !s->stopped) {
        int before = bound, goal = most(needed_bound(state), bound - PRICE_UNIT);
        bound = improve_and_round(state, root, goal, STEPS_PER_NODE, step_scale);
        if (before - bound < SLOW_PROGRESS)
            step_scale *= STEP_SCALE_DECAY;
        if (bound >= goal)
            misses++;
    }
    return bound;
}

/* Maximises the count that the pricing is set to, or lists all wanted matches. */
static void search_descending(struct priced_state *state, const struct domains *root)
{
    struct mcs_search *s = state->kernel->search;
    bool bounds_size = state->pricing->size == 0, listing = s->report != NULL;
    state->ceiling = most(bound_root(state, root), 0) / PRICE_UNIT;
    if (bounds_size && s->ceiling < (uint32_t)state->ceiling)
        state->ceiling = (int)s->ceiling;
    for (;;) {
        if (bounds_size)
            search_lower_ceiling(s, (uint32_t)state->ceiling);
        if (state->ceiling < wanted_count(state) || s->stopped)
            return;
        state->target = listing ? 0 : state->ceiling;
        branch_and_bound(state, root);
        if (listing || s->stopped || state->restart)
            return;
        /* No match has that count, or else the best so far does. */
        state->ceiling--;
    }
}

/* Among the matches of the proven size, maximises the other count. */
static void search_other_count(struct priced_state *state, struct domains *root)
{
    struct mcs_search *s = state->kernel->search;
    struct pricing *p = state->pricing;
    int size = (int)s->best.size, need = size * PRICE_UNIT;
    search_want_more(s, false);
    /* While the prices still bound the size, drop the entries that cannot reach it. */
    int bound = pricing_improve(p, s, root, need, STEPS_PER_NODE, FINE_STEP_SCALE);
    assert(bound >= need); /* a match of that size is known */
    filter_by_bound(&p->relaxation, root, bound, need);
    pricing_fix_size(p, size);
    search_descending(state, root);
}

static void search_both_counts(struct priced_state *state)
{
    struct kernel *k = state->kernel;
    struct mcs_search *s = k->search;
    struct domains root = {0};
    domains_start(&k->graphs, &root);
    if (s->problem->complete_cycles || smallest_piece(s->problem) > 2)
        drop_unsupported_pairs(k, smallest_piece(s->problem), &root);
    if (s->stopped)
        return;
    pricing_start(state->pricing, &k->graphs, s->problem, state->ring_limit_count);

    /* The size comes first, and alone. */
    bool break_ties = s->break_ties;
    s->break_ties = false;
    if (s->best.size && !s->report)
        search_want_more(s, false);
    search_descending(state, &root);
    s->break_ties = break_ties;
    if (break_ties && s->best.size && !s->stopped && !state->restart)
        search_other_count(state, &root);
}

void priced_search(struct kernel *k)
{
    struct mcs_search *s = k->search;
    bool eager = s->problem->engine == MCS_ENGINE_EAGER;
    struct priced_state state = {
        .kernel = k, .pricing = k->pricing, .ring_limits_at = NEVER, .threads_at = NEVER};
    if (search_may_use_threads(s))
        state.threads_at = s->nodes + (eager ? 0 : NODES_BEFORE_THREADS);
    /* Ring limits hold for induced subgraphs alone. They wait until the search proves hard, except
     * while listing, where a restart would list matches twice. */
    if (!k->graphs.by_edges) {
        if (eager || s->report)
            state.ring_limit_count =
                find_ring_limits(&k->graphs, k->arena.rows, k->pricing->relaxation.ring_limits);
        else
            state.ring_limits_at = s->nodes + NODES_BEFORE_RING_LIMITS;
    }
    s->check_interval = CHECK_INTERVAL;
    s->next_check = 0;
    s->was_hard = true;
    /* The labels give a bound to report, should the budget end before the prices give one. */
    int edges = (int)s->problem->a->graph->edge_count;
    int by_labels = value_bound(k, k->graphs.a.all, k->graphs.b.all, edges);
    search_lower_ceiling(s, score_of_value(k, by_labels).size);

    search_both_counts(&state);
    if (state.restart) {
        state.restart = false;
        search_both_counts(&state);
    }
    if (s->pool)
        task_pool_end(s);
}
