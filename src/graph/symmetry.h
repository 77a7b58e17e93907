/* The automorphisms of a pattern, as constraints that keep one mapping of each symmetric set. */
#ifndef GRAPH_SYMMETRY_H
#define GRAPH_SYMMETRY_H

#include "graph/graph.h"

/* Follows the chain of stabilisers along `order`, a permutation of the vertices. above[v] becomes
 * a vertex earlier in the order, or GRAPH_NONE. Among the mappings that differ by an automorphism,
 * exactly one gives every v a higher image than above[v] (Grochow and Kellis, RECOMB 2007).
 *
 * After about `effort` steps it settles for a subgroup, of which the same holds. Returns the size
 * of the group used, UINT64_MAX when that is at least so large, or 0 when memory is short. */
uint64_t graph_break_symmetry(const csia_graph *graph, const uint32_t *order, uint64_t effort,
                              uint32_t *above);

static inline uint64_t saturating_product(uint64_t a, uint64_t b)
{
    uint64_t product;
    return __builtin_mul_overflow(a, b, &product) ? UINT64_MAX : product;
}

#endif
