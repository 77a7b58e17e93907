/* Embedding the part in one target, and in all of them in agreement. */
#ifndef CORE_EMBED_H
#define CORE_EMBED_H

#include "core/state.h"

/* To be called once for each molecule. */
void core_note_surroundings(struct core_target *target);
/* Whether the target's witness extends to the part, which has just changed at `vertex`. When
 * that is new, `from` is a neighbour in the part or GRAPH_NONE; otherwise `from` is `vertex`. */
bool core_extend_witness(struct core_search *s, struct core_target *target, uint32_t vertex,
                         uint32_t from);
/* Searches the target afresh, and replaces the witness on success. */
bool core_embed(struct core_search *s, struct core_target *target);
/* The same with so many steps, which are free of the budget. */
bool core_embed_within(struct core_search *s, struct core_target *target, uint64_t steps);
/* Whether "ring-fusion" asks something of each embedding. What breaks that rule may grow into what
 * does not. */
static inline bool core_checks_fusion(const struct core_search *s)
{
    enum ring_fusion rule = s->options->rules.ring_fusion;
    return rule == FUSION_PERMISSIVE || rule == FUSION_STRICT;
}

/* Whether some rule binds the targets to each other, and not only to the reference. */
bool core_targets_interact(const struct core_search *s);
/* Chooses embeddings that agree with each other for all living targets but at most `spare`. They
 * are then in `trial`, for each target whose `choice` is not CHOICE_LEFT_OUT. */
bool core_agree(struct core_search *s, size_t spare);

#endif
