/* The Lagrangian heuristic: repairs the best overlapping mapping into a match. It keeps the pairs
 * that fit together, fills up greedily, and takes out what breaks a rule. Good matches found early
 * raise what the search asks for, and are the answer when the budget ends. */
#ifndef MCS_KERNEL_ROUNDING_H
#define MCS_KERNEL_ROUNDING_H

#include "mcs/kernel/kernel.h"
#include "mcs/kernel/relaxation.h"

/* After relaxation_bound(): offers a match that starts from the mapped part of `d`. Does nothing
 * while matches are being listed, since the search would meet that one again. */
#define offer_rounding VARIANT(offer_rounding)
void offer_rounding(struct kernel *k, struct relaxation *r, const struct domains *d);

#endif
