/* A smallest set of smallest rings, for the SMARTS primitives R<n> and r<n>. */
#ifndef MOLECULE_RING_BASIS_H
#define MOLECULE_RING_BASIS_H

#include "graph/graph.h"

#define RING_BASIS_MAX_RINGS 2048U /* in one fused system */

/* Starts as {0}, and keeps its memory from one graph to the next. */
struct ring_basis {
    uint32_t *memory; /* starts with each vertex's first membership, or GRAPH_NONE */
    struct ring_membership {
        uint32_t size, next;
    } * memberships;
    uint32_t *cycles; /* the candidates of one system: a length, then {arc, vertex} pairs */
    uint64_t *rows;
    size_t membership_count, cycles_length;
    size_t memory_capacity, membership_capacity, cycles_capacity, rows_capacity;
};

/* Finds a minimum cycle basis of the edges whose label has `ring_bit`. */
csia_status ring_basis_find(struct ring_basis *basis, const csia_graph *graph, uint32_t ring_bit,
                            csia_error *error);
void ring_basis_free(struct ring_basis *basis);

/* How many rings the vertex lies on. */
uint32_t ring_basis_count(const struct ring_basis *basis, uint32_t vertex);
/* The size of the vertex's smallest ring that has at least `least` atoms, or 0. */
uint32_t ring_basis_smallest(const struct ring_basis *basis, uint32_t vertex, uint32_t least);

#endif
