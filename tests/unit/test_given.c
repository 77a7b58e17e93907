/* Molecules from a caller's data, their serialisation, libraries in memory, and columns. */
#include "support/allocation.h"
#include "support/random.h"
#include "support/unit.h"

#include <csia/csia.h>
#include <string.h>

static csia_status make_and_copy(void *context)
{
    (void)context;
    static const uint32_t order[] = {3, 0, 2, 1};
    static const double xyz[] = {0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1};
    csia_context *making = csia_context_new();
    csia_molecule *made = NULL, *copy = NULL;
    char *bytes = NULL;
    size_t size;
    csia_status status = making ? csia_context_smiles(making, "[H]CN=O", "x", 4, order, xyz, 3,
                                                      CSIA_AS_DRAWN, &made, NULL)
                                : CSIA_ERR_MEMORY;
    if (status == CSIA_OK)
        status = csia_molecule_serialize(made, &bytes, &size, NULL);
    if (status == CSIA_OK)
        status = csia_molecule_deserialize(bytes, size, &copy, NULL);
    csia_result *result = NULL;
    if (status == CSIA_OK)
        status = csia_context_compare(making, made, copy, NULL, &result, NULL);
    if (status == CSIA_OK) {
        for (size_t i = 0; i < 4; i++)
            assert_int_equal(csia_molecule_atom(copy, i, CSIA_ATOM_ELEMENT),
                             ((int[]){6, 8, 7, 1})[i]);
        assert_memory_equal(csia_molecule_coordinates(copy), xyz, sizeof xyz);
        assert_int_equal(csia_result_atoms(result, 0), 4);
    }
    csia_result_free(result);
    csia_string_free(bytes);
    csia_molecule_free(made);
    csia_molecule_free(copy);
    csia_context_free(making);
    return status;
}

static void a_molecule_keeps_the_callers_order_and_drawing(void **state)
{
    (void)state;
    fail_each_allocation(make_and_copy, NULL);
}

static void any_arrays_give_a_molecule_or_an_error(void **state)
{
    (void)state;
    csia_context *context = csia_context_new();
    uint64_t seed = 1;
    unsigned made = 0;
    for (int round = 0; round < 5000; round++) {
        int32_t atoms[6][4], bonds[7][3];
        for (int i = 0; i < 6; i++) {
            atoms[i][0] = ((int[]){6, 6, 6, 6, 7, 8, 1, 26, 0, 16})[random_below(&seed, 10)];
            atoms[i][1] = random_below(&seed, 8) == 0;
            atoms[i][2] = random_below(&seed, 200) ? 0 : 5000;
            atoms[i][3] = (int32_t)random_below(&seed, 4) / 2 - 1;
        }
        for (int i = 0; i < 7; i++) {
            bonds[i][0] = i % 6;
            bonds[i][1] = i < 6 ? (i + 1) % 6 : (int32_t)random_below(&seed, 8) - 1;
            bonds[i][2] = round % 3 ? 1 + (round % 3 - 1) * 4 : (int32_t)random_below(&seed, 8);
        }
        csia_molecule *molecule;
        size_t count = 5 + random_below(&seed, 3);
        csia_status status = csia_context_arrays(context, NULL, 6, atoms[0], count, bonds[0], NULL,
                                                 0, random_below(&seed, 4), &molecule, NULL);
        assert_true(status == CSIA_OK || status == CSIA_ERR_RECORD);
        if (status != CSIA_OK)
            continue;
        made++;
        assert_int_equal(csia_molecule_atom_count(molecule), 6);
        assert_int_equal(csia_molecule_bond_count(molecule), count);
        csia_molecule_free(molecule);
    }
    assert_true(made > 500);
    csia_context_free(context);
}

static void damaged_bytes_are_refused(void **state)
{
    (void)state;
    csia_molecule *molecule, *copy;
    char *bytes;
    size_t size;
    assert_int_equal(csia_molecule_from_smiles("C[C@H](N)/C=C/c1ccccc1", &molecule, NULL), CSIA_OK);
    assert_int_equal(csia_molecule_serialize(molecule, &bytes, &size, NULL), CSIA_OK);
    for (size_t i = 0; i < size; i++) {
        assert_int_equal(csia_molecule_deserialize(bytes, i, &copy, NULL), CSIA_ERR_FORMAT);
        bytes[i] ^= 1;
        assert_int_equal(csia_molecule_deserialize(bytes, size, &copy, NULL), CSIA_ERR_FORMAT);
        bytes[i] ^= 1;
    }
    csia_string_free(bytes);
    csia_molecule_free(molecule);
}

static csia_status collect_hits(const csia_molecule *const *molecules, const csia_options *options)
{
    const char *const fields[] = {"target_index", "position", "target", "mapping", "part"};
    csia_library *library = NULL;
    csia_search *search = NULL;
    csia_columns *columns = NULL;
    csia_status status = csia_library_new(molecules, 3, options, NULL, NULL, &library, NULL);
    if (status == CSIA_OK)
        status = csia_search_new(options, &search, NULL);
    if (status == CSIA_OK)
        status = csia_search_add_smarts(search, "N", NULL, NULL);
    if (status == CSIA_OK)
        status = csia_search_columns(search, library, fields, 5, &columns, NULL);
    if (status == CSIA_OK) {
        size_t size;
        assert_int_equal(csia_columns_rows(columns), 1);
        assert_int_equal(*(const int64_t *)csia_columns_data(columns, 0, &size), 3);
        assert_int_equal(*(const int64_t *)csia_columns_data(columns, 1, &size), 1);
        assert_string_equal(csia_columns_data(columns, 2, &size), "amine");
        assert_memory_equal(csia_columns_data(columns, 3, &size), ((uint32_t[]){1, 1, 3}), 12);
    }
    csia_columns_free(columns);
    csia_search_free(search);
    csia_library_free(library);
    return status;
}

static csia_status collect_pairs(const csia_molecule *const *molecules, const csia_options *options)
{
    const char *const fields[] = {"similarity", "smarts", "b"};
    csia_batch *batch = NULL;
    csia_columns *columns = NULL;
    csia_status status = csia_batch_new(CSIA_PAIRS_ORDERED, 0, options, &batch, NULL);
    for (size_t i = 0; status == CSIA_OK && i < 3; i += 2)
        status = csia_batch_add(batch, 0, molecules[i], NULL);
    if (status == CSIA_OK)
        status = csia_batch_columns(batch, fields, 3, NULL, NULL, &columns, NULL);
    if (status == CSIA_OK) {
        size_t size;
        assert_int_equal(csia_columns_rows(columns), 2);
        assert_memory_equal(csia_columns_data(columns, 0, &size), ((double[]){0.5, 0.5}), 16);
        assert_memory_equal(csia_columns_data(columns, 2, &size), "amine\0ethanol", 14);
    }
    csia_columns_free(columns);
    csia_batch_free(batch);
    return status;
}

static csia_status read_and_collect(void *options)
{
    static const char text[] = "CCO ethanol\nCCN amine\n";
    csia_molecule *molecules[3] = {0};
    csia_reader *reader = NULL;
    csia_status status = csia_reader_open_bytes("text", text, strlen(text), NULL, &reader, NULL);
    for (size_t i = 0; status == CSIA_OK && i < 3; i += 2)
        status = csia_reader_next(reader, &molecules[i], NULL);
    if (status == CSIA_OK)
        status = collect_hits((const csia_molecule *const *)molecules, options);
    if (status == CSIA_OK)
        status = collect_pairs((const csia_molecule *const *)molecules, options);
    csia_reader_free(reader);
    csia_molecule_free(molecules[0]);
    csia_molecule_free(molecules[2]);
    return status;
}

static void results_come_as_columns(void **state)
{
    (void)state;
    csia_options *options = csia_options_new();
    csia_cancel *cancel = csia_cancel_new();
    assert_int_equal(csia_options_set(options, "threads", "1", NULL), CSIA_OK);
    csia_options_set_cancel(options, cancel);
    csia_options *copy = csia_options_copy(options);
    csia_options_free(options);
    csia_cancel_request(cancel);
    assert_int_equal(read_and_collect(copy), CSIA_ERR_CANCELLED);
    csia_cancel_reset(cancel);
    fail_each_allocation(read_and_collect, copy);
    csia_options_free(copy);
    csia_cancel_free(cancel);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_molecule_keeps_the_callers_order_and_drawing),
        cmocka_unit_test(any_arrays_give_a_molecule_or_an_error),
        cmocka_unit_test(damaged_bytes_are_refused),
        cmocka_unit_test(results_come_as_columns),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
