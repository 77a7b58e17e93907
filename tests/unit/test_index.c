/* The index: what goes in comes out, each version stays readable, and damage is never believed. */
#include "base/error.h"
#include "formats/index.h"
#include "rules/options.h"
#include "search/fingerprint.h"
#include "support/allocation.h"
#include "support/unit.h"

#include <csia/csia.h>
#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FIXTURES SOURCE_DIR "/tests/fixtures/"

static const char *const sources[] = {FIXTURES "search/version1.smi",
                                      FIXTURES "files/stereo_3d_explicit_h.sdf"};
static char folder[] = "/tmp/test-index-XXXXXX", path[64];

static int make_folder(void **state)
{
    (void)state;
    if (!mkdtemp(folder))
        return -1;
    snprintf(path, sizeof path, "%s/test.csx", folder);
    return 0;
}

static int remove_folder(void **state)
{
    (void)state;
    unlink(path);
    return rmdir(folder);
}

static void assert_same(const csia_molecule *a, const csia_molecule *b)
{
#define SAME_ARRAY(array, count)                                                                   \
    assert_int_equal(a->count, b->count);                                                          \
    assert_true(!a->count || memcmp(a->array, b->array, a->count * sizeof *a->array) == 0)
    SAME_ARRAY(hydrogens, hydrogen_count);
    SAME_ARRAY(centres, centre_count);
    SAME_ARRAY(stereo_bonds, stereo_bond_count);
    SAME_ARRAY(record, record_length);
#undef SAME_ARRAY
    assert_true(a->atom_count == b->atom_count && a->bond_count == b->bond_count);
    for (const struct atom *x = a->atoms, *y = b->atoms; x < a->atoms + a->atom_count; x++, y++)
        assert_true(x->number == y->number && x->element == y->element && x->flags == y->flags &&
                    x->isotope == y->isotope && x->charge == y->charge &&
                    x->hydrogens == y->hydrogens);
    for (const struct bond *x = a->bonds, *y = b->bonds; x < a->bonds + a->bond_count; x++, y++)
        assert_true(x->a == y->a && x->b == y->b && x->order == y->order && x->flags == y->flags);
    assert_string_equal(a->name, b->name);
    assert_true(a->record_number == b->record_number && a->record_atoms == b->record_atoms &&
                a->format == b->format && a->dimensions == b->dimensions);
    if (a->dimensions)
        assert_memory_equal(a->xyz, b->xyz, (a->atom_count + a->hydrogen_count) * sizeof *a->xyz);
}

static void keeps_every_field(void **state)
{
    csia_options *options = csia_options_new();
    csia_reader *index, *source;
    csia_molecule *stored, *read;
    (void)state;
    assert_int_equal(csia_options_set(options, "keep-records", "yes", NULL), CSIA_OK);
    assert_int_equal(csia_index_build(sources, 2, path, NULL, NULL, NULL, NULL, NULL, NULL), 0);
    assert_int_equal(csia_reader_open(path, options, &index, NULL), CSIA_OK);
    for (int i = 0; i < 2; i++) {
        assert_int_equal(csia_reader_open(sources[i], options, &source, NULL), CSIA_OK);
        while (csia_reader_next(source, &read, NULL) == CSIA_OK) {
            assert_int_equal(csia_reader_next(index, &stored, NULL), CSIA_OK);
            assert_same(read, stored);
            csia_molecule_free(read);
            csia_molecule_free(stored);
        }
        csia_reader_free(source);
    }
    assert_int_equal(csia_reader_next(index, &stored, NULL), CSIA_END);
    csia_reader_free(index);
    csia_options_free(options);
}

/* Fails when the features or their columns change without a new version of the format. */
static void version_1_is_read_and_its_screen_is_current(void **state)
{
    const char *fixture = FIXTURES "search/version1.csx";
    struct source *source;
    struct index *index;
    struct target target = {0};
    struct unpacked unpacked = {0};
    (void)state;
    assert_int_equal(source_open(fixture, &source, NULL), CSIA_OK);
    assert_int_equal(index_open(fixture, source, &index, NULL), CSIA_OK);
    assert_int_equal(index_size(index), 8);
    struct columns columns = index_columns(index, 0);
    for (unsigned position = 0; position < 8; position++) {
        struct fingerprint fingerprint;
        assert_int_equal(index_unpack(index, position, true, &unpacked, NULL), CSIA_OK);
        assert_true(target_load(&target, &unpacked.molecule, false));
        fingerprint_of(&target, &fingerprint);
        for (uint32_t column = 0; column < COLUMN_COUNT; column++)
            assert_int_equal(
                *(const uint8_t *)(columns.bits + column * columns.stride) >> position & 1,
                fingerprint_has(&fingerprint, column));
    }
    assert_int_equal(unpacked.molecule.dimensions, 3);
    assert_int_equal(index_unpack(index, 1, true, &unpacked, NULL), CSIA_OK);
    assert_string_equal(unpacked.molecule.record, "C[C@H](N)C(=O)O L-alanine\n");
    assert_int_equal(unpacked.molecule.centre_count, 1);
    unpacked_free(&unpacked);
    target_free(&target);
    index_free(index);
}

/* The same for the tiles, and for the layout as a whole. */
static void version_2_is_what_is_written(void **state)
{
    (void)state;
    const char *old = FIXTURES "search/version1.csx";
    csia_library *fixture, *built;
    assert_int_equal(csia_index_build(&old, 1, path, NULL, NULL, NULL, NULL, NULL, NULL), 0);
    assert_int_equal(csia_library_open(path, NULL, NULL, NULL, NULL, &built, NULL), 0);
    assert_int_equal(
        csia_library_open(FIXTURES "search/version2.csx", NULL, NULL, NULL, NULL, &fixture, NULL),
        0);
    size_t size, expected_size;
    const void *bytes = csia_library_bytes(built, &size);
    const void *expected = csia_library_bytes(fixture, &expected_size);
    assert_int_equal(size, expected_size);
    assert_true(memcmp(bytes, expected, size) == 0);
    csia_library_free(built);
    csia_library_free(fixture);
}

static int take_mapping(void *context, const uint32_t *pairs, size_t count)
{
    *(uint64_t *)context += pairs[2 * count - 1];
    return 0;
}

struct digest {
    uint64_t sum;
    csia_status status;
};

static int take_hit(void *context, csia_hit *hit)
{
    struct digest *digest = context;
    digest->sum += (unsigned char)*csia_molecule_name(csia_hit_target(hit));
    digest->status = csia_hit_mappings(hit, 0, take_mapping, &digest->sum, NULL);
    return digest->status != CSIA_OK;
}

static csia_status search_in(const char *queries, const char *database, uint64_t *sum,
                             csia_error *error)
{
    struct digest digest = {0};
    csia_search *search;
    csia_status status = csia_search_new(NULL, &search, error);
    if (status == CSIA_OK)
        status = csia_search_add_input(search, queries, error);
    if (status == CSIA_OK)
        status = csia_search_run(search, database, take_hit, &digest, error);
    csia_search_free(search);
    *sum = digest.sum;
    return status == CSIA_OK ? digest.status : status;
}

static csia_status add_pair(void *context, size_t a, size_t b, const csia_result *result,
                            csia_sink *sink, csia_error *error)
{
    (void)sink, (void)error;
    *(uint64_t *)context += (a + 1) * (b + 1) * csia_result_atoms(result, 0);
    return CSIA_OK;
}

static int go_on(void *context, const char *bytes, size_t length, uint64_t position)
{
    (void)context, (void)bytes, (void)length, (void)position;
    return 0;
}

/* Adds to the sum. */
static csia_status rank_in(const char *database, uint64_t *sum, csia_error *error)
{
    csia_options options = *options_or_defaults(NULL);
    options.top = 2;
    options.disconnected = true; /* so that even a few molecules are screened */
    options.threads = 1;
    csia_library *library;
    csia_batch *batch = NULL;
    size_t next = 0;
    csia_status status = csia_library_open(database, NULL, NULL, NULL, NULL, &library, error);
    if (status == CSIA_OK)
        status = csia_batch_new(CSIA_PAIRS_UNORDERED, 0, &options, &batch, error);
    if (status == CSIA_OK)
        status = csia_batch_add_library(batch, 0, library, &next, error);
    if (status == CSIA_OK)
        status = csia_batch_run(batch, 0, UINT64_MAX, add_pair, go_on, sum, error);
    csia_batch_free(batch);
    csia_library_free(library);
    return status;
}

static void flip(FILE *file, long place)
{
    assert_int_equal(fseek(file, place, SEEK_SET), 0);
    int byte = fgetc(file);
    assert_int_equal(fseek(file, place, SEEK_SET), 0);
    assert_true(fputc(byte ^ 0x10, file) != EOF && fflush(file) == 0);
}

/* An index too large to be checked when it is opened: a long name is the padding. */
static void damage_is_refused_or_harmless(void **state)
{
    enum { NAME = 3 << 20, TAIL = 34000, TILE = sizeof(struct tile) };
    char *padding = calloc(NAME + 1, 1);
    (void)state;
    assert_non_null(padding);
    memset(padding, 'x', NAME);
    memcpy(padding, "smiles:[Xe] x", sizeof "smiles:[Xe] ");
    const char *inputs[] = {padding, sources[0], "smiles:CCN", "smiles:CCCS"};
    assert_int_equal(csia_index_build(inputs, 4, path, NULL, NULL, NULL, NULL, NULL, NULL), 0);
    free(padding);
    uint64_t expected, sum = 0;
    unsigned refused = 0, harmless = 0;
    assert_int_equal(search_in(sources[0], path, &expected, NULL), CSIA_OK);
    FILE *file = fopen(path, "r+b");
    assert_true(file && fseek(file, 0, SEEK_END) == 0);
    long end = ftell(file);
    assert_int_equal(rank_in(path, &sum, NULL), CSIA_OK);
    for (long back = 9; back <= TILE; back += back < 280 ? 23 : 9999) {
        csia_error error;
        flip(file, end - back);
        assert_int_equal(rank_in(path, &sum, &error), CSIA_ERR_FORMAT);
        assert_non_null(strstr(error.message, path));
        flip(file, end - back);
    }
    end -= TILE;
    for (long back = 1; back < TAIL; back += back < 32700 ? 331 : 7) {
        csia_error error;
        flip(file, end - back);
        csia_status status = search_in(sources[0], path, &sum, &error);
        flip(file, end - back);
        assert_true(status == CSIA_OK ? sum == expected
                                      : status == CSIA_ERR_FORMAT && strstr(error.message, path));
        *(status == CSIA_OK ? &harmless : &refused) += 1;
    }
    fclose(file);
    assert_true(refused > 50 && harmless > 50);
}

static csia_status build_and_search(void *context)
{
    uint64_t sum;
    (void)context;
    csia_status status = csia_index_build(sources, 1, path, NULL, NULL, NULL, NULL, NULL, NULL);
    return status == CSIA_OK ? search_in("smarts:[$(C=O)]O", path, &sum, NULL) : status;
}

static csia_status search_with_features(void *context)
{
    uint64_t sum;
    (void)context;
    return search_in(FIXTURES "files/query_atom_list.sdf", sources[0], &sum, NULL);
}

static csia_status rank_in_fixture(void *context)
{
    (void)context;
    return rank_in(FIXTURES "search/version2.csx", &(uint64_t){0}, NULL);
}

static void survives_failed_allocations(void **state)
{
    (void)state;
    fail_each_allocation(build_and_search, NULL);
    fail_each_allocation(search_with_features, NULL);
    fail_each_allocation(rank_in_fixture, NULL);
    DIR *listing = opendir(folder);
    assert_non_null(listing);
    for (const struct dirent *entry; (entry = readdir(listing));)
        assert_null(strstr(entry->d_name, ".tmp"));
    closedir(listing);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(keeps_every_field),
        cmocka_unit_test(version_1_is_read_and_its_screen_is_current),
        cmocka_unit_test(version_2_is_what_is_written),
        cmocka_unit_test(damage_is_refused_or_harmless),
        cmocka_unit_test(survives_failed_allocations)};
    return cmocka_run_group_tests(tests, make_folder, remove_folder);
}
