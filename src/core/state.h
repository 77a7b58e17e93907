/* The state of the search for a core, which core/search.h describes. */
#ifndef CORE_STATE_H
#define CORE_STATE_H

#include "base/budget.h"
#include "compare/operand.h"

/* An entry of either array counts only when the other agrees, and the vertex is in the part. */
struct embedding {
    uint32_t *image;  /* of each vertex of the reference */
    uint32_t *source; /* of each vertex of the target */
};

struct core_target {
    const struct operand *operand;
    size_t index; /* in the caller's set */
    struct embedding witness;
    uint64_t ceiling; /* the rank of its best match with the reference alone */

    /* A search for embeddings, which can be resumed. */
    struct embedding trial;
    uint32_t *cursor; /* for each place in the order, the next candidate */
    size_t seed_place;
    bool started;
    enum { CHOICE_OPEN, CHOICE_EMBEDDED, CHOICE_LEFT_OUT } choice;
};

/* A part of the reference. */
struct core_part {
    uint8_t *has_vertex, *has_arc;
    uint8_t *hydrogens; /* on each vertex */
    uint32_t atoms, bonds;
};

/* The best core so far. Its vertices and edges are those of the first molecule covered. */
struct core_answer {
    uint64_t rank; /* the size in the upper half, the other count in the lower */
    uint32_t atoms, bonds, vertex_count, edge_count;
    size_t support;
    size_t *covered;    /* `support` indices into the caller's set */
    uint32_t *vertices; /* [vertex_count][support] */
    uint32_t *arcs;     /* [edge_count][support] */
    size_t capacity;    /* of `vertices`, which holds `arcs` too */
};

struct core_search {
    const csia_options *options;
    bool by_edges;
    size_t needed; /* molecules, the reference included */
    struct shared_budget budget;
    bool stopped;
    csia_status status;
    csia_error *error;
    struct core_answer best;

    const struct operand *reference;
    size_t reference_index;
    const csia_graph *graph; /* the reference's */
    size_t seed_place;       /* in the reference */
    /* The first `alive` targets contain the part. */
    struct core_target **targets;
    size_t target_count, alive;

    struct core_part part;
    /* What the part may still become. */
    uint8_t *vertex_open, *arc_open, *most_hydrogens;
    uint32_t *reverse;  /* of each arc */
    uint32_t *failures; /* for each vertex, how often growing there failed */

    /* The part's vertices in the order in which they are embedded; none while `order_count` is 0.
     * Each follows its `anchor`, a neighbour, unless that is GRAPH_NONE. */
    uint32_t *order, *anchor, *position;
    uint32_t order_count, seed_count;

    /* For each vertex and then each arc: the configuration that the molecules chosen so far give
     * it, and which of them was the first to. */
    int8_t *configuration;
    uint32_t *settled_by;

    /* For the bound. Vertices and arcs of one kind share the index of the first. */
    uint32_t *vertex_kind, *arc_kind, *vertex_quota, *arc_quota, *tally, *scratch;
    uint8_t *reached, *available, *on_ring, *on_cycle;
    bool has_ceilings;
    uint64_t ceiling, started_at;
    size_t equals; /* how many molecules could share a core of the best rank */
};

static inline uint64_t core_rank(const struct core_search *s, uint32_t atoms, uint32_t bonds)
{
    return s->by_edges ? (uint64_t)bonds << 32 | atoms : (uint64_t)atoms << 32 | bonds;
}

/* Counts a node; false once the budget has ended. */
static inline bool core_step(struct core_search *s)
{
    struct budget left;
    uint64_t spent = s->budget.spent;
    uint64_t limit = s->budget.whole.nodes;
    if ((spent % 1024 == 0 || (limit && spent >= limit)) && !budget_left(&s->budget, &left))
        s->stopped = true;
    s->budget.spent += !s->stopped;
    return !s->stopped;
}

#endif
