/* Hashing for tables in memory. */
#ifndef BASE_DIGEST_H
#define BASE_DIGEST_H

#include <stdint.h>
#include <string.h>

static inline uint64_t digest_word(uint64_t hash, uint64_t word)
{
    hash = (hash + word + 1) * 0x9e3779b97f4a7c15U;
    return hash ^ hash >> 29;
}

static inline uint64_t digest_bytes(uint64_t hash, const void *bytes, size_t length)
{
    const unsigned char *at = bytes;
    for (uint64_t word; length >= sizeof word; at += sizeof word, length -= sizeof word) {
        memcpy(&word, at, sizeof word);
        hash = digest_word(hash, word);
    }
    for (; length > 0; length--)
        hash = digest_word(hash, *at++);
    return hash;
}

#endif
