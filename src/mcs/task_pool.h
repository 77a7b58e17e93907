/* Threads for one hard pair. A search hands subtrees to idle helpers, and all share the best match.
 *
 * The answer is the one that a single thread finds. Each subtree has a `sequence` number, its place
 * in that thread's order, and of two equal matches the one with the lower number wins. */
#ifndef MCS_TASK_POOL_H
#define MCS_TASK_POOL_H

#include "mcs/kernels.h"

/* Starts helpers for `s`, which sets s->pool. It carries on alone if none can be started. */
void task_pool_start(struct mcs_search *s, const struct kernel_variant *variant, size_t task_size);

/* Whether a helper would take a task soon; with `ahead`, even one that is still busy. */
bool task_pool_wants_task(const struct task_pool *pool, bool ahead);

/* Queues a copy of a task, unless the queue has filled in the meantime. */
bool task_pool_submit(struct mcs_search *s, uint64_t sequence, const void *task, size_t size);

/* For the search that started the pool: works on tasks until all are done. */
void task_pool_wait(struct mcs_search *s, void *memory);

/* Likewise: ends the helpers. */
void task_pool_end(struct mcs_search *s);

#endif
