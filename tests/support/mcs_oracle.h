/* Common subgraphs straight from their definition, sharing no code with the engine. */
#ifndef TESTS_MCS_ORACLE_H
#define TESTS_MCS_ORACLE_H

#include "mcs/mcs.h"

enum { PLAIN_MAX = 300, ORACLE_MAX = 8 };

/* A graph as a matrix. Edge labels are from 1; 0 is no edge. */
struct plain_graph {
    uint32_t n;
    uint32_t label[PLAIN_MAX];
    uint8_t leaves[PLAIN_MAX];
    uint8_t edge[PLAIN_MAX][PLAIN_MAX];
};

/* A forest that is mostly one tree, with up to `extra_edges` more edges that close short rings. */
void plain_random(uint64_t *seed, uint32_t n, uint32_t extra_edges, uint32_t vertex_labels,
                  uint32_t edge_labels, struct plain_graph *g);
/* Changes a few labels and edges. */
void plain_mutate(uint64_t *seed, uint32_t changes, struct plain_graph *g);
void plain_shuffle(uint64_t *seed, const struct plain_graph *from, struct plain_graph *to);
/* Makes the labels of vertices and edges on cycles differ from all others. */
void plain_label_cycles(struct plain_graph *g);
void plain_print(const struct plain_graph *g);

/* Two graphs in both forms, and a problem on them. */
struct plain_pair {
    struct plain_graph a, b;
    csia_graph *graphs[2];
    struct mcs_graph *prepared[2];
    struct mcs_problem problem;
};

/* Builds the engine's graphs from the plain ones, in place of any earlier ones. */
void plain_pair_prepare(struct plain_pair *pair);
void plain_pair_release(struct plain_pair *pair);

struct plain_match {
    uint32_t size, other;
    uint32_t map[ORACLE_MAX];
};

/* Whether `map` is a match of the pair's problem, floor aside, and what it counts. */
bool oracle_check(const struct plain_pair *pair, const uint32_t *map, uint32_t *size,
                  uint32_t *other);
/* Asserts that the engine's match is one, with the counts and edges that it claims. */
void oracle_verify(const struct plain_pair *pair, const struct mcs_match *match);
/* Every match that reaches the floor, found by trying every mapping. The caller frees the list. */
size_t oracle_all_matches(const struct plain_pair *pair, struct plain_match **matches);

#endif
