/* Writes a substructure that several molecules share as SMARTS. */
#ifndef SMARTS_SMARTS_WRITER_H
#define SMARTS_SMARTS_WRITER_H

#include "rules/skeleton.h"

/* Atom i of the substructure is atoms[i * molecule_count + m] of molecule m; bonds likewise. */
struct occurrences {
    const struct skeleton *const *skeletons;
    size_t molecule_count;
    uint32_t atom_count, bond_count;
    const uint32_t *atoms, *bonds;
};

/* The pattern lists what the molecules have at each atom and bond, and states what else the rules
 * compared, configurations apart. Release it with free(). */
csia_status smarts_write(const struct occurrences *occurrences, const struct rules *rules,
                         char **smarts, csia_error *error);

#endif
