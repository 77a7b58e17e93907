/* Threads for one hard pair. A search hands subtrees to idle helpers, and all share the best match.
 *
 * The answer is the one that a single thread finds. Each subtree has a `stamp`, its place in that
 * thread's order, and of two equal matches the one with the earlier stamp wins. */
#ifndef MCS_TEAM_H
#define MCS_TEAM_H

#include "mcs/kernels.h"

/* Starts helpers for `s`, which sets s->team. It carries on alone if none can be started. */
void team_start(struct search *s, const struct kernel_variant *variant, size_t task_size);

/* Whether a helper would take a task soon; with `ahead`, even one that is still busy. */
bool team_has_room(const struct team *team, bool ahead);

/* Queues a copy of a task, unless the queue has filled in the meantime. */
bool team_give(struct search *s, uint64_t stamp, const void *task, size_t size);

/* Shares the best match both ways, and the order to stop. */
void team_share(struct search *s);

/* For the search that started the team: works on tasks until all are done. */
void team_wait(struct search *s, void *memory);

/* Likewise: ends the helpers. */
void team_end(struct search *s);

#endif
