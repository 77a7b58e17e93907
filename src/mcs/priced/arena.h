/* Arrays cut from one block of memory, which grows to suit the pair and is kept for the next. */
#ifndef MCS_PRICED_ARENA_H
#define MCS_PRICED_ARENA_H

#include "base/buffer.h"
#include "mcs/search.h"

/* The code that takes the arrays runs twice: first with no `base`, to add up their sizes. */
struct cutter {
    char *base;
    size_t used;
};

static inline void *cut_bytes(struct cutter *c, size_t bytes)
{
    enum { ALIGNMENT = 32 };
    size_t start = c->used;
    c->used += (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    return c->base ? c->base + start : NULL;
}

#define CUT(c, array, count) ((array) = cut_bytes(c, (size_t)(count) * sizeof *(array)))

/* Between the two runs. When memory is short it stops the search, and returns false. */
static inline bool cutter_reserve(struct cutter *c, struct mcs_search *s, struct block *block)
{
    enum { CACHE_LINE = 64 };
    if (!array_reserve(&block->data, &block->capacity, c->used + CACHE_LINE, 1)) {
        search_run_out_of_memory(s);
        return false;
    }
    *c = (struct cutter){block->data + -(uintptr_t)block->data % CACHE_LINE, 0};
    return true;
}

#endif
