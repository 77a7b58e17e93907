/* What the searches know about one graph before they see the other. */
#ifndef MCS_PREPARED_H
#define MCS_PREPARED_H

#include "mcs/mcs.h"

struct mcs_graph {
    const csia_graph *graph;
    const uint8_t *leaves; /* zeros when there are none */
    uint32_t leaf_count;
};

#endif
