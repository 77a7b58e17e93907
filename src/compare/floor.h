/* Similarities, and the sizes that it takes to reach them. */
#ifndef COMPARE_FLOOR_H
#define COMPARE_FLOOR_H

#include "compare/operand.h"

/* Results report these very values, and the floors test them, so the two agree to the last bit. */
static inline double tanimoto(uint32_t common, uint32_t size_a, uint32_t size_b)
{
    return common ? (double)common / ((double)size_a + (double)size_b - (double)common) : 0;
}

/* `common` counts atoms and bonds together. */
static inline double johnson(uint64_t common, const struct operand *a, const struct operand *b)
{
    double whole = ((double)a->atoms + a->bonds) * ((double)b->atoms + b->bonds);
    return common ? (double)common * (double)common / whole : 0;
}

/* The least size, 1 or more, whose tanimoto() reaches `similarity`, which is from 0 to 1. */
uint32_t similarity_floor(double similarity, uint32_t size_a, uint32_t size_b);

/* A size that every match of at least the "min-johnson" similarity has. `by_labels` says that
 * vertices match only when their labels are equal. */
uint32_t johnson_floor(const csia_options *options, const struct operand *a,
                       const struct operand *b, bool by_labels);

#endif
