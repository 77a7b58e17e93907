/* Which operands are the same graph. */
#ifndef PAIRS_IDENTICAL_H
#define PAIRS_IDENTICAL_H

#include "compare/operand.h"

/* Sets first[i] to the earliest operand that gives the same results as operand i. With `any_order`,
 * that may be one whose atoms are numbered otherwise, where no result depends on the numbers; the
 * search then differs, so its count of nodes must not matter. False when memory is short. */
bool find_identical(struct operand *const *operands, uint32_t count, bool any_order,
                    uint32_t *first);

#endif
