/* The first Extendable, taken before any rows are built: a high floor often fails on the counts of
 * labels and kinds of edge alone. */
#ifndef MCS_COUNTS_H
#define MCS_COUNTS_H

#include "mcs/search.h"

/* The graphs in these calls must fit the kernels, and only equal labels may match. */

/* No match has more vertices, or more edges. */
struct score counts_ceiling(const struct mcs_graph *a, const struct mcs_graph *b, bool by_edges);

/* Whether the counts leave it open that the graphs are the same. */
bool counts_are_equal(const struct mcs_graph *a, const struct mcs_graph *b);

/* True only if no match has the size `wanted`. */
bool counts_fall_short(const struct mcs_problem *p, uint32_t wanted);

#endif
