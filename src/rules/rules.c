#include "rules/rules.h"

#include "molecule/periodic.h"

#define LABEL_AROMATIC 4U
#define LABEL_QUADRUPLE 5U

/* From the lowest bit: element (7), ring (1), hydrogens (5), charge (6), mass number (13). */
uint32_t rules_atom_label(const struct rules *rules, const struct atom *atom, unsigned hydrogens)
{
    uint32_t label = atom->element;
    if (rules->atoms == ATOMS_ANY && label != HYDROGEN)
        label = 0;
    else if (rules->element_class[label])
        label = rules->element_class[label];
    label &= 0x7fU;
    if ((rules->ring_matches_ring || rules->complete_rings) && (atom->flags & ATOM_IN_RING))
        label |= 1U << 7;
    if (rules->hydrogens == HYDROGENS_COUNT)
        label |= (hydrogens & 0x1fU) << 8;
    if (rules->charges)
        label |= ((uint32_t)(uint8_t)atom->charge & 0x3fU) << 13;
    if (rules->isotopes)
        label |= (uint32_t)atom->isotope << 19;
    return label;
}

/* The order, or one of the labels above; then the ring bit. */
uint32_t rules_bond_label(const struct rules *rules, const struct bond *bond)
{
    uint32_t label = bond->order == 4 ? LABEL_QUADRUPLE : bond->order;
    if (rules->bonds == BONDS_ANY)
        label = 1;
    else if (bond->flags & BOND_AROMATIC)
        label = rules->bonds == BONDS_LOOSE ? 1 : LABEL_AROMATIC;
    if ((rules->ring_matches_ring || rules->complete_rings) && (bond->flags & BOND_IN_RING))
        label |= 1U << 3;
    return label;
}

bool rules_have_classes(const struct rules *rules)
{
    for (size_t element = 0; element < sizeof rules->element_class; element++)
        if (rules->element_class[element])
            return true;
    return false;
}
