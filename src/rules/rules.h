/* rules/ holds the options (options.h), and turns a molecule into the labelled graph that they
 * call for (skeleton.h). This header says which atoms and bonds may match. */
#ifndef RULES_RULES_H
#define RULES_RULES_H

#include "molecule/molecule.h"

enum atom_rule { ATOMS_ELEMENT, ATOMS_ANY };
enum bond_rule { BONDS_EXACT, BONDS_LOOSE, BONDS_ANY };
enum hydrogen_rule { HYDROGENS_IGNORE, HYDROGENS_COUNT, HYDROGENS_EXPLICIT };

struct rules {
    enum atom_rule atoms;
    enum bond_rule bonds;
    enum hydrogen_rule hydrogens;
    bool charges, isotopes, ring_matches_ring, complete_rings, complete_aromatic_rings, stereo;
    /* The lowest atomic number in each element's class; 0 for an element in no class. */
    uint8_t element_class[256];
};

/* Two atoms, or two bonds, may match exactly when their labels are equal. `hydrogens` is the
 * number on the atom, D and T included. */
uint32_t rules_atom_label(const struct rules *rules, const struct atom *atom, unsigned hydrogens);
uint32_t rules_bond_label(const struct rules *rules, const struct bond *bond);

bool rules_have_classes(const struct rules *rules);

#endif
