/* Fingerprints as an index stores them: a column for each bit, which runs across the molecules of a
 * block. search/fingerprint.h says what the bits mean. */
#ifndef FORMATS_COLUMNS_H
#define FORMATS_COLUMNS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { COLUMN_COUNT = 2048 };
enum { SCREEN_MAX_WORDS = 64 }; /* of 64 molecules each, screened at once */

struct fingerprint {
    uint64_t words[COLUMN_COUNT / 64];
};

static inline void fingerprint_set(struct fingerprint *fingerprint, uint32_t column)
{
    fingerprint->words[column / 64] |= (uint64_t)1 << column % 64;
}

static inline bool fingerprint_has(const struct fingerprint *fingerprint, uint32_t column)
{
    return fingerprint->words[column / 64] >> column % 64 & 1;
}

/* Sets bit `slot` in the fingerprint's columns, which lie `stride` words apart. */
static inline void fingerprint_scatter(const struct fingerprint *fingerprint, uint64_t *columns,
                                       size_t stride, size_t slot)
{
    for (size_t word = 0; word < COLUMN_COUNT / 64; word++)
        for (uint64_t bits = fingerprint->words[word]; bits; bits &= bits - 1)
            columns[(word * 64 + (size_t)__builtin_ctzll(bits)) * stride + slot / 64] |=
                (uint64_t)1 << slot % 64;
}

/* The columns of a block of molecules: column c starts at bits + c * stride. */
struct columns {
    const uint64_t *bits;
    size_t words, stride;
    struct fingerprint read; /* marks the columns that screen_apply() has used */
};

#endif
