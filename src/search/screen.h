/* What a query demands of a molecule's fingerprint: a formula over columns that every molecule
 * with a match satisfies. It is derived from the compiled query, so it holds under any rules. */
#ifndef SEARCH_SCREEN_H
#define SEARCH_SCREEN_H

#include "search/fingerprint.h"
#include "smarts/query.h"

/* In prefix order: a column, or SCREEN_ALL or SCREEN_ANY plus the length of its operands. */
#define SCREEN_ALL 0x40000000U
#define SCREEN_ANY 0x80000000U

/* Starts as {0}. */
struct screen {
    uint32_t *code;
    size_t length, capacity;
};

/* False when memory is short. */
bool screen_build(struct screen *screen, const struct query *query);
void screen_free(struct screen *screen);

/* Clears in `live` the molecules that cannot match. */
void screen_apply(const struct screen *screen, struct columns *columns, uint64_t *live);

#endif
