/* The values of a plan on a target. A vector has a lane for each vertex of the target. */
#ifndef MCS_WALK_BOUND_H
#define MCS_WALK_BOUND_H

#include "mcs/walk/walk.h"

#include <string.h>

#ifdef __AVX2__
#include <immintrin.h>
#endif

typedef uint8_t lanes __attribute__((vector_size(WALK_LANES), aligned(1), may_alias));

#define INLINE static inline __attribute__((always_inline))
#define EACH(j, count) _Pragma("GCC unroll 4") for (int j = 0; j < count; j++) /* NOLINT */

INLINE lanes higher(lanes x, lanes y)
{
#ifdef __AVX2__
    return (lanes)_mm256_max_epu8((__m256i)x, (__m256i)y);
#else
    for (int v = 0; v < WALK_LANES; v++)
        x[v] = x[v] > y[v] ? x[v] : y[v];
    return x;
#endif
}

INLINE lanes highest_of_four(const lanes *x)
{
    return higher(higher(x[0], x[1]), higher(x[2], x[3]));
}

/* Lane v of the result is lane from[v] of x, or 0 if x has no such lane. */
INLINE lanes gathered(lanes x, lanes from)
{
#ifdef __AVX2__
    /* A shuffle stays within a half, and gives 0 where the index has its highest bit. */
    __m256i upper = _mm256_setr_epi64x(0, 0, 0x1010101010101010, 0x1010101010101010);
    __m256i near = (__m256i)from ^ upper, far = near ^ _mm256_set1_epi8(0x10);
    __m256i swapped = _mm256_permute2x128_si256((__m256i)x, (__m256i)x, 1);
    return (lanes)_mm256_shuffle_epi8((__m256i)x, (__m256i)((lanes)near + 0x70)) |
           (lanes)_mm256_shuffle_epi8(swapped, (__m256i)((lanes)far + 0x70));
#else
    lanes y;
    for (int v = 0; v < WALK_LANES; v++)
        y[v] = from[v] < WALK_LANES ? x[from[v]] : 0;
    return y;
#endif
}

/* As bits, the lanes that hold `least` or more. */
INLINE uint64_t lanes_at_least(const uint8_t *x, int least)
{
#ifdef __AVX2__
    return (uint32_t)_mm256_movemask_epi8((__m256i)(*(const lanes *)x + (uint8_t)(128 - least)));
#else
    uint64_t bits = 0;
    for (int v = 0; v < WALK_LANES; v++)
        bits |= (uint64_t)(x[v] >= least) << v;
    return bits;
#endif
}

/* The best that two children make of slots i and j. */
INLINE lanes two_on(const lanes *x, const lanes *y, int i, int j)
{
    return higher(x[i] + y[j], x[j] + y[i]);
}

/* without[j] rises to the best that the children make of the slots other than j. Those slots are
 * j ^ 1, j ^ 2 and j ^ 3. */
INLINE void assign_children(const struct walk_children *children, const struct walk_row *rows,
                            lanes *without)
{
    if (children->count == 0)
        return;
    const lanes *x = (const lanes *)rows[children->rows[0]].across;
    if (children->count == 1) {
        EACH (j, WALK_SLOTS)
            without[j] = higher(without[j], higher(x[j ^ 1], higher(x[j ^ 2], x[j ^ 3])));
        return;
    }
    const lanes *y = (const lanes *)rows[children->rows[1]].across;
    const lanes *z = children->count == 3 ? (const lanes *)rows[children->rows[2]].across : NULL;
    lanes two[WALK_SLOTS][WALK_SLOTS];
    EACH (i, WALK_SLOTS)
        EACH (j, WALK_SLOTS)
            if (i < j)
                two[i][j] = two[j][i] = two_on(x, y, i, j);
    if (!z) {
        EACH (j, WALK_SLOTS)
            without[j] = higher(higher(without[j], two[j ^ 2][j ^ 3]),
                                higher(two[j ^ 1][j ^ 2], two[j ^ 1][j ^ 3]));
        return;
    }
    EACH (j, WALK_SLOTS)
        without[j] = higher(higher(without[j], two[j ^ 2][j ^ 3] + z[j ^ 1]),
                            higher(two[j ^ 1][j ^ 2] + z[j ^ 3], two[j ^ 1][j ^ 3] + z[j ^ 2]));
}

INLINE int evaluate(int vectors, const struct walk_plan *plan, const uint8_t *kinds,
                    const struct walk_graph *target, struct walk_values *values)
{
    lanes highest = {0}, neighbour[WALK_SLOTS][2], kind[WALK_SLOTS][2];
    memcpy(neighbour, target->neighbour, sizeof neighbour);
    memcpy(kind, target->kind, sizeof kind);
    EACH (i, vectors)
        memset(values->rows[i], 0, sizeof *values->rows[i]);
    const struct walk_step *step = plan->steps, *end = step + plan->step_count;
    for (size_t number = 1; step < end; number++) {
        lanes without[2][WALK_SLOTS] = {{{0}}}, wanted = (lanes){0} + kinds[step->kind];
        do {
            EACH (i, vectors)
                assign_children(&step->children, values->rows[i], without[i]);
        } while (!step++->is_last);
        EACH (i, vectors) {
            struct walk_row *row = &values->rows[i][number];
            lanes across[WALK_SLOTS], alone = highest_of_four(without[i]) + 1;
            EACH (j, WALK_SLOTS) {
                lanes beyond = gathered(without[0][j], neighbour[j][i]);
                if (vectors == 2)
                    beyond |= gathered(without[1][j], neighbour[j][i] ^ WALK_LANES);
                *(lanes *)row->across[j] = across[j] = (beyond + 1) & (lanes)(kind[j][i] == wanted);
            }
            *(lanes *)row->best = highest_of_four(across);
            *(lanes *)row->alone = alone;
            highest = higher(highest, alone);
        }
    }
    uint8_t bound = 0;
    for (int v = 0; v < WALK_LANES; v++)
        bound = highest[v] > bound ? highest[v] : bound;
    return bound;
}

/* `kinds` gives the target's number for each of the pattern's kinds of arc. Returns the highest of
 * all values. */
static int walk_bound(const struct walk_plan *plan, const uint8_t *kinds,
                      const struct walk_graph *target, struct walk_values *values)
{
    return target->takes_two_vectors ? evaluate(2, plan, kinds, target, values)
                                     : evaluate(1, plan, kinds, target, values);
}

#endif
