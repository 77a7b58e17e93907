/* A ring system, packed tightly: it is both the question put to Open Babel and the key under
 * which its answer is kept. */
#ifndef MOLECULE_OPENBABEL_RING_SYSTEM_H
#define MOLECULE_OPENBABEL_RING_SYSTEM_H

#include <csia/base.h>
#include <stdbool.h>

/* A substituent is an atom of its own only when it is an anion or multiply bonded. The others count
 * as hydrogens, which is all the same to the aromaticity model. */
struct system_atom {
    uint8_t element;
    int8_t charge;
    uint8_t hydrogens;
    uint8_t member; /* of the ring system, rather than a substituent */
};

struct system_bond {
    uint32_t a : 14, b : 14, order : 2, in_ring : 2;
};

struct ring_system {
    uint32_t atom_count, bond_count;
    struct system_atom *atoms;
    struct system_bond *bonds;
};

/* Asks Open Babel, and sets aromatic[i] for each bond. */
csia_status ring_system_aromaticity(const struct ring_system *system, bool *aromatic,
                                    csia_error *error);

#endif
