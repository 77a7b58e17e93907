#include "base/error.h"
#include "support/allocation.h"
#include "support/unit.h"

#include <csia/csia.h>

#define CIRCUIT SOURCE_DIR "/tests/fixtures/graphs/circuit.ged"
#define TARGETS SOURCE_DIR "/tests/fixtures/graphs/targets.gfu"

static csia_status read_first(const char *path, csia_molecule **record)
{
    csia_reader *reader = NULL;
    *record = NULL;
    csia_status status = csia_reader_open(path, NULL, &reader, NULL);
    if (status == CSIA_OK)
        status = csia_reader_next(reader, record, NULL);
    csia_reader_free(reader);
    return status;
}

static csia_status match_with_itself(void *path)
{
    csia_molecule *record;
    csia_pattern *pattern = NULL;
    uint64_t matches = 0;
    csia_status status = read_first(path, &record);
    if (status == CSIA_OK)
        status = csia_pattern_from_record(record, NULL, &pattern, NULL);
    if (status == CSIA_OK)
        status = csia_pattern_match_record(pattern, record, NULL, NULL, &matches, NULL, NULL);
    assert_int_equal(matches, status == CSIA_OK);
    csia_pattern_free(pattern);
    csia_molecule_free(record);
    return status;
}

static void failed_allocations_are_reported(void **state)
{
    (void)state;
    fail_each_allocation(match_with_itself, CIRCUIT);
    fail_each_allocation(match_with_itself, TARGETS);
}

static int stop_at_second(void *context, const uint32_t *mapping, size_t size)
{
    assert_int_equal(size, 2);
    assert_int_equal(mapping[1], 0);
    return ++*(int *)context == 2;
}

static void a_pattern_outlives_its_graph_and_a_visitor_can_stop(void **state)
{
    (void)state;
    csia_graph *edge, *star;
    csia_graph_new(2, (uint32_t[]){5, 9}, 1, (uint32_t[]){0, 1}, NULL, 0, &edge, NULL);
    csia_graph_new(4, (uint32_t[]){9, 5, 5, 5}, 3, (uint32_t[]){0, 1, 0, 2, 0, 3}, NULL, 0, &star,
                   NULL);
    csia_options *options = csia_options_new();
    assert_int_equal(csia_options_set(options, "matches", "all", NULL), CSIA_OK);
    csia_pattern *pattern;
    assert_int_equal(csia_pattern_new(edge, options, &pattern, NULL), CSIA_OK);
    csia_graph_free(edge);
    csia_options_free(options);

    uint64_t matches;
    int proven, calls = 0;
    assert_int_equal(csia_pattern_match(pattern, star, NULL, NULL, &matches, &proven, NULL),
                     CSIA_OK);
    assert_true(matches == 3 && proven);
    assert_int_equal(
        csia_pattern_match(pattern, star, stop_at_second, &calls, &matches, NULL, NULL), CSIA_OK);
    assert_true(matches == 2 && calls == 2);
    csia_pattern_free(pattern);
    csia_graph_free(star);
}

static void graphs_of_different_kinds_are_refused(void **state)
{
    (void)state;
    csia_error error;
    csia_molecule *circuit, *square;
    csia_pattern *pattern;
    assert_int_equal(read_first(CIRCUIT, &circuit), CSIA_OK);
    assert_int_equal(read_first(TARGETS, &square), CSIA_OK);
    assert_int_equal(csia_pattern_from_record(square, NULL, &pattern, NULL), CSIA_OK);
    assert_int_equal(csia_pattern_match_record(pattern, circuit, NULL, NULL, NULL, NULL, &error),
                     CSIA_ERR_ARGUMENT);
    assert_string_equal(error.message, "cycle: the target is directed and the pattern is not");
    csia_pattern_free(pattern);

    assert_int_equal(csia_pattern_new(csia_molecule_graph(square), NULL, &pattern, NULL), CSIA_OK);
    assert_int_equal(csia_pattern_match_record(pattern, square, NULL, NULL, NULL, NULL, NULL),
                     CSIA_ERR_ARGUMENT);
    csia_pattern_free(pattern);
    csia_molecule_free(circuit);
    csia_molecule_free(square);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(failed_allocations_are_reported),
        cmocka_unit_test(a_pattern_outlives_its_graph_and_a_visitor_can_stop),
        cmocka_unit_test(graphs_of_different_kinds_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
