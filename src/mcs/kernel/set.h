/* Sets of vertices, KERNEL_WORDS words wide. The files in this folder are compiled once for each
 * width and instruction set. */
#ifndef MCS_KERNEL_SET_H
#define MCS_KERNEL_SET_H

#include <assert.h>
#include <stdbool.h>
#include <stdint.h>

enum { WIDTH = 64 * KERNEL_WORDS };

/* Beyond a processor's vectors, a set is many of them. */
#define WIDE (KERNEL_WORDS > 4)
#if WIDE
typedef uint16_t vertex_index;
#else
typedef uint8_t vertex_index;
#endif

/* Inlined at every use, the wide kernels' operations would no longer fit the instruction cache. */
#define PRIMITIVE static inline __attribute__((always_inline))
#if WIDE
#define HOT static inline
#else
#define HOT PRIMITIVE
#endif
#define EACH_WORD for (int i = 0; i < KERNEL_WORDS; i++)

/* A plain integer or a vector, so that &, |, ^ and ~ apply at every width. */
#if KERNEL_WORDS == 1
typedef uint64_t set;
#define WORD(s, i) (s)
#else
typedef uint64_t set __attribute__((vector_size(8 * KERNEL_WORDS), aligned(8)));
#define WORD(s, i) ((s)[i])
#endif

#define EMPTY ((set){0})

PRIMITIVE set only(int v)
{
    assert(v >= 0 && v < WIDTH);
#if KERNEL_WORDS == 1
    return (set)1 << v;
#elif WIDE
    set s = EMPTY;
    s[v >> 6] = UINT64_C(1) << (v & 63);
    return s;
#else
    set word_number;
    EACH_WORD word_number[i] = (uint64_t)i;
    return (set)(word_number == (uint64_t)(v >> 6)) & (UINT64_C(1) << (v & 63));
#endif
}

PRIMITIVE bool any(set s)
{
    uint64_t bits = 0;
    EACH_WORD bits |= WORD(s, i);
    return bits != 0;
}

PRIMITIVE int count(set s)
{
    int total = 0;
    EACH_WORD total += __builtin_popcountll(WORD(s, i));
    return total;
}

#if WIDE /* A function would copy the set. */
#define has(s, v) ((bool)((s)[(v) >> 6] >> ((v)&63) & 1))
#else
PRIMITIVE bool has(set s, int v)
{
    return WORD(s, v >> 6) >> (v & 63) & 1;
}
#endif

/* The lowest member of a set that is not empty. */
PRIMITIVE int first(set s)
{
    assert(any(s));
    int i = 0;
    while (i < KERNEL_WORDS - 1 && !WORD(s, i))
        i++;
    return 64 * i + __builtin_ctzll(WORD(s, i));
}

PRIMITIVE int take_first(set *s)
{
    int v = first(*s);
#if KERNEL_WORDS == 1 || WIDE
    WORD(*s, v >> 6) &= WORD(*s, v >> 6) - 1;
#else
    *s ^= only(v);
#endif
    return v;
}

PRIMITIVE bool several(set s)
{
#if KERNEL_WORDS == 1
    return (s & (s - 1)) != 0;
#else
    return count(s) > 1;
#endif
}

/* Runs the statement after it with `v` set to each member in turn. `break` acts as `continue`. */
/* NOLINTBEGIN(bugprone-macro-parentheses): `v` is being declared */
#if WIDE
#define FOR_EACH_BIT(v, members)                                                                   \
    for (struct {                                                                                  \
             set left;                                                                             \
             int i;                                                                                \
         } v##_at = {members, 0};                                                                  \
         v##_at.i < KERNEL_WORDS; v##_at.i++)                                                      \
        for (uint64_t v##_bits = v##_at.left[v##_at.i]; v##_bits; v##_bits &= v##_bits - 1)        \
            for (int v = 64 * v##_at.i + __builtin_ctzll(v##_bits), v##_once = 1; v##_once;        \
                 v##_once = 0)
#else
#define FOR_EACH_BIT(v, members)                                                                   \
    for (set v##_left = (members); any(v##_left);)                                                 \
        for (int v = take_first(&v##_left), v##_once = 1; v##_once; v##_once = 0)
#endif
/* NOLINTEND(bugprone-macro-parentheses) */

HOT int least(int a, int b)
{
    return a < b ? a : b;
}

HOT int most(int a, int b)
{
    return a > b ? a : b;
}

#endif
