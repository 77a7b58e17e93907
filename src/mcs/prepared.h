/* What the searches know about one graph before they see the other. */
#ifndef MCS_PREPARED_H
#define MCS_PREPARED_H

#include "mcs/mcs.h"

/* What the bit-set kernels take. Anything larger goes to the general form. */
enum {
    KERNEL_MAX_VERTICES = 4096,
    KERNEL_EDGES_PER_VERTEX = 8, /* of the kernel's width, up to the limit below */
    KERNEL_MAX_EDGES = 6144,
    KERNEL_MAX_LEAVES = 10000,
    KERNEL_MAX_KINDS = 254
};

/* A kind of arc. `step` is its label and that of the vertex it leads to; `from` is the label of
 * the vertex it leaves. */
struct arc_kind {
    uint64_t step;
    uint32_t from;
};

struct mcs_graph {
    const csia_graph *graph;
    uint8_t *leaves; /* zeros when there are none */
    uint32_t leaf_count;
    /* For a part of a problem's graph (see matchable.h): each vertex's number there. Else NULL. */
    const uint32_t *original;

    /* The rest is set only when the graph fits the kernels. */
    bool fits_kernels;
    uint32_t width; /* the fewest bits that a kernel needs for it */
    uint32_t label_count, kind_count, highest_degree;
    uint32_t *labels;                  /* the distinct ones, in rising order */
    uint32_t *label_sizes;             /* how many vertices have each */
    struct arc_kind *kinds;            /* likewise, by step and then by `from` */
    uint32_t *kind_sizes;              /* how many arcs are of each */
    uint8_t *label_of;                 /* for each vertex, an index into `labels` */
    uint16_t *origin;                  /* for each arc, the vertex it leaves */
    uint8_t *kind_of;                  /* for each arc, an index into `kinds` */
    uint8_t *cyclic;                   /* for each arc, whether it lies on a cycle */
    _Atomic(struct walk_graph *) walk; /* see walk/walk.h */
};

static inline int compare_kinds(struct arc_kind a, struct arc_kind b)
{
    if (a.step != b.step)
        return a.step < b.step ? -1 : 1;
    return (a.from > b.from) - (a.from < b.from);
}

#endif
