/* What the search branches on.
 *
 * A piece has many places in a chain or among repeated units, and like pieces can trade theirs, so
 * refusing one pair changes little. The search therefore first decides which vertices and edges are
 * matched at all, whatever to, as long as the relaxation takes some in part. Only then does it map
 * pairs. */
#ifndef MCS_PRICED_CHOICES_H
#define MCS_PRICED_CHOICES_H

#include "mcs/priced/state.h"

/* After constraints_filter(), in a node that has open vertices: sets its `choice`. */
void pick_choice(struct priced_state *state);

/* Turn the node into its first child, and into its second. False when that is a dead end. */
bool take_choice(struct priced_state *state);
bool refuse_choice(struct priced_state *state);

/* After the first bound_node() of a child, whose parent's bound was `before`. */
void learn_from_choice(struct priced_state *state, int before, int need);

#endif
