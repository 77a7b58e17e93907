#include "match/vertex_sets.h"

#include "base/buffer.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

static int rising(const void *left, const void *right)
{
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

static void copy_sorted(uint32_t *set, const uint32_t *vertices, size_t size)
{
    if (size > 64) {
        memcpy(set, vertices, size * sizeof *set);
        qsort(set, size, sizeof *set, rising);
        return;
    }
    for (size_t i = 0; i < size; i++) {
        size_t at = i;
        for (; at && set[at - 1] > vertices[i]; at--)
            set[at] = set[at - 1];
        set[at] = vertices[i];
    }
}

/* The slot that holds the set, or the empty one where it belongs. */
static size_t *find_slot(const struct vertex_sets *sets, const uint32_t *set, size_t size)
{
    /* The mask needs a power of two, and the probing an empty slot. */
    assert((sets->slot_count & (sets->slot_count - 1)) == 0 && sets->count < sets->slot_count);
    uint64_t hash = 0;
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ hash >> 32 ^ set[i]) * 0x9e3779b97f4a7c15U;
    for (size_t at = (size_t)(hash ^ hash >> 32);; at++) {
        size_t *slot = &sets->slots[at & (sets->slot_count - 1)];
        if (!*slot || memcmp(sets->members + (*slot - 1) * size, set, size * sizeof *set) == 0)
            return slot;
    }
}

static bool rehash(struct vertex_sets *sets, size_t slot_count, size_t size)
{
    if (!array_reserve(&sets->slots, &sets->slot_capacity, slot_count, sizeof *sets->slots))
        return false;
    sets->slot_count = slot_count;
    memset(sets->slots, 0, slot_count * sizeof *sets->slots);
    for (size_t i = 0; i < sets->count; i++)
        *find_slot(sets, sets->members + i * size, size) = i + 1;
    return true;
}

csia_status vertex_sets_add(struct vertex_sets *sets, const uint32_t *vertices, size_t size,
                            bool *added)
{
    if (!array_reserve(&sets->members, &sets->member_capacity, (sets->count + 1) * size,
                       sizeof *sets->members))
        return CSIA_ERR_MEMORY;
    if ((!sets->count || 2 * sets->count >= sets->slot_count) &&
        !rehash(sets, sets->count ? 2 * sets->slot_count : 16, size))
        return CSIA_ERR_MEMORY;
    uint32_t *set = sets->members + sets->count * size;
    copy_sorted(set, vertices, size);
    size_t *slot = find_slot(sets, set, size);
    *added = !*slot;
    if (*added)
        *slot = ++sets->count;
    return CSIA_OK;
}

void vertex_sets_free(struct vertex_sets *sets)
{
    free(sets->members);
    free(sets->slots);
}
