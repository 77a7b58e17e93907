/* What a query demands of a molecule's fingerprint: a formula over columns that every molecule
 * with a match satisfies. It is derived from the compiled query, so it holds under any rules. */
#ifndef CHEM_SCREEN_H
#define CHEM_SCREEN_H

#include "chem/fingerprint.h"
#include "chem/query.h"

enum { SCREEN_MAX_WORDS = 64 }; /* of 64 molecules each, screened at once */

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

/* The columns of a block of molecules: column c starts at bits + c * stride. */
struct columns {
    const uint64_t *bits;
    size_t words, stride;
    struct fingerprint read; /* marks the columns that screen_apply() has used */
};

/* Clears in `live` the molecules that cannot match. */
void screen_apply(const struct screen *screen, struct columns *columns, uint64_t *live);

#endif
