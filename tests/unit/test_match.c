#include "match/match.h"
#include "support/allocation.h"
#include "support/random.h"
#include "support/unit.h"

#include <stdlib.h>
#include <string.h>

enum { MAX = 160, MAX_PATTERN = 40 };

/* A graph as a matrix of edge labels plus one, which is all that the brute force reads. */
struct matrix {
    uint32_t size, label[MAX];
    uint8_t edge[MAX][MAX];
    bool directed;
};

struct problem {
    struct matrix pattern, target;
    enum match_kind kind;
    bool edge_sets, rooted, ordered_ends, by_domains;
    uint32_t root, masks[MAX_PATTERN], tests[MAX_PATTERN];
    bool inspected[MAX_PATTERN];
    float frequencies[MAX_PATTERN];
};

/* Enough to tell two collections of matches apart. */
struct tally {
    const struct problem *problem;
    uint64_t count, mapping_sum;
    uint64_t *sets;
    size_t set_capacity;
};

static void join(struct matrix *m, uint32_t u, uint32_t v, uint32_t label)
{
    m->edge[u][v] = (uint8_t)(label + 1);
    if (!m->directed)
        m->edge[v][u] = m->edge[u][v];
}

static csia_graph *graph_of(const struct matrix *m)
{
    static uint32_t ends[2 * MAX * MAX], labels[MAX * MAX];
    size_t count = 0;
    for (uint32_t u = 0; u < m->size; u++) {
        for (uint32_t v = 0; v < m->size; v++) {
            ends[2 * count] = u;
            ends[2 * count + 1] = v;
            labels[count] = m->edge[u][v] - 1U;
            count += m->edge[u][v] != 0;
        }
    }
    csia_graph *graph;
    csia_graph_new(m->size, m->label, count, ends, labels, m->directed, &graph, NULL);
    return graph;
}

static bool not_a_multiple(void *context, uint32_t test, uint32_t v)
{
    (void)context;
    return v % (test + 2) != 0;
}

static bool ends_are_ordered(void *context, const uint32_t *mapping)
{
    const struct problem *p = ((struct tally *)context)->problem;
    uint32_t last = mapping[p->pattern.size - 1];
    return last == GRAPH_NONE || mapping[0] >= last;
}

static bool pair_is_valid(const struct problem *p, const uint32_t *mapping, uint32_t a, uint32_t b)
{
    unsigned wanted = p->pattern.edge[a][b], found = p->target.edge[mapping[a]][mapping[b]];
    if (!wanted || !found)
        return !wanted && (!found || p->kind == MATCH_MONOMORPHISM);
    return p->edge_sets ? (wanted - 1) >> (found - 1) & 1 : wanted == found;
}

static bool labels_agree(const struct problem *p, uint32_t u, uint32_t v)
{
    return !((p->pattern.label[u] ^ p->target.label[v]) & p->masks[u]);
}

static bool vertex_is_valid(const struct problem *p, const uint32_t *mapping, uint32_t u)
{
    uint32_t v = mapping[u];
    bool valid = v < p->target.size && labels_agree(p, u, v) &&
                 (!p->tests[u] || not_a_multiple(NULL, p->tests[u], v)) &&
                 (u || !p->rooted || v == p->root) &&
                 (p->kind != MATCH_EXACT || p->pattern.size == p->target.size);
    for (uint32_t w = 0; valid && w < u; w++)
        valid =
            mapping[w] != v && pair_is_valid(p, mapping, u, w) && pair_is_valid(p, mapping, w, u);
    return valid;
}

static bool record(void *context, const uint32_t *mapping)
{
    struct tally *tally = context;
    uint64_t set = 0, hash = 0;
    for (uint32_t u = 0; u < tally->problem->pattern.size; u++) {
        assert_true(vertex_is_valid(tally->problem, mapping, u));
        uint64_t seed = mapping[u];
        set += random_next(&seed);
        seed = hash + mapping[u];
        hash = random_next(&seed);
    }
    assert_true(!tally->problem->ordered_ends || ends_are_ordered(tally, mapping));
    if (tally->count == tally->set_capacity) {
        tally->set_capacity = 2 * tally->set_capacity + 64;
        uint64_t *sets = realloc(tally->sets, tally->set_capacity * sizeof *sets);
        assert_non_null(sets);
        tally->sets = sets;
    }
    tally->sets[tally->count++] = set;
    tally->mapping_sum += hash;
    return true;
}

static void brute_force(struct tally *tally, uint32_t *mapping, uint32_t u)
{
    const struct problem *p = tally->problem;
    if (u == p->pattern.size) {
        if (!p->ordered_ends || ends_are_ordered(tally, mapping))
            record(tally, mapping);
        return;
    }
    for (mapping[u] = 0; mapping[u] < p->target.size; mapping[u]++)
        if (vertex_is_valid(p, mapping, u))
            brute_force(tally, mapping, u + 1);
}

static int rising(const void *left, const void *right)
{
    uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

static uint64_t distinct_sets(struct tally *tally)
{
    uint64_t count = 0;
    if (tally->count)
        qsort(tally->sets, tally->count, sizeof *tally->sets, rising);
    for (uint64_t i = 0; i < tally->count; i++)
        count += !i || tally->sets[i] != tally->sets[i - 1];
    return count;
}

static csia_status plan_of(const struct problem *p, struct match_plan **plan)
{
    csia_graph *graph = graph_of(&p->pattern);
    struct match_pattern pattern = {graph,        p->kind,      p->masks,       p->tests,
                                    p->edge_sets, p->inspected, p->frequencies, p->rooted};
    *plan = NULL;
    csia_status status = graph ? match_plan_new(&pattern, plan, NULL) : CSIA_ERR_MEMORY;
    csia_graph_free(graph);
    return status;
}

static void check_request(struct matcher *matcher, const struct match_plan *plan,
                          const csia_graph *target, struct match_request request,
                          const struct tally *truth, uint64_t expected)
{
    struct tally tally = {.problem = truth->problem};
    struct match_result result;
    request.context = &tally;
    assert_int_equal(match_run(matcher, plan, target, &request, &result, NULL), CSIA_OK);
    assert_int_equal(result.matches, expected);
    assert_true(result.proven);

    request.visit = record;
    assert_int_equal(match_run(matcher, plan, target, &request, &result, NULL), CSIA_OK);
    assert_int_equal(result.matches, expected);
    assert_int_equal(tally.count, expected);
    if (request.extent == MATCH_ALL)
        assert_int_equal(tally.mapping_sum, truth->mapping_sum);
    else
        assert_int_equal(distinct_sets(&tally), expected);
    free(tally.sets);

    request.visit = NULL;
    request.limit = expected / 2 + 1;
    assert_int_equal(match_run(matcher, plan, target, &request, &result, NULL), CSIA_OK);
    assert_int_equal(result.matches, expected ? request.limit : 0);
}

/* Compares every algorithm and extent with brute force, and says whether there is a match. */
static bool check_problem(struct matcher *matcher, const struct problem *p)
{
    uint32_t mapping[MAX_PATTERN] = {0};
    struct tally truth = {.problem = p};
    brute_force(&truth, mapping, 0);
    uint64_t expected[] = {truth.count > 0, distinct_sets(&truth), truth.count};
    struct match_plan *plan;
    assert_int_equal(plan_of(p, &plan), CSIA_OK);
    csia_graph *target = graph_of(&p->target);
    struct match_request request = {.root = p->root,
                                    .test = not_a_multiple,
                                    .accept = p->ordered_ends ? ends_are_ordered : NULL};
    uint64_t rows[MAX_PATTERN][MAX / 64 + 1] = {{0}};
    const uint64_t *domains[MAX_PATTERN];
    if (p->by_domains) {
        for (uint32_t u = 0; u < p->pattern.size; u++) {
            domains[u] = rows[u];
            for (uint32_t v = 0; v < p->target.size; v++)
                rows[u][v / 64] |= (uint64_t)labels_agree(p, u, v) << v % 64;
        }
        request.domains = domains;
        target->label = NULL;
    }
    for (request.algorithm = MATCH_AUTO; request.algorithm <= MATCH_PATHS; request.algorithm++)
        for (request.extent = MATCH_FIRST; request.extent <= MATCH_ALL; request.extent++)
            check_request(matcher, plan, target, request, &truth, expected[request.extent]);
    csia_graph_free(target);
    match_plan_free(plan);
    free(truth.sets);
    return truth.count > 0;
}

static void randomise(struct matrix *m, uint64_t *seed, uint32_t size, uint32_t percent,
                      uint32_t vertex_labels, uint32_t edge_labels)
{
    m->size = size;
    for (uint32_t u = 0; u < size; u++) {
        m->label[u] = random_below(seed, vertex_labels);
        for (uint32_t v = 0; v < (m->directed ? size : u); v++)
            if (u != v && random_below(seed, 100) < percent)
                join(m, u, v, random_below(seed, edge_labels));
    }
}

/* Makes the pattern a part of the target, with some edges dropped for a monomorphism. */
static void cut_pattern(struct problem *p, uint64_t *seed, uint32_t size)
{
    uint32_t order[MAX] = {0};
    random_permutation(seed, order, p->target.size);
    p->pattern.size = size;
    p->root = order[0];
    for (uint32_t u = 0; u < size; u++) {
        p->pattern.label[u] = p->target.label[order[u]];
        for (uint32_t v = 0; v < (p->pattern.directed ? size : u); v++) {
            uint32_t edge = p->target.edge[order[u]][order[v]];
            if (edge && (p->kind != MATCH_MONOMORPHISM || random_below(seed, 4)))
                join(&p->pattern, u, v,
                     p->edge_sets ? 1U << (edge - 1) | random_below(seed, 2) : edge - 1);
        }
    }
}

static void reset(struct problem *p, bool directed)
{
    memset(p, 0, sizeof *p);
    memset(p->masks, 0xff, sizeof p->masks);
    p->pattern.directed = p->target.directed = directed;
}

static void add_query_features(struct problem *p, uint64_t *seed)
{
    p->rooted = !random_below(seed, 3);
    p->by_domains = random_below(seed, 2);
    p->ordered_ends = !random_below(seed, 3);
    p->inspected[0] = p->inspected[p->pattern.size - 1] = p->ordered_ends;
    for (uint32_t u = 0; u < p->pattern.size; u++) {
        p->masks[u] = random_below(seed, 4) ? UINT32_MAX : random_below(seed, 2);
        p->tests[u] = random_below(seed, 4) ? 0 : random_below(seed, 3);
        p->frequencies[u] = (float)random_below(seed, 3);
    }
}

static void small_graphs_agree_with_brute_force(void **state)
{
    static struct problem p;
    uint64_t seed = 1;
    unsigned matched = 0, rounds = 3000;
    for (unsigned round = 0; round < rounds; round++) {
        reset(&p, round % 2);
        p.kind = round % 3;
        p.edge_sets = round % 5 == 0;
        uint32_t labels = 1 + random_below(&seed, 3), edge_labels = 1 + random_below(&seed, 2);
        uint32_t size = 1 + random_below(&seed, 6), percent = 10 + random_below(&seed, 85);
        uint32_t extra = p.kind == MATCH_EXACT ? round % 16 == 0 : random_below(&seed, 4);
        randomise(&p.target, &seed, size + extra, percent, labels, edge_labels);
        if (random_below(&seed, 4))
            cut_pattern(&p, &seed, size);
        else
            randomise(&p.pattern, &seed, size, percent, labels, edge_labels);
        if (!random_below(&seed, 3))
            add_query_features(&p, &seed);
        matched += check_problem(*state, &p);
    }
    assert_in_range(matched, rounds / 2, rounds - rounds / 10);
}

/* Wide enough for rows of several words, hubs, and the guard on components. */
static void wide_graphs_agree_with_brute_force(void **state)
{
    static struct problem p;
    uint64_t seed = 2;
    for (unsigned round = 0; round < 60; round++) {
        reset(&p, round % 2);
        p.kind = round / 2 % 2;
        uint32_t size = 40 + random_below(&seed, MAX - 40);
        randomise(&p.target, &seed, size, round % 3 ? random_below(&seed, 95) : 2, size / 8,
                  1 + round / 4 % 2);
        cut_pattern(&p, &seed, 4);
        p.by_domains = round % 5 == 0;
        assert_true(check_problem(*state, &p));
    }
}

static void scattered_patterns_agree_with_brute_force(void **state)
{
    static struct problem p;
    uint64_t seed = 3;
    for (unsigned round = 0; round < 120; round++) {
        reset(&p, round % 4 == 3);
        p.kind = round % 2;
        uint32_t labels = p.kind == MATCH_INDUCED ? 2 : 3;
        randomise(&p.target, &seed, 13 + p.kind, 14, labels, 1);
        randomise(&p.pattern, &seed, 8, 8, labels, 1);
        if (round % 3 == 0)
            add_query_features(&p, &seed);
        check_problem(*state, &p);
    }
}

/* Long and sparse, so that distances filter, and some lie past the table's horizon. */
static void long_patterns_agree_with_brute_force(void **state)
{
    static struct problem p;
    uint64_t seed = 6;
    for (unsigned round = 0; round < 24; round++) {
        reset(&p, round % 3 == 0);
        p.kind = round % 2;
        p.target.size = 70;
        p.pattern.size = 8 + round / 2;
        for (uint32_t v = 0; v < p.target.size; v++) {
            join(&p.target, v, (v + 1) % p.target.size, 0);
            if (!random_below(&seed, 12))
                join(&p.target, v, (v + 2 + random_below(&seed, 30)) % p.target.size, 0);
        }
        for (uint32_t u = 1; u < p.pattern.size; u++)
            join(&p.pattern, u - 1, u, 0);
        assert_true(check_problem(*state, &p));
    }
}

static csia_status run(const struct problem *p, struct match_request request,
                       struct match_result *result)
{
    struct match_plan *plan;
    csia_status status = plan_of(p, &plan);
    struct matcher *matcher = matcher_new();
    csia_graph *target = graph_of(&p->target);
    if (status == CSIA_OK)
        status = matcher && target ? match_run(matcher, plan, target, &request, result, NULL)
                                   : CSIA_ERR_MEMORY;
    csia_graph_free(target);
    matcher_free(matcher);
    match_plan_free(plan);
    return status;
}

static void assert_quick_count(const struct problem *p, enum match_extent extent, uint64_t expected)
{
    struct match_result result = {0};
    struct match_request request = {.extent = extent, .budget.nodes = 20000};
    assert_int_equal(run(p, request, &result), CSIA_OK);
    assert_true(result.proven);
    assert_int_equal(result.matches, expected);
}

static void many_components_are_answered_at_once(void **state)
{
    (void)state;
    static struct problem p;
    reset(&p, false);
    p.target.size = 60;
    for (uint32_t v = 0; v < 30; v++) {
        p.target.label[v] = 1;
        join(&p.target, v, 30 + v, 0);
    }
    p.pattern.size = 31;
    assert_quick_count(&p, MATCH_FIRST, 0);
    p.pattern.size = 29;
    assert_quick_count(&p, MATCH_UNIQUE, 30);
    struct match_result result;
    assert_int_equal(run(&p, (struct match_request){.extent = MATCH_ALL}, &result), CSIA_ERR_LIMIT);

    /* Only one end of each edge can be in an induced copy. */
    p.kind = MATCH_INDUCED;
    p.pattern.size = 31;
    memset(p.masks, 0, sizeof p.masks);
    assert_quick_count(&p, MATCH_FIRST, 0);
    memset(p.masks, 0xff, sizeof p.masks);
    p.kind = MATCH_MONOMORPHISM;

    /* Ten edges that fit, then one that does not. */
    p.pattern.size = 22;
    for (uint32_t u = 0; u < 22; u += 2) {
        p.pattern.label[u] = u < 20;
        join(&p.pattern, u, u + 1, 0);
    }
    assert_quick_count(&p, MATCH_FIRST, 0);
}

static void make_cliques(struct problem *p, uint32_t pattern, uint32_t target)
{
    uint64_t seed = 4;
    reset(p, false);
    randomise(&p->pattern, &seed, pattern, 100, 1, 1);
    randomise(&p->target, &seed, target, 100, 1, 1);
}

static void symmetric_matches_are_counted_without_visiting_them(void **state)
{
    (void)state;
    static struct problem p;
    make_cliques(&p, 11, 12);
    assert_quick_count(&p, MATCH_ALL, 479001600);
}

static void budgets_and_cancellation_end_a_search(void **state)
{
    (void)state;
    static struct problem p;
    make_cliques(&p, 8, MAX);
    csia_cancel *cancel = csia_cancel_new();
    csia_cancel_request(cancel);
    for (enum match_algorithm algorithm = MATCH_RI; algorithm <= MATCH_PATHS; algorithm++) {
        struct match_result result = {0};
        struct match_request request = {.extent = MATCH_ALL, .algorithm = algorithm};
        request.budget = (struct budget){.nodes = 1000};
        assert_int_equal(run(&p, request, &result), CSIA_OK);
        assert_true(!result.proven && result.matches > 0 && result.nodes == 1000);
        request.budget = (struct budget){.seconds = 0.001};
        assert_int_equal(run(&p, request, &result), CSIA_OK);
        assert_false(result.proven);
        request.budget = (struct budget){.cancel = cancel};
        assert_int_equal(run(&p, request, &result), CSIA_ERR_CANCELLED);
    }
    csia_cancel_free(cancel);
}

static csia_status run_every_algorithm(void *context)
{
    struct match_result result;
    struct match_request request = {.extent = MATCH_UNIQUE};
    csia_status status = CSIA_OK;
    for (request.algorithm = MATCH_RI; !status && request.algorithm <= MATCH_PATHS;
         request.algorithm++)
        status = run(context, request, &result);
    return status;
}

static void failed_allocations_are_reported(void **state)
{
    (void)state;
    static struct problem p;
    uint64_t seed = 5;
    reset(&p, true);
    randomise(&p.target, &seed, 12, 30, 1, 1);
    p.pattern.size = 5;
    join(&p.pattern, 0, 1, 0);
    fail_each_allocation(run_every_algorithm, &p);
}

static int make_matcher(void **state)
{
    *state = matcher_new();
    return !*state;
}

static int free_matcher(void **state)
{
    matcher_free(*state);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_graphs_agree_with_brute_force),
        cmocka_unit_test(wide_graphs_agree_with_brute_force),
        cmocka_unit_test(scattered_patterns_agree_with_brute_force),
        cmocka_unit_test(long_patterns_agree_with_brute_force),
        cmocka_unit_test(many_components_are_answered_at_once),
        cmocka_unit_test(symmetric_matches_are_counted_without_visiting_them),
        cmocka_unit_test(budgets_and_cancellation_end_a_search),
        cmocka_unit_test(failed_allocations_are_reported),
    };
    return cmocka_run_group_tests(tests, make_matcher, free_matcher);
}
