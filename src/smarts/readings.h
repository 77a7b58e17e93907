/* How other toolkits may read a molecule's record. They differ on the aromaticity of unusual rings,
 * and on whether groups such as nitro and sulfoxide keep the form in which they were drawn. */
#ifndef SMARTS_READINGS_H
#define SMARTS_READINGS_H

#include "rules/skeleton.h"

enum {
    KIND_SINGLE = 1,
    KIND_DOUBLE = 2,
    KIND_TRIPLE = 4,
    KIND_QUADRUPLE = 8,
    KIND_AROMATIC = 16,
    KIND_DATIVE = 32,
    KIND_ANYWHERE = 64 /* no kind: it may be in a ring or not */
};

struct readings {
    uint8_t *kinds;     /* for each bond, those that it may be taken for; most have one */
    uint8_t *unsettled; /* for each atom, whether its charge or hydrogens may differ */
};

/* False when memory is short. */
bool readings_find(const struct skeleton *skeleton, struct readings *readings);
void readings_free(struct readings *readings);

#endif
