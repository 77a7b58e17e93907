/* What the molfile, MOL2, PDB and CIF parsers do beyond the files in tests/fixtures. */
#include "support/reading.h"
#include "support/unit.h"

#define COUNTS(atoms, bonds) "  " #atoms "  " #bonds "  0  0  0  0  0  0  0  0999 V2000\n"
#define HEAD(title, atoms, bonds) title "\n  program\n\n" COUNTS(atoms, bonds)
#define ATOM(fields) "    0.0000    0.0000    0.0000 " fields "\n"
#define METHANE(title) HEAD(title, 1, 0) ATOM("C") "M  END\n"
#define IS_METHANE ": CH4 0/0/0/0\n"
#define V3000(counts, body)                                                                        \
    "t\n\n\n  0  0  0     0  0            999 V3000\nM  V30 BEGIN CTAB\nM  V30 COUNTS " counts     \
    "\nM  V30 BEGIN ATOM\n" body "M  V30 END CTAB\nM  END\n"
#define V3000_BONDS "M  V30 END ATOM\nM  V30 BEGIN BOND\n"

static void v2000_atoms(void **state)
{
    (void)state;
    assert_reads(HEAD("t", 5, 0) ATOM("C   1  0") ATOM("N   0  3") ATOM("C   0  4")
                     ATOM("C   0  0  0  0  0 15") ATOM("Na") "M  END\n",
                 NULL, "t: 13CH4 NH4+1 CH3 C Na 0/0/0/0\n");
    assert_reads(HEAD("t", 3, 0) ATOM("D") ATOM("R1") ATOM("O") "M  RAD  1   3   2\nM  END\n", NULL,
                 "t: 2HH * OH 0/0/0/0\n");
    assert_reads("t\n\n\n2 1\n0,0 0 0 C 0 0\n1.5e0\t0\t0\tO\t0\t5\n1 2 1\nM END\n", NULL,
                 "t: CH3 O-1 1/0/0/0\n");
    assert_reads(HEAD("t", 2, 1) ATOM("N") ATOM("Pt") "  1  2  1\nM  ZBO  1   1   0\nM  END\n",
                 NULL, "t: NH3 Pt 1/0/0/0\n");
    assert_reads(HEAD("t", 3, 1) ATOM("Sb  0  1") ATOM("I   0  5") ATOM("Pt") "  2  3  1\nM  END\n",
                 NULL, "t: Sb+3 I-1 Pt 1/0/0/0\n");
    assert_reading_has(HEAD("t", 1, 0) ATOM("C") "A    1\nCOOH\nM  END\n", NULL,
                       "the alias \"COOH\" of atom 1 is not expanded");
    assert_reads(HEAD("t", 1, 0) ATOM("C") "A    1\nC12\nM  END\n", NULL, "t" IS_METHANE);
}

static void v2000_faults(void **state)
{
    (void)state;
    const char *faults[][2] = {
        {HEAD("t", 1, 0) ATOM("C") ATOM("C") "M  END\n", "line 6: the atom count of 1 is too low"},
        {HEAD("t", 2, 0) ATOM("C") "M  END\n", "line 6: atom 2 is unreadable"},
        {HEAD("t", 1, 1) ATOM("C") "M  END\n", "line 6: a bond is unreadable"},
        {HEAD("t", 1, 1) ATOM("C") "  1  1  1\nM  END\n", "bonded to itself"},
        {HEAD("t", 2, 2) ATOM("C") ATOM("C") "  1  2  1\n  2  1  1\nM  END\n",
         "line 8: atoms 2 and 1"},
        {HEAD("t", 2, 1) ATOM("C") ATOM("C") "  1  2 11\nM  END\n", "unknown bond type 11"},
        {HEAD("t", 1, 0) ATOM("C") "M  CHG  2   1   1\nM  END\n", "truncated or miscounted"},
        {HEAD("t", 1, 0) ATOM("C") "M  CHG  1   2   1\nM  END\n", "atom \"2\", but there are 1"},
        {HEAD("t", 1, 0) ATOM("C") "M  CHG  1   1  99\nM  END\n", "charge of 99"},
        {"\n\n\n" HEAD("t", 1, 0) ATOM("Zz") "M  END\n", "line 8: unknown element Zz"},
        {"text\n$$$$\n" METHANE("b"),
         "record 1, line 1: no counts line, so this is no molfile\nb"}};
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++)
        assert_reading_has(faults[i][0], NULL, faults[i][1]);
}

static void records_are_told_apart(void **state)
{
    (void)state;
    const char *files[] = {METHANE("a") "$$$$\n$$$$\n\n\n" METHANE("b"),
                           METHANE("a") "> <x>\n1\n\n" METHANE("b"),
                           METHANE("a") "> <x>\n1\n" METHANE("b"),
                           METHANE("a") "$$$$" METHANE("b"),
                           HEAD("a", 1, 0) ATOM("C") METHANE("b"),
                           HEAD("a", 1, 0) ATOM("C") "> <x>\n1\n\n$$$$ \n" METHANE("b"),
                           "a\n" COUNTS(1, 0)
                               ATOM("C") "M  END\n$$$$\nb\n\n\nremark\n\n" COUNTS(1, 0)
                                   ATOM("C") "M  END\n",
                           METHANE("a") "> <parent>\n" METHANE("inner") "\n$$$$\n" METHANE("b")};
    for (size_t i = 0; i < sizeof files / sizeof *files; i++)
        assert_reads(files[i], NULL, "a" IS_METHANE "b" IS_METHANE);
}

static void data_fields_name_and_stay(void **state)
{
    (void)state;
#define WITH_FIELDS METHANE("a") ">  <ID_OLD>  (1)\nw\n\n>  <Id>  (1)\n x 1 \nmore\n\n"
    assert_reads(WITH_FIELDS "$$$$\n", OPTIONS("name-field", "ID", "keep-records", "yes"),
                 "x 1" IS_METHANE WITH_FIELDS);
    assert_reading_has(METHANE("a"), OPTIONS("name-field", "ID"),
                       "a" IS_METHANE
                       "WARNING FILE: record 1, line 1: no value for the field <ID>");
    assert_reads("a\n" COUNTS(1, 0) ATOM("C") "$$$$\n", OPTIONS("keep-records", "yes"),
                 "a" IS_METHANE "a\n\n\n" COUNTS(1, 0) ATOM("C") "M  END\n");
}

static void v3000(void **state)
{
    (void)state;
    assert_reads(V3000("3 2",
                       "M  V30 30 C 0 0 0 0 MASS=13 ATTCHORD=(2 1 a) RAD=2\n"
                       "M  V30 7 \"O\" 0 0 0 0 CHG=-1\nM  V30 9 S 0 0 0 0 VAL=-1\n" V3000_BONDS
                       "M  V30 1 1 7 30\nM  V30 2 10 7 9\nM  V30 END BOND\n"),
                 NULL, "t: 13CH2 O-1 S 1/0/0/0\n");
    assert_reading_has(V3000("2 0", "M  V30 1 C 0 0 0 0\n"), NULL, "atom count is 2, but 1");
    assert_reading_has(V3000("1 1", "M  V30 1 C 0 0 0 0\n"), NULL, "bond count is 1, but 0");
    assert_reading_has(V3000("1 0", "M  V30 1 NOT [N,O] 0 0 0 0\n"), NULL, "atom list");
    assert_reading_has(
        V3000("2 1", "M  V30 1 C 0 0 0 0\nM  V30 1 C 0 0 0 0\n" V3000_BONDS "M  V30 1 1 1 1\n"),
        NULL, "two atoms have the label 1");
}

#define MOL2(counts, atoms, bonds)                                                                 \
    "# remark\n@<TRIPOS>MOLECULE\nt\n" counts "\nSMALL\n@<TRIPOS>ATOM\n" atoms                     \
    "@<TRIPOS>BOND\n" bonds
#define TYPED(number, type) #number " X 0 0 0 " type "\n"

static void mol2_types_give_charges(void **state)
{
    (void)state;
    assert_reads(MOL2("4 3", TYPED(1, "N.4") TYPED(2, "C.2") TYPED(3, "O.co2") TYPED(4, "O.co2"),
                      "1 1 2 am\n2 2 3 ar\n3 2 4 ar\n"),
                 NULL, "t: NH3+1 C O O-1 2/1/0/0\n");
    assert_reads(MOL2("5 4",
                      TYPED(1, "C.3") TYPED(2, "S.o2") TYPED(3, "O.co2") TYPED(4, "O.co2")
                          TYPED(5, "O.co2"),
                      "1 1 2 1\n2 2 3 ar\n3 2 4 ar\n4 2 5 ar\n"),
                 NULL, "t: CH3 S O O O-1 2/2/0/0\n");
    assert_reads(MOL2("3 2", TYPED(1, "LP") TYPED(2, "C.3") TYPED(3, "O.3"),
                      "1 1 3 1\n2 2 3 1\n") "@<TRIPOS>UNITY_ATOM_ATTR\n3 1\ncharge -1\n",
                 NULL, "t: CH3 O-1 1/0/0/0\n");
    assert_reads(MOL2("3 2", TYPED(1, "na") TYPED(2, "ca") TYPED(3, "cl"), "1 1 2 1\n2 2 3 1\n"),
                 NULL, "t: NH2 CH2 Cl 2/0/0/0\n");
    assert_reading_has(MOL2("2 1", TYPED(1, "C.3") TYPED(2, "C.3"), ""), NULL, "truncated");
}

#define CARBON "HETATM    1  C1  LIG A   1       0.000   0.000   0.000\n"

static void pdb(void **state)
{
    (void)state;
    assert_reads(
        "COMPND    MOL_ID: 1;\nCOMPND   2 MOLECULE: KETONE;\nMODEL        1\n" CARBON
        "HETATM    2  O1 ALIG A   1       1.210   0.000   0.000\n"
        "HETATM    3  O1 BLIG A   1       0.000   1.210   0.000\n"
        "HETATM    4 CA    CA A   2       9.000   0.000   0.000  1.00  0.00          CA2+\n"
        "ENDMDL\nCONECT    1    2    2    3    3\nEND\n",
        NULL, "KETONE: CH2 O Ca+2 0/1/0/0\n");
    assert_reading_has(CARBON "ATOM      2  CA  GLY A   1       1.530   0.000   0.000\n", NULL,
                       "CH3 CH3 1/0/0/0\nWARNING FILE: record 1, line 1: bonds and bond orders");
    assert_reads("COMPND   é\n" CARBON, NULL, "é" IS_METHANE);
    assert_reading_has(
        CARBON "HETATM    2  O1  LIG A   1       1.100   0.560   0.000  1.00  0.00           O1-"
               "\n"
               "HETATM    3  O2  LIG A   1      -1.130   0.580   0.000  1.00  0.00           O\n"
               "HETATM    4  C2  LIG A   1       0.000  -1.520   0.000  1.00  0.00           C\n",
        NULL, "C O-1 O CH3 2/1/0/0\n");
    assert_reading_has(CARBON "CONECT    1   77\n", NULL, "atoms that are missing");
    assert_reading_has(CARBON "HETATM    2  O1  LIG A   1       1.2\n", NULL,
                       "line 2: atom 2 is trunc");
}

#define CIF_ATOMS                                                                                  \
    "loop_\n_chem_comp_atom.atom_id\n_chem_comp_atom.type_symbol\n_chem_comp_atom.charge\n"        \
    "\"C1'\" C 0 'O 1' O\n-1 # remark\n"
#define CIF_BOND                                                                                   \
    "_chem_comp_bond.atom_id_1 \"C1'\"\n_chem_comp_bond.atom_id_2 'O 1'\n"                         \
    "_chem_comp_bond.value_order SING\n"

static void cif(void **state)
{
    (void)state;
    const char *text = "data_MOH\n_chem_comp.name\n;meth\ndata_oxide\n;\n" CIF_ATOMS CIF_BOND
                       "data_ZN\n_chem_comp.name 'zinc ion'\n_chem_comp_atom.atom_id ZN\n"
                       "_chem_comp_atom.type_symbol ZN\n_chem_comp_atom.charge 2\n";
    assert_reads(text, NULL, "MOH: CH3 O-1 1/0/0/0\nZN: Zn+2 0/0/0/0\n");
    assert_reads(text, OPTIONS("name-field", "name"),
                 "methdata_oxide: CH3 O-1 1/0/0/0\nzinc ion: Zn+2 0/0/0/0\n");
    assert_reads("data_comp_list\n_chem_comp.id X\ndata_comp_X\n" CIF_ATOMS CIF_BOND, NULL,
                 "X: CH3 O-1 1/0/0/0\n");
    assert_reading_has("data_X\n" CIF_ATOMS, NULL, "the table of bonds is missing");
    assert_reading_has("data_X\n" CIF_ATOMS "N1 N\n", NULL, "truncated");
    assert_reading_has("data_X\n_chem_comp.name 'open\n", NULL, "line 2: a quote");
    assert_reading_has("data_1ABC\nloop_\n_atom_site.id\n1\n", NULL, "this is a structure");
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(v2000_atoms),
                                       cmocka_unit_test(v2000_faults),
                                       cmocka_unit_test(records_are_told_apart),
                                       cmocka_unit_test(data_fields_name_and_stay),
                                       cmocka_unit_test(v3000),
                                       cmocka_unit_test(mol2_types_give_charges),
                                       cmocka_unit_test(pdb),
                                       cmocka_unit_test(cif)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
