/* Branch and bound under the price bound: CSIA with the Lagrangian relaxation as its Extendable.
 *
 * At each node a few subgradient steps, from the parent's prices, try to push the bound below what
 * is needed. If they fail, the relaxed solution is rounded to a match, entries are filtered by
 * their bounds, and the search branches on one choice: first with it, then without it. */
#ifndef MCS_PRICED_BRANCHING_H
#define MCS_PRICED_BRANCHING_H

#include "mcs/priced/state.h"

/* Offers the matches within the node that reach needed_bound(). It leaves the node as it was, so
 * that what follows does not depend on which subtrees other threads took. */
void branch_and_bound(struct priced_state *state);

#endif
