/* Which vertices of a graph that fits the kernels can trade places. */
#ifndef MCS_ORBITS_H
#define MCS_ORBITS_H

#include "mcs/prepared.h"

struct orbits {
    const struct mcs_graph *source;
    /* Vertices of different colours cannot trade places. */
    uint32_t colour[KERNEL_MAX_VERTICES];
};

void orbits_start(struct orbits *orbits, const struct mcs_graph *source);

/* Whether some automorphism takes v to w, keeps labels and leaves, and moves no vertex that `fixed`
 * marks. It may miss one that is hard to find, or that exchanges two pieces of the graph. */
bool orbits_join(const struct orbits *orbits, const bool *fixed, uint32_t v, uint32_t w);

#endif
