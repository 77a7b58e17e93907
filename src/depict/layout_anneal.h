/* Simulated annealing over the flips of bonds, for what no single flip improves. The random numbers
 * are always the same, and so is the outcome. */
#ifndef DEPICT_LAYOUT_ANNEAL_H
#define DEPICT_LAYOUT_ANNEAL_H

#include "depict/layout.h"

/* The atoms from `first_stub` on only mark where their `alias` should come to lie. */
struct closure {
    uint32_t first_stub, *alias;
};

/* Flips bonds to lower the crowding and, unless `closure` is NULL, to bring cut rings together. */
csia_status layout_anneal(struct layout *layout, const struct closure *closure, unsigned seed,
                          csia_error *error);

#endif
