#include "support/allocation.h"
#include "support/unit.h"

#include "compare/superpose.h"
#include "depict/layout_align.h"
#include "depict/layout_new.h"
#include "depict/layout_stereo.h"
#include "molecule/perceive.h"
#include "molecule/unpack.h"

#include <csia/csia.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_POINTS = 8 };

static double random_unit(unsigned *seed)
{
    return 2.0 * rand_r(seed) / RAND_MAX - 1;
}

static double rmsd_of(double (*fixed)[3], double (*moving)[3], uint32_t count,
                      struct motion *motion)
{
    static const uint32_t same[MOST_POINTS][2] = {{0, 0}, {1, 1}, {2, 2}, {3, 3},
                                                  {4, 4}, {5, 5}, {6, 6}, {7, 7}};
    const csia_molecule a = {.xyz = fixed}, b = {.xyz = moving};
    const struct pairing pairing = {.molecule = {&a, &b}, .atom_count = count, .atoms = same};
    *motion = pairing_motion(&pairing);
    return pairing_rmsd(&pairing);
}

static void turn_about(double (*points)[3], uint32_t count, int axis, double angle)
{
    for (uint32_t i = 0; i < count; i++) {
        double *x = &points[i][(axis + 1) % 3], *y = &points[i][(axis + 2) % 3];
        point turned = (*x + *y * I) * heading(angle);
        *x = creal(turned);
        *y = cimag(turned);
    }
}

static double determinant(double m[3][3])
{
    double sum = 0;
    for (int k = 0; k < 3; k++)
        sum += m[0][k] *
               (m[1][(k + 1) % 3] * m[2][(k + 2) % 3] - m[1][(k + 2) % 3] * m[2][(k + 1) % 3]);
    return sum;
}

/* Points in space, in a plane and on a line, turned by any angle or by exactly half a turn. */
static void moved_copies_fit_exactly(void **state)
{
    (void)state;
    unsigned seed = 1;
    for (uint32_t round = 0; round < 960; round++) {
        uint32_t count = 1 + round % MOST_POINTS, dimensions = 1 + round % 3;
        double fixed[MOST_POINTS][3] = {{0}}, moving[MOST_POINTS][3] = {{0}};
        for (uint32_t i = 0; i < count; i++)
            for (uint32_t k = 0; k < dimensions; k++)
                moving[i][k] = 40 + (fixed[i][k] = 5 * random_unit(&seed));
        for (int axis = 0; axis < 3; axis++)
            turn_about(moving, count, axis,
                       round % 5 ? M_PI * random_unit(&seed) : M_PI * (axis == 2));
        struct motion motion;
        assert_true(rmsd_of(fixed, moving, count, &motion) < 1e-6);
        assert_true(fabs(determinant(motion.rotation) - 1) < 1e-9);
    }
}

static void mirror_images_are_not_mirrored(void **state)
{
    (void)state;
    double fixed[4][3] = {{0, 0, 0}, {1, 0, 0}, {0, 2, 0}, {0, 0, 3}};
    double moving[4][3] = {{0, 0, 0}, {-1, 0, 0}, {0, 2, 0}, {0, 0, 3}};
    struct motion motion;
    assert_true(rmsd_of(fixed, moving, 4, &motion) > 0.5);
    assert_true(fabs(determinant(motion.rotation) - 1) < 1e-9);
}

static void a_line_is_not_spun_about_itself(void **state)
{
    (void)state;
    double fixed[3][3] = {{0, 0, 0}, {1, 2, 3}, {2, 4, 6}};
    double moving[3][3] = {{5, 0, 0}, {6, 2, 3}, {7, 4, 6}};
    for (uint32_t count = 1; count <= 3; count++) {
        struct motion motion;
        assert_true(rmsd_of(fixed, moving, count, &motion) < 1e-6);
        for (int k = 0; k < 3; k++)
            assert_true(motion.rotation[k][k] > 1 - 1e-6);
    }
}

static csia_molecule *from_smiles(const char *smiles)
{
    csia_molecule *molecule;
    assert_int_equal(csia_molecule_from_smiles(smiles, &molecule, NULL), CSIA_OK);
    return molecule;
}

/* What the reader of molfiles makes of the drawing, with the hydrogens that it shows. */
static csia_molecule *read_back(struct layout *layout)
{
    const struct ctab *from = &layout->ctab;
    struct wedged_hydrogen hydrogens[100] = {{0}};
    struct ctab ctab = {.dimensions = 2};
    layout_mark_stereo(layout, hydrogens);
    for (uint32_t i = 0; i < 2 * from->atom_count; i++) {
        uint32_t v = i % from->atom_count, index = ctab.atom_count;
        if (i != v && hydrogens[v].mark == MARK_NONE)
            continue;
        assert_int_equal(ctab_add_atom(&ctab, i == v ? from->atoms[v].element : 1, 0, NULL),
                         CSIA_OK);
        ctab.atoms[index].xyz[0] = creal(i == v ? layout->at[v] : hydrogens[v].at);
        ctab.atoms[index].xyz[1] = cimag(i == v ? layout->at[v] : hydrogens[v].at);
        if (i != v) {
            assert_int_equal(ctab_add_bond(&ctab, v, index, CTAB_SINGLE, 0, NULL), CSIA_OK);
            ctab.bonds[ctab.bond_count - 1].mark = (uint8_t)hydrogens[v].mark;
        }
    }
    for (uint32_t i = 0; i < from->bond_count; i++) {
        assert_int_equal(ctab_add_bond(&ctab, 0, 1, CTAB_SINGLE, 0, NULL), CSIA_OK);
        ctab.bonds[ctab.bond_count - 1] = from->bonds[i];
    }
    struct aromaticity_cache cache = {0};
    csia_molecule *molecule;
    assert_int_equal(perceive(&ctab, &cache, NULL), CSIA_OK);
    assert_int_equal(molecule_from_ctab(&ctab, &(csia_molecule){0}, false, &molecule, NULL),
                     CSIA_OK);
    aromaticity_cache_free(&cache);
    ctab_free(&ctab);
    return molecule;
}

static void assert_shows(struct layout *layout, const csia_molecule *molecule)
{
    csia_molecule *seen = read_back(layout);
    csia_options *options = csia_options_new();
    csia_result *result;
    assert_int_equal(seen->centre_count, molecule->centre_count);
    assert_int_equal(seen->stereo_bond_count, molecule->stereo_bond_count);
    assert_int_equal(csia_options_set(options, "stereo", "yes", NULL), CSIA_OK);
    assert_int_equal(csia_options_set(options, "disconnected", "yes", NULL), CSIA_OK);
    assert_int_equal(csia_options_set(options, "max-missing", "0", NULL), CSIA_OK);
    assert_int_equal(csia_compare(seen, molecule, options, &result, NULL), CSIA_OK);
    assert_int_equal(csia_result_atoms(result, 0), molecule->atom_count);
    for (uint32_t v = 0; v < molecule->atom_count; v++)
        for (uint32_t w = 0; w < v; w++)
            assert_true(cabs(layout->at[v] - layout->at[w]) > 0.6);
    csia_result_free(result);
    csia_options_free(options);
    csia_molecule_free(seen);
}

/* The model is the molecule's own layout, mirrored, so that aligning must mirror too. */
static void drawings_keep_configurations_when_mirrored(void **state)
{
    (void)state;
    static const char *const all[] = {
        "C[C@H](N)C(=O)O",
        "F[C@](Cl)(Br)CC/C=C\\C=C\\C[S@](=O)C",
        "C[C@]12CC[C@H]3[C@@H](CCC4=CC(=O)CC[C@]34C)[C@@H]1CC[C@@H]2O",
        "C[C@@H]1CCC/C=C/c2cc(O)cc(O)c2C(=O)OCC/C=C\\C[C@](O)(C)C1",
        "C[C@H]1Oc2cc(cnc2N)-c2c(nn(C)c2C#N)CN(C)C(=O)c2ccc(F)cc12.O[C@H](C)CC",
        "CC(C)CN(C[C@H](CNC(=O)O[C@H]2CO[C@@H]3[C@H]2CCO3)O)S(=O)(=O)c4ccc(cc4)C(=O)N"};
    for (size_t i = 0; i < sizeof all / sizeof *all; i++) {
        csia_molecule *molecule = from_smiles(all[i]);
        struct layout layout, model;
        uint32_t partner[100];
        assert_int_equal(layout_new(molecule, (struct budget){0}, &layout, NULL), CSIA_OK);
        assert_int_equal(layout_new(molecule, (struct budget){0}, &model, NULL), CSIA_OK);
        assert_shows(&layout, molecule);
        for (uint32_t v = 0; v < molecule->atom_count; v++) {
            model.at[v] = conj(model.at[v]) * heading(1);
            partner[v] = v;
        }
        assert_int_equal(layout_align(&layout, &model, partner, NULL), CSIA_OK);
        assert_shows(&layout, molecule);
        for (uint32_t k = 0; k < molecule->bond_count; k++) {
            uint32_t a = molecule->bonds[k].a, b = molecule->bonds[k].b;
            assert_true(
                dot_product(layout_direction(&layout, a, b), layout_direction(&model, a, b)) > 0.9);
        }
        layout_free(&layout);
        layout_free(&model);
        csia_molecule_free(molecule);
    }
}

struct pair {
    csia_molecule *molecules[2];
    csia_result *result;
};

static int compare_pair(void **state)
{
    static struct pair pair;
    pair.molecules[0] = from_smiles("C1CCCCCCCC(=O)O[C@H]1c1ccc2ccccc2c1");
    pair.molecules[1] = from_smiles("CC(=O)O[C@@H](C)c1ccccc1.[Na+]");
    *state = &pair;
    return csia_compare(pair.molecules[0], pair.molecules[1], NULL, &pair.result, NULL);
}

static int free_pair(void **state)
{
    struct pair *pair = *state;
    csia_result_free(pair->result);
    csia_molecule_free(pair->molecules[0]);
    csia_molecule_free(pair->molecules[1]);
    return 0;
}

static csia_status draw_pair(void *context)
{
    const struct pair *pair = context;
    csia_picture *picture = csia_picture_new(CSIA_PICTURE_ATOM_NUMBERS | CSIA_PICTURE_HANDLES);
    csia_status status = picture ? CSIA_OK : CSIA_ERR_MEMORY;
    uint32_t *parts[2] = {NULL, NULL};
    size_t length = 0;
    char *svg = NULL;
    for (int side = 0; status == CSIA_OK && side < 2; side++) {
        status = csia_result_part(pair->result, 0, side, &parts[side], &length, NULL);
        if (status == CSIA_OK)
            status = csia_picture_add(picture, pair->molecules[side], parts[side], length, "\xff<",
                                      "c", NULL);
    }
    if (status == CSIA_OK)
        status = csia_picture_align(picture, 1, parts[1], 0, parts[0], length, NULL);
    if (status == CSIA_OK)
        status = csia_picture_svg(picture, 0, 2, 2, "note", &svg, NULL);
    assert_true(status != CSIA_OK || (strstr(svg, ">ÿ&lt;<") && strstr(svg, "</svg>")));
    csia_string_free(svg);
    csia_part_free(parts[0]);
    csia_part_free(parts[1]);
    csia_picture_free(picture);
    return status;
}

static csia_status write_pair(void *context)
{
    const struct pair *pair = context;
    char *smiles = NULL, *molfile = NULL;
    csia_status status = csia_result_structure(pair->result, 0, "smi", &smiles, NULL);
    if (status == CSIA_OK)
        status = csia_result_structure(pair->result, 0, "mol", &molfile, NULL);
    assert_true(status != CSIA_OK || (strstr(smiles, "c1ccccc1") && strstr(molfile, "M  END")));
    csia_string_free(smiles);
    csia_string_free(molfile);
    return status;
}

static void survives_failed_allocations(void **state)
{
    fail_each_allocation(draw_pair, *state);
    fail_each_allocation(write_pair, *state);
}

static void refuses_wrong_arguments(void **state)
{
    const struct pair *pair = *state;
    csia_picture *picture = csia_picture_new(0);
    csia_error *error = csia_error_new();
    char *text;
    double rmsd;
    assert_int_equal(csia_result_rmsd(pair->result, 0, &rmsd, error), CSIA_ERR_ARGUMENT);
    assert_non_null(strstr(csia_error_message(error), "has no 3D coordinates"));
    assert_int_equal(csia_result_superpose(pair->result, 0, &text, NULL), CSIA_ERR_ARGUMENT);
    assert_int_equal(csia_result_structure(pair->result, 0, "pdb", &text, NULL), CSIA_ERR_ARGUMENT);
    assert_int_equal(csia_result_structure(pair->result, 1, "smi", &text, NULL), CSIA_ERR_ARGUMENT);
    assert_int_equal(csia_picture_svg(picture, 0, 1, 1, NULL, &text, NULL), CSIA_ERR_ARGUMENT);
    assert_int_equal(csia_picture_align(picture, 1, NULL, 0, NULL, 0, NULL), CSIA_ERR_ARGUMENT);
    csia_picture_free(picture);
    csia_error_free(error);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(moved_copies_fit_exactly),
                                       cmocka_unit_test(mirror_images_are_not_mirrored),
                                       cmocka_unit_test(a_line_is_not_spun_about_itself),
                                       cmocka_unit_test(drawings_keep_configurations_when_mirrored),
                                       cmocka_unit_test(survives_failed_allocations),
                                       cmocka_unit_test(refuses_wrong_arguments)};
    return cmocka_run_group_tests(tests, compare_pair, free_pair);
}
