/* By bonds, a part may go round a ring either way, which multiplies along a chain of rings. */
#ifndef CORE_RINGS_H
#define CORE_RINGS_H

#include "core/state.h"

/* Whether the move has led round a small ring to an edge that the search has declined, though
 * every such path closes in every living target. Nothing that grows from the part is then the
 * best core, since that edge could be added. */
bool core_leaves_ring_open(const struct core_search *s, const struct core_move *move);

#endif
