/* Works through blocks on several threads, and delivers them in the order they were taken. */
#ifndef BASE_ORDERED_H
#define BASE_ORDERED_H

#include <csia/base.h>
#include <stdbool.h>

/* A block is `block_size` bytes of the job's own, zero at first. Blocks are used again as they
 * were left, so their buffers last. One that takes a millisecond or more hides the hand-over. */
struct ordered_job {
    void *context;
    unsigned threads; /* with 1, everything runs on the calling thread */
    size_t block_size;
    /* How many blocks may be under way while the oldest is not done; 0 for 16 a thread. */
    size_t window;

    /* On the calling thread: describes the next block, or returns CSIA_END. */
    csia_status (*take)(void *context, void *block, csia_error *error);
    /* On any thread. `worker` is less than `threads`, and names one thread's scratch memory. */
    csia_status (*work)(void *context, unsigned worker, void *block, csia_error *error);
    /* On the calling thread, in order. CSIA_END stops the job early, as a success. */
    csia_status (*deliver)(void *context, void *block, csia_error *error);

    /* The rest may be NULL. */
    /* Frees what a block holds. */
    void (*release)(void *context, void *block);
    /* The bytes a finished block holds. No more is taken while those waiting hold 16 MB. */
    size_t (*weigh)(const void *block);
    /* On the worker, after `work` has chosen to stop short: moves the last part of what is undone
     * to the new block `rest`, or returns false when nothing is left. It is called until then, and
     * those blocks go ahead of all that wait. With one thread it is never called. */
    bool (*divide)(void *block, void *rest);
    /* On the calling thread, when the job ends early: a chance to hurry the workers. */
    void (*abandon)(void *context);
};

/* Returns the first failure in block order, after delivering every block before it. */
csia_status ordered_run(const struct ordered_job *job, csia_error *error);

#endif
