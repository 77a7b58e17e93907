/* What the rules compare of an atom that it takes SMARTS's view of the molecule to tell. */
#ifndef SMARTS_TRAITS_H
#define SMARTS_TRAITS_H

#include "smarts/query.h"

/* The patterns of "atom-class smarts:", compiled. Threads may share them. */
struct class_patterns {
    struct query *queries[MOST_CLASS_PATTERNS];
    unsigned count;
};

/* Release them with class_patterns_free(), whatever the status. */
csia_status class_patterns_compile(const struct rules *rules, struct class_patterns *patterns,
                                   csia_error *error);
void class_patterns_free(struct class_patterns *patterns);

/* Gives an array with an entry for each atom, for free(); or NULL if the rules need none. */
csia_status traits_find(const struct rules *rules, const struct class_patterns *patterns,
                        const csia_molecule *molecule, struct traits **traits, csia_error *error);

#endif
