/* Sets of vertices, KERNEL_WORDS words wide. The files in this folder are compiled once for each
 * width and instruction set. */
#ifndef MCS_KERNEL_SET_H
#define MCS_KERNEL_SET_H

#include <assert.h>
#include <stdbool.h>
#include <stdint.h>

enum { WIDTH = 64 * KERNEL_WORDS };

#define HOT static inline __attribute__((always_inline))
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

HOT bool any(set s)
{
    uint64_t bits = 0;
    EACH_WORD bits |= WORD(s, i);
    return bits != 0;
}

HOT int count(set s)
{
    int total = 0;
    EACH_WORD total += __builtin_popcountll(WORD(s, i));
    return total;
}

HOT set only(int v)
{
    assert(v >= 0 && v < WIDTH);
#if KERNEL_WORDS == 1
    return (set)1 << v;
#else
    set word_number;
    EACH_WORD word_number[i] = (uint64_t)i;
    return (set)(word_number == (uint64_t)(v >> 6)) & (UINT64_C(1) << (v & 63));
#endif
}

HOT bool has(set s, int v)
{
    return WORD(s, v >> 6) >> (v & 63) & 1;
}

/* The lowest member of a set that is not empty. */
HOT int first(set s)
{
    assert(any(s));
    int i = 0;
    while (i < KERNEL_WORDS - 1 && !WORD(s, i))
        i++;
    return 64 * i + __builtin_ctzll(WORD(s, i));
}

HOT int take_first(set *s)
{
    int v = first(*s);
#if KERNEL_WORDS == 1
    *s &= *s - 1;
#else
    *s ^= only(v);
#endif
    return v;
}

HOT bool several(set s)
{
#if KERNEL_WORDS == 1
    return (s & (s - 1)) != 0;
#else
    return count(s) > 1;
#endif
}

/* Runs the statement after it with `v` set to each member in turn. `break` acts as `continue`. */
/* NOLINTBEGIN(bugprone-macro-parentheses): `v` is being declared */
#define FOR_EACH_BIT(v, members)                                                                   \
    for (set v##_left = (members); any(v##_left);)                                                 \
        for (int v = take_first(&v##_left), v##_once = 1; v##_once; v##_once = 0)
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
