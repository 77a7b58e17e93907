/* What the atom types of a MOL2 record say, be they Sybyl's or a force field's. */
#ifndef FORMATS_MOL2_TYPES_H
#define FORMATS_MOL2_TYPES_H

#include "formats/parsers.h"

struct mol2_atom {
    struct span name, type;
    double partial_charge;
};

/* Gives the table's atoms their elements, and the charges and bonds that their types imply. */
csia_status mol2_apply_types(struct ctab *ctab, const struct mol2_atom *typed, csia_error *error);

#endif
