/* The search for the core of a set.
 *
 * A core that leaves out at most k molecules is part of one of the k + 1 smallest. Each of these in
 * turn is the reference, and the larger ones are its targets. A branch and bound grows a part of
 * the reference by one atom, bond or hydrogen at a time, first with it and then without. Every
 * target keeps one embedding of the part. That usually stretches to the grown part at once; only
 * when it does not is the target searched afresh, and dropped if that fails too. */
#ifndef CORE_CORE_SEARCH_H
#define CORE_CORE_SEARCH_H

#include "base/allowance.h"
#include "compare/subject.h"

/* An entry of either array counts only when the other agrees, and the vertex is in the part. */
struct embedding {
    uint32_t *image;  /* of each vertex of the reference */
    uint32_t *source; /* of each vertex of the target */
};

struct core_target {
    const struct subject *subject;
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
    struct allowance allowance;
    bool stopped;
    csia_status status;
    csia_error *error;
    struct core_answer best;

    const struct subject *reference;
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
    uint64_t spent = s->allowance.spent;
    uint64_t limit = s->allowance.whole.nodes;
    if ((spent % 1024 == 0 || (limit && spent >= limit)) && !allowance_left(&s->allowance, &left))
        s->stopped = true;
    s->allowance.spent += !s->stopped;
    return !s->stopped;
}

/* core_search.c: searches the parts of the reference, once its arrays are in place. */
void core_search_reference(struct core_search *s);

/* core_embed.c */

/* Whether the target's witness stretches to the part, which has just changed at `vertex`. When
 * that is new, `from` is a neighbour in the part or GRAPH_NONE; otherwise `from` is `vertex`. */
bool core_stretch(struct core_search *s, struct core_target *target, uint32_t vertex,
                  uint32_t from);
/* Searches the target afresh, beginning at `vertex`, and replaces the witness on success. */
bool core_embed(struct core_search *s, struct core_target *target, uint32_t vertex);
/* Whether some rule binds the targets to each other, and not only to the reference. */
bool core_targets_interact(const struct core_search *s);
/* Chooses embeddings that agree with each other for all living targets but at most `spare`. They
 * are then in `trial`, for each target whose `choice` is not CHOICE_LEFT_OUT. */
bool core_agree(struct core_search *s, size_t spare);

/* core_bound.c */

/* Works out the quotas, and closes what too few targets have. */
void core_take_stock(struct core_search *s);
/* Whether the part, or what can still grow from it, could replace the best core. */
bool core_promising(struct core_search *s);
/* Whether the part as it stands obeys the rules on pieces and rings. */
bool core_is_complete(struct core_search *s);
/* To be called when the best core has changed. */
void core_count_equals(struct core_search *s);

#endif
