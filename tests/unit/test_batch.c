/* The batch API, against csia_compare() on each pair. */
#include "support/allocation.h"
#include "support/unit.h"

#include "base/buffer.h"
#include "molecule/molecule.h"
#include "pairs/sequence.h"

#include <csia/csia.h>
#include <string.h>

static const char *const smiles[] = {"OCC1OC(O)C(O)C1O",
                                     "c1ccccc1CC(N)C(=O)O",
                                     "Oc1ccc(cc1)CC(N)C(=O)O",
                                     "c1ccccc1CC(N)C(=O)O",
                                     "S",
                                     "OCC1OC(N)CC1O",
                                     "c1ccccc1C[C@H](N)C(=O)O"};
enum { COUNT = sizeof smiles / sizeof *smiles };
static csia_molecule *molecules[COUNT];

static int read_molecules(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT; i++)
        if (csia_molecule_from_smiles(smiles[i], &molecules[i], NULL) != CSIA_OK)
            return 1;
    return 0;
}

static int free_molecules(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT; i++)
        csia_molecule_free(molecules[i]);
    return 0;
}

struct entry {
    uint32_t a, b, atoms, mapping[2 * 16];
};

static struct entry entry_of(size_t a, size_t b, const csia_result *result)
{
    struct entry entry = {(uint32_t)a, (uint32_t)b, (uint32_t)csia_result_atoms(result, 0), {0}};
    memcpy(entry.mapping, csia_result_mapping(result, 0), entry.atoms * sizeof(uint32_t[2]));
    return entry;
}

static csia_status visit(void *context, size_t a, size_t b, const csia_result *result,
                         csia_sink *sink, csia_error *error)
{
    (void)context;
    (void)error;
    struct entry entry = entry_of(a, b, result);
    csia_sink_write(sink, &entry, sizeof entry);
    return CSIA_OK;
}

static int collect(void *context, const char *bytes, size_t length, uint64_t position)
{
    (void)position;
    if (context && length)
        buffer_append(context, bytes, length);
    return 0;
}

static csia_status make_batch(const csia_options *options, size_t count, csia_batch **batch)
{
    csia_status status = csia_batch_new(CSIA_PAIRS_UNORDERED, 0, options, batch, NULL);
    for (size_t i = 0; i < count && status == CSIA_OK; i++)
        status = csia_batch_add(*batch, 0, molecules[i % COUNT], NULL);
    return status;
}

static csia_options *options_with(const char *name, const char *value)
{
    csia_options *options = csia_options_new();
    assert_int_equal(csia_options_set(options, "min-size", "6", NULL), CSIA_OK);
    assert_int_equal(csia_options_set(options, "threads", "1", NULL), CSIA_OK);
    assert_int_equal(csia_options_set(options, name, value, NULL), CSIA_OK);
    return options;
}

static void ranges_add_up_to_the_single_comparisons(void **state)
{
    (void)state;
    csia_options *options = options_with("screens", "yes");
    struct buffer expected = {0}, got = {0};
    for (size_t a = 0; a < COUNT; a++) {
        for (size_t b = a + 1; b < COUNT; b++) {
            csia_result *result;
            assert_int_equal(csia_compare(molecules[a], molecules[b], options, &result, NULL),
                             CSIA_OK);
            if (csia_result_count(result)) {
                struct entry entry = entry_of(a, b, result);
                buffer_append(&expected, &entry, sizeof entry);
            }
            csia_result_free(result);
        }
    }
    csia_batch *batch;
    assert_int_equal(make_batch(options, COUNT, &batch), CSIA_OK);
    for (uint64_t from = 0; from < 30; from += 4)
        assert_int_equal(csia_batch_run(batch, from, from + 4, visit, collect, &got, NULL),
                         CSIA_OK);
    assert_int_equal(got.length, expected.length);
    assert_memory_equal(got.data, expected.data, got.length);
    assert_int_equal(csia_batch_tally(batch, CSIA_TALLY_PAIRS), COUNT * (COUNT - 1) / 2);
    assert_int_equal(csia_batch_tally(batch, CSIA_TALLY_HITS), got.length / sizeof(struct entry));
    assert_true(csia_batch_tally(batch, CSIA_TALLY_SCREENED) >= COUNT - 1);
    assert_true(csia_batch_tally(batch, CSIA_TALLY_REUSED) > 0);
    assert_int_equal(csia_batch_add(batch, 0, molecules[0], NULL), CSIA_ERR_ARGUMENT);
    csia_batch_free(batch);
    csia_options_free(options);
    buffer_free(&expected);
    buffer_free(&got);
}

static csia_status count_atoms(void *context, size_t a, size_t b, const csia_result *result,
                               csia_sink *sink, csia_error *error)
{
    (void)sink;
    (void)error;
    ((size_t(*)[4])context)[a][b] = csia_result_atoms(result, 0);
    return CSIA_OK;
}

/* The last molecule looks like the two before it to colour refinement, but is not. */
static void renumbered_graphs_are_solved_once(void **state)
{
    (void)state;
    const char *const texts[] = {"C1CCCCC1", "C1CCC2CCCCC2C1", "C12CCCCC1CCCC2", "C1CCCC1C1CCCC1"};
    csia_molecule *ringed[4];
    csia_options *options = options_with("detail", "size");
    assert_int_equal(csia_options_set(options, "min-size", "1", NULL), CSIA_OK);
    csia_batch *batch;
    assert_int_equal(csia_batch_new(CSIA_PAIRS_BETWEEN, 0, options, &batch, NULL), CSIA_OK);
    for (int i = 0; i < 4; i++) {
        assert_int_equal(csia_molecule_from_smiles(texts[i], &ringed[i], NULL), CSIA_OK);
        assert_int_equal(csia_batch_add(batch, i > 0, ringed[i], NULL), CSIA_OK);
    }
    size_t atoms[4][4] = {{0}};
    assert_int_equal(csia_batch_run(batch, 0, 3, count_atoms, collect, atoms, NULL), CSIA_OK);
    assert_true(atoms[0][1] == 6 && atoms[0][2] == 6 && atoms[0][3] == 5);
    assert_int_equal(csia_batch_tally(batch, CSIA_TALLY_REUSED), 1);
    csia_batch_free(batch);
    csia_options_free(options);
    for (int i = 0; i < 4; i++)
        csia_molecule_free(ringed[i]);
}

static csia_status note_size(void *context, size_t a, size_t b, const csia_result *result,
                             csia_sink *sink, csia_error *error)
{
    (void)context, (void)error;
    assert_int_equal(csia_molecule_atom_count(csia_result_molecule(result, 1)),
                     csia_molecule_atom_count(molecules[b % COUNT]));
    csia_sink_write(sink, (size_t[]){a, b, csia_result_atoms(result, 0)}, sizeof(size_t[3]));
    return CSIA_OK;
}

/* A size, or a bound from a search that failed, serves the same two graphs in either order and
 * under other floors. */
static void remembered_sizes_change_no_row(void **state)
{
    (void)state;
    const char *const settings[][2] = {
        {"top", "1"}, {"top", "4"}, {"top", "9"}, {"min-size", "10"}};
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++) {
        struct buffer rows[2] = {0};
        for (int screens = 0; screens < 2; screens++) {
            csia_options *options = options_with(settings[i][0], settings[i][1]);
            csia_options_set(options, "detail", "size", NULL);
            csia_options_set(options, "screens", screens ? "yes" : "no", NULL);
            csia_batch *batch;
            assert_int_equal(make_batch(options, (size_t)3 * COUNT, &batch), CSIA_OK);
            assert_int_equal(
                csia_batch_run(batch, 0, UINT64_MAX, note_size, collect, &rows[screens], NULL), 0);
            assert_int_equal(csia_batch_tally(batch, CSIA_TALLY_REUSED) > 0, screens);
            csia_batch_free(batch);
            csia_options_free(options);
        }
        assert_int_equal(rows[0].length, rows[1].length);
        assert_memory_equal(rows[0].data, rows[1].data, rows[0].length);
        buffer_free(&rows[0]);
        buffer_free(&rows[1]);
    }
}

static void a_cancelled_run_delivers_nothing_unproven(void **state)
{
    (void)state;
    csia_cancel *cancel = csia_cancel_new();
    csia_options *options = options_with("threads", "3");
    csia_options_set_cancel(options, cancel);
    csia_batch *batch;
    assert_int_equal(make_batch(options, COUNT, &batch), CSIA_OK);
    csia_cancel_request(cancel);
    assert_int_equal(csia_batch_run(batch, 0, UINT64_MAX, visit, collect, NULL, NULL),
                     CSIA_ERR_CANCELLED);
    assert_int_equal(csia_batch_tally(batch, CSIA_TALLY_PAIRS), 0);
    csia_batch_free(batch);
    csia_options_free(options);
    csia_cancel_free(cancel);
}

static void wrong_use_is_refused(void **state)
{
    (void)state;
    csia_batch *batch;
    assert_int_equal(csia_batch_new(CSIA_PAIRS_BETWEEN, 64, NULL, &batch, NULL), CSIA_ERR_ARGUMENT);
    assert_int_equal(csia_batch_new(CSIA_PAIRS_BETWEEN, 0, NULL, &batch, NULL), CSIA_OK);
    assert_int_equal(csia_batch_add(batch, 1, molecules[0], NULL), CSIA_OK);
    assert_int_equal(csia_batch_add(batch, 0, molecules[0], NULL), CSIA_ERR_ARGUMENT);
    assert_int_equal(csia_batch_add_pair(batch, 0, 0, NULL), CSIA_ERR_ARGUMENT);
    assert_int_equal(csia_batch_run(batch, 0, 9, visit, collect, NULL, NULL), CSIA_OK);
    csia_batch_free(batch);
    assert_int_equal(csia_batch_new(CSIA_PAIRS_LISTED, 0, NULL, &batch, NULL), CSIA_OK);
    assert_int_equal(csia_batch_add_pair(batch, 0, 0, NULL), CSIA_ERR_ARGUMENT);
    csia_batch_free(batch);
}

/* These are enough molecules for a screen. */
static csia_status run_small_batch(void *options)
{
    csia_batch *batch;
    csia_status status = make_batch(options, 22, &batch);
    for (size_t i = 0; i < 3 && status == CSIA_OK; i++) {
        csia_molecule *copy = molecule_new(molecules[i]);
        status = copy ? csia_batch_take(batch, 0, copy, NULL) : CSIA_ERR_MEMORY;
    }
    if (status == CSIA_OK)
        status = csia_batch_run(batch, 0, 30, visit, collect, NULL, NULL);
    csia_batch_free(batch);
    return status;
}

static void failed_allocations_are_reported(void **state)
{
    (void)state;
    csia_options *options = options_with("top", "2");
    fail_each_allocation(run_small_batch, options);
    csia_options_free(options);
}

static void positions_are_exact_in_a_huge_triangle(void **state)
{
    (void)state;
    const uint32_t n = 1000000000;
    struct sequence sequence = {CSIA_PAIRS_UNORDERED, n, n, NULL, 0};
    uint64_t position = 0;
    for (uint32_t a = 0; a < 100; position += n - 1 - a++) {
        struct pair_span span = sequence_span(&sequence, position, UINT32_MAX);
        assert_true(span.a == a && span.first == a + 1 && span.count == n - 1 - a);
        span = sequence_span(&sequence, position + n - 2 - a, 5);
        assert_true(span.a == a && span.first == n - 1 && span.count == 1);
        assert_int_equal(sequence_row_start(&sequence, position + 1), position + n - 1 - a);
    }
    assert_int_equal(sequence_span(&sequence, sequence_length(&sequence) - 1, 5).a, n - 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ranges_add_up_to_the_single_comparisons),
        cmocka_unit_test(renumbered_graphs_are_solved_once),
        cmocka_unit_test(remembered_sizes_change_no_row),
        cmocka_unit_test(a_cancelled_run_delivers_nothing_unproven),
        cmocka_unit_test(wrong_use_is_refused),
        cmocka_unit_test(failed_allocations_are_reported),
        cmocka_unit_test(positions_are_exact_in_a_huge_triangle),
    };
    return cmocka_run_group_tests(tests, read_molecules, free_molecules);
}
