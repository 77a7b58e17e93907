/* Ring quotas. The price bound sees only neighbourhoods, so it lets a chain wind around a ring, a
 * five-ring lie on a six-ring, and half of each vertex of an odd ring be matched. A small exact
 * search finds how many vertices of a ring, or of two fused ones, can really be matched. No induced
 * match has more, so the bound may put a price on going over. */
#ifndef MCS_KERNEL_QUOTAS_H
#define MCS_KERNEL_QUOTAS_H

#include "mcs/kernel/board.h"

enum { MOST_QUOTAS = 64 };

struct quota {
    set members;
    bool in_b;
    int most;
};

/* Returns how many it found. `room` is scratch for the small searches. */
struct row;
#define find_quotas VARIANT(find_quotas)
int find_quotas(const struct board *board, struct row *room, struct quota *quotas);

#endif
