#include "smarts/hybridisation.h"

#include "molecule/periodic.h"

enum { NEON = 10, ACTINIUM = 89 };

/* Counted from the last noble gas, or from the last d or f shell that was filled. */
static int outer_electrons(int element)
{
    static const struct {
        uint8_t first, core;
    } rows[] = {{87, 86}, {80, 78}, {72, 68}, {59, 56}, {55, 54}, {48, 46},
                {37, 36}, {30, 28}, {19, 18}, {11, 10}, {3, 2}};
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
        if (element >= rows[i].first)
            return element - rows[i].core;
    return element;
}

static int connections(const struct target *target, uint32_t atom)
{
    return target_count_bonds(target, atom, CLASSES_ALL) + target->molecule->atoms[atom].hydrogens;
}

/* A bond that the atom donates is one of its lone pairs. */
static int sigma_bonds(const struct target *target, uint32_t atom)
{
    return connections(target, atom) - target_count_bonds(target, atom, CLASSES_DONATES);
}

static int unpaired_electrons(const struct target *target, uint32_t index)
{
    const struct atom *atom = &target->molecule->atoms[index];
    int valence = (int)target->valence[index];
    int outer = outer_electrons(atom->element) - atom->charge;
    int usual = element_valence(atom->element, atom->charge, valence);
    if (element_is_metal(atom->element))
        return !connections(target, index) && outer > 0 ? outer % 2 : 0;
    return usual > valence ? usual - valence : 0;
}

/* Whether it has an electron for a pi system. Beyond neon, groups 15 and 16 take part only as a
 * terminal chalcogen, and no atom does with more than its lowest valence. */
static bool can_conjugate(const struct target *target, uint32_t index)
{
    if (index >= target->molecule->atom_count)
        return false;
    const struct atom *atom = &target->molecule->atoms[index];
    int outer = outer_electrons(atom->element), usual = element_valence(atom->element, 0, 0);
    int neighbours = connections(target, index), pairs = outer - usual - atom->charge;
    if (usual <= 1 || neighbours > 3 || (!atom->charge && (int)target->valence[index] > usual))
        return false;
    if (atom->element > NEON && (outer == 5 || (outer == 6 && neighbours > 1)))
        return false;
    return usual + (pairs > 0 ? pairs : 0) >
           sigma_bonds(target, index) + unpaired_electrons(target, index);
}

/* Whether `atom` is one of the three in X=centre-Y, of which each can conjugate. */
static bool is_conjugated_at(const struct target *target, uint32_t centre, uint32_t atom)
{
    const struct adjacency *arcs = &target->graph.out;
    if (!can_conjugate(target, centre))
        return false;
    for (uint32_t x = arcs->first[centre]; x < arcs->first[centre + 1]; x++) {
        if (!class_is_in(arcs->label[x], CLASSES_MULTIPLE) ||
            !can_conjugate(target, arcs->vertex[x]))
            continue;
        for (uint32_t y = arcs->first[centre]; y < arcs->first[centre + 1]; y++)
            if (x != y && (atom == centre || atom == arcs->vertex[x] || atom == arcs->vertex[y]) &&
                can_conjugate(target, arcs->vertex[y]))
                return true;
    }
    return false;
}

static bool is_conjugated(const struct target *target, uint32_t atom)
{
    const struct adjacency *arcs = &target->graph.out;
    bool found = target->graph.label[atom] & LABEL_AROMATIC || is_conjugated_at(target, atom, atom);
    for (uint32_t arc = arcs->first[atom]; !found && arc < arcs->first[atom + 1]; arc++)
        found = is_conjugated_at(target, arcs->vertex[arc], atom);
    return found;
}

static int count_orbitals(const struct target *target, uint32_t index)
{
    const struct atom *atom = &target->molecule->atoms[index];
    if (atom->element == HYDROGEN)
        return sigma_bonds(target, index);
    int valence = (int)target->valence[index];
    int outer = outer_electrons(atom->element) - atom->charge;
    int unpaired = outer + valence < 8 ? unpaired_electrons(target, index) : 0;
    return sigma_bonds(target, index) + (outer - valence - unpaired) / 2 + unpaired;
}

enum hybridisation hybridisation_of(const struct target *target, uint32_t atom)
{
    unsigned element = target->molecule->atoms[atom].element;
    if (!element)
        return HYBRID_NONE;
    int orbitals = element >= ACTINIUM ? connections(target, atom) : count_orbitals(target, atom);
    if (orbitals == 4 && connections(target, atom) <= 3 && is_conjugated(target, atom))
        return HYBRID_SP2;
    if (orbitals < 0 || orbitals > 6)
        return HYBRID_NONE;
    return orbitals ? (enum hybridisation)(orbitals - 1) : HYBRID_S;
}
