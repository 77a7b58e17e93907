/* Identical graphs are solved once: a cache of the results of pairs that come again. */
#ifndef PAIRS_TWINS_H
#define PAIRS_TWINS_H

#include "compare/comparer.h"

/* Threads may share it. Its memory has a fixed ceiling; the results that cost most are kept. */
struct twins;

/* Borrows the subjects. *twins is NULL when no two of them are identical. `any_order` is as for
 * find_identical(). */
csia_status twins_new(struct subject *const *subjects, uint32_t count, uint64_t pairs,
                      bool any_order, struct twins **twins, csia_error *error);
void twins_free(struct twins *twins);

/* A pair of subjects, and whatever else tells its result from others, such as the floor. */
struct twin_key {
    uint32_t a, b, variant;
};

/* Fills `result` if the pair's is known. */
bool twins_recall(struct twins *twins, struct twin_key key, csia_result *result);
void twins_remember(struct twins *twins, struct twin_key key, const csia_result *result);

#endif
