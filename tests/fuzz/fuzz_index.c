/* The index reader. Checksums would stop nearly every input at the door, so each is used twice:
 * as changes to a sound index whose header is then mended, and as a packed molecule. */
#include "pairs/batch.h"

#include <csia/csia.h>
#include <endian.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static unsigned char sound[1 << 18];
static size_t sound_size;
static csia_search *search;
static csia_options *options;

static void set_up(void)
{
    static const char *const inputs[] = {"smiles:F/C=C/[C@H]([2H])c1ccccc1", "smiles:[H]O.[Na+]"};
    static const char *const settings[][2] = {{"max-nodes", "200"}, {"matches", "unique"}};
    char path[] = "/tmp/fuzz-index-XXXXXX";
    close(mkstemp(path));
    FILE *file = csia_index_build(inputs, 2, path, NULL, NULL, NULL, NULL, NULL, NULL) == CSIA_OK
                     ? fopen(path, "rb")
                     : NULL;
    if (!file)
        abort();
    sound_size = fread(sound, 1, sizeof sound, file);
    fclose(file);
    unlink(path);
    options = csia_options_new();
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++)
        csia_options_set(options, settings[i][0], settings[i][1], NULL);
    if (sound_size < 1024 || csia_search_new(options, &search, NULL) ||
        csia_search_add_smarts(search, "*[@,R1;!r4]([H])*", NULL, NULL) ||
        csia_search_add_smarts(search, "(*/*=*/*).(*)", NULL, NULL))
        abort();
    const char *const ranking[][2] = {{"top", "1"}, {"threads", "1"}, {"disconnected", "yes"}};
    for (size_t i = 0; i < sizeof ranking / sizeof *ranking; i++)
        csia_options_set(options, ranking[i][0], ranking[i][1], NULL);
}

static int ignore_mapping(void *context, const uint32_t *pairs, size_t count)
{
    (void)context;
    return count && !pairs;
}

static int list_mappings(void *context, csia_hit *hit)
{
    return csia_hit_mappings(hit, 0, ignore_mapping, context, NULL) != CSIA_OK;
}

static void read_as_molecule(const uint8_t *data, size_t size)
{
    struct unpacked unpacked = {0};
    size_t split = data[0] < size ? data[0] : size - 1;
    if (unpack_structure(&unpacked, data + 1, split) == CSIA_OK) {
        static char name[] = "";
        unpacked.molecule.name = name;
        csia_search_molecule(search, &unpacked.molecule, NULL, NULL, NULL);
        if (unpack_details(&unpacked, data + 1 + split, size - 1 - split) == CSIA_OK &&
            unpacked_check(&unpacked) == CSIA_OK)
            csia_search_molecule(search, &unpacked.molecule, list_mappings, NULL, NULL);
    }
    unpacked_free(&unpacked);
}

static csia_status ignore_pair(void *context, size_t a, size_t b, const csia_result *result,
                               csia_sink *sink, csia_error *error)
{
    (void)context, (void)a, (void)b, (void)result, (void)sink, (void)error;
    return CSIA_OK;
}

static int ignore_rows(void *context, const char *bytes, size_t length, uint64_t position)
{
    (void)context, (void)bytes, (void)length, (void)position;
    return 0;
}

static void rank_molecules(const struct index *index)
{
    csia_batch *batch;
    if (csia_batch_new(CSIA_PAIRS_UNORDERED, 0, options, &batch, NULL) == CSIA_OK &&
        batch_add_index(batch, 0, index, &(size_t){0}, NULL) == CSIA_OK)
        csia_batch_run(batch, 0, UINT64_MAX, ignore_pair, ignore_rows, NULL, NULL);
    csia_batch_free(batch);
}

/* Pairs of a place and a byte to put there. The place is counted from either end of the index, or
 * lies in the outlines of its one tile, which comes just before the directory. */
static void read_as_changes(const uint8_t *data, size_t size)
{
    static unsigned char bytes[sizeof sound];
    struct index_header header;
    static struct tile tile;
    size_t tile_start = sound_size - sizeof(uint64_t) - sizeof tile;
    memcpy(bytes, sound, sound_size);
    memcpy(&tile, sound + tile_start, sizeof tile);
    for (size_t i = 0; i + 2 < size && i < 48; i += 3) {
        size_t place = (data[i] & 1U) << 8 | data[i + 1];
        if (data[i] & 4)
            ((unsigned char *)tile.outlines)[place % 32] = data[i + 2];
        else
            bytes[data[i] & 2 ? sound_size - 1 - place : place] = data[i + 2];
    }
    tile_sum(&tile, 0, TILE_OF_OUTLINES, tile.checksums[TILE_OF_OUTLINES]);
    if (data[0] & 4)
        memcpy(bytes + tile_start, &tile, sizeof tile);
    memcpy(&header, bytes, sizeof header);
    header.body_checksum =
        htole32((uint32_t)crc32_z(0, bytes + sizeof header, sound_size - sizeof header));
    header.checksum = htole32(index_header_checksum(&header));
    memcpy(bytes, &header, sizeof header);

    struct source *source;
    struct index *index;
    if (source_from_memory("fuzz", bytes, sound_size, &source, NULL) != CSIA_OK ||
        index_open(NULL, source, &index, NULL) != CSIA_OK)
        return;
    for (uint64_t position = 0; position < index_size(index); position++) {
        csia_molecule *molecule;
        index_read(index, position, true, &molecule, NULL);
        csia_molecule_free(molecule);
    }
    for (uint64_t block = 0; block * INDEX_BLOCK < index_size(index); block++) {
        struct columns columns = index_columns(index, block);
        fingerprint_set(&columns.read, 0);
        fingerprint_set(&columns.read, COLUMN_COUNT - 1);
        index_check_columns(index, block, &columns, NULL);
    }
    rank_molecules(index);
    index_free(index);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!search)
        set_up();
    if (size) {
        read_as_molecule(data, size);
        read_as_changes(data, size);
    }
    return 0;
}
