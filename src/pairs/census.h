/* Counts of the kinds of vertices and edge ends in each graph, stored by kind, so that one graph is
 * compared with many in a few vector instructions. */
#ifndef PAIRS_CENSUS_H
#define PAIRS_CENSUS_H

#include "compare/subject.h"
#include "pairs/sequence.h"

enum { CENSUS_UNKNOWN = UINT16_MAX };

struct census;

/* NULL when memory is short. `portable` keeps to the instructions that every processor has. */
struct census *census_new(struct subject *const *subjects, uint32_t count, bool portable);
void census_free(struct census *census);

/* The most vertices and edges, leaves aside, that each pair of the span can have in common, or
 * CENSUS_UNKNOWN. */
void census_compare(const struct census *census, struct span span, uint16_t *vertices,
                    uint16_t *edges);

#endif
