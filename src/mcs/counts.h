/* The first Extendable, taken before any rows are built: a high floor often fails on the counts of
 * labels and kinds of edge alone. */
#ifndef MCS_COUNTS_H
#define MCS_COUNTS_H

#include "mcs/prepared.h"

/* True only if no match has the size `wanted`. Both graphs must fit the kernels. */
bool counts_fall_short(const struct mcs_problem *p, uint32_t wanted);

#endif
