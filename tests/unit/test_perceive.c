/* SMILES, and what perception makes of a connection table. */
#include "formats/parsers.h"
#include "molecule/ctab_steps.h"
#include "molecule/perceive.h"
#include "molecule/periodic.h"
#include "support/random.h"
#include "support/reading.h"
#include "support/unit.h"

#include <stdlib.h>

static void assert_smiles(const char *smiles, const char *expected)
{
    csia_molecule *molecule;
    csia_error error;
    struct buffer described = {0};
    if (csia_molecule_from_smiles(smiles, &molecule, &error) == CSIA_OK)
        describe_molecule(molecule, &described);
    else
        buffer_puts(&described, error.message);
    if (molecule ? strcmp(described.data, expected) != 0 : !strstr(described.data, expected))
        fail_msg("%s gives \"%s\", not \"%s\"", smiles, described.data, expected);
    buffer_free(&described);
    csia_molecule_free(molecule);
}

#define ASSERT_ALL(cases)                                                                          \
    for (size_t i = 0; i < sizeof(cases) / sizeof *(cases); i++)                                   \
    assert_smiles((cases)[i][0], (cases)[i][1])

static void smiles_syntax(void **state)
{
    (void)state;
    const char *cases[][2] = {{"[13CH3:7][O-].[Fe++].[Co+3]", "13CH3 O-1 Fe+2 Co+3 1/0/0/0"},
                              {"C%12CC%12C%(100)CC=%(100)", "CH2 CH2 CH C CH2 CH 6/1/0/0"},
                              {"C1.Cl1", "CH3 Cl 1/0/0/0"},
                              {"N->[Pt]<-N", "NH3 Pt NH3 2/0/0/0"},
                              {"*C#N", "* C N 1/0/1/0"},
                              {"[H]O[2H].[H][H].[H+]", "OH 2H H H H+1 2/0/0/0"},
                              {"C1:C:C:C:C:C:1", "C'H C'H C'H C'H C'H C'H 0/0/0/6"},
                              {"[se]1cccc1", "Se' C'H C'H C'H C'H 0/0/0/5"},
                              {"c1ccc1", "CH CH CH CH 2/2/0/0"},
                              {"", "no atoms"},
                              {"C)", "misplaced closing parenthesis at character 2"},
                              {"C()", "misplaced closing parenthesis"},
                              {"(C)", "misplaced parenthesis"},
                              {"C=", "leads nowhere"},
                              {"C==C", "misplaced bond"},
                              {"C11", "bonded to itself"},
                              {"C1C1", "bonded twice"},
                              {"C=1CC#1", "another bond"},
                              {"[Xx]", "unknown element"},
                              {"[C", "open bracket"},
                              {"[C,N]", "invalid character in brackets"},
                              {"CL", "invalid character at character 2"},
                              {"Cc", "is in no ring"},
                              {"c1ccnc1", "cannot kekulize"}};
    ASSERT_ALL(cases);
    assert_reading_has("CC(C)(C)(C)C\n", NULL,
                       "atom 2 (C, charge 0) has an impossible valence of 5");
}

static void groups_are_drawn_one_way(void **state)
{
    (void)state;
    const char *pairs[][3] = {
        {"CN(=O)=O", "C[N+]([O-])=O", "CH3 N+1 O-1 O 2/1/0/0"},
        {"CN(C)(C)=O", "C[N+](C)(C)[O-]", "CH3 N+1 CH3 CH3 O-1 4/0/0/0"},
        {"CN=N#N", "CN=[N+]=[N-]", "CH3 N N+1 N-1 1/2/0/0"},
        {"C[S+](C)[O-]", "CS(C)=O", "CH3 S CH3 O 2/1/0/0"},
        {"C[S+2](C)([O-])[O-]", "CS(C)(=O)=O", "CH3 S CH3 O O 2/2/0/0"},
        {"C[P+](C)(C)[O-]", "CP(C)(C)=O", "CH3 P CH3 CH3 O 3/1/0/0"},
        {"[O-][Cl+3]([O-])([O-])[O-]", "O=Cl(=O)(=O)[O-]", "O Cl O O O-1 1/3/0/0"}};
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++)
        for (int k = 0; k < 2; k++)
            assert_smiles(pairs[i][k], pairs[i][2]);
}

static void stereo(void **state)
{
    (void)state;
    const char *cases[][2] = {{"F[C@](Cl)(Br)I", "F C Cl Br I 4/0/0/0 2@"},
                              {"F[C@@H](Cl)Br", "F CH Cl Br 3/0/0/0 2@@"},
                              {"F[C@@]([H])(Cl)Br", "F CH Cl Br 3/0/0/0 2@@"},
                              {"[C@H](F)(Cl)Br", "CH F Cl Br 3/0/0/0 1@@"},
                              {"F[C@]1(Cl)Br.I1", "F C Cl Br I 4/0/0/0 2@"},
                              {"C[S@](=O)N", "CH3 S O NH2 2/1/0/0 2@"},
                              {"C[C@H](C)O", "CH3 CH CH3 OH 3/0/0/0"},
                              {"O[C@H]1CCC1", "OH CH CH2 CH2 CH2 5/0/0/0"},
                              {"O[C@H]1C[C@H](N)C1", "OH CH CH2 CH NH2 CH2 6/0/0/0 2@@ 4@"},
                              {"F/C=C/F", "F CH CH F 2/1/0/0 trans"},
                              {"C(/F)=C/F", "CH F CH F 2/1/0/0 cis"},
                              {"F/C=C(/[H])F", "F CH CH F 2/1/0/0 cis"},
                              {"F/C=C/1.F1", "F CH CH F 2/1/0/0 trans"},
                              {"F/C=C1.F/1", "F CH CH F 2/1/0/0 cis"},
                              {"F/C=C(/C)C", "F CH C CH3 CH3 3/1/0/0"},
                              {"C1/C=C/CCC1", "CH2 CH CH CH2 CH2 CH2 5/1/0/0"}};
    ASSERT_ALL(cases);
}

static void largest_fragment(void **state)
{
    (void)state;
    const char *const *largest = OPTIONS("largest-fragment", "yes");
    assert_reads("O.[Na+].[O-][C@H](F)C a\n", largest, "a: O-1 CH F CH3 3/0/0/0 4@\n");
    assert_reads("OO.CO a\nCO.OO b\n", largest, "a: CH3 OH 1/0/0/0\nb: CH3 OH 1/0/0/0\n");
    assert_reads("CN.CO a\nCO.CN b\n", largest, "a: CH3 OH 1/0/0/0\nb: CH3 OH 1/0/0/0\n");
}

enum { MOST = 14 };

/* Carbons and nitrogens with at most three aromatic bonds each. */
static void random_table(struct ctab *ctab, uint64_t *random, bool nitrogens)
{
    uint32_t count = 2 + random_below(random, MOST - 1), degree[MOST] = {0};
    bool bonded[MOST][MOST] = {{false}};
    ctab_clear(ctab);
    for (uint32_t v = 0; v < count; v++)
        ctab_add_atom(ctab, nitrogens && !random_below(random, 3) ? NITROGEN : CARBON, 0, NULL);
    for (uint32_t tries = random_below(random, 4 * count); tries; tries--) {
        uint32_t a = random_below(random, count), b = random_below(random, count);
        if (a == b || bonded[a][b] || degree[a] == 3 || degree[b] == 3)
            continue;
        bonded[a][b] = bonded[b][a] = true;
        degree[a]++;
        degree[b]++;
        ctab_add_bond(ctab, a, b, CTAB_AROMATIC, 0, NULL);
    }
    assert_int_equal(ctab_link(ctab, NULL), CSIA_OK);
}

/* The size of the smallest ring through the bond, or 0. */
static unsigned smallest_ring(const struct ctab *ctab, uint32_t bond)
{
    uint32_t reached = 1U << ctab->bonds[bond].a;
    for (unsigned size = 2; size <= MOST; size++) {
        uint32_t before = reached;
        for (uint32_t i = 0; i < ctab->bond_count; i++) {
            uint32_t ends = 1U << ctab->bonds[i].a | 1U << ctab->bonds[i].b;
            reached |= i != bond && (before & ends) ? ends : 0;
        }
        if (reached >> ctab->bonds[bond].b & 1)
            return size;
    }
    return 0;
}

static void rings_agree_with_brute_force(void **state)
{
    (void)state;
    struct ctab ctab = {0};
    for (uint64_t random = 1, round = 0; round < 2000; round++) {
        random_table(&ctab, &random, false);
        for (uint32_t i = 0; i < ctab.bond_count; i++) {
            unsigned size = smallest_ring(&ctab, i), limit = 3 + random_below(&random, 6);
            assert_int_equal(ctab.bonds[i].flags == BOND_IN_RING, size > 0);
            assert_int_equal(ctab_in_small_ring(&ctab, i, limit), size > 0 && size <= limit);
        }
    }
    ctab_free(&ctab);
}

/* The most double bonds, among the bonds from `first` on, that leave no bonded carbon without one;
 * negative when there is no way. */
static int most_double_bonds(const struct ctab *ctab, uint32_t first, uint32_t taken)
{
    if (first == ctab->bond_count) {
        for (uint32_t v = 0; v < ctab->atom_count; v++)
            if (ctab->atoms[v].element == CARBON && ctab_degree(ctab, v) && !(taken >> v & 1))
                return -MOST;
        return 0;
    }
    int best = most_double_bonds(ctab, first + 1, taken);
    uint32_t a = ctab->bonds[first].a, b = ctab->bonds[first].b, ends = 1U << a | 1U << b;
    if ((taken & ends) || (ctab->atoms[a].element == NITROGEN && ctab_degree(ctab, a) == 3) ||
        (ctab->atoms[b].element == NITROGEN && ctab_degree(ctab, b) == 3))
        return best;
    int with = 1 + most_double_bonds(ctab, first + 1, taken | ends);
    return with > best ? with : best;
}

static void kekule_forms_agree_with_brute_force(void **state)
{
    (void)state;
    struct ctab ctab = {0};
    unsigned solved = 0;
    for (uint64_t random = 2, round = 0; round < 10000; round++) {
        random_table(&ctab, &random, round % 2);
        int expected = most_double_bonds(&ctab, 0, 0), found = 0;
        assert_int_equal(ctab_kekulize(&ctab, NULL), expected < 0 ? CSIA_ERR_RECORD : CSIA_OK);
        if (expected < 0)
            continue;
        for (uint32_t v = 0; v < ctab.atom_count; v++) {
            int degree = (int)ctab_degree(&ctab, v), doubles = ctab_bond_sum(&ctab, v) - degree;
            assert_true(ctab.atoms[v].element == CARBON ? doubles == (degree > 0)
                                                        : doubles <= (degree < 3));
            found += doubles;
        }
        assert_int_equal(found, 2 * expected);
        solved++;
    }
    assert_true(solved > 2000);
    ctab_free(&ctab);
}

/* Copies the table with its atoms and its bonds in a random order; atom v becomes place[v]. */
static void shuffle(const struct ctab *from, struct ctab *to, uint32_t *place, uint64_t *random)
{
    uint32_t order[128];
    ctab_clear(to);
    random_permutation(random, place, from->atom_count);
    random_permutation(random, order, from->bond_count);
    for (uint32_t v = 0; v < from->atom_count; v++)
        ctab_add_atom(to, 0, 0, NULL);
    for (uint32_t v = 0; v < from->atom_count; v++)
        to->atoms[place[v]] = from->atoms[v];
    for (uint32_t i = 0; i < from->bond_count; i++) {
        const struct ctab_bond *bond = &from->bonds[order[i]];
        ctab_add_bond(to, place[bond->a], place[bond->b], bond->type, 0, NULL);
    }
}

/* One cache serves all, so a key that left something out would give a wrong count. */
static void aromaticity_does_not_depend_on_order_or_cache(void **state)
{
    (void)state;
    const struct {
        const char *smiles;
        unsigned atoms, bonds;
    } cases[] = {{"O=c1cccc[nH]1", 6, 6},
                 {"C=C1C=CC=CN1", 0, 0},
                 {"O=C1C=CC(=O)C=C1", 0, 0},
                 {"O=c1cccccc1", 7, 7},
                 {"C1=CC=CC1", 0, 0},
                 {"C1=CC=C[CH-]1", 5, 5},
                 {"O=S1C=CC=C1", 5, 5},
                 {"C[S+]1C=CC=C1", 0, 0},
                 {"c1ccc2cccc2cc1", 10, 10},
                 {"c1ccc2c(c1)Cc1ccccc12", 12, 12},
                 {"Cn1cnc2c1c(=O)n(C)c(=O)n2C", 9, 10},
                 {"c1cc2ccc3cccc4ccc(c1)c2c34", 16, 19},
                 {"c1cc2ccc3ccc4ccc5ccc6ccc1c1c2c3c4c5c61", 24, 30},
                 {"c1ccccc1c1ccccc1", 12, 12}};
    struct ctab written = {0}, shuffled = {0};
    struct aromaticity_cache cache = {0};
    uint32_t place[128];
    for (uint64_t random = 3, round = 0; round < 30 * sizeof cases / sizeof *cases; round++) {
        size_t i = round % (sizeof cases / sizeof *cases);
        ctab_clear(&written);
        assert_int_equal(parse_smiles(span_of(cases[i].smiles), &written, NULL), CSIA_OK);
        shuffle(&written, &shuffled, place, &random);
        assert_int_equal(perceive(&shuffled, &cache, NULL), CSIA_OK);
        unsigned atoms = 0, bonds = 0;
        for (uint32_t v = 0; v < shuffled.atom_count; v++)
            atoms += (shuffled.atoms[v].flags & ATOM_AROMATIC) != 0;
        for (uint32_t k = 0; k < shuffled.bond_count; k++)
            bonds += (shuffled.bonds[k].flags & BOND_AROMATIC) != 0;
        if (atoms != cases[i].atoms || bonds != cases[i].bonds)
            fail_msg("%s has %u aromatic atoms and %u bonds", cases[i].smiles, atoms, bonds);
    }
    ctab_free(&written);
    ctab_free(&shuffled);
    aromaticity_cache_free(&cache);
}

/* Equal for tables with the same bonds, whatever the atoms' order. */
static uint64_t summarise(struct ctab *ctab)
{
    uint64_t sum = 0;
    ctab_colour_atoms(ctab, false, ctab->scratch.symmetry.colour,
                      ctab->scratch.symmetry.next_colour);
    for (uint32_t v = 0; v < ctab->atom_count; v++)
        sum += ctab->scratch.symmetry.colour[v];
    return sum;
}

static void kekule_forms_that_are_not_aromatic_become_one(void **state)
{
    (void)state;
    const char *forms[][2] = {{"CC1=C(O)C=CC=CC=C1", "CC1C(O)=CC=CC=CC=1"},
                              {"Cc1cc2cc3ccc(cc4ccc(cc5ccc(cc1n2)[nH]5)n4)[nH]3",
                               "CC1=CC2=CC3=CC=C(C=C4C=CC(C=C5C=CC(=CC1=N2)N5)=N4)N3"},
                              {"c1cc2oc1cc1ccc([o+]1)c1ccc(cc3ccc2[o+]3)o1",
                               "c1cc2oc1c1ccc(cc3ccc(c4ccc(c2)[o+]4)o3)[o+]1"},
                              {"CC1=CC2=CC=CC=CC2=CC=C1", "CC1C=C2C=CC=CC=C2C=CC=1"}};
    struct ctab written = {0}, shuffled = {0};
    struct aromaticity_cache cache = {0};
    uint32_t place[128];
    uint64_t random = 4, expected = 0;
    for (size_t i = 0; i < sizeof forms / sizeof *forms; i++) {
        for (int round = 0; round < 20; round++) {
            ctab_clear(&written);
            assert_int_equal(parse_smiles(span_of(forms[i][round % 2]), &written, NULL), CSIA_OK);
            shuffle(&written, &shuffled, place, &random);
            assert_int_equal(perceive(&shuffled, &cache, NULL), CSIA_OK);
            expected = round ? expected : summarise(&shuffled);
            assert_int_equal(summarise(&shuffled), expected);
        }
    }
    ctab_free(&written);
    ctab_free(&shuffled);
    aromaticity_cache_free(&cache);
}

static void hydrogens_are_placed_on_aromatic_bonds(void **state)
{
    (void)state;
    assert_reads("C1:C:C:C2:C:C:N:C:2:N:1 azaindole\n", NULL,
                 "azaindole: C'H C'H C'H C' C'H C'H N'H C' N' 0/0/0/10\n");
    assert_reading_has("CC1:C:N:C:N:1\n", NULL, "tautomer");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(smiles_syntax),
        cmocka_unit_test(groups_are_drawn_one_way),
        cmocka_unit_test(stereo),
        cmocka_unit_test(largest_fragment),
        cmocka_unit_test(rings_agree_with_brute_force),
        cmocka_unit_test(kekule_forms_agree_with_brute_force),
        cmocka_unit_test(aromaticity_does_not_depend_on_order_or_cache),
        cmocka_unit_test(kekule_forms_that_are_not_aromatic_become_one),
        cmocka_unit_test(hydrogens_are_placed_on_aromatic_bonds)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
