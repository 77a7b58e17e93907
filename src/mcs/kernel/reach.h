/* What lies beyond an edge. Molecules are trees of small ring systems, so all that is behind a
 * bridge is known in advance, and only a ring system has to be traversed. */
#ifndef MCS_KERNEL_REACH_H
#define MCS_KERNEL_REACH_H

#include "mcs/kernel/bit_graphs.h"

/* For the vertices of the pieces spanned so far. Bits outside a vertex's piece mean nothing. */
struct spanning_forest {
    set below[WIDTH];   /* its subtree in a spanning tree */
    set pendant[WIDTH]; /* itself, and all that is behind its bridges */
    /* An end of each chord, that is, of each edge outside the spanning tree. */
    set chord_ends;
};

/* A set of vertices that usable edges connect. */
struct piece {
    set vertices;
    int cycles;
    int unmarked_cycles; /* those whose chord shares its end in `chord_ends` with another */
};

/* Adds a spanning tree of the piece of `live` around its first vertex. */
#define span_piece VARIANT(span_piece)
struct piece span_piece(const struct side *side, set live, struct spanning_forest *forest);

/* What lies on w's side of the bridge from v to w. */
HOT set beyond(const struct spanning_forest *forest, int v, int w)
{
    return has(forest->below[v], w) ? forest->below[w] : ~forest->below[v];
}

/* What a search can still reach on one side. */
struct region {
    set vertices;
    set visited;    /* those in the ring system that the search is in */
    int half_edges; /* twice the edges among those, and from them to the mapping */
};

/* Adds what `seeds`, neighbours of the mapped vertex `via`, reach through live vertices. In an
 * induced subgraph an edge that cannot be matched still ties the fates of its ends together. */
HOT void reach(const struct side *side, const struct spanning_forest *forest, bool by_edges,
               set live, int via, set seeds, int edges, struct region *region)
{
    set in_ring = seeds & side->ring[via], found = EMPTY;
    FOR_EACH_BIT (w, seeds & ~in_ring)
        found |= beyond(forest, via, w);
    region->half_edges += 2 * edges * count(in_ring);
    set todo = in_ring & ~region->visited;
    set left = live & ~region->visited & ~todo;
    /* Level by level, so that no vertex has to wait for the one before. */
    while (any(todo)) {
        set next = EMPTY;
        EACH_WORD for (uint64_t bits = WORD(todo, i); bits; bits &= bits - 1)
        {
            int w = 64 * i + __builtin_ctzll(bits);
            set near = by_edges ? side->ring[w] & side->usable[w] : side->ring[w];
            region->half_edges += count(near & live);
            found |= forest->pendant[w];
            next |= near;
        }
        todo = next & left;
        left &= ~next;
    }
    region->visited = live & ~left;
    region->vertices |= found & live;
}

/* The most by which the edges matched in a region can outnumber its matched vertices, unmarked
 * cycles aside. */
HOT int region_cycles(const struct spanning_forest *forest, const struct region *region)
{
    return region->half_edges / 2 - count(region->visited) +
           count(region->vertices & ~region->visited & forest->chord_ends);
}

#endif
