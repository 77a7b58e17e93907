/* How the elements bond, and what they weigh. */
#ifndef MOLECULE_PERIODIC_H
#define MOLECULE_PERIODIC_H

#include "molecule/elements.h"

#include <stdbool.h>

enum {
    HYDROGEN = 1,
    BORON = 5,
    CARBON = 6,
    NITROGEN = 7,
    OXYGEN = 8,
    FLUORINE = 9,
    SILICON = 14,
    PHOSPHORUS = 15,
    SULFUR = 16,
    CHLORINE = 17,
    ARSENIC = 33,
    SELENIUM = 34,
    BROMINE = 35,
    TELLURIUM = 52,
    IODINE = 53
};

/* The atomic weight, rounded. */
int element_mass_number(unsigned element);

bool element_is_halogen(unsigned element);
bool element_is_metal(unsigned element);

/* The charge of the only common ion of a metal, or 0. */
int element_ion_charge(unsigned element);

/* The lowest usual valence that is at least `bonds`, or -1 when there is none, as for metals. */
int element_valence(unsigned element, int charge, int bonds);

#endif
