/* No pre-screen may bound a pair below a common subgraph that it has. */
#include "support/mcs_oracle.h"
#include "support/random.h"
#include "support/unit.h"

#include "pairs/fragments.h"
#include "pairs/label_counts.h"
#include "pairs/prescreen.h"

#include <stdlib.h>

enum { FAMILY = 4 };

/* Variations on one graph, so that they have much in common. */
struct family {
    struct plain_graph graphs[FAMILY];
    struct operand operands[FAMILY], *pointers[FAMILY];
};

static struct family family;
static struct plain_pair pair;

static void make_family(uint64_t *seed, uint32_t n, bool by_edges, bool leaves)
{
    static struct plain_graph root, changed;
    plain_random(seed, n, random_below(seed, 2 + n / 6), 1 + random_below(seed, 3),
                 1 + random_below(seed, 2), &root);
    for (int i = 0; i < FAMILY; i++) {
        changed = root;
        plain_mutate(seed, random_below(seed, 4 + n / 8), &changed);
        struct plain_graph *graph = &family.graphs[i];
        plain_shuffle(seed, &changed, graph);
        graph->n -= random_below(seed, 2);
        uint32_t extra = 0;
        for (uint32_t v = 0; v < graph->n; v++)
            extra += graph->leaves[v] = (uint8_t)(leaves && !random_below(seed, 6));
        pair.a = pair.b = *graph;
        plain_pair_prepare(&pair);
        csia_graph *built = pair.graphs[0];
        pair.graphs[0] = NULL;
        csia_graph_free(family.operands[i].graph);
        uint32_t atoms = built->vertex_count + extra, bonds = built->edge_count + extra;
        family.operands[i] = (struct operand){
            .atoms = atoms, .bonds = bonds, .size = by_edges ? bonds : atoms, .graph = built};
        family.pointers[i] = &family.operands[i];
    }
}

static int release_graphs(void **state)
{
    (void)state;
    for (int i = 0; i < FAMILY; i++)
        csia_graph_free(family.operands[i].graph);
    return 0;
}

static uint32_t size_by_brute_force(void)
{
    return oracle_best(&pair).size;
}

/* Proven or not, a match that was found exists. */
static uint32_t size_by_engine(void)
{
    pair.problem.budget.nodes = 300;
    struct mcs_answer answer = plain_solve(&pair, MCS_BEST);
    return plain_size(&pair, &answer);
}

/* Checks one graph of a new family against the others, and counts the bounds that say more than
 * the sizes do. */
static unsigned check_family(uint64_t *seed, uint32_t n, uint32_t min_size, uint32_t (*truth)(void))
{
    csia_options options = *options_or_defaults(NULL);
    options.maximize = random_below(seed, 2) ? MAXIMIZE_BONDS : MAXIMIZE_ATOMS;
    options.disconnected = !random_below(seed, 3);
    options.min_size = min_size;
    options.threads = 1;
    make_family(seed, n, options.maximize == MAXIMIZE_BONDS, !random_below(seed, 4));
    struct prescreen *screen;
    assert_int_equal(prescreen_new(family.pointers, FAMILY, &options, UINT32_MAX, &screen, NULL),
                     CSIA_OK);
    struct prescreen_scratch *scratch = prescreen_scratch_new();
    uint32_t bounds[FAMILY], first = random_below(seed, 2), a = random_below(seed, FAMILY);
    prescreen_span(screen, scratch, (struct pair_span){a, first, FAMILY - first}, bounds);
    unsigned useful = 0;
    for (uint32_t b = first; b < FAMILY; b++) {
        if (b == a)
            continue;
        pair.a = family.graphs[a];
        pair.b = family.graphs[b];
        pair.problem = (struct mcs_problem){.by_edges = options.maximize == MAXIMIZE_BONDS,
                                            .disconnected = options.disconnected,
                                            .floor = min_size};
        plain_pair_prepare(&pair);
        uint32_t size = truth(), bound = bounds[b - first];
        assert_true(size < min_size || bound >= size);
        useful += bound < family.operands[a].size && bound < family.operands[b].size;
    }
    prescreen_scratch_free(scratch);
    prescreen_free(screen);
    return useful;
}

static void bounds_hold_against_brute_force(void **state)
{
    (void)state;
    uint64_t seed = 1;
    unsigned useful = 0;
    for (unsigned round = 0; round < plain_rounds(200); round++)
        useful += check_family(&seed, 6 + random_below(&seed, 2) + (round % 10 == 0),
                               round % 3 ? 5 : 2 + random_below(&seed, 5), size_by_brute_force);
    assert_true(useful > plain_rounds(150));
    pair.passed = true;
}

static void bounds_hold_for_large_graphs(void **state)
{
    (void)state;
    const uint32_t sizes[] = {12, 16, 20, 24, 32, 63, 64, 65, 66, 129, 130, 290};
    uint64_t seed = 2;
    unsigned useful = 0;
    for (uint32_t round = 0; round < plain_rounds(100); round++)
        useful += check_family(&seed, sizes[round < 24 ? round / 2 : round % 5],
                               5 + random_below(&seed, 10), size_by_engine);
    assert_true(useful > plain_rounds(60));
    pair.passed = true;
}

static void vector_and_portable_counts_agree(void **state)
{
    (void)state;
    enum { MANY = 150 };
    uint64_t seed = 3;
    make_family(&seed, 40, false, false);
    struct operand *many[MANY];
    for (int i = 0; i < MANY; i++)
        many[i] = family.pointers[random_below(&seed, FAMILY)];
    uint16_t counts[2][2][MANY] = {0};
    for (int portable = 0; portable < 2; portable++) {
        struct label_counts *label_counts = label_counts_new(many, MANY, portable);
        label_counts_compare(label_counts, (struct pair_span){7, 3, MANY - 3}, counts[portable][0],
                             counts[portable][1]);
        label_counts_free(label_counts);
    }
    assert_memory_equal(counts[0], counts[1], sizeof counts[0]);
    assert_int_equal(counts[0][0][7 - 3], many[7]->atoms);
    assert_int_equal(counts[0][1][7 - 3], many[7]->bonds);
    pair.passed = true;
}

static bool is_connected(const struct plain_graph *graph, unsigned set)
{
    unsigned reached = set & -set;
    for (uint32_t step = 0; step < graph->n; step++)
        for (uint32_t u = 0; u < graph->n; u++)
            for (uint32_t v = 0; reached >> u & 1 && v < graph->n; v++)
                reached |= (graph->edge[u][v] ? 1U << v : 0) & set;
    return reached == set;
}

/* With every label different, each fragment has a key of its own. */
static void every_connected_set_is_listed(void **state)
{
    (void)state;
    uint64_t seed = 4;
    struct fragment_finder *finder = fragment_finder_new();
    struct fragment_list list = {0};
    for (int round = 0; round < 60; round++) {
        plain_random(&seed, 10, random_below(&seed, 6), 1, 2, &pair.a);
        for (uint32_t v = 0; v < pair.a.n; v++)
            pair.a.label[v] = v;
        pair.b = pair.a;
        plain_pair_prepare(&pair);
        int size = 2 + round % 8;
        assert_true(fragments_find(finder, pair.graphs[0], false, (unsigned)size, &list));
        size_t expected = 0;
        for (unsigned set = 1; set < 1U << pair.a.n; set++)
            expected += __builtin_popcount(set) == size && is_connected(&pair.a, set);
        assert_int_equal(list.count, expected);
        for (size_t i = 0; i < list.count; i++)
            assert_int_equal(__builtin_popcountll(list.fragments[i].cover), size);
    }
    free(list.fragments);
    free(finder);
    pair.passed = true;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PLAIN_TEST(bounds_hold_against_brute_force, &pair),
        PLAIN_TEST(bounds_hold_for_large_graphs, &pair),
        PLAIN_TEST(vector_and_portable_counts_agree, &pair),
        PLAIN_TEST(every_connected_set_is_listed, &pair),
    };
    return cmocka_run_group_tests(tests, NULL, release_graphs);
}
