/* Pre-screens: upper bounds on the size of a common subgraph, for one molecule against many.
 * They read labels alone. Every other rule only forbids matches, so they hold under all rules. */
#ifndef PAIRS_PRESCREEN_H
#define PAIRS_PRESCREEN_H

#include "pairs/members.h"
#include "pairs/sequence.h"

/* Threads may share it. */
struct prescreen;

/* Whether the options set a floor. */
bool prescreen_applies(const csia_options *options);

/* For pairs whose second molecule is a member from `first` on, in about `rows` rows. Borrows the
 * members and the options. *screen is NULL when these set no floor. */
csia_status prescreen_new(struct members *members, uint32_t first, uint32_t rows,
                          const csia_options *options, struct prescreen **screen,
                          csia_error *error);
void prescreen_free(struct prescreen *screen);

/* One thread's scratch memory. NULL when memory is short. */
struct prescreen_scratch *prescreen_scratch_new(void);
void prescreen_scratch_free(struct prescreen_scratch *scratch);

/* A pair that may reach its floor. Where nothing is known of it, `bound` is BOUND_UNKNOWN. */
struct candidate {
    uint32_t b, bound, size; /* the last is that of b */
};
#define BOUND_UNKNOWN UINT32_MAX

/* How many members from `b` on, at most TILE_BLOCK, are screened together with it. */
uint32_t prescreen_reach(const struct prescreen *screen, uint32_t b);

/* Lists, in no order, the pairs of a span within that reach that may meet the floors of the options
 * and have `similarity` too. `a` is the operand of span.a. */
csia_status prescreen_span(const struct prescreen *screen, struct prescreen_scratch *scratch,
                           const struct operand *a, struct pair_span span, double similarity,
                           struct candidate *candidates, uint32_t *count, csia_error *error);

#endif
