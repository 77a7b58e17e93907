/* ISMA, the index-based subgraph matching algorithm (Demeyer et al., PLoS ONE 8:e61183, 2013). */
#ifndef MOTIF_ISMA_H
#define MOTIF_ISMA_H

#include "motif/motif.h"

/* A motif and the network's index for it. Threads may share it. Nodes go by their rank in rising
 * order of degree, so that the symmetry constraints steer the search away from the hubs. */
struct isma_plan {
    struct motif motif;
    uint32_t start;                        /* the motif node with the fewest candidates */
    uint32_t higher[MOTIF_MAX_NODES];      /* from motif_break_symmetry() */
    uint32_t twins_above[MOTIF_MAX_NODES]; /* how many of those have the node's very links */
    uint32_t node_count;
    uint32_t *ranks;      /* 0, 1, 2, ... */
    uint32_t *node_of;    /* by rank */
    uint32_t *candidates; /* for `start` */
    uint32_t candidate_count;
    csia_graph *graphs[LINK_TYPES];
    const struct adjacency *neighbours[RELATION_COUNT];
};

/* The plan keeps nothing of its arguments. Call isma_plan_free() even after a failure. */
csia_status isma_plan_init(struct isma_plan *plan, const struct network *network,
                           const struct motif *motif, csia_error *error);
void isma_plan_free(struct isma_plan *plan);

/* One thread's scratch for one plan. */
struct isma_searcher;

/* NULL when memory is short. */
struct isma_searcher *isma_searcher_new(const struct isma_plan *plan);
void isma_searcher_free(struct isma_searcher *searcher);

enum isma_ending { ISMA_FINISHED, ISMA_STOPPED, ISMA_SPENT, ISMA_NO_MEMORY };

/* The instances whose start node maps to one of the plan's candidates `first` to `end` - 1. */
struct isma_task {
    uint32_t first, end;
    uint64_t limit;      /* ISMA_STOPPED after this many instances; above 0 */
    uint64_t node_limit; /* ISMA_SPENT when more nodes are needed */
    /* Receives the network's nodes by motif node; false gives ISMA_STOPPED. NULL only counts. */
    bool (*visit)(void *context, const uint32_t *nodes);
    /* Asked now and then; false gives ISMA_SPENT. */
    bool (*go_on)(void *context);
    void *context;

    uint64_t instances, nodes; /* the outcome */
};

enum isma_ending isma_search(struct isma_searcher *searcher, struct isma_task *task);

#endif
