#include "graph/graph.h"
#include "support/allocation.h"
#include "support/random.h"
#include "support/unit.h"

#include <string.h>

static void arcs_equal_the_edges_given(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (unsigned round = 0; round < 200; round++) {
        enum { N = 9, M = 30 };
        unsigned flags = round % 2 ? CSIA_GRAPH_DIRECTED : 0;
        uint32_t ends[2 * M], labels[M];
        bool joined[N][N] = {{false}};
        for (size_t e = 0; e < M; e++) {
            uint32_t u = random_below(&seed, N), v = (u + 1 + random_below(&seed, N - 1)) % N;
            ends[2 * e] = u;
            ends[2 * e + 1] = v;
            labels[e] = u * v;
            joined[u][v] = true;
            joined[v][u] |= !flags;
        }
        csia_graph *graph;
        assert_int_equal(csia_graph_new(N, NULL, M, ends, labels, flags, &graph, NULL), CSIA_OK);
        size_t arcs = 0;
        for (uint32_t u = 0; u < N; u++) {
            for (uint32_t v = 0; v < N; v++) {
                uint32_t arc = graph_find_arc(&graph->out, u, v);
                assert_int_equal(arc != GRAPH_NONE, joined[u][v]);
                assert_int_equal(graph_find_arc(&graph->in, v, u) != GRAPH_NONE, joined[u][v]);
                assert_true(arc == GRAPH_NONE || graph->out.label[arc] == u * v);
                arcs += joined[u][v];
            }
        }
        assert_int_equal(csia_graph_edge_count(graph), flags ? arcs : arcs / 2);
        csia_graph_free(graph);
    }
}

static void bad_edges_are_named(void **state)
{
    (void)state;
    const struct {
        uint32_t ends[4];
        const char *message;
    } cases[] = {{{0, 1, 1, 1}, "loop"}, {{0, 1, 1, 2}, "outside"}, {{0, 1, 1, 0}, "two labels"}};
    const uint32_t labels[] = {1, 2};
    csia_error *error = csia_error_new();
    for (size_t i = 0; i < 3; i++) {
        csia_graph *graph;
        assert_int_equal(csia_graph_new(2, NULL, 2, cases[i].ends, labels, 0, &graph, error),
                         CSIA_ERR_ARGUMENT);
        assert_null(graph);
        assert_non_null(strstr(csia_error_message(error), cases[i].message));
    }
    csia_error_free(error);
}

static csia_status build_a_path(void *context)
{
    (void)context;
    const uint32_t ends[] = {0, 1, 1, 2};
    csia_graph *graph;
    csia_status status = csia_graph_new(3, NULL, 2, ends, NULL, CSIA_GRAPH_DIRECTED, &graph, NULL);
    csia_graph_free(graph);
    return status;
}

static void failed_allocations_are_reported(void **state)
{
    (void)state;
    fail_each_allocation(build_a_path, NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(arcs_equal_the_edges_given),
        cmocka_unit_test(bad_edges_are_named),
        cmocka_unit_test(failed_allocations_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
