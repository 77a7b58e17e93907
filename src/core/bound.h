/* What a part of the reference can still become. */
#ifndef CORE_BOUND_H
#define CORE_BOUND_H

#include "core/state.h"

/* Works out the quotas, and closes what too few targets have. */
void core_set_quotas(struct core_search *s);
/* Whether the part, or what can still grow from it, could replace the best core. */
bool core_promising(struct core_search *s);
/* Whether the part as it stands obeys the rules on pieces and rings. */
bool core_is_complete(struct core_search *s);
/* To be called when the best core has changed. */
void core_count_equals(struct core_search *s);

#endif
