/* Pre-screens: upper bounds on the size of a common subgraph, for one molecule against many.
 * They read labels alone. Every other rule only forbids matches, so they hold under all rules. */
#ifndef BATCH_SCREEN_H
#define BATCH_SCREEN_H

#include "api/comparer.h"
#include "batch/sequence.h"

enum { SCREEN_SPAN = 8192 };

/* Threads may share it. */
struct screen;

/* Borrows the subjects. `pairs` is how many will come in long spans, which decides how much
 * preparation pays. *screen is NULL when the options set no floor. */
csia_status screen_new(struct subject *const *subjects, uint32_t count, const csia_options *options,
                       uint64_t pairs, struct screen **screen, csia_error *error);
void screen_free(struct screen *screen);

/* One thread's scratch memory. NULL when memory is short. */
struct screen_room *screen_room_new(void);
void screen_room_free(struct screen_room *room);

/* A bound for each pair of a span of at most SCREEN_SPAN; 0 for a pair that is below "min-size". */
void screen_span(const struct screen *screen, struct screen_room *room, struct span span,
                 uint32_t *bounds);

#endif
