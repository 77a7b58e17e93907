/* What each part of SMARTS means, and how faults are reported. */
#include "base/buffer.h"
#include "base/error.h"
#include "smarts/finder.h"
#include "support/allocation.h"
#include "support/search_oracle.h"
#include "support/unit.h"

#include <stdio.h>
#include <string.h>

struct example {
    const char *smarts, *smiles;
    uint64_t matches; /* all of them */
};

static csia_status search(const char *smarts, const csia_molecule *molecule,
                          struct find_request request, struct match_result *result)
{
    struct query *query;
    struct finder *finder = finder_new(false);
    csia_status status = query_from_smarts(smarts, MATCH_MONOMORPHISM, &query, NULL);
    if (status == CSIA_OK && finder) {
        finder_load(finder, molecule);
        status = finder_run(finder, query, &request, result, NULL);
    } else if (status == CSIA_OK) {
        status = CSIA_ERR_MEMORY;
    }
    finder_free(finder);
    query_free(query);
    return status;
}

static void check_examples(const struct example *examples)
{
    for (const struct example *e = examples; e->smarts; e++) {
        csia_molecule *molecule;
        struct query *query;
        struct match_result result = {0};
        struct find_request request = {.extent = MATCH_ALL, .budget.nodes = 100000};
        assert_int_equal(csia_molecule_from_smiles(e->smiles, &molecule, NULL), CSIA_OK);
        if (search(e->smarts, molecule, request, &result) != CSIA_OK || !result.proven ||
            result.matches != e->matches)
            fail_msg("%s in %s: %d matches, not %d", e->smarts, e->smiles, (int)result.matches,
                     (int)e->matches);
        assert_int_equal(query_from_smarts(e->smarts, MATCH_MONOMORPHISM, &query, NULL), CSIA_OK);
        if (e->matches && !passes_screen(query, molecule))
            fail_msg("%s in %s: the screen drops it", e->smarts, e->smiles);
        query_free(query);
        csia_molecule_free(molecule);
    }
}

#define EXAMPLES(name, ...)                                                                        \
    static void name(void **state)                                                                 \
    {                                                                                              \
        (void)state;                                                                               \
        check_examples((const struct example[]){__VA_ARGS__, {0}});                                \
    }

EXAMPLES(atoms, {"C", "Cc1ccccc1", 1}, {"[#6]", "CC1=CC=CC=C1", 7}, {"a", "Cc1ccncc1", 6},
         {"Cl", "ClCBr", 1}, {"[Co]", "[Co].CO", 1}, {"Sc", "Sc1ccccc1", 1},
         {"[se]", "c1cc[se]c1", 1}, {"[Se]", "c1cc[se]c1", 0}, {"[Nh]", "NCN(C)C", 1},
         {"[#0]", "*C", 1}, {"[13C]", "[13CH3]C", 1}, {"[13]", "[13CH3]C", 1},
         {"[++]", "[Ca+2].[Na+]", 1}, {"[+]", "[Ca+2].[Na+]", 1}, {"[-2]", "[O-2].[Cl-]", 1},
         {"[+8]", "[Os+8].[Mn+7]", 1}, {"[!+0]", "[NH4+].O", 1}, {"[C:1][O:22]", "CO", 1},
         {"[v4]", "Cc1ccccn1", 6}, {"[X4]", "CC=O", 1}, {"[D]", "CC(C)O", 3}, {"[!!C]", "CO", 1},
         {"[C,N;H1]", "C#CN=C", 1}, {"[C,N&H1]", "C#CN=C", 3})

EXAMPLES(hydrogens, {"[H]", "CO", 4}, {"[#1]O", "[H]OC", 1}, {"[H]", "[2H]O", 2},
         {"[2H]", "[2H]O", 1}, {"[H+]", "[H+].[NH4+]", 1}, {"[OH2]", "[2H]O", 1},
         {"[Oh1]", "[2H]O", 1}, {"[H,C]", "CO", 2}, {"O[#1,#6]", "CO", 2}, {"[H]O*", "CO", 1},
         {"[#1]O[!#6]", "O", 0}, {"[#1][CD1]", "CO", 3}, {"[$(O[H])]", "OCOC", 1},
         {"[H][H]", "[H][H]", 2}, {"[!#1]", "CO", 2})

EXAMPLES(rings, {"[R2]", "c1ccc2ccccc2c1", 2}, {"[R1]", "C1CC1C1CC1", 6}, {"[R2]", "C1CC12CC2", 1},
         {"[r5]", "c1ccc2[nH]ccc2c1", 5}, {"[r6]", "c1ccc2[nH]ccc2c1", 6}, {"[r0]", "CC1CC1", 1},
         {"[r]", "CC1CC1", 3}, {"[x4]", "C1CC12CC2", 1}, {"[r10]", "C1CCC2CCCCC2C1", 0},
         {"[r4]", "C12C3C4C1C5C2C3C45", 8}, {"[r16]", "C1CCCCCCCCCCCCC2CC2C1", 16},
         {"*!@*", "C1CC1C1CC1", 2}, {"C%10CC%10", "C1CC1", 6}, {"C%(321)CC%(321)", "C1CC1", 6},
         {"C=1CC1", "C1=CC1", 2}, {"C1CC=1", "C1=CC1", 2}, {"C1.O1", "CO", 1})

EXAMPLES(bonds, {"cc", "c1ccccc1-c1ccccc1", 26}, {"c-c", "c1ccccc1c1ccccc1", 2},
         {"c=c", "C1=CC=CC=C1", 0}, {"C=,#C", "C=CC#C", 4}, {"C-;!@C", "CC1CC1", 2},
         {"C-@C", "CC1CC1", 6}, {"C!-C", "CC=C", 2}, {"C~O", "OC=O", 2})

EXAMPLES(centres, {"N[C@H](C)C=O", "N[C@H](C)C(=O)O", 1}, {"N[C@H](C)C=O", "N[C@@H](C)C(=O)O", 0},
         {"N[C@H](C)C=O", "NC(C)C(=O)O", 0}, {"N[C@?H](C)C=O", "NC(C)C(=O)O", 1},
         {"N[C@?H](C)C=O", "N[C@@H](C)C(=O)O", 0}, {"[C@@H](N)(C)C=O", "N[C@H](C)C(=O)O", 1},
         {"N[C@]([H])(C)C=O", "N[C@H](C)C(=O)O", 1}, {"N[C@@]([H])(C)C=O", "N[C@H](C)C(=O)O", 0},
         {"N[C@TH1H](C)C=O", "N[C@H](C)C(=O)O", 1}, {"N[C;!@](C)C=O", "N[C@@H](C)C(=O)O", 1},
         {"F[C@](Cl)Br", "F[C@](I)(Cl)Br", 1}, {"F[C@@](Cl)Br", "F[C@](I)(Cl)Br", 0},
         {"[C@]", "F[C@](I)(Cl)Br", 1}, {"[C@]", "FC(I)(Cl)Br", 0},
         {"F[C@](*)(*)*", "F[C@](I)(Cl)Br", 3}, {"F[C@]1(Cl)CO1", "F[C@@]1(Cl)OC1", 1},
         {"[$(N[C@H](C)C=O)]", "N[C@H](C)C(=O)N[C@@H](C)C=O", 1}, {"C[S@](=O)CC", "C[S@](=O)CC", 1},
         {"C[S@](=O)CC", "C[S@@](=O)CC", 0})

EXAMPLES(double_bonds, {"F/C=C/Cl", "F/C=C/Cl", 1}, {"F/C=C/Cl", "F/C=C\\Cl", 0},
         {"F\\C=C\\Cl", "Cl/C=C/F", 1}, {"C(/F)=C/Cl", "F/C=C\\Cl", 1}, {"F/C=C/Cl", "FC=CCl", 0},
         {"F/C=C/?Cl", "FC=CCl", 1}, {"F/C=C/?Cl", "F/C=C\\Cl", 0}, {"F/C=CCl", "FC=CCl", 1},
         {"Br/C=C\\Cl", "F/C(Br)=C/Cl", 1}, {"F/C=C/,\\Cl", "F/C=C\\Cl", 1},
         {"F/C=C/1.Cl1", "F/C=C/Cl", 1}, {"F/C=C1.Cl/1", "F/C=C/Cl", 0})

EXAMPLES(components, {"C.O", "CO", 1}, {"(C.O)", "CO", 1}, {"(C.O)", "C.O", 0},
         {"(C).(O)", "CO", 0}, {"(C).(O)", "CO.O", 1}, {"(C).(C).C", "CC.C", 4},
         {"(C).O", "CO.O", 2}, {"C(C.O)N", "NCC.O", 1},
         {"O.O.O.O.O.O.O.O.O.OS(=O)(=O)O", "OCC1OC(OC2C(O)C(O)C(O)OC2CO)C(O)C(O)C1O", 0},
         {"O.O.O.O.O.O.O.O.O.O.O.O", "OCC1OC(OC2C(O)C(O)C(O)OC2CO)C(O)C(O)C1O", 0},
         {"O.O.O.O.O.O.O.O.O.O.O", "OCC1OC(OC2C(O)C(O)C(O)OC2CO)C(O)C(O)C1O", 39916800})

EXAMPLES(directional_bonds, {"c/c", "c1ccccc1", 0}, {"c\\c", "c1ccccc1-c1ccccc1", 2},
         {"C/N=c(/c)n", "C/N=c1/cccc[nH]1", 1}, {"C/N=c(\\c)n", "C/N=c1/cccc[nH]1", 0})

EXAMPLES(neighbours, {"[Cz2]", "CC(=O)O", 1}, {"[z]", "CCO", 1}, {"[Cz1]", "Cn1cccc1", 1},
         {"[CZ1]", "Cn1cccc1", 0}, {"[Z]", "CCO", 1}, {"[N;d1]", "NCNC", 1}, {"[d]", "CCC", 2},
         {"[Od2]", "[2H]OC", 1}, {"[H][Oz0]", "CO", 1}, {"[#1;z1]", "CO", 1}, {"[Zn]", "[Zn]", 1})

EXAMPLES(ranges, {"[D{2-3}]", "CCC(C)C(C)(C)C", 2}, {"[D{3-}]", "CCC(C)C(C)(C)C", 2},
         {"[X{-2}]", "CC#N", 2}, {"[-{1-2}]", "[O-2].[Cl-].[Na+].O", 2},
         {"[+{-1}]", "[O-2].[Ca+2].[Na+].O", 3}, {"[R{2-}]", "C1CC2CCC12", 2},
         {"[r{6-}]", "c1ccc2[nH]ccc2c1", 4}, {"[k{6-}]", "c1ccc2[nH]ccc2c1", 6},
         {"[k6]", "c1ccc2[nH]ccc2c1", 6}, {"[r{-5}]", "CC1CC1C1CCCCC1", 4},
         {"[x{0-0}]", "CC1CC1", 1}, {"[v{99999999-}]", "C", 0})

EXAMPLES(hybridisation, {"[^1]", "CC#N", 2}, {"[^1]", "C=C=C", 1}, {"[^2]", "CC(=O)NC", 3},
         {"[^3]", "CS(=O)(=O)N", 3}, {"[O^2]", "COc1ccccc1", 1}, {"[S^3]", "CSc1ccccc1", 1},
         {"[^2]", "C[CH2+]", 1}, {"[^0]", "[Na+].[Cl-]", 1}, {"[^4]", "FP(F)(F)(F)F", 1},
         {"[^5]", "FS(F)(F)(F)(F)F", 1}, {"[^0,^1,^2,^3]", "*", 0})

static void faults_have_positions(void **state)
{
    static const struct {
        const char *smarts;
        int position;
        const char *cause;
    } faults[] = {{"", 1, "the text ends"},
                  {"CC(C", 3, "never closed"},
                  {"CC)C", 3, "closes nothing"},
                  {"C1CC", 2, "ring is never closed"},
                  {"C[CH", 2, "'[' is never closed"},
                  {"C[]", 3, "not ']'"},
                  {"C[C,]", 5, "not ']'"},
                  {"C[Q]", 3, "not 'Q'"},
                  {"CZ", 2, "expected an atom"},
                  {"C=", 3, "expected an atom"},
                  {"C=,C", 4, "bond primitive"},
                  {"C()", 3, "expected an atom"},
                  {"C..C", 3, "expected an atom"},
                  {"C C", 2, "not ' '"},
                  {"C\xc3\xa9", 2, "0xc3"},
                  {"HO", 1, "[H]"},
                  {"C11", 3, "itself"},
                  {"C1C1", 4, "bonded already"},
                  {"C=1CC#1", 7, "contradict"},
                  {"C%1C", 4, "two digits"},
                  {"[#]", 3, "atomic number"},
                  {"[#200]", 3, "no element"},
                  {"[C99999999999]", 3, "too large"},
                  {"[$C]", 3, "'('"},
                  {"[$(CC]", 6, "not ']'"},
                  {"[$(C1C)]C1", 5, "never closed"},
                  {"[C:]", 4, "atom class"},
                  {"[Pt@SP1]", 4, "tetrahedral"},
                  {"C[C@](C)(C)(C)C", 2, "four neighbours"},
                  {"(C.C", 1, "never closed"},
                  {"(C)C", 4, "component group"},
                  {"C>>C", 2, "reaction"},
                  {"C<C", 3, "after '<'"},
                  {"C->", 4, "expected an atom"},
                  {"C->1CC->1", 9, "contradict"},
                  {"[^6]", 3, "hybridisation"},
                  {"[^", 3, "the text ends"},
                  {"[D{2}]", 5, "'-' in a range"},
                  {"[D{-}]", 3, "needs a number"},
                  {"[D{3-2}]", 3, "ends before"},
                  {"[D{1-", 6, "'}'"},
                  {"[+{1-999999999999}]", 6, "too large"}};
    (void)state;
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) {
        struct query *query;
        csia_error error = {""};
        char position[32];
        snprintf(position, sizeof position, "position %d:", faults[i].position);
        if (query_from_smarts(faults[i].smarts, MATCH_MONOMORPHISM, &query, &error) !=
                CSIA_ERR_ARGUMENT ||
            !strstr(error.message, position) || !strstr(error.message, faults[i].cause))
            fail_msg("%s gives \"%s\"", faults[i].smarts, error.message);
    }
}

static csia_status search_repeated(const char *start, const char *before, const char *middle,
                                   const char *after, unsigned times, uint64_t *matches)
{
    struct buffer text = {0};
    csia_molecule *molecule;
    struct match_result result = {0};
    buffer_puts(&text, start);
    for (unsigned i = 0; i < 2 * times + 1; i++)
        buffer_puts(&text, i < times ? before : i == times ? middle : after);
    assert_int_equal(csia_molecule_from_smiles("CCO", &molecule, NULL), CSIA_OK);
    csia_status status = search(text.data, molecule, (struct find_request){0}, &result);
    *matches = result.matches;
    csia_molecule_free(molecule);
    buffer_free(&text);
    return status;
}

static void limits_hold(void **state)
{
    uint64_t matches;
    (void)state;
    assert_int_equal(search_repeated("", "[$(", "C", "*)]", SMARTS_MAX_NESTING, &matches), CSIA_OK);
    assert_int_equal(matches, 1);
    assert_int_equal(search_repeated("", "[$(", "C", "*)]", SMARTS_MAX_NESTING + 1, &matches),
                     CSIA_ERR_LIMIT);
    assert_int_equal(search_repeated("[", "!H2;", "O]", "", 16000, &matches), CSIA_OK);
    assert_int_equal(matches, 1);
    assert_int_equal(search_repeated("", "C(", "C", ")", 5000, &matches), CSIA_OK);
    assert_int_equal(search_repeated("", "C", "C", "", SMARTS_MAX_LENGTH, &matches),
                     CSIA_ERR_LIMIT);
}

/* A recursive pattern that is given up must not count as absent. */
static void a_spent_budget_proves_nothing(void **state)
{
    csia_molecule *molecule;
    struct match_result result = {0};
    const char *smarts = "[C;!$(CCCCCCCCO)]";
    (void)state;
    assert_int_equal(csia_molecule_from_smiles("CCCCCCCCO", &molecule, NULL), CSIA_OK);
    assert_int_equal(search(smarts, molecule, (struct find_request){.budget.nodes = 4}, &result),
                     0);
    assert_false(result.proven);
    assert_int_equal(result.matches, 0);
    csia_molecule_free(molecule);
}

static csia_status search_everything(void *molecule)
{
    struct match_result result = {0};
    csia_status status = search("([$(C[R2]),$(O[H])]/C=C/[C@H](F)Cl).(C1CC1[H])", molecule,
                                (struct find_request){.extent = MATCH_UNIQUE}, &result);
    assert_true(status != CSIA_OK || result.matches == 6);
    return status;
}

static void survives_failed_allocations(void **state)
{
    csia_molecule *molecule;
    (void)state;
    assert_int_equal(
        csia_molecule_from_smiles("C1CCC2(CCCC2C1)C/C=C/[C@H](F)Cl.C1CC1", &molecule, NULL), 0);
    fail_each_allocation(search_everything, molecule);
    csia_molecule_free(molecule);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(atoms),
                                       cmocka_unit_test(hydrogens),
                                       cmocka_unit_test(rings),
                                       cmocka_unit_test(bonds),
                                       cmocka_unit_test(centres),
                                       cmocka_unit_test(double_bonds),
                                       cmocka_unit_test(components),
                                       cmocka_unit_test(directional_bonds),
                                       cmocka_unit_test(neighbours),
                                       cmocka_unit_test(ranges),
                                       cmocka_unit_test(hybridisation),
                                       cmocka_unit_test(faults_have_positions),
                                       cmocka_unit_test(limits_hold),
                                       cmocka_unit_test(a_spent_budget_proves_nothing),
                                       cmocka_unit_test(survives_failed_allocations)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
