/* Every engine, goal and rule against the list of all mappings of two small graphs. */
#include "support/mcs_oracle.h"
#include "support/random.h"
#include "support/unit.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static struct plain_pair pair;
static uint32_t pins[2][2];
static struct plain_match *matches;
static size_t match_count;
static unsigned current_round;

/* Tolerances: 0 matches 1 and 1 matches 2, but 0 does not match 2. */
static int vertices_are_near(void *context, uint32_t u, uint32_t v)
{
    (void)context;
    return abs((int)pair.a.label[u] - (int)pair.b.label[v]) <= 1;
}

static int vertices_are_equal_and_close(void *context, uint32_t u, uint32_t v)
{
    (void)context;
    return pair.a.label[u] == pair.b.label[v] && abs((int)u - (int)v) <= 2;
}

static int edges_are_near(void *context, uint32_t u, uint32_t w, uint32_t v, uint32_t x)
{
    (void)context;
    return abs(pair.a.edge[u][w] - pair.b.edge[v][x]) <= 1;
}

/* Like a stereo rule, this forbids some combinations of pairs. */
static bool keeps_order(void *context, const uint32_t *map, uint32_t u)
{
    (void)context;
    uint32_t w = u ^ 1;
    return w >= pair.a.n || map[w] == GRAPH_NONE || (u < w) == (map[u] < map[w]);
}

static uint32_t loses_a_leaf(void *context, const uint32_t *map)
{
    (void)context;
    return pair.a.n > 1 && map[0] != GRAPH_NONE && map[1] != GRAPH_NONE && pair.a.leaves[0] &&
           pair.b.leaves[map[0]];
}

static bool one_in(uint64_t *seed, uint32_t n)
{
    return random_below(seed, n) == 0;
}

static void draw_graphs(uint64_t *seed)
{
    uint32_t labels = 1 + random_below(seed, 3), edge_labels = 1 + random_below(seed, 3);
    uint32_t most = labels == 1 ? 6 : 7, extra = one_in(seed, 8) ? 12 : 4;
    plain_random(seed, most - random_below(seed, 1 + random_below(seed, most + 1)),
                 random_below(seed, extra), labels, edge_labels, &pair.a);
    if (one_in(seed, 3)) {
        plain_shuffle(seed, &pair.a, &pair.b);
        plain_mutate(seed, random_below(seed, 3), &pair.b);
    } else {
        plain_random(seed, most - random_below(seed, 3), random_below(seed, extra), labels,
                     edge_labels, &pair.b);
    }
}

static void draw_rules(uint64_t *seed)
{
    struct mcs_problem *p = &pair.problem;
    if (one_in(seed, 4)) {
        for (uint32_t u = 0; u < ORACLE_MAX; u++) {
            pair.a.leaves[u] = (uint8_t)random_below(seed, 3);
            pair.b.leaves[u] = (uint8_t)random_below(seed, 3);
        }
        p->tests.lost_leaves = one_in(seed, 4) ? loses_a_leaf : NULL;
    }
    p->min_fragment = one_in(seed, 5) ? 2 + random_below(seed, 2) : 0;
    p->complete_cycles = one_in(seed, 4);
    if (p->complete_cycles) {
        plain_label_cycles(&pair.a);
        plain_label_cycles(&pair.b);
    }
    if (one_in(seed, 5))
        p->tests.vertices = one_in(seed, 2) ? vertices_are_near : vertices_are_equal_and_close;
    p->tests.edges = one_in(seed, 8) ? edges_are_near : NULL;
    p->tests.allows = one_in(seed, 5) ? keeps_order : NULL;
    p->pin_count = pair.a.n && one_in(seed, 4) ? 1 + one_in(seed, 3) : 0;
    p->pins = (const uint32_t(*)[2])pins;
    for (uint32_t i = 0; i < p->pin_count; i++) {
        pins[i][0] = random_below(seed, pair.a.n);
        pins[i][1] = random_below(seed, pair.b.n);
    }
}

static void draw_problem(unsigned round)
{
    uint64_t seed = current_round = round;
    draw_graphs(&seed);
    pair.problem = (struct mcs_problem){.by_edges = round & 1,
                                        .disconnected = round & 2,
                                        .floor = one_in(&seed, 3) ? random_below(&seed, 6) : 0};
    if (round & 4)
        draw_rules(&seed);
    plain_pair_prepare(&pair);
    free(matches);
    match_count = oracle_all_matches(&pair, &matches);
}

static struct plain_match best_match(void)
{
    struct plain_match best = {0};
    for (size_t i = 0; i < match_count; i++)
        if (matches[i].size > best.size ||
            (matches[i].size == best.size && matches[i].other > best.other))
            best = matches[i];
    return best;
}

static uint32_t size_of(const struct mcs_match *match)
{
    return pair.problem.by_edges ? match->edges : match->vertices;
}

static struct mcs_answer solve(struct mcs_solver *solver, enum mcs_goal goal)
{
    struct mcs_answer answer;
    pair.problem.goal = goal;
    assert_int_equal(mcs_solve(solver, &pair.problem, &answer, NULL), CSIA_OK);
    return answer;
}

static void check_best(struct mcs_solver *solver)
{
    struct plain_match best = best_match();
    struct mcs_answer answer = solve(solver, MCS_SIZE);
    assert_true(answer.proven);
    assert_int_equal(size_of(&answer.match), best.size);
    answer = solve(solver, MCS_BEST);
    assert_true(answer.proven);
    assert_int_equal(size_of(&answer.match), best.size);
    if (best.size) {
        assert_int_equal(answer.bound, best.size);
        assert_int_equal(answer.match.vertices + answer.match.edges, best.size + best.other);
        oracle_verify(&pair, &answer.match);
    }
}

static void check_short_budget(struct mcs_solver *solver)
{
    pair.problem.budget.nodes = 1 + current_round / 8 % 12;
    struct mcs_answer answer = solve(solver, MCS_BEST);
    assert_true(answer.nodes <= pair.problem.budget.nodes);
    pair.problem.budget.nodes = 0;
    uint32_t optimum = best_match().size;
    assert_true(answer.bound >= optimum && answer.bound >= size_of(&answer.match));
    assert_true(answer.bound <= 64);
    assert_true(!answer.proven || size_of(&answer.match) == optimum);
    if (size_of(&answer.match))
        oracle_verify(&pair, &answer.match);
}

static bool is_maximal(const struct plain_match *match)
{
    for (size_t i = 0; i < match_count; i++) {
        bool inside = matches[i].size > match->size;
        for (uint32_t u = 0; inside && u < pair.a.n; u++)
            inside = match->map[u] == GRAPH_NONE || match->map[u] == matches[i].map[u];
        if (inside)
            return false;
    }
    return true;
}

struct expected {
    struct plain_match *matches;
    size_t count;
};

static bool strike_off(void *context, const struct mcs_match *match)
{
    struct expected *left = context;
    oracle_verify(&pair, match);
    size_t i = 0;
    while (i < left->count &&
           memcmp(left->matches[i].map, match->map, pair.a.n * sizeof *match->map) != 0)
        i++;
    assert_true(i < left->count);
    left->matches[i] = left->matches[--left->count];
    return true;
}

static void check_enumeration(struct mcs_solver *solver, enum mcs_goal goal)
{
    struct expected left = {malloc((match_count + 1) * sizeof *matches), 0};
    assert_non_null(left.matches);
    uint32_t largest = best_match().size;
    for (size_t i = 0; i < match_count; i++)
        if (goal == MCS_ALL_MAXIMUM ? matches[i].size == largest : is_maximal(&matches[i]))
            left.matches[left.count++] = matches[i];
    pair.problem.visit = strike_off;
    pair.problem.visit_context = &left;
    assert_true(solve(solver, goal).proven);
    assert_int_equal(left.count, 0);
    pair.problem.visit_context = NULL;
    free(left.matches);
}

static void engines_agree_with_brute_force(void **state)
{
    const char *more = getenv("CSIA_TEST_ROUNDS");
    unsigned rounds = more ? (unsigned)strtoul(more, NULL, 10) : 2400;
    for (unsigned round = 0; round < rounds; round++) {
        draw_problem(round);
        const enum mcs_engine general[] = {MCS_ENGINE_GENERAL, MCS_ENGINE_FIRST_ROW,
                                           MCS_ENGINE_FULL_MATRIX};
        const enum mcs_engine engines[] = {MCS_ENGINE_AUTO, general[round % 3]};
        for (size_t i = 0; i < sizeof engines / sizeof *engines; i++) {
            pair.problem.engine = engines[i];
            check_best(*state);
            check_short_budget(*state);
            check_enumeration(*state, MCS_ALL_MAXIMUM);
            if (match_count < 1500)
                check_enumeration(*state, MCS_ALL_MAXIMAL);
        }
    }
    pair.a.n = 0;
}

static int make_solver(void **state)
{
    *state = mcs_solver_new();
    return *state == NULL;
}

static int show_failure_and_clean_up(void **state)
{
    const struct mcs_problem *p = &pair.problem;
    if (pair.a.n) {
        printf("round %u: engine %d, goal %d, by_edges %d, disconnected %d, floor %u, fragment %u, "
               "cycles %d, pins %u, tests %d%d%d%d\n",
               current_round, p->engine, p->goal, p->by_edges, p->disconnected, p->floor,
               p->min_fragment, p->complete_cycles, p->pin_count, !!p->tests.vertices,
               !!p->tests.edges, !!p->tests.allows, !!p->tests.lost_leaves);
        plain_print(&pair.a);
        plain_print(&pair.b);
    }
    mcs_solver_free(*state);
    plain_pair_release(&pair);
    free(matches);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test_setup_teardown(
        engines_agree_with_brute_force, make_solver, show_failure_and_clean_up)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
