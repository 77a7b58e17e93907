/* A molecule or graph with everything that a comparison needs of it alone worked out. */
#ifndef API_SUBJECT_H
#define API_SUBJECT_H

#include "chem/molecule.h"
#include "mcs/mcs.h"

/* It never changes, so threads may share it. */
struct subject {
    /* What is compared, leaves included; `size` is the one of the two that is maximised. */
    uint32_t atoms, bonds, size;
    /* Vertices and edges may match only when their labels are equal, under every rule. */
    csia_graph *graph;
    /* The hydrogens on each vertex with "--hydrogens explicit"; else NULL. */
    uint8_t *leaves;
    struct mcs_graph *prepared;
    const csia_molecule *molecule; /* NULL for a bare graph */
    /* Equal for interchangeable subjects. */
    uint64_t hash;

    /* The rest serves the comparison itself. */
    uint32_t *number;        /* of each vertex in the record */
    uint32_t *atom;          /* of each vertex, as an index into the molecule's atoms */
    uint32_t *bond;          /* of each arc, as an index into the molecule's bonds */
    uint32_t *first_leaf;    /* where each vertex's hydrogens start in `leaf_number` */
    uint32_t *leaf_number;   /* in the record */
    uint32_t *sorted_labels; /* with "min-johnson" */
    uint32_t cycles;         /* how many are independent; with "min-johnson" */
    struct stereo *stereo;   /* NULL when none is specified, or it does not count */
    struct seeds *seeds;     /* with "seed" */
    bool numbered;           /* whether results depend on the atom numbers */
    bool placed;             /* whether results depend on the coordinates */
};

void subject_free(struct subject *subject);

/* Whether two subjects of one comparer give the same results against any third: the same labelled
 * graph in the same order, and whatever else the options look at. */
bool subject_interchangeable(const struct subject *a, const struct subject *b);

#endif
