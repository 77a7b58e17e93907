/* What a part of the reference can still become. */
#ifndef CORE_BOUND_H
#define CORE_BOUND_H

#include "core/state.h"

/* Works out how many vertices and edges of each kind enough of the molecules have. */
void core_count_kinds(struct core_search *s, const struct core_target *molecules, size_t count);
/* Looks those quotas up for the reference, and closes what too few molecules have. */
void core_set_quotas(struct core_search *s);
/* Whether the part, or what can still grow from it, could replace the best core. */
bool core_promising(struct core_search *s);
/* Whether the part as it stands obeys the rules on pieces and rings. */
bool core_is_complete(struct core_search *s);
/* Whether each ring atom and ring bond of the part lies on a cycle of the `present` arcs, if the
 * rules ask for that. `unclosed`, unless NULL, marks the vertices and then the arcs that do not. */
bool core_closes_rings(struct core_search *s, const uint8_t *present, uint8_t *unclosed);
/* To be called when the best core has changed. */
void core_count_equals(struct core_search *s);

/* Makes `queue` and `entered_by` a breadth-first forest of all that is open. */
void core_span_forest(struct core_search *s);
/* For each vertex of `queue`, how many lie in its branch of that forest. They are in `scratch`. */
const uint32_t *core_branch_sizes(struct core_search *s);

static inline uint32_t core_parent(const struct core_search *s, uint32_t u)
{
    return s->graph->out.vertex[s->reverse[s->entered_by[u]]];
}

#endif
