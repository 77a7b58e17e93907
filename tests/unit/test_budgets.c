/* What follows a search obeys its budget too, and what it left out is not made up. */
#include "base/buffer.h"
#include "depict/layout_new.h"
#include "support/unit.h"

#include <csia/csia.h>
#include <string.h>

static csia_molecule *molecule_of(const char *smiles)
{
    csia_molecule *molecule;
    assert_int_equal(csia_molecule_from_smiles(smiles, &molecule, NULL), CSIA_OK);
    return molecule;
}

static csia_result *compare(const csia_molecule *a, const csia_molecule *b,
                            const csia_options *options)
{
    csia_result *result;
    assert_int_equal(csia_compare(a, b, options, &result, NULL), CSIA_OK);
    return result;
}

static void johnson_is_the_same_in_any_detail(void **state)
{
    (void)state;
    static const char *const smiles[] = {"c1ccccc1CCN", "C1CCCCC1CCN", "OC1CC1CCCC", "CCCC1CC1.N"};
    static const char *const rules[][2] = {
        {"maximize", "atoms"}, {"maximize", "bonds"}, {"disconnected", "yes"}, {"seed", "CC"}};
    for (size_t i = 0; i < 64; i++) {
        csia_molecule *a = molecule_of(smiles[i % 4]), *b = molecule_of(smiles[i / 4 % 4]);
        csia_options *options = csia_options_new();
        assert_int_equal(csia_options_set(options, rules[i / 16][0], rules[i / 16][1], NULL),
                         CSIA_OK);
        csia_result *full = compare(a, b, options);
        assert_int_equal(csia_options_set(options, "detail", "size", NULL), CSIA_OK);
        csia_result *sized = compare(a, b, options);
        assert_true(csia_result_johnson(full, 0) > 0);
        assert_true(csia_result_johnson(sized, 0) == csia_result_johnson(full, 0));
        csia_result_free(full);
        csia_result_free(sized);
        csia_options_free(options);
        csia_molecule_free(a);
        csia_molecule_free(b);
    }
}

/* Returns whether the layout of a 900-membered ring, which takes many seconds, ended by its budget.
 */
static bool is_cut_short(struct budget budget)
{
    struct buffer smiles = {0};
    for (int i = 0; i < 900; i++)
        buffer_puts(&smiles, i == 0 || i == 899 ? "C1" : "C");
    csia_molecule *ring = molecule_of(smiles.data);
    struct layout layout;
    assert_int_equal(layout_new(ring, budget, &layout, NULL), CSIA_OK);
    bool stopped = layout_must_stop(&layout);
    for (uint32_t v = 0; v < ring->atom_count; v++)
        assert_true(isfinite(squared(layout.at[v])));
    layout_free(&layout);
    csia_molecule_free(ring);
    buffer_free(&smiles);
    return stopped;
}

static void a_layout_ends_with_its_budget(void **state)
{
    (void)state;
    csia_cancel *cancel = csia_cancel_new();
    csia_cancel_request(cancel);
    assert_true(is_cut_short((struct budget){.seconds = 0.01}));
    assert_true(is_cut_short((struct budget){.cancel = cancel}));
    csia_cancel_free(cancel);
}

static void a_result_may_outlive_its_cancel(void **state)
{
    (void)state;
    csia_molecule *molecule = molecule_of("c1ccccc1CCN");
    csia_options *options = csia_options_new();
    csia_cancel *cancel = csia_cancel_new();
    csia_options_set_cancel(options, cancel);
    assert_int_equal(csia_options_set(options, "detail", "size", NULL), CSIA_OK);
    csia_result *result = compare(molecule, molecule, options);
    csia_options_free(options);
    csia_cancel_free(cancel);
    assert_true(csia_result_johnson(result, 0) == 1);
    csia_result_free(result);
    csia_molecule_free(molecule);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(johnson_is_the_same_in_any_detail),
        cmocka_unit_test(a_layout_ends_with_its_budget),
        cmocka_unit_test(a_result_may_outlive_its_cancel),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
