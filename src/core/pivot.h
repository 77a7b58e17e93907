/* The pivot: a common part that grows greedily from the present one. */
#ifndef CORE_PIVOT_H
#define CORE_PIVOT_H

#include "core/state.h"

/* No group takes in a branch of more vertices. The side chain of an amino acid fits, as does a
 * nucleobase. */
enum { CORE_LARGEST_BRANCH = 12 };

/* Divides the reference into groups, each a vertex with the small branches on it. */
void core_form_groups(struct core_search *s);
/* Finds a pivot, offers it, and sets `pivot`. The part is then as it was. */
void core_find_pivot(struct core_search *s);

#endif
