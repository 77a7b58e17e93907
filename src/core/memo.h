/* How many molecules contain the parts that have been tried, by their structure. The references of
 * a series have most of their parts in common, and a polycycle has the same tree in many places. */
#ifndef CORE_MEMO_H
#define CORE_MEMO_H

#include "core/state.h"

#define SUPPORT_UNKNOWN SIZE_MAX

/* Where the support of the part is kept, until the next call: no more molecules than that contain
 * it. NULL for a part that is not remembered. */
size_t *core_memo_find(struct core_search *s);
void core_memo_free(struct core_memo *memo);

#endif
