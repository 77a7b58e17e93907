/* Vectors of four integers. */
#ifndef MCS_KERNEL_LANES_H
#define MCS_KERNEL_LANES_H

#include "mcs/kernel/set.h"

#ifdef __SSE4_1__
#include <smmintrin.h>
#endif

typedef int32_t lanes __attribute__((vector_size(16), aligned(4)));

/* `condition` is all ones or all zeros in each lane, as comparisons make it. */
HOT lanes choose(lanes condition, lanes yes, lanes no)
{
    return (yes & condition) | (no & ~condition);
}

HOT lanes larger(lanes x, lanes y)
{
#ifdef __SSE4_1__
    return (lanes)_mm_max_epi32((__m128i)x, (__m128i)y);
#else
    return choose(x > y, x, y);
#endif
}

HOT lanes all_lanes(int value)
{
    return (lanes){value, value, value, value};
}

/* Lane t of the result is lane t + n of x, cyclically. */
HOT lanes rotated(lanes x, int n)
{
    return (lanes){x[n % 4], x[(n + 1) % 4], x[(n + 2) % 4], x[(n + 3) % 4]};
}

HOT int largest(lanes x)
{
    x = larger(x, rotated(x, 2));
    return larger(x, rotated(x, 1))[0];
}

#endif
