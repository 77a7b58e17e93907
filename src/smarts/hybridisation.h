/* Hybridisation as RDKit defines it, for the SMARTS primitive ^n: by the count of an atom's
 * neighbours and lone pairs, with one lone pair left out where it is conjugated. */
#ifndef SMARTS_HYBRIDISATION_H
#define SMARTS_HYBRIDISATION_H

#include "smarts/target.h"

/* The numbers are those of ^n. */
enum hybridisation {
    HYBRID_S,
    HYBRID_SP,
    HYBRID_SP2,
    HYBRID_SP3,
    HYBRID_SP3D,
    HYBRID_SP3D2,
    HYBRID_NONE /* of a dummy, or with more than six orbitals */
};

enum hybridisation hybridisation_of(const struct target *target, uint32_t atom);

#endif
