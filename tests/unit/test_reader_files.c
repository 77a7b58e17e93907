/* The same three molecules saved about a hundred ways, and the sample ligands. */
#include "base/error.h"
#include "molecule/elements.h"
#include "support/allocation.h"
#include "support/reading.h"
#include "support/unit.h"

#include <dirent.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define PYRROLE ": Cl C' N'H C'H C'H C' Br 2/0/0/5\n"
#define NITRO ": O-1 N+1 O C' C'H C'H N'+1 O-1 C'H C'H 3/1/0/6\n"
#define ALCOHOL_CENTRE ": CH3 CH OH CH CH CH3 4/1/0/0 2@"
#define ALCOHOL ALCOHOL_CENTRE " trans\n"
#define ONE "pyrrole" PYRROLE
#define TWO "nitro" NITRO
#define THREE "alcohol" ALCOHOL
#define CLEAN ONE TWO THREE
#define DUMMY "pyrrole: * C' N'H C'H C'H C' Br 2/0/0/5\n" TWO THREE
#define LABELLED "labelled: 2H C 3H Cl Cl 4/0/0/0\n"
#define CISPLATIN "cisplatin: NH3 Pt NH3 Cl Cl 4/0/0/0\n"
#define GUESS "WARNING ~bond orders were guessed~\n"
#define GUESSED ONE GUESS TWO GUESS THREE GUESS

/* Every other file reads as CLEAN. "~" stands for any text within a line. */
static const struct {
    const char *file, *expected;
} exceptions[] = {
    {"bad_middle.sdf", ONE "ERROR bad_middle.sdf: record 2, line 38: bond to atom 99~\n" THREE},
    {"bad_middle.smi", ONE "ERROR ~line 2: open ring~\n" THREE},
    {"chain_105_atoms.sdf", "chain: CH3 CH2 ~ CH2 OH 104/0/0/0\n"},
    {"chem_comp.cif", "LG1" PYRROLE "LG2" NITRO "LG3" ALCOHOL},
    {"clean_chain.smi", "chain: CH3 CH2 ~ CH2 OH 104/0/0/0\n"},
    {"clean_cisplatin.smi", CISPLATIN},
    {"clean_isotopes.sdf", LABELLED},
    {"count_too_few_bonds.sdf", ONE "ERROR ~record 2, line 44: the bond count~\n" THREE},
    {"header_line_missing.sdf", ONE "header_line_missing.sdf#2" NITRO THREE},
    {"isotopes_d_t.sdf", LABELLED},
    {"isotopes_mass_diff.sdf", LABELLED},
    {"kekule.smi", "pyrrole: Cl C' C' Br C'H C'H N'H 2/0/0/5\n" TWO THREE},
    {"name_first.smi", "ERROR ~line 1: column 1 (\"pyrrole\") is not SMILES~\nERROR ~\nERROR ~\n"},
    {"no_conect.pdb", GUESSED},
    {"no_element_column.pdb", GUESSED},
    {"no_final_m_end.sdf", CLEAN "WARNING ~record 3~may be truncated\n"},
    {"no_h.pdb", GUESSED},
    {"pyrrole_no_h.smi", "ERROR ~line 1: cannot kekulize~\n" TWO THREE},
    {"query_atom_a.sdf", "ERROR ~record 1, line 5: query atom A ~\n" TWO THREE},
    {"query_atom_list.sdf", "ERROR ~record 1, line 5: query atom L ~\n" TWO THREE},
    {"query_atom_q.sdf", "ERROR ~record 1, line 5: query atom Q ~\n" TWO THREE},
    {"query_atom_rgroup.sdf", DUMMY},
    {"query_atom_star.sdf", DUMMY},
    {"query_bond5.sdf", ONE TWO "ERROR ~record 3~bond type 5~\n"},
    {"query_bond6.sdf", ONE TWO "ERROR ~record 3~bond type 6~\n"},
    {"query_bond7.sdf", ONE TWO "ERROR ~record 3~bond type 7~\n"},
    {"query_bond8.sdf", ONE TWO "ERROR ~record 3~bond type 8~\n"},
    {"stereo_parity_0d.sdf", ONE TWO "alcohol" ALCOHOL_CENTRE "\n"},
    {"title_blank.sdf",
     "title_blank.sdf#1" PYRROLE "title_blank.sdf#2" NITRO "title_blank.sdf#3" ALCOHOL},
    {"title_latin1.sdf", ONE "nitro 5 µg café" NITRO "WARNING ~Windows-1252~\n" THREE},
    {"title_markup.sdf", ONE "nitro R&D <5 mg>" NITRO THREE},
    {"truncated.sdf.gz", ONE "FATAL truncated.sdf.gz: the gzip stream is truncated\n"},
    {"truncated_atoms.sdf", ONE TWO "ERROR ~record 3~: truncated~\n"},
    {"truncated_before_chg.sdf", ONE "ERROR ~record 2~: truncated~\n"},
    {"unclosed_branch.smi", ONE "ERROR ~line 2: open parenthesis~\n" THREE},
    {"unknown_element.sdf", "ERROR ~record 1~element Xx~\n" TWO THREE},
    {"v3000_atom_list.sdf", "ERROR ~record 1~atom list~\n" TWO THREE},
    {"v3000_bond9.sdf", CISPLATIN},
    {"v3000_parity_0d.sdf", ONE TWO "alcohol" ALCOHOL_CENTRE "\n"},
    {"v3000_rgroup.sdf", DUMMY},
    {"v3000_truncated.sdf", ONE TWO "ERROR ~record 3~: truncated~\n"},
    {"with_h.pdb", GUESSED},
    {"zero_atoms_middle.sdf", ONE "ERROR ~record 2~: no atoms\n" TWO THREE}};

static bool fits(const char *text, const char *pattern)
{
    for (; *pattern && *pattern != '~'; text++, pattern++)
        if (*text != *pattern)
            return false;
    if (!*pattern)
        return !*text;
    for (; !fits(text, pattern + 1); text++)
        if (!*text || *text == '\n')
            return false;
    return true;
}

static const char *expected_of(const char *file)
{
    for (size_t i = 0; i < sizeof exceptions / sizeof *exceptions; i++)
        if (strcmp(file, exceptions[i].file) == 0)
            return exceptions[i].expected;
    return CLEAN;
}

/* Returns how many files are there, or NULL if one reads wrongly. */
static void *read_every_file(void *count)
{
    DIR *folder = opendir(".");
    bool right = folder != NULL;
    for (const struct dirent *entry; folder && (entry = readdir(folder));) {
        if (entry->d_name[0] == '.')
            continue;
        char *described = describe_input(entry->d_name, NULL);
        if (!fits(described, expected_of(entry->d_name))) {
            fprintf(stderr, "%s:\n%s", entry->d_name, described);
            right = false;
        }
        free(described);
        ++*(size_t *)count;
    }
    if (folder)
        closedir(folder);
    return right ? count : NULL;
}

static void every_file_reads_as_expected_on_threads_at_once(void **state)
{
    (void)state;
    enum { THREADS = 4 };
    pthread_t threads[THREADS];
    size_t counts[THREADS] = {0};
    void *outcomes[THREADS];
    for (int i = 0; i < THREADS; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, read_every_file, &counts[i]), 0);
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], &outcomes[i]);
    for (int i = 0; i < THREADS; i++)
        assert_true(outcomes[i] && counts[i] >= 100);
}

static void content_outweighs_the_suffix(void **state)
{
    (void)state;
    const char *files[] = {"clean.sdf",         "counts_short.sdf", "v3000.sdf",
                           "clean.smi",         "with_h.mol2",      "comma_header.csv",
                           "end_separated.pdb", "single.sdf.gz",    "chem_comp.cif"};
    const char *suffixes[] = {"", ".txt", ".sdf", ".smi", ".csv", ".mol2", ".pdb", ".cif.gz"};
    for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
        char bytes[8192];
        FILE *file = fopen(files[i], "rb");
        assert_non_null(file);
        size_t size = fread(bytes, 1, sizeof bytes, file);
        fclose(file);
        for (size_t k = 0; k < sizeof suffixes / sizeof *suffixes; k++) {
            char *described = describe_bytes(bytes, size, suffixes[k], NULL);
            assert_string_equal(described, expected_of(files[i]));
            free(described);
        }
    }
}

static csia_status read_to_the_end(void *input)
{
    csia_reader *reader = NULL;
    csia_options *options = csia_options_new();
    csia_status status =
        options ? csia_options_set(options, "keep-records", "yes", NULL) : CSIA_ERR_MEMORY;
    if (status == CSIA_OK)
        status = csia_reader_open(input, options, &reader, NULL);
    size_t count = 0;
    for (; status == CSIA_OK; count++) {
        csia_molecule *molecule;
        status = csia_reader_next(reader, &molecule, NULL);
        csia_molecule_free(molecule);
    }
    csia_reader_free(reader);
    csia_options_free(options);
    return status == CSIA_END && count == 4 ? CSIA_OK : status;
}

static csia_status read_one_smiles(void *smiles)
{
    csia_molecule *molecule;
    csia_status status = csia_molecule_from_smiles(smiles, &molecule, NULL);
    csia_molecule_free(molecule);
    return status;
}

static void failed_allocations_are_reported(void **state)
{
    (void)state;
    char files[][32] = {"single.sdf.gz",          "utf16.smi",         "title_latin1.sdf",
                        "v3000_continuation.sdf", "blank_between.sdf", "no_dollars_between.sdf",
                        "comma_header.csv",       "with_h.mol2",       "no_conect.pdb",
                        "end_separated.pdb",      "chem_comp.cif",     "smiles:C\nN\nO"};
    for (size_t i = 0; i < sizeof files / sizeof *files; i++)
        fail_each_allocation(read_to_the_end, files[i]);
    fail_each_allocation(read_one_smiles, "c1ccccc1[C@H](O)/C=C/C");
}

/* In Hill order. */
static void write_formula(const csia_molecule *molecule, struct buffer *out)
{
    static const char *const order[] = {"C", "H", "Cl", "F", "Fe", "N", "O", "P", "S"};
    unsigned counts[ELEMENT_COUNT] = {0};
    int charge = 0;
    for (uint32_t v = 0; v < molecule->atom_count; v++) {
        counts[molecule->atoms[v].element]++;
        counts[1] += molecule->atoms[v].hydrogens;
        charge += molecule->atoms[v].charge;
    }
    for (size_t i = 0; i < sizeof order / sizeof *order; i++) {
        unsigned count = counts[element_from_symbol(order[i], strlen(order[i]))];
        if (count)
            buffer_printf(out, "%s%.0u", order[i], count > 1 ? count : 0);
    }
    buffer_puts(out, charge > 0 ? "+" : charge < 0 ? "-" : "");
}

static void ligands_have_their_formulas(void **state)
{
    (void)state;
    csia_options *options = csia_options_new();
    csia_options_set(options, "name-field", "FORMULA", NULL);
    csia_reader *reader;
    assert_int_equal(csia_reader_open(SOURCE_DIR "/ligands/ligands.sdf", options, &reader, NULL),
                     CSIA_OK);
    unsigned count = 0, largest = 0;
    for (csia_molecule *molecule; csia_reader_next(reader, &molecule, NULL) == CSIA_OK; count++) {
        struct buffer formula = {0};
        write_formula(molecule, &formula);
        assert_string_equal(formula.data, csia_molecule_name(molecule));
        assert_int_equal(csia_molecule_dimensions(molecule), 2);
        assert_null(csia_reader_warning(reader));
        largest = molecule->atom_count > largest ? molecule->atom_count : largest;
        buffer_free(&formula);
        csia_molecule_free(molecule);
    }
    assert_true(count >= 40 && largest > 64);
    csia_reader_free(reader);
    csia_options_free(options);
}

static void ligand_drawings_match_their_source(void **state)
{
    (void)state;
    const char *singles[] = {"atp",      "adp",       "nad",       "fad",
                             "imatinib", "nilotinib", "estradiol", "testosterone"};
    char *drawn = describe_input(SOURCE_DIR "/ligands/ligands.sdf", NULL);
    char *source = describe_input(SOURCE_DIR "/ligands/ligands.tsv", NULL);
    assert_string_equal(drawn, source);
    for (size_t i = 0; i < sizeof singles / sizeof *singles; i++) {
        struct buffer path = {0};
        buffer_printf(&path, SOURCE_DIR "/ligands/%s.sdf", singles[i]);
        char *single = describe_input(path.data, NULL);
        assert_non_null(strstr(source, single));
        free(single);
        buffer_free(&path);
    }
    free(drawn);
    free(source);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_file_reads_as_expected_on_threads_at_once),
        cmocka_unit_test(content_outweighs_the_suffix),
        cmocka_unit_test(failed_allocations_are_reported),
        cmocka_unit_test(ligands_have_their_formulas),
        cmocka_unit_test(ligand_drawings_match_their_source)};
    if (chdir(SOURCE_DIR "/tests/fixtures/files") != 0)
        return 1;
    return cmocka_run_group_tests(tests, NULL, NULL);
}
