/* What lies beyond an edge. Molecules are trees of small ring systems, so all that is behind a
 * bridge is known in advance, and only a ring system has to be walked. */
#ifndef MCS_KERNEL_SURVEY_H
#define MCS_KERNEL_SURVEY_H

#include "mcs/kernel/board.h"

/* For the vertices of the pieces surveyed so far. Bits outside a vertex's piece mean nothing. */
struct survey {
    set below[WIDTH];   /* its subtree in a spanning tree */
    set hanging[WIDTH]; /* itself, and all that is behind its bridges */
    /* An end of each edge outside the spanning tree. */
    set closers;
};

/* A set of vertices that usable edges connect. */
struct piece {
    set vertices;
    int cycles;
    int unmarked_cycles; /* those whose closer was taken already */
};

/* Surveys the piece of `live` around its first vertex. */
#define survey_piece VARIANT(survey_piece)
struct piece survey_piece(const struct side *side, set live, struct survey *survey);

/* What lies on w's side of the bridge from v to w. */
HOT set beyond(const struct survey *survey, int v, int w)
{
    return has(survey->below[v], w) ? survey->below[w] : ~survey->below[v];
}

/* What a search can still reach on one side. */
struct region {
    set vertices;
    set walked;     /* those in the ring system that the search is in */
    int half_edges; /* twice the edges among those, and from them to the mapping */
};

/* Adds what `seeds`, neighbours of the mapped vertex `via`, reach through live vertices. In an
 * induced subgraph an edge that cannot be matched still ties the fates of its ends together. */
HOT void reach(const struct side *side, const struct survey *survey, bool by_edges, set live,
               int via, set seeds, int edges, struct region *region)
{
    set in_ring = seeds & side->ring[via], found = EMPTY;
    FOR_EACH_BIT (w, seeds & ~in_ring)
        found |= beyond(survey, via, w);
    region->half_edges += 2 * edges * count(in_ring);
    set todo = in_ring & ~region->walked;
    set left = live & ~region->walked & ~todo;
    while (any(todo)) {
        int w = take_first(&todo);
        set near = by_edges ? side->ring[w] & side->usable[w] : side->ring[w];
        region->half_edges += count(near & live);
        found |= survey->hanging[w];
        todo |= near & left;
        left &= ~near;
    }
    region->walked = live & ~left;
    region->vertices |= found & live;
}

/* The most by which the edges matched in a region can outnumber its matched vertices, unmarked
 * cycles aside. */
HOT int region_cycles(const struct survey *survey, const struct region *region)
{
    return region->half_edges / 2 - count(region->walked) +
           count(region->vertices & ~region->walked & survey->closers);
}

#endif
