/* The layout of a .csx file, which docs/index-format.md describes. Numbers are little-endian. */
#ifndef FORMATS_INDEX_FORMAT_H
#define FORMATS_INDEX_FORMAT_H

#include "formats/columns.h"
#include "formats/tile.h"

#include <assert.h>
#include <zlib.h>

#define INDEX_MAGIC "\x89\x43SX\r\n\x1a\n"

/* Version 1 has no tiles. */
enum { INDEX_VERSION = 2, INDEX_BLOCK = 64 * SCREEN_MAX_WORDS, TILE_ALIGNMENT = 64 };
static_assert((int)INDEX_BLOCK == (int)TILE_BLOCK, "a block's tiles hold its molecules");

/* The magic and the version keep their places in every version. */
struct index_header {
    char magic[8];
    uint32_t version;
    uint32_t body_checksum; /* of everything after the header */
    uint64_t size, molecules;
    uint32_t columns;
    uint32_t checksum; /* of the fields before it */
};

/* Precedes the bytes of a molecule's structure, and of its details. */
struct index_part {
    uint32_t size, checksum;
};

enum index_piece { PIECE_STRUCTURE, PIECE_DETAILS, PIECE_COLUMN, PIECE_KINDS };

/* It starts from which piece this is, so that a damaged offset cannot lead to a sound one. */
static inline uint32_t index_checksum(enum index_piece piece, uint64_t number, const void *bytes,
                                      size_t size)
{
    return (uint32_t)crc32_z((uint32_t)(number * PIECE_KINDS + piece + 1), bytes, size);
}

static inline uint32_t index_header_checksum(const struct index_header *header)
{
    return (uint32_t)crc32_z(0, (const void *)header, offsetof(struct index_header, checksum));
}

#endif
