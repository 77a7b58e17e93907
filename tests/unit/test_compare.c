/* The public comparison calls, and the comparer that batches are built on. */
#include "compare/comparer.h"
#include "support/allocation.h"
#include "support/unit.h"

#include <csia/core.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static csia_molecule *parse(const char *smiles)
{
    csia_molecule *molecule;
    assert_int_equal(csia_molecule_from_smiles(smiles, &molecule, NULL), CSIA_OK);
    return molecule;
}

static csia_options options_with(const char *name, const char *value)
{
    csia_options options = *options_or_defaults(NULL);
    assert_int_equal(csia_options_set(&options, name, value, NULL), CSIA_OK);
    return options;
}

static void a_result_answers_every_question(void **state)
{
    (void)state;
    csia_molecule *a = parse("[H]OCC"), *b = parse("NCCO");
    csia_result *result;
    assert_int_equal(csia_compare(a, b, NULL, &result, NULL), CSIA_OK);
    assert_int_equal(csia_result_count(result), 1);
    assert_true(csia_result_proven(result));
    assert_int_equal(csia_result_bound(result), 3);
    assert_int_equal(csia_result_input_atoms(result, 1), 4);
    assert_int_equal(csia_result_bonds(result, 0), 2);
    assert_true(csia_result_similarity(result, 0) == 0.75);
    assert_true(csia_result_johnson(result, 0) == 25.0 / 35.0);
    assert_memory_equal(csia_result_mapping(result, 0), ((uint32_t[]){2, 4, 3, 3, 4, 2}),
                        6 * sizeof(uint32_t));
    char *smarts;
    assert_int_equal(csia_result_smarts(result, 0, &smarts, NULL), CSIA_OK);
    assert_string_equal(smarts, "[#8]-[#6]-[#6]");
    csia_string_free(smarts);
    assert_int_equal(csia_result_smarts(result, 1, &smarts, NULL), CSIA_ERR_ARGUMENT);
    csia_result_free(result);

    csia_options sizes = options_with("detail", "size");
    assert_int_equal(csia_compare(a, b, &sizes, &result, NULL), CSIA_OK);
    assert_null(csia_result_mapping(result, 0));
    assert_int_equal(csia_result_smarts(result, 0, &smarts, NULL), CSIA_ERR_ARGUMENT);
    csia_result_free(result);
    csia_molecule_free(a);
    csia_molecule_free(b);
}

static void a_cancelled_call_is_unproven(void **state)
{
    (void)state;
    csia_molecule *set[] = {parse("CC1CCC(O)CC1CCN"), parse("CC1CCCC(N)C1CCCO")};
    csia_cancel *cancel = csia_cancel_new();
    csia_cancel_request(cancel);
    for (int seeded = 0; seeded < 2; seeded++) {
        csia_options options = options_with("seed", seeded ? "CC" : "");
        csia_options_set_cancel(&options, cancel);
        csia_result *result;
        assert_int_equal(csia_compare(set[0], set[1], &options, &result, NULL), CSIA_OK);
        assert_false(csia_result_proven(result));
        assert_int_equal(csia_result_count(result), 1);
        csia_result_free(result);
        csia_core *core;
        assert_int_equal(csia_core_find(set, 2, &options, &core, NULL), CSIA_OK);
        assert_false(csia_core_proven(core));
        csia_core_free(core);
    }
    csia_cancel_free(cancel);
    csia_molecule_free(set[0]);
    csia_molecule_free(set[1]);
}

static const uint32_t path_ends[] = {0, 1, 1, 2, 2, 3};
static const uint32_t weights[2][4] = {{10, 20, 30, 40}, {41, 31, 21, 15}};

static int weights_are_close(void *context, uint32_t a, uint32_t b)
{
    ++*(int *)context;
    return abs((int)weights[0][a] - (int)weights[1][b]) <= 1;
}

static csia_status compare_paths(void *context)
{
    csia_graph *a = NULL, *b = NULL;
    csia_result *result = NULL;
    csia_status status = csia_graph_new(4, weights[0], 3, path_ends, NULL, 0, &a, NULL);
    if (status == CSIA_OK)
        status = csia_graph_new(4, weights[1], 3, path_ends, NULL, 0, &b, NULL);
    /* The floor for this must not go by the labels, of which none are equal. */
    csia_options options = options_with("maximize", "bonds");
    options.min_johnson = 0.5;
    if (status == CSIA_OK)
        status =
            csia_compare_graphs(a, b, weights_are_close, NULL, context, &options, &result, NULL);
    if (status == CSIA_OK) {
        assert_int_equal(csia_result_atoms(result, 0), 3);
        assert_memory_equal(csia_result_mapping(result, 0), ((uint32_t[]){1, 2, 2, 1, 3, 0}),
                            6 * sizeof(uint32_t));
    }
    csia_result_free(result);
    csia_graph_free(a);
    csia_graph_free(b);
    return status;
}

static void graphs_take_the_callers_tests(void **state)
{
    (void)state;
    int calls = 0;
    fail_each_allocation(compare_paths, &calls);
    assert_true(calls > 0);
}

static void graphs_refuse_directions_and_chemistry(void **state)
{
    (void)state;
    csia_error *error = csia_error_new();
    for (unsigned directed = 0; directed < 2; directed++) {
        csia_graph *graph;
        csia_result *result;
        assert_int_equal(csia_graph_new(4, NULL, 3, path_ends, NULL, directed, &graph, NULL),
                         CSIA_OK);
        csia_options options = options_with("stereo", directed ? "no" : "yes");
        assert_int_equal(
            csia_compare_graphs(graph, graph, NULL, NULL, NULL, &options, &result, error),
            CSIA_ERR_ARGUMENT);
        assert_null(result);
        assert_non_null(strstr(csia_error_message(error), directed ? "directed" : "--stereo"));
        csia_graph_free(graph);
    }
    csia_error_free(error);
}

/* The paths x-y-z-x and y-z-x-y, whose tables number the names differently. */
static csia_status compare_named(void *context)
{
    char *names[2][3] = {{"x", "y", "z"}, {"y", "z", "x"}};
    struct named_graph named[2];
    csia_molecule records[2];
    for (int i = 0; i < 2; i++) {
        named[i] = (struct named_graph){context, .vertex_name_count = 3, .vertex_names = names[i]};
        records[i] = (csia_molecule){.name = "path", .named = &named[i]};
    }
    csia_result *result;
    csia_status status = csia_compare(&records[0], &records[1], NULL, &result, NULL);
    if (status == CSIA_OK)
        assert_memory_equal(csia_result_mapping(result, 0), ((uint32_t[]){2, 1, 3, 2, 4, 3}),
                            6 * sizeof(uint32_t));
    csia_result_free(result);
    return status;
}

static void records_of_graph_files_compare_by_name(void **state)
{
    (void)state;
    csia_graph *path;
    assert_int_equal(
        csia_graph_new(4, (uint32_t[]){0, 1, 2, 0}, 3, path_ends, NULL, 0, &path, NULL), CSIA_OK);
    fail_each_allocation(compare_named, path);
    csia_graph_free(path);
}

static void the_similarity_floor_is_exact(void **state)
{
    (void)state;
    for (uint32_t percent = 0; percent <= 100; percent++) {
        for (uint32_t a = 1; a < 60; a++) {
            for (uint32_t b = a; b < 60; b++) {
                uint32_t least = 1;
                while (100 * least < percent * (a + b - least))
                    least++;
                assert_int_equal(similarity_floor(percent / 100.0, a, b), least);
            }
        }
    }
}

static void operands_are_interchangeable_only_when_nothing_asked_differs(void **state)
{
    (void)state;
    const struct {
        const char *name, *value, *a, *b;
        bool interchangeable;
    } cases[] = {{"stereo", "no", "F[C@H](Cl)Br", "F[C@@H](Cl)Br", true},
                 {"stereo", "yes", "F[C@H](Cl)Br", "F[C@@H](Cl)Br", false},
                 {"stereo", "yes", "F/C=C/F", "F/C=C\\F", false},
                 {"detail", "counts", "[H]OC", "OC", true},
                 {"detail", "mapping", "[H]OC", "OC", false},
                 {"hydrogens", "ignore", "CN", "C[NH3+]", true},
                 {"hydrogens", "explicit", "CN", "C[NH3+]", false},
                 {"seed", "[N+]", "CN", "C[NH3+]", false}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        csia_options options = options_with(cases[i].name, cases[i].value);
        csia_molecule *molecules[] = {parse(cases[i].a), parse(cases[i].b)};
        struct comparer *comparer;
        struct operand *operands[2];
        assert_int_equal(comparer_new(&options, &comparer, NULL), CSIA_OK);
        for (int m = 0; m < 2; m++)
            assert_int_equal(comparer_prepare(comparer, molecules[m], &operands[m], NULL), CSIA_OK);
        assert_int_equal(operand_interchangeable(operands[0], operands[1]),
                         cases[i].interchangeable);
        for (int m = 0; m < 2; m++) {
            operand_free(operands[m]);
            csia_molecule_free(molecules[m]);
        }
        comparer_free(comparer);
    }
}

struct shared_work {
    csia_molecule *molecules[2];
    csia_options options;
};

/* Returns NULL when every answer is right. */
static void *compare_often(void *context)
{
    const struct shared_work *work = context;
    bool right = true;
    for (int round = 0; right && round < 50; round++) {
        csia_result *result;
        right = csia_compare(work->molecules[0], work->molecules[1], &work->options, &result,
                             NULL) == CSIA_OK &&
                csia_result_atoms(result, 0) == 5;
        csia_result_free(result);
    }
    return right ? NULL : context;
}

static void threads_share_molecules_and_options(void **state)
{
    (void)state;
    struct shared_work work = {{parse("C[C@H](N)C(=O)O"), parse("C[C@@H](N)C(=O)O")},
                               options_with("seed", "C=O")};
    work.options.rules.stereo = true;
    pthread_t threads[3];
    for (int i = 0; i < 3; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, compare_often, &work), 0);
    for (int i = 0; i < 3; i++) {
        void *failure;
        assert_int_equal(pthread_join(threads[i], &failure), 0);
        assert_null(failure);
    }
    csia_molecule_free(work.molecules[0]);
    csia_molecule_free(work.molecules[1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_result_answers_every_question),
        cmocka_unit_test(a_cancelled_call_is_unproven),
        cmocka_unit_test(graphs_take_the_callers_tests),
        cmocka_unit_test(graphs_refuse_directions_and_chemistry),
        cmocka_unit_test(records_of_graph_files_compare_by_name),
        cmocka_unit_test(the_similarity_floor_is_exact),
        cmocka_unit_test(operands_are_interchangeable_only_when_nothing_asked_differs),
        cmocka_unit_test(threads_share_molecules_and_options),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
