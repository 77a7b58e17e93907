/* CSIA in any number of pieces, with the price bound as its Extendable.
 *
 * Searching down. The bound is seldom a whole unit too high, so the search asks first for a match
 * as large as the bound, then for one less, and so on. The higher the aim, the more it prunes.
 *
 * Striking out. The bound also says what each entry of the matrix can lead to at best. Entries that
 * fall short of the aim are dropped, and a vertex that cannot be spared becomes required.
 *
 * Symmetric entries. A match through a symmetric image of an entry is the image of a match through
 * the entry. So once an entry is searched, its images go with it, under the symmetries of either
 * graph that leave the mapping in place.
 *
 * Ties. Once the size is proven, the same search runs on the other count. */
#include "mcs/kernel/kernel.h"
#include "mcs/kernel/pricing.h"
#include "mcs/orbits.h"
#include "mcs/team.h"

enum {
    STEPS_PER_NODE = 20,
    NODES_BEFORE_QUOTAS = 400,
    NODES_BEFORE_THREADS = 2000,
    CHECK_INTERVAL = 16
};
static const float BOLDNESS = 0.8F;

struct hunt {
    struct kernel *kernel;
    struct pricing *pricing;
    int aim;     /* in the count being bounded; 0 while listing matches */
    int ceiling; /* no match has more */
    uint64_t quotas_at, threads_at;
    int quota_count;
    bool start_again;        /* with the quotas */
    struct orbits orbits[2]; /* worked out when first needed */
};

/* A subtree. It owns the stamps from `stamp` up to stamp + span. */
struct branch {
    uint64_t stamp, span;
    int depth;
    struct domains domains;
};

struct task {
    int aim, size, quota_count;
    struct quota quotas[MOST_QUOTAS];
    struct branch branch;
    float prices[];
};

static int wanted_count(const struct hunt *h)
{
    const struct search *s = h->kernel->search;
    uint32_t wanted = h->pricing->size ? s->wanted.other : s->wanted.size;
    return wanted < SIZE_UNIT ? (int)wanted : SIZE_UNIT;
}

static int need(const struct hunt *h)
{
    return most(wanted_count(h), h->aim) * PRICE_UNIT;
}

static bool map_pair(struct kernel *k, struct domains *d, int u, int v)
{
    if (!try_pair(&k->board, &k->search->problem->tests, k->search->map, u, v))
        return false;
    domains_refine(&k->board, d, u, v);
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
        FOR_EACH_BIT (u, domains_small_pieces(&k->board, d, smallest)) {
            if (has(d->required, u))
                return false;
            domains_narrow(d, u, EMPTY);
        }
    }
    return !any(d->required & ~d->open & ~d->mapped);
}

/* Returns whether so many entries went that the bound is worth another look. */
static bool strike_out(struct relaxation *r, struct domains *d, int bound, int need)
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
    return 10 * after < 7 * before;
}

/* PickVertex: a short row, at a vertex with open neighbours, with an entry that the bound's
 * mappings keep taking. */
static void pick_pair(const struct hunt *h, const struct domains *d, int *picked_u, int *picked_v)
{
    const struct pricing *p = h->pricing;
    int best_merit = -1, best_length = 1;
    FOR_EACH_BIT (u, d->open) {
        int favourite = 0, highest = INT32_MIN;
        FOR_EACH_BIT (v, d->row[u]) {
            int promise = p->taken[u][v] * PRICE_UNIT + p->relaxation.best_with[u][v];
            favourite = promise > highest ? v : favourite;
            highest = most(promise, highest);
        }
        int length = count(d->row[u]) + !has(d->required, u);
        int merit = (2 * count(h->kernel->board.a.adjacent[u] & d->open) + 1) *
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

static bool hand_over(struct hunt *h, const struct branch *branch)
{
    struct search *s = h->kernel->search;
    struct pricing *p = h->pricing;
    if (s->nodes >= h->threads_at && h->quotas_at == UINT64_MAX) {
        h->threads_at = UINT64_MAX;
        team_start(s, &VARIANT(kernel), task_size(p->count));
    }
    if (!s->team || !branch->span || !team_has_room(s->team, false))
        return false;
    struct task *task = h->kernel->task;
    *task = (struct task){h->aim, p->size, h->quota_count, .branch = *branch};
    memcpy(task->quotas, p->relaxation.quotas, sizeof task->quotas);
    memcpy(task->prices, p->prices, (size_t)p->count * sizeof *p->prices);
    return team_give(s, branch->stamp, task, task_size(p->count));
}

static bool goes_on(struct hunt *h)
{
    struct kernel *k = h->kernel;
    if (k->search->nodes >= h->quotas_at) {
        h->quotas_at = UINT64_MAX;
        h->quota_count = find_quotas(&k->board, k->room.rows, h->pricing->relaxation.quotas);
        h->start_again = h->quota_count > 0;
    }
    return !h->start_again && wanted_count(h) <= h->ceiling && search_step(k->search);
}

static void drop_entry_and_images(struct hunt *h, struct domains *d, int u, int v)
{
    const struct board *board = &h->kernel->board;
    const struct search *s = h->kernel->search;
    const struct mcs_tests *tests = &s->problem->tests;
    if (s->report || board->restricted || tests->allows || tests->lost_leaves) {
        domains_narrow(d, u, ~only(v));
        return;
    }
    if (!h->orbits[0].source) {
        orbits_start(&h->orbits[0], board->a.source);
        orbits_start(&h->orbits[1], board->b.source);
    }
    bool fixed[2][WIDTH] = {{false}};
    FOR_EACH_BIT (w, d->mapped)
        fixed[0][w] = fixed[1][first(d->row[w])] = true;
    set images = EMPTY;
    FOR_EACH_BIT (x, board->b.with_label[board->b.label_of[v]])
        images |= orbits_join(&h->orbits[1], fixed[1], (uint32_t)v, (uint32_t)x) ? only(x) : EMPTY;
    FOR_EACH_BIT (w, d->open)
        if (orbits_join(&h->orbits[0], fixed[0], (uint32_t)u, (uint32_t)w))
            domains_narrow(d, w, ~images);
}

static void explore(struct hunt *h, struct branch *here);

/* Searches the mappings that take u to v, and then drops that entry. */
static void try_entry(struct hunt *h, struct branch *here, int u, int v)
{
    struct kernel *k = h->kernel;
    struct pricing *p = h->pricing;
    struct branch child;
    child.stamp = here->stamp;
    child.span = here->span / 2;
    child.depth = here->depth + 1;
    domains_copy(&k->board, &here->domains, &child.domains);
    if (map_pair(k, &child.domains, u, v)) {
        size_t bytes = (size_t)p->count * sizeof *p->prices;
        float *saved =
            child.depth * p->count <= SAVED_PRICES ? p->saved + here->depth * p->count : NULL;
        if (!saved) {
            explore(h, &child);
        } else if (!hand_over(h, &child)) {
            memcpy(saved, p->prices, bytes);
            explore(h, &child);
            memcpy(p->prices, saved, bytes);
        }
    }
    FOR_EACH_BIT (w, child.domains.mapped & ~here->domains.mapped)
        record_pair(&k->board, k->search->map, w, first(child.domains.row[w]), false);
    drop_entry_and_images(h, &here->domains, u, v);
    here->stamp += here->span / 2;
    here->span -= here->span / 2 + (here->span == 1);
}

static void explore(struct hunt *h, struct branch *here)
{
    struct kernel *k = h->kernel;
    struct search *s = k->search;
    struct relaxation *r = &h->pricing->relaxation;
    struct domains *d = &here->domains;
    while (propagate(k, d) && goes_on(h)) {
        s->stamp = here->stamp;
        if (!any(d->open)) {
            search_offer(s, s->map);
            return;
        }
        int bound = pricing_improve(h->pricing, s, d, need(h), STEPS_PER_NODE, BOLDNESS);
        if (bound < need(h))
            return;
        if (!s->report) {
            relaxation_trace(r);
            offer_rounding(k, r, d);
        }
        if (strike_out(r, d, bound, need(h)))
            continue;
        if (!propagate(k, d) || wanted_count(h) > h->ceiling)
            return;
        int u = NO_VERTEX, v = NO_VERTEX;
        pick_pair(h, d, &u, &v);
        if (u != NO_VERTEX)
            try_entry(h, here, u, v);
    }
}

static void clear_map(struct search *s)
{
    memset(s->map, 0xff, s->problem->a->graph->vertex_count * sizeof *s->map);
}

/* Lowers the bound for the whole problem a unit at a time, until it stands still. */
static int bound_the_top(struct hunt *h, const struct domains *top)
{
    enum { ROUNDS = 3 };
    struct search *s = h->kernel->search;
    float boldness = BOLDNESS;
    int bound = 0;
    h->aim = 0;
    for (int round = 0; round < ROUNDS && (!round || !s->stopped);) {
        int before = bound, target = most(need(h), bound - PRICE_UNIT);
        bound = pricing_improve(h->pricing, s, top, target, round ? STEPS_PER_NODE : 0, boldness);
        if (bound >= need(h) && !s->report) {
            relaxation_trace(&h->pricing->relaxation);
            offer_rounding(h->kernel, &h->pricing->relaxation, top);
        }
        if (bound < need(h))
            return bound;
        boldness *= round && before - bound < PRICE_UNIT / 4 ? 0.6F : 1;
        round += !round || bound >= target;
    }
    return bound;
}

static void search_down(struct hunt *h, const struct domains *top)
{
    struct search *s = h->kernel->search;
    struct pricing *p = h->pricing;
    h->ceiling = most(bound_the_top(h, top), 0) / PRICE_UNIT;
    if (!p->size && s->ceiling < (uint32_t)h->ceiling)
        h->ceiling = (int)s->ceiling;
    for (;;) {
        if (!p->size)
            search_lower_ceiling(s, (uint32_t)h->ceiling);
        if (h->ceiling < wanted_count(h) || s->stopped)
            return;
        h->aim = s->report ? 0 : h->ceiling;
        /* Each aim starts from the same prices, however far threads have run ahead. */
        struct branch root = {0, UINT64_MAX, 0, *top};
        memcpy(p->at_top, p->prices, (size_t)p->count * sizeof *p->prices);
        explore(h, &root);
        clear_map(s);
        if (s->team)
            team_wait(s, h->kernel);
        memcpy(p->prices, p->at_top, (size_t)p->count * sizeof *p->prices);
        if (s->report || s->stopped || h->start_again)
            return;
        h->ceiling--;
    }
}

static void search_both_counts(struct hunt *h, bool break_ties)
{
    struct kernel *k = h->kernel;
    struct search *s = k->search;
    struct domains top = {0};
    domains_start(&k->board, &top);
    if (s->problem->complete_cycles || smallest_piece(s->problem) > 2)
        drop_pieceless_pairs(k, smallest_piece(s->problem), &top);
    if (s->stopped)
        return;
    pricing_start(h->pricing, &k->board, s->problem, h->quota_count);
    s->break_ties = false;
    if (s->best.size && !s->report)
        search_want_more(s, false);
    search_down(h, &top);
    s->break_ties = break_ties;
    if (!break_ties || !s->best.size || s->stopped || h->start_again)
        return;

    search_want_more(s, false);
    int size = (int)s->best.size;
    int bound = pricing_improve(h->pricing, s, &top, size * PRICE_UNIT, STEPS_PER_NODE, 0.5F);
    strike_out(&h->pricing->relaxation, &top, bound, size * PRICE_UNIT);
    pricing_fix_size(h->pricing, size);
    search_down(h, &top);
}

void priced_search(struct kernel *k)
{
    struct search *s = k->search;
    bool eager = s->problem->engine == MCS_ENGINE_EAGER, break_ties = s->break_ties;
    struct hunt h = {.kernel = k, .pricing = k->pricing, .quotas_at = UINT64_MAX};
    h.threads_at =
        search_may_use_threads(s) ? s->nodes + (eager ? 0 : NODES_BEFORE_THREADS) : UINT64_MAX;
    /* Starting again would list matches twice. */
    if (!k->board.by_edges && (eager || s->report))
        h.quota_count = find_quotas(&k->board, k->room.rows, k->pricing->relaxation.quotas);
    else if (!k->board.by_edges)
        h.quotas_at = s->nodes + NODES_BEFORE_QUOTAS;
    s->check_interval = CHECK_INTERVAL;
    s->next_check = 0;
    s->was_hard = true;
    int edges = (int)s->problem->a->graph->edge_count;
    search_lower_ceiling(
        s, score_of_value(k, value_bound(k, k->board.a.all, k->board.b.all, edges)).size);
    search_both_counts(&h, break_ties);
    if (h.start_again) {
        h.start_again = false;
        search_both_counts(&h, break_ties);
    }
    if (s->team)
        team_end(s);
}

void priced_resume(struct kernel *k, void *memory)
{
    struct task *task = memory;
    struct search *s = k->search;
    struct pricing *p = k->pricing;
    struct hunt h = {.kernel = k,
                     .pricing = p,
                     .aim = task->aim,
                     .ceiling = task->aim,
                     .quotas_at = UINT64_MAX,
                     .threads_at = UINT64_MAX,
                     .quota_count = task->quota_count};
    memcpy(p->relaxation.quotas, task->quotas, sizeof task->quotas);
    pricing_start(p, &k->board, s->problem, task->quota_count);
    p->size = task->size;
    memcpy(p->prices, task->prices, (size_t)p->count * sizeof *p->prices);
    FOR_EACH_BIT (u, task->branch.domains.mapped)
        record_pair(&k->board, s->map, u, first(task->branch.domains.row[u]), true);
    explore(&h, &task->branch);
    clear_map(s);
}

size_t priced_task_size(void)
{
    return task_size(MOST_PRICES + WEIGHT_PRICES);
}
