/* Patterns of many pieces: the packing against brute force, and the search that it guards. */
#include "match/packing.h"
#include "support/allocation.h"
#include "support/random.h"
#include "support/unit.h"

enum { MAX = 160, MAX_EDGES = 2 * MAX };

struct sketch {
    uint32_t size, edge_count, ends[2 * MAX_EDGES];
    bool directed;
};

static void join(struct sketch *sketch, uint32_t u, uint32_t v)
{
    sketch->ends[2 * sketch->edge_count] = u;
    sketch->ends[2 * sketch->edge_count++ + 1] = v;
}

static csia_graph *graph_of(const struct sketch *sketch)
{
    csia_graph *graph;
    csia_graph_new(sketch->size, NULL, sketch->edge_count, sketch->ends, NULL, sketch->directed,
                   &graph, NULL);
    return graph;
}

static void add_path(struct sketch *sketch, uint32_t size)
{
    for (uint32_t i = 0; i < size; i++, sketch->size++)
        if (i)
            join(sketch, sketch->size - 1, sketch->size);
}

/* Nearly a tree. With `gap`, lone vertices between the others spread it over several words. */
static struct sketch random_target(uint64_t *seed, uint32_t size, uint32_t gap, bool directed)
{
    struct sketch target = {.size = size * gap, .directed = directed};
    for (uint32_t v = 1; v < size; v++)
        for (int tries = 0; tries < 2; tries++)
            if (random_below(seed, 10) < (tries ? 2U : 9U))
                join(&target, gap * (v - 1 - random_below(seed, v < 4 ? v : 4)), gap * v);
    return target;
}

static struct sketch random_pieces(uint64_t *seed, uint32_t size, bool directed)
{
    struct sketch pattern = {.directed = directed};
    while (pattern.size + 1 < size) {
        uint32_t piece = 2 + random_below(seed, 5) / 2;
        add_path(&pattern, piece < size - pattern.size ? piece : size - pattern.size);
    }
    return pattern;
}

struct trial {
    const struct match_plan *plan;
    const csia_graph *target;
    struct packing *packing;
    uint32_t mapping[MAX];
    unsigned verdicts[2];
};

static bool has_arc(const csia_graph *graph, uint32_t u, uint32_t v)
{
    return graph_find_arc(&graph->out, u, v) != GRAPH_NONE;
}

/* Whether the step's image agrees with those from the step `first` on. */
static bool agrees(const struct trial *t, uint32_t first, uint32_t depth)
{
    uint32_t u = t->plan->steps[depth].vertex, v = t->mapping[u];
    for (; first < depth; first++) {
        uint32_t w = t->plan->steps[first].vertex, x = t->mapping[w];
        int wanted = has_arc(t->plan->graph, u, w) | has_arc(t->plan->graph, w, u) << 1;
        int found = has_arc(t->target, v, x) | has_arc(t->target, x, v) << 1;
        if (v == x || wanted & ~found || (t->plan->kind == MATCH_INDUCED && wanted != found))
            return false;
    }
    return true;
}

static bool ends_component(const struct match_plan *plan, uint32_t depth)
{
    return depth + 1 == plan->size || !plan->steps[depth + 1].link_count;
}

static unsigned list_component(struct trial *t, uint32_t first, uint32_t depth)
{
    unsigned count = 0;
    uint32_t *image = &t->mapping[t->plan->steps[depth].vertex];
    for (*image = 0; *image < t->target->vertex_count; ++*image)
        if (agrees(t, first, depth))
            count += ends_component(t->plan, depth) ? packing_add(t->packing, first, depth)
                                                    : list_component(t, first, depth + 1);
    return count;
}

/* Brute force, which puts each of its questions between components to the packing as well. */
static bool extends(struct trial *t, uint32_t depth)
{
    if (depth == t->plan->size)
        return true;
    bool fits = false;
    uint32_t *image = &t->mapping[t->plan->steps[depth].vertex];
    for (*image = 0; !fits && *image < t->target->vertex_count; ++*image)
        fits = graph_degree(&t->target->out, *image) + graph_degree(&t->target->in, *image) &&
               agrees(t, 0, depth) && extends(t, depth + 1);
    if (!t->plan->steps[depth].link_count) {
        assert_int_equal(packing_fits(t->packing, depth), fits);
        t->verdicts[fits]++;
    }
    return fits;
}

static bool list_components(struct trial *t)
{
    for (uint32_t depth = 0; depth < t->plan->size; depth++)
        if (!t->plan->steps[depth].link_count && !list_component(t, depth, depth))
            return false;
    return true;
}

static csia_status run(const struct sketch *pattern, const struct sketch *target,
                       enum match_kind kind, struct match_request request,
                       struct match_result *result)
{
    csia_graph *graphs[] = {graph_of(pattern), graph_of(target)};
    struct matcher *matcher = matcher_new();
    struct match_plan *plan = NULL;
    csia_status status = CSIA_ERR_MEMORY;
    if (graphs[0] && graphs[1] && matcher)
        status =
            match_plan_new(&(struct match_pattern){.graph = graphs[0], .kind = kind}, &plan, NULL);
    if (status == CSIA_OK)
        status = match_run(matcher, plan, graphs[1], &request, result, NULL);
    match_plan_free(plan);
    matcher_free(matcher);
    csia_graph_free(graphs[0]);
    csia_graph_free(graphs[1]);
    return status;
}

static void packing_equals_brute_force(void **state)
{
    (void)state;
    struct trial t = {0};
    for (uint64_t round = 0; round < 400; round++) {
        uint64_t seed = round;
        enum match_kind kind = round % 3 ? MATCH_MONOMORPHISM : MATCH_INDUCED;
        uint32_t size = 6 + random_below(&seed, 6), spare = (kind ? 4 : 0) + random_below(&seed, 3);
        struct sketch pieces = random_pieces(&seed, size, round % 4 == 0);
        struct sketch whole =
            random_target(&seed, size + spare, round % 5 ? 1 : 9, pieces.directed);
        csia_graph *pattern = graph_of(&pieces), *target = graph_of(&whole);
        struct match_plan *plan;
        assert_int_equal(
            match_plan_new(&(struct match_pattern){.graph = pattern, .kind = kind}, &plan, NULL),
            CSIA_OK);
        struct match_search search = {.matcher = &(struct matcher){.mapping = t.mapping},
                                      .plan = t.plan = plan,
                                      .target = t.target = target,
                                      .request = &(struct match_request){0},
                                      .row_words = (whole.size + 63) / 64,
                                      .node_limit = UINT64_MAX};
        t.packing = packing_new(&search);
        bool fits = list_components(&t) && packing_prepare(t.packing) && extends(&t, 0);
        struct match_result result = {0};
        assert_int_equal(run(&pieces, &whole, kind, (struct match_request){0}, &result), CSIA_OK);
        assert_int_equal(result.matches, fits);
        packing_free(t.packing);
        match_plan_free(plan);
        csia_graph_free(pattern);
        csia_graph_free(target);
    }
    assert_true(t.verdicts[false] > 1000 && t.verdicts[true] > 400);
}

/* Too large for brute force. The path method knows no packing, and must count the same. */
static void guarded_counts_equal_those_of_the_path_method(void **state)
{
    (void)state;
    unsigned matched = 0, rounds = 120;
    for (uint64_t round = 0; round < rounds; round++) {
        uint64_t seed = round;
        enum match_kind kind = round % 3 ? MATCH_MONOMORPHISM : MATCH_INDUCED;
        struct sketch pieces = random_pieces(&seed, kind ? 15 : 18, round % 4 == 0);
        add_path(&pieces, round % 2);
        struct sketch target = random_target(&seed, kind ? 25 : 19, 1, pieces.directed);
        struct match_request request = {.extent = round % 5 ? MATCH_ALL : MATCH_UNIQUE};
        struct match_result guarded = {0}, plain = {0};
        assert_int_equal(run(&pieces, &target, kind, request, &guarded), CSIA_OK);
        request.algorithm = MATCH_PATHS;
        assert_int_equal(run(&pieces, &target, kind, request, &plain), CSIA_OK);
        assert_int_equal(guarded.matches, plain.matches);
        matched += plain.matches > 0;
    }
    assert_in_range(matched, rounds / 8, rounds - rounds / 8);
}

/* Twenty paths of three vertices have room for twenty edges, and vertices for thirty. */
static csia_status place_edges(void *context)
{
    uint32_t edges = *(const uint32_t *)context;
    struct sketch pattern = {0}, target = {0};
    for (uint32_t i = 0; i < edges; i++)
        add_path(&pattern, 2);
    for (uint32_t i = 0; i < 20; i++)
        add_path(&target, 3);
    struct match_result result = {0};
    struct match_request request = {.budget.nodes = 20000};
    csia_status status = run(&pattern, &target, MATCH_MONOMORPHISM, request, &result);
    assert_true(status != CSIA_OK || (result.proven && result.matches == (edges <= 20)));
    return status;
}

static void arrangements_are_not_enumerated(void **state)
{
    (void)state;
    for (uint32_t edges = 19; edges <= 30; edges++)
        assert_int_equal(place_edges(&edges), CSIA_OK);
    fail_each_allocation(place_edges, &(uint32_t){21});
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(packing_equals_brute_force),
        cmocka_unit_test(guarded_counts_equal_those_of_the_path_method),
        cmocka_unit_test(arrangements_are_not_enumerated)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
