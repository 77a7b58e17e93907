/* A good match at once, without proof: grown greedily from like environments, and improved by
 * undoing a part and growing it again. It takes any problem, and is deterministic. */
#ifndef MCS_GREEDY_H
#define MCS_GREEDY_H

#include "mcs/search.h"

/* Offers the best of so many attempts, each of which costs about as much as mapping the graph once.
 * It ends early at the size `enough`. False when memory is short. */
bool greedy_search(struct mcs_search *s, uint32_t attempts, uint32_t enough);

#endif
