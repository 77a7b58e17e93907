/* Vectors of integers: a whole block with AVX2, and half of one without. */
#ifndef MCS_PRICED_LANES_H
#define MCS_PRICED_LANES_H

#include <stdint.h>

#ifdef __AVX2__
#include <immintrin.h>
enum { LANES = 8 };
#else
enum { LANES = 4 };
#endif

#define HOT static inline __attribute__((always_inline))

typedef int32_t lanes __attribute__((vector_size(4 * LANES), aligned(4)));
typedef float float_lanes __attribute__((vector_size(4 * LANES), aligned(4)));

#define LANES_AT(address) (*(lanes *)(address))

HOT lanes all_lanes(int value)
{
    return (lanes){0} + value;
}

/* `condition` is all ones or all zeros in each lane, as comparisons make it. */
HOT lanes choose(lanes condition, lanes yes, lanes no)
{
    return (yes & condition) | (no & ~condition);
}

/* Lane i is all ones if `bits` has bit i. */
HOT lanes lanes_of_bits(unsigned bits)
{
    lanes bit;
    for (int i = 0; i < LANES; i++)
        bit[i] = 1 << i;
    return (all_lanes((int)bits) & bit) == bit;
}

#ifdef __AVX2__

HOT lanes larger(lanes x, lanes y)
{
    return (lanes)_mm256_max_epi32((__m256i)x, (__m256i)y);
}

HOT lanes lesser(lanes x, lanes y)
{
    return (lanes)_mm256_min_epi32((__m256i)x, (__m256i)y);
}

HOT int largest(lanes x)
{
    x = larger(x, (lanes)_mm256_permute2x128_si256((__m256i)x, (__m256i)x, 1));
    x = larger(x, (lanes)_mm256_shuffle_epi32((__m256i)x, 0x4e));
    return larger(x, (lanes)_mm256_shuffle_epi32((__m256i)x, 0xb1))[0];
}

HOT unsigned bits_of_lanes(lanes condition)
{
    return (unsigned)_mm256_movemask_ps((__m256)condition);
}

/* table[index] in the lanes of `wanted`, and `otherwise` in the rest. */
HOT lanes gather(const void *table, lanes index, lanes wanted, lanes otherwise)
{
    return (lanes)_mm256_mask_i32gather_epi32((__m256i)otherwise, table, (__m256i)index,
                                              (__m256i)wanted, 4);
}

#else

HOT lanes larger(lanes x, lanes y)
{
    return choose(x > y, x, y);
}

HOT lanes lesser(lanes x, lanes y)
{
    return choose(x < y, x, y);
}

HOT int largest(lanes x)
{
    x = larger(x, (lanes){x[2], x[3], x[0], x[1]});
    return x[0] > x[1] ? x[0] : x[1];
}

HOT unsigned bits_of_lanes(lanes condition)
{
    lanes bits = condition & (lanes){1, 2, 4, 8};
    return (unsigned)(bits[0] | bits[1] | bits[2] | bits[3]);
}

HOT lanes gather(const void *table, lanes index, lanes wanted, lanes otherwise)
{
    typedef int32_t item __attribute__((may_alias));
    const item *items = table;
    index &= wanted;
    return choose(wanted,
                  (lanes){items[index[0]], items[index[1]], items[index[2]], items[index[3]]},
                  otherwise);
}

#endif

#endif
