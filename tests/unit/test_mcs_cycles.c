/* Both ways of finding the edges on cycles, against removing each edge in turn. */
#include "graph/cycles.h"
#include "mcs/prepared.h"
#include "support/mcs_plain.h"
#include "support/unit.h"

static struct plain_pair pair;

static void edges_on_cycles_are_found(void **state)
{
    (void)state;
    for (unsigned round = 0; round < plain_rounds(400); round++) {
        uint64_t seed = pair.round = round;
        plain_random(&seed, random_below(&seed, 25), random_below(&seed, 12), 1, 2, &pair.a);
        if (round % 2) {
            pair.b = pair.a;
            plain_shuffle(&seed, &pair.b, &pair.a);
        }
        /* b is a without the edges labelled 2. */
        pair.b = pair.a;
        uint8_t present[PLAIN_MAX], cyclic[PLAIN_MAX];
        size_t arc = 0;
        for (uint32_t u = 0; u < pair.a.n; u++) {
            for (uint32_t w = 0; w < pair.a.n; w++) {
                pair.b.edge[u][w] &= 1;
                if (pair.a.edge[u][w])
                    present[arc++] = pair.b.edge[u][w];
            }
        }
        plain_pair_prepare(&pair);
        uint32_t scratch[3 * PLAIN_MAX];
        graph_mark_cycles(pair.graphs[0], present, cyclic, scratch);
        const struct adjacency *arcs = &pair.graphs[0]->out;
        for (uint32_t u = 0; u < pair.a.n; u++) {
            for (arc = arcs->first[u]; arc < arcs->first[u + 1]; arc++) {
                uint32_t w = arcs->vertex[arc];
                assert_int_equal(pair.prepared[0]->cyclic[arc], plain_edge_on_cycle(&pair.a, u, w));
                assert_int_equal(cyclic[arc], plain_edge_on_cycle(&pair.b, u, w));
            }
        }
    }
    pair.passed = true;
}

int main(void)
{
    const struct CMUnitTest tests[] = {PLAIN_TEST(edges_on_cycles_are_found, &pair)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
