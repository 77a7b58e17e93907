/* The connected fragments of one size in a graph.
 *
 * An item is a vertex, or for edge subgraphs an edge; a fragment is a connected set of items. A set
 * of items is kept as 64 bits: item i is bit i >> shift, so in a large graph a bit stands for
 * several. */
#ifndef PAIRS_FRAGMENTS_H
#define PAIRS_FRAGMENTS_H

#include "graph/graph.h"

enum { FRAGMENT_MOST_ITEMS = 16 };

/* Isomorphic fragments have the same key. */
struct fragment {
    uint64_t cover; /* the items in any fragment with this key */
    uint32_t key;
};

struct fragment_list {
    struct fragment *fragments; /* one for each key */
    size_t count, capacity;
    uint64_t touching[64]; /* for each bit, the bits of the items next to its own */
    unsigned shift;
    bool complete; /* false, and the list empty, when the graph has too many to list */
};

/* Scratch memory for one thread. NULL when memory is short; release it with free(). */
struct fragment_finder *fragment_finder_new(void);

/* Refills `list` with the fragments of `size` items, from 2 to FRAGMENT_MOST_ITEMS. False when
 * memory is short. */
bool fragments_find(struct fragment_finder *finder, const csia_graph *graph, bool of_edges,
                    unsigned size, struct fragment_list *list);

#endif
