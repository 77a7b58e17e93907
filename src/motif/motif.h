/* This folder finds the instances of a motif in a network of typed links, by ISMA (isma.h). Here
 * are the two inputs, networks and motifs. Nodes are numbers; names and files are the caller's. */
#ifndef MOTIF_MOTIF_H
#define MOTIF_MOTIF_H

#include "graph/graph.h"

enum { LINK_TYPES = 26, MOTIF_MAX_NODES = 32 };

/* Link i runs from ends[2i] to ends[2i + 1]. Links may repeat, but none is a loop. */
struct link_set {
    bool declared, directed;
    uint32_t *ends;
    size_t count, capacity;
};

struct network {
    uint32_t node_count;
    struct link_set types[LINK_TYPES]; /* A to Z */
};

/* A relation says which list of one node's neighbours holds another: twice the link type, plus one
 * for a directed link that is followed backwards. */
enum { RELATION_COUNT = 2 * LINK_TYPES, RELATION_NONE = RELATION_COUNT };

struct motif {
    uint32_t size;
    uint8_t relation[MOTIF_MAX_NODES][MOTIF_MAX_NODES];
};

/* Reads the link types of the pairs (1,2), (1,3), (2,3), (1,4), ... */
csia_status motif_parse(const char *text, const struct network *network, struct motif *motif,
                        csia_error *error);

/* Fills in, for each node, the set of nodes whose images must be higher than its own, such that one
 * mapping of each instance remains. `start` is the lowest of its orbit. False when memory is short.
 */
bool motif_break_symmetry(const struct motif *motif, uint32_t start, uint32_t *higher);

#endif
