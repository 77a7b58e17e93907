/* A molecule or graph with everything that a comparison needs of it alone worked out. */
#ifndef COMPARE_SUBJECT_H
#define COMPARE_SUBJECT_H

#include "compare/label_names.h"
#include "mcs/mcs.h"
#include "rules/options.h"
#include "rules/skeleton.h"

/* It never changes, so threads may share it. */
struct subject {
    /* What is compared, leaves included; `size` is the one of the two that is maximised. */
    uint32_t atoms, bonds, size;
    /* Vertices and edges may match only when their labels are equal, under every rule. */
    csia_graph *graph;
    /* The hydrogens on each vertex with "--hydrogens explicit"; else NULL. */
    const uint8_t *leaves;
    struct mcs_graph *prepared;
    const csia_molecule *molecule; /* NULL for a bare graph */
    /* Equal for interchangeable subjects. */
    uint64_t hash;

    /* The rest serves the comparison itself. */
    struct skeleton *skeleton; /* NULL for a graph, bare or named */
    struct stereo *stereo;     /* NULL when none is specified, or it does not count */
    struct seeds *seeds;       /* with "seed" */
    uint32_t *sorted_labels;   /* with "min-johnson" */
    uint32_t cycles;           /* how many are independent; with "min-johnson" */
    bool numbered;             /* whether results depend on the atom numbers */
    bool placed;               /* whether results depend on the coordinates */
};

struct seed;

/* `molecule` is borrowed; it may be a record of a graph file. `seed` may be NULL. */
csia_status subject_from_molecule(const csia_options *options, const struct seed *seed,
                                  struct label_names *names, const csia_molecule *molecule,
                                  struct subject **subject, csia_error *error);
csia_status subject_from_graph(const csia_options *options, const csia_graph *graph,
                               struct subject **subject, csia_error *error);
void subject_free(struct subject *subject);

/* What a mapping calls a vertex: its number in the record, or in a bare graph its index. */
static inline uint32_t subject_number(const struct subject *subject, uint32_t vertex)
{
    if (subject->skeleton)
        return subject->skeleton->number[vertex];
    return subject->molecule ? vertex + 1 : vertex;
}

/* Whether two subjects of one comparer give the same results against any third: the same labelled
 * graph in the same order, and whatever else the options look at. */
bool subject_interchangeable(const struct subject *a, const struct subject *b);

#endif
