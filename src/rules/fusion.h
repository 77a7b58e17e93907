/* The "ring-fusion" rule. A ring is here a shortest cycle through some bond, a fusion bond is one
 * on several rings, and a system is a set of bonds of which every two lie on one cycle. */
#ifndef RULES_FUSION_H
#define RULES_FUSION_H

#include "graph/graph.h"
#include "rules/rules.h"

#define MOST_RINGS 4096U

struct rings {
    const csia_graph *graph;
    uint32_t count;
    /* Ring r is the arcs from first[r] to first[r + 1], each starting where the last has led. */
    uint32_t *first, *arcs;
    /* For each arc: that in the other direction; how many rings it is on; an arc that stands for
     * its system; and how many bonds that has, or 0 in a chain. */
    uint32_t *reverse, *shared_by, *system, *system_size;
};

/* Borrows `graph`. CSIA_ERR_LIMIT when there are more than MOST_RINGS. */
csia_status rings_new(const csia_graph *graph, struct rings **rings, csia_error *error);
void rings_free(struct rings *rings);

/* A ring at which the `matched` arcs break the rule, or GRAPH_NONE. Under FUSION_WHOLE, that is one
 * which lacks a bond though its system has one. Under the others it has some bonds, and lacks some,
 * but only fusion bonds. `scratch` has a byte for each arc. */
uint32_t rings_find_breach(const struct rings *rings, enum ring_fusion rule, const uint8_t *matched,
                           uint8_t *scratch);

#endif
