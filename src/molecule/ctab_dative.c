/* Dative bonds that a record draws in another way, and other bonds that it draws as dative. */
#include "molecule/ctab_steps.h"

#include "molecule/periodic.h"

static bool is_single_to_metal(const struct ctab *ctab, const struct ctab_arc *arc)
{
    return ctab->bonds[arc->bond].type == CTAB_SINGLE &&
           element_is_metal(ctab->atoms[arc->atom].element);
}

int ctab_metal_bonds(const struct ctab *ctab, uint32_t v)
{
    int count = 0;
    FOR_EACH_ARC (arc, ctab, v)
        count += is_single_to_metal(ctab, arc);
    return count;
}

static bool is_full_without_metals(const struct ctab *ctab, uint32_t v)
{
    const struct ctab_atom *atom = &ctab->atoms[v];
    int metals = ctab_metal_bonds(ctab, v), all = ctab_bond_sum(ctab, v);
    int hydrogens = atom->hydrogens != CTAB_UNSTATED ? atom->hydrogens : atom->valence - all;
    int own = all - metals + (hydrogens > 0 ? hydrogens : 0);
    /* Boron has no pair to give, and a carbon's would be that of a double bond or a charge. */
    bool saturated = all + ctab_donated(ctab, v) <= (int)ctab_degree(ctab, v);
    bool has_pair =
        atom->element != BORON && (atom->element != CARBON || atom->charge < 0 || !saturated);
    return has_pair && element_valence(atom->element, atom->charge, own) == own;
}

void ctab_find_donors(struct ctab *ctab)
{
    for (uint32_t metal = 0; metal < ctab->atom_count; metal++) {
        if (!ctab_degree(ctab, metal) || !element_is_metal(ctab->atoms[metal].element))
            continue;
        FOR_EACH_ARC (arc, ctab, metal) {
            struct ctab_bond *bond = &ctab->bonds[arc->bond];
            if (bond->type != CTAB_SINGLE || !is_full_without_metals(ctab, arc->atom))
                continue;
            struct ctab_atom *donor = &ctab->atoms[arc->atom];
            if (donor->valence > 0)
                donor->valence--;
            ctab_make_dative(bond, arc->atom);
        }
    }
}

void ctab_redraw_dative_oxides(struct ctab *ctab)
{
    for (uint32_t i = 0; i < ctab->bond_count; i++) {
        struct ctab_bond *bond = &ctab->bonds[i];
        if (bond->type != CTAB_COORDINATE)
            continue;
        struct ctab_atom *donor = &ctab->atoms[bond->a], *end = &ctab->atoms[bond->b];
        if ((end->element != OXYGEN && end->element != SULFUR) || end->charge || donor->charge ||
            end->hydrogens > 0 || ctab_degree(ctab, bond->b) != 1 || donor->element < NITROGEN ||
            element_is_metal(donor->element))
            continue;
        bond->type = CTAB_SINGLE;
        donor->charge = 1;
        end->charge = -1;
        end->hydrogens = 0;
        donor->valence = end->valence = CTAB_UNSTATED;
    }
}
