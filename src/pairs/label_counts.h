/* Counts of the kinds of vertices and edge ends in each graph, stored by kind, so that one graph is
 * compared with many in a few vector instructions. */
#ifndef PAIRS_LABEL_COUNTS_H
#define PAIRS_LABEL_COUNTS_H

#include "compare/operand.h"
#include "pairs/sequence.h"

enum { COUNT_UNKNOWN = UINT16_MAX };

struct label_counts;

/* NULL when memory is short. `portable` keeps to the instructions that every processor has. */
struct label_counts *label_counts_new(struct operand *const *operands, uint32_t count,
                                      bool portable);
void label_counts_free(struct label_counts *label_counts);

/* The most vertices and edges, leaves aside, that each pair of the span can have in common, or
 * COUNT_UNKNOWN. */
void label_counts_compare(const struct label_counts *label_counts, struct pair_span span,
                          uint16_t *vertices, uint16_t *edges);

#endif
