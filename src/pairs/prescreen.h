/* Pre-screens: upper bounds on the size of a common subgraph, for one molecule against many.
 * They read labels alone. Every other rule only forbids matches, so they hold under all rules. */
#ifndef PAIRS_PRESCREEN_H
#define PAIRS_PRESCREEN_H

#include "compare/comparer.h"
#include "pairs/sequence.h"

enum { PRESCREEN_SPAN = 8192 };

/* Threads may share it. */
struct prescreen;

/* Borrows the operands. `pairs` is how many will come in long spans, which decides how much
 * preparation pays. *screen is NULL when the options set no floor. */
csia_status prescreen_new(struct operand *const *operands, uint32_t count,
                          const csia_options *options, uint64_t pairs, struct prescreen **screen,
                          csia_error *error);
void prescreen_free(struct prescreen *screen);

/* One thread's scratch memory. NULL when memory is short. */
struct prescreen_scratch *prescreen_scratch_new(void);
void prescreen_scratch_free(struct prescreen_scratch *scratch);

/* A bound for each pair of a span of at most PRESCREEN_SPAN; it may be 0 for a pair below the
 * floor. That of an operand with itself holds only if `pairs` was 0. */
void prescreen_span(const struct prescreen *screen, struct prescreen_scratch *scratch,
                    struct pair_span span, uint32_t *bounds);

#endif
