/* The "seed" option: a SMARTS pattern that every match must contain. */
#ifndef COMPARE_SEED_H
#define COMPARE_SEED_H

#include "base/budget.h"
#include "rules/skeleton.h"

/* The compiled pattern. Threads may share it. */
struct seed;

csia_status seed_new(const char *smarts, struct seed **seed, csia_error *error);
void seed_free(struct seed *seed);

/* The places of a seed in one skeleton: `count` rows of `width` vertices, one for each atom of the
 * pattern. Rows that cover the same vertices lie together. */
struct seeds {
    const struct seed *seed;
    const csia_graph *graph;
    size_t count;
    uint32_t width, bond_count;
    uint32_t *vertices;
    bool incomplete; /* the budget ended first */
};

/* Borrows both. CSIA_ERR_RECORD when there are too many places to try. */
csia_status seeds_find(const struct seed *seed, const struct skeleton *skeleton,
                       struct budget budget, struct seeds **seeds, csia_error *error);
void seeds_free(struct seeds *seeds);

static inline const uint32_t *seeds_row(const struct seeds *seeds, size_t i)
{
    return seeds->vertices + i * seeds->width;
}

/* The arc on which a bond of the pattern lies at place i; GRAPH_NONE for a bond to a hydrogen that
 * is no vertex. In a row, such a hydrogen is GRAPH_NONE too. */
uint32_t seeds_arc(const struct seeds *seeds, size_t i, uint32_t bond);

/* Whether a mapping of the vertices of a lays some place in a on one in b. */
bool seeds_are_matched(const struct seeds *a, const struct seeds *b, const uint32_t *map);

/* Adds the pairs that lay place i in a on place j in b to the first `fixed` pins, and returns the
 * new count. It returns 0 when the labels or those pins forbid that, or an earlier i gives the same
 * pairs. `pins` has room for `width` more. */
uint32_t seeds_pin(const struct seeds *a, size_t i, const struct seeds *b, size_t j,
                   uint32_t (*pins)[2], uint32_t fixed);

#endif
