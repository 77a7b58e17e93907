/* Warns where what had to be inferred gives a molecule that the record is unlikely to mean. */
#include "molecule/ctab_steps.h"

#include "molecule/periodic.h"

/* Drawings show some hydrogens for the sake of stereo, so nearly all must be there. */
static bool draws_nearly_all(const struct ctab *ctab)
{
    uint32_t drawn[2] = {0, 0}, added[2] = {0, 0}; /* on other atoms, and on carbon */
    for (uint32_t v = 0; v < ctab->atom_count; v++) {
        const struct ctab_atom *atom = &ctab->atoms[v];
        if (atom->implied)
            added[atom->element == CARBON] += (uint8_t)atom->hydrogens;
        if (atom->element == HYDROGEN && !atom->isotope && ctab_degree(ctab, v) == 1)
            drawn[ctab->atoms[ctab->arcs[ctab->first[v]].atom].element == CARBON]++;
    }
    return 4 * added[1] < drawn[1] && 2 * (added[0] + added[1]) < drawn[0] + drawn[1];
}

/* What is odd about the atom, or NULL. */
static const char *oddity(const struct ctab *ctab, uint32_t v, bool all_drawn)
{
    const struct ctab_atom *atom = &ctab->atoms[v];
    if (atom->omitted || !atom->element || element_is_metal(atom->element))
        return NULL;
    bool added = atom->implied && atom->hydrogens;
    if (added && all_drawn)
        return "was given a hydrogen, though the record draws the others; is a charge or a bond "
               "order missing?";
    if ((!ctab->charges_unstated && !ctab->drawn && !atom->kekulized) || ctab_in_complex(ctab, v))
        return NULL;
    int valence = ctab_bond_sum(ctab, v) + atom->hydrogens + atom->unpaired;
    int usual = element_valence(atom->element, atom->charge, valence);
    if (atom->element == NITROGEN && valence == 4 && !atom->charge)
        return NULL; /* has a warning of its own */
    if (usual > valence)
        return atom->implied ? "is left as a radical; is a hydrogen or a charge missing?" : NULL;
    /* Carbon to fluorine have been checked, and an H-phosphonate's hydrogen is no surprise. */
    bool impossible =
        usual < 0 && !atom->charge && (atom->element < CARBON || atom->element > FLUORINE);
    bool expanded = usual > element_valence(atom->element, atom->charge, 0);
    if (impossible ||
        (expanded && (atom->element == NITROGEN || (added && atom->element != PHOSPHORUS))))
        return "is left with an unusual valence";
    return NULL;
}

void ctab_check_inferences(struct ctab *ctab)
{
    bool all_drawn = ctab->drawn == DRAWN_ALL || (ctab->dimensions && draws_nearly_all(ctab));
    uint32_t odd = 0;
    int net = 0;
    for (uint32_t v = 0; v < ctab->atom_count; v++) {
        const char *text = oddity(ctab, v, all_drawn);
        if (text && !odd++)
            ctab_warn(ctab, "atom %u (%s) %s", v + 1, element_symbol(ctab->atoms[v].element), text);
        net += ctab->atoms[v].omitted ? 0 : ctab->atoms[v].charge;
    }
    if (odd > 1)
        ctab_warn(ctab, "%u atoms in all are in doubt", odd);
    if (ctab->has_net_charge && net != ctab->net_charge)
        ctab_warn(ctab, "the inferred charges add up to %d, but the partial charges to %d", net,
                  ctab->net_charge);
}
