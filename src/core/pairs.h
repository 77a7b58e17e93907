/* What the pair engine knows of the reference and each target. */
#ifndef CORE_PAIRS_H
#define CORE_PAIRS_H

#include "core/state.h"

/* A core is common to the reference and each target that it covers, so it ranks no higher than
 * their own best match. That is the target's ceiling. */
void core_find_ceilings(struct core_search *s);
/* Offers what is left of the reference when it is cut down to its best match with one target after
 * another. The part must be empty. With one target this is the core, and its ceiling proves it. */
void core_start_from_pairs(struct core_search *s);

#endif
