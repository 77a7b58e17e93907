/* The search for the core of a set.
 *
 * A core that leaves out at most k molecules is part of one of the k + 1 smallest. Each of these in
 * turn is the reference, and the larger ones are its targets. A branch and bound grows a part of
 * the reference by one atom, bond or hydrogen at a time, first with it and then without. Every
 * target keeps one embedding of the part. That usually extends to the grown part at once; only
 * when it does not is the target searched afresh, and dropped if that fails too. */
#ifndef CORE_SEARCH_H
#define CORE_SEARCH_H

#include "core/state.h"

/* Searches the parts of the reference, once its arrays are in place. */
void core_search_reference(struct core_search *s);

#endif
