/* What a front builds on a batch: matrices, galleries and tagged records. */
#include "support/allocation.h"
#include "support/unit.h"

#include <csia/csia.h>
#include <stdbool.h>
#include <string.h>

enum { COUNT = 4 };

struct series {
    csia_molecule *molecules[COUNT];
    csia_pairs pairs;
    csia_matrix *matrix;
    double cells[COUNT][COUNT];
    csia_status status; /* of the last delivery */
};

static int read_series(void **state)
{
    static const char *const smiles[COUNT] = {"CCO <b>", "CCCO", "c1ccccc1CO", "N"};
    static struct series series;
    for (size_t i = 0; i < COUNT; i++)
        assert_int_equal(csia_molecule_from_smiles(smiles[i], &series.molecules[i], NULL), CSIA_OK);
    *state = &series;
    return 0;
}

static int free_series(void **state)
{
    for (size_t i = 0; i < COUNT; i++)
        csia_molecule_free(((struct series *)*state)->molecules[i]);
    return 0;
}

static csia_status make_batch(const struct series *series, csia_batch **batch)
{
    csia_options *options = csia_options_new();
    csia_status status =
        options ? csia_options_set(options, "threads", "1", NULL) : CSIA_ERR_MEMORY;
    if (status == CSIA_OK)
        status = csia_batch_new(series->pairs, 0, options, batch, NULL);
    for (size_t i = 0; status == CSIA_OK && i < COUNT; i++)
        status = csia_batch_add(*batch, 0, series->molecules[i], NULL);
    csia_options_free(options);
    return status;
}

static int keep_row(void *context, size_t row, const double *similarities)
{
    memcpy(((struct series *)context)->cells[row], similarities, COUNT * sizeof(double));
    return 0;
}

static int deliver_cells(void *context, const char *bytes, size_t length, uint64_t position)
{
    struct series *series = context;
    series->status =
        csia_matrix_add(series->matrix, bytes, length, position, keep_row, series, NULL);
    return series->status != CSIA_OK;
}

static csia_status fill_matrix(void *context)
{
    struct series *series = context;
    csia_batch *batch = NULL;
    series->matrix = NULL;
    memset(series->cells, 0, sizeof series->cells);
    csia_status status = make_batch(series, &batch);
    if (status == CSIA_OK)
        status = csia_matrix_new(batch, 0, UINT64_MAX, &series->matrix, NULL);
    if (status == CSIA_OK)
        status =
            csia_batch_run(batch, 0, UINT64_MAX, csia_matrix_encode, deliver_cells, series, NULL);
    csia_matrix_free(series->matrix);
    csia_batch_free(batch);
    return status == CSIA_ERR_CANCELLED ? series->status : status;
}

static void a_matrix_holds_the_similarity_of_each_pair(void **state)
{
    struct series *series = *state;
    for (series->pairs = CSIA_PAIRS_UNORDERED; series->pairs <= CSIA_PAIRS_ORDERED;
         series->pairs++) {
        fail_each_allocation(fill_matrix, series);
        for (size_t a = 0; a < COUNT; a++) {
            for (size_t b = 0; b < COUNT; b++) {
                csia_result *result;
                assert_int_equal(
                    csia_compare(series->molecules[a], series->molecules[b], NULL, &result, NULL),
                    CSIA_OK);
                assert_true(series->cells[a][b] == csia_result_similarity(result, 0));
                csia_result_free(result);
            }
        }
    }
}

static const char *hostile_cell(void *context, size_t column)
{
    (void)context, (void)column;
    return "$$$$</script>\n";
}

static csia_status make_page(void *context)
{
    struct series *series = context;
    csia_result *result = NULL;
    csia_gallery *gallery;
    char *bytes = NULL, *page = NULL;
    size_t length;
    csia_status status =
        csia_gallery_new(CSIA_GALLERY_ALL, CSIA_GALLERY_PAGE, "set", NULL, &gallery, NULL);
    if (status == CSIA_OK)
        status = csia_gallery_add_column(gallery, "said to be a number", true, NULL);
    for (size_t i = 0; status == CSIA_OK && i < 2; i++)
        status = csia_gallery_add_molecule(gallery, series->molecules[i], NULL);
    if (status == CSIA_OK)
        status = csia_compare(series->molecules[0], series->molecules[1], NULL, &result, NULL);
    if (status == CSIA_OK)
        status = csia_gallery_encode_pair(gallery, 0, 1, result, 0, hostile_cell, NULL, &bytes,
                                          &length, NULL);
    if (status == CSIA_OK) {
        assert_int_equal(csia_gallery_add_pairs(gallery, bytes, length - 1, NULL),
                         CSIA_ERR_ARGUMENT);
        status = csia_gallery_add_pairs(gallery, bytes, length, NULL);
    }
    if (status == CSIA_OK)
        status = csia_gallery_finish(gallery, NULL, NULL, &page, NULL);
    if (status == CSIA_OK) {
        assert_int_equal(csia_gallery_shown(gallery), 1);
        assert_non_null(strstr(page, "\"$$$$\\u003c/script>\\n\""));
        assert_non_null(strstr(page, "\"\\u003cb>\""));
    }
    csia_string_free(page);
    csia_string_free(bytes);
    csia_result_free(result);
    csia_gallery_free(gallery);
    return status;
}

static void a_page_keeps_text_as_text(void **state)
{
    fail_each_allocation(make_page, *state);
}

static void a_record_replaces_its_old_figures(void **state)
{
    (void)state;
    const char *names[] = {"csia_new"};
    char *record;
    assert_int_equal(csia_structure_record("mol", "\nM  END\n>  <csia_old>\n1\n\n>  <id>\n7\n\n",
                                           "a\nb", names, 1, hostile_cell, NULL, &record, NULL),
                     CSIA_OK);
    assert_string_equal(record,
                        "a\\nb\nM  END\n>  <id>\n7\n\n>  <csia_new>\n $$$$</script>\\n\n\n$$$$\n");
    csia_string_free(record);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_matrix_holds_the_similarity_of_each_pair),
        cmocka_unit_test(a_page_keeps_text_as_text),
        cmocka_unit_test(a_record_replaces_its_old_figures),
    };
    return cmocka_run_group_tests(tests, read_series, free_series);
}
