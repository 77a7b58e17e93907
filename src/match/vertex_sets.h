/* The sets of target vertices that were matched so far. */
#ifndef MATCH_VERTEX_SETS_H
#define MATCH_VERTEX_SETS_H

#include <csia/base.h>
#include <stdbool.h>

/* Starts as {0}. Setting `count` to 0 empties it, after which the sets may have another size. */
struct vertex_sets {
    size_t count;
    uint32_t *members; /* each set in turn, sorted */
    size_t *slots;     /* a hash table of set numbers from 1 */
    size_t member_capacity, slot_capacity, slot_count;
};

/* Adds the set of `size` vertices unless it is there, and says which. Fails for lack of memory. */
csia_status vertex_sets_add(struct vertex_sets *sets, const uint32_t *vertices, size_t size,
                            bool *added);
void vertex_sets_free(struct vertex_sets *sets);

#endif
