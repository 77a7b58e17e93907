/* The passes that a kernel makes over one problem. Most pairs are done in the first. A hard one
 * gets a greedy match, and is tried from the ceiling downwards before the search climbs from that
 * match. */
#ifndef MCS_PASSES_H
#define MCS_PASSES_H

#include "mcs/kernels.h"

/* For a kernel that is set up. False when memory is short. */
bool run_passes(struct mcs_search *s, const struct kernel_variant *variant, void *memory);

/* Makes what can be made of a search whose budget is spent, even below the floor. */
bool improve_at_deadline(struct mcs_search *s);

#endif
