/* A bound on connected common subgraphs, from the fragments that two graphs share. */
#ifndef PAIRS_OVERLAP_H
#define PAIRS_OVERLAP_H

#include "compare/operand.h"
#include "pairs/sequence.h"

struct overlap;

struct overlap_plan {
    bool of_edges;       /* items are edges rather than vertices */
    unsigned size;       /* of a fragment, in items */
    uint32_t least_size; /* smaller operands are never asked about */
    unsigned threads;
    const csia_cancel *cancel;
};

csia_status overlap_new(struct operand *const *operands, uint32_t count, struct overlap_plan plan,
                        struct overlap **overlap, csia_error *error);
void overlap_free(struct overlap *overlap);

/* The items of two graphs that lie in fragments they share. */
struct covers {
    uint64_t a, b;
};

/* Lowers the bounds, in items, where it can; one that is below `least` may come out too low.
 * `covers` has room for the span, and is all zeros before and after. */
void overlap_tighten(const struct overlap *overlap, struct pair_span span, uint32_t least,
                     struct covers *covers, uint16_t *bounds);

#endif
