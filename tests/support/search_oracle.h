/* Small random molecules, and a substructure search too simple to be wrong. */
#ifndef TESTS_SEARCH_ORACLE_H
#define TESTS_SEARCH_ORACLE_H

#include "smarts/query.h"

enum { TOY_ATOMS = 10, TOY_BONDS = TOY_ATOMS * 2 };

/* `molecule` points into the rest, so a toy is not to be copied. It obeys no valence rules. */
struct toy {
    csia_molecule molecule;
    struct atom atoms[TOY_ATOMS];
    struct bond bonds[TOY_BONDS];
    struct stereo_centre centres[TOY_ATOMS];
    struct stereo_bond stereo_bonds[TOY_BONDS];
};

void toy_random(struct toy *toy, uint32_t atoms, uint64_t *seed);
/* Some of the atoms and bonds of `whole` in a new order, now and then with a change. */
void toy_part(struct toy *toy, const struct toy *whole, uint32_t atoms, uint64_t *seed);
/* The bond between two atoms, or NULL. */
const struct bond *toy_bond(const csia_molecule *molecule, uint32_t a, uint32_t b);

struct oracle {
    uint32_t query_size, target_size; /* the target has at most 64 */
    /* Whether the last of the first `count` images agrees with those before it. */
    bool (*fits)(void *context, const uint32_t *images, uint32_t count);
    void *context;
};

/* Tries every injection. `counts` is indexed by enum match_extent. */
void oracle_count(const struct oracle *oracle, uint64_t counts[3]);

/* Whether the query's screen lets the molecule through. */
bool passes_screen(const struct query *query, const csia_molecule *molecule);

#endif
