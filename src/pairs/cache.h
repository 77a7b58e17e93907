/* Identical graphs are solved once: a cache of the results of pairs that come again. */
#ifndef PAIRS_CACHE_H
#define PAIRS_CACHE_H

#include "compare/comparer.h"

/* Threads may share it. Its memory has a fixed ceiling; the results that cost most are kept. */
struct pair_cache;

/* Borrows the operands. *cache is NULL when no two of them are identical. `any_order` is as for
 * find_identical(). */
csia_status pair_cache_new(struct operand *const *operands, uint32_t count, uint64_t pairs,
                           bool any_order, struct pair_cache **cache, csia_error *error);
void pair_cache_free(struct pair_cache *cache);

/* A pair of operands, and whatever else tells its result from others, such as the floor. */
struct pair_key {
    uint32_t a, b, variant;
};

/* Fills `result` if the pair's is known. */
bool pair_cache_recall(struct pair_cache *cache, struct pair_key key, csia_result *result);
void pair_cache_remember(struct pair_cache *cache, struct pair_key key, const csia_result *result);

#endif
