/* Groups that their shape gives away get their orders first. Then the carbons that are flat or have
 * a short bond are matched with each other, or with heteroatoms, as in a Kekulé form. */
#include "molecule/ctab_geometry.h"

#include "base/error.h"
#include "molecule/ctab_steps.h"
#include "molecule/openbabel/guess.h"
#include "molecule/periodic.h"

#include <math.h>

/* Lengths, as fractions of the sum of the covalent radii, below which a bond ... */
#define TRIPLE 0.835     /* is triple, or cumulated */
#define CARBONYL 0.90    /* to a terminal oxygen is double */
#define DOUBLE 0.93      /* shows that a carbon is unsaturated */
#define DOUBLE_CC 0.945  /* the same, between carbons */
#define CONJUGATED 0.995 /* may be double in some Kekulé form */

static double length_of(const struct ctab *ctab, const struct ctab_arc *arc)
{
    return relative_length(ctab, &ctab->bonds[arc->bond]);
}

static unsigned element_at(const struct ctab *ctab, const struct ctab_arc *arc)
{
    return ctab->atoms[arc->atom].element;
}

/* The sum of the angles between the atom's bonds, in degrees. */
static double angle_sum(const struct ctab *ctab, uint32_t v)
{
    const double *centre = ctab->atoms[v].xyz;
    double sum = 0;
    FOR_EACH_ARC (arc, ctab, v) {
        for (const struct ctab_arc *other = ctab->arcs + ctab->first[v]; other < arc; other++) {
            double dot = 0, aa = 0, bb = 0;
            for (int axis = 0; axis < 3; axis++) {
                double a = ctab->atoms[arc->atom].xyz[axis] - centre[axis];
                double b = ctab->atoms[other->atom].xyz[axis] - centre[axis];
                dot += a * b;
                aa += a * a;
                bb += b * b;
            }
            sum += acos(fmax(-1, fmin(1, dot / sqrt(aa * bb)))) * 180 / M_PI;
        }
    }
    return sum;
}

static bool is_linear(const struct ctab *ctab, uint32_t v)
{
    return ctab_degree(ctab, v) == 2 && angle_sum(ctab, v) > 155;
}

static bool has_multiple_bond(const struct ctab *ctab, uint32_t v)
{
    return ctab_bond_sum(ctab, v) > (int)ctab_degree(ctab, v);
}

/* The shortest single bond to an atom of this element with at most `degree` bonds, or NULL. */
static const struct ctab_arc *shortest(const struct ctab *ctab, uint32_t v, unsigned element,
                                       uint32_t degree)
{
    const struct ctab_arc *best = NULL;
    FOR_EACH_ARC (arc, ctab, v)
        if (element_at(ctab, arc) == element && ctab_degree(ctab, arc->atom) <= degree &&
            !has_multiple_bond(ctab, arc->atom) &&
            (!best || length_of(ctab, arc) < length_of(ctab, best)))
            best = arc;
    return best;
}

/* Sulfoxides, sulfones, sulfoximines, phosphates, perchlorate. */
static void add_oxo_bonds(struct ctab *ctab, uint32_t v)
{
    unsigned element = ctab->atoms[v].element;
    int degree = (int)ctab_degree(ctab, v), count = 0;
    if (element == SULFUR || element == SELENIUM)
        count = degree <= 4 ? degree - 2 : 0;
    else if (element == PHOSPHORUS || element == ARSENIC)
        count = degree == 4 || (degree == 3 && angle_sum(ctab, v) > 315);
    else if (element_is_halogen(element))
        count = degree - 1;
    for (; count > 0; count--) {
        const struct ctab_arc *arc = shortest(ctab, v, OXYGEN, 1);
        const struct ctab_arc *thio = shortest(ctab, v, SULFUR, 1);
        arc = arc ? arc : thio ? thio : shortest(ctab, v, NITROGEN, 2);
        if (arc)
            ctab->bonds[arc->bond].type = CTAB_DOUBLE;
    }
}

/* A linear atom has a triple bond, or two double bonds as in azides, isocyanates and allenes. */
static void add_linear_bonds(struct ctab *ctab, uint32_t v)
{
    const struct ctab_arc *arcs = ctab->arcs + ctab->first[v];
    bool second = ctab_degree(ctab, v) == 2 && length_of(ctab, arcs + 1) < length_of(ctab, arcs);
    const struct ctab_arc *near = arcs + second,
                          *far = arcs + (ctab_degree(ctab, v) == 2 && !second);
    bool nitrogen = ctab->atoms[v].element == NITROGEN;
    bool cumulated =
        near != far && length_of(ctab, far) < DOUBLE &&
        ((nitrogen && element_at(ctab, near) == NITROGEN) ||
         (!nitrogen && element_at(ctab, far) == SULFUR && ctab_degree(ctab, far->atom) == 1));
    if (!cumulated && length_of(ctab, near) < TRIPLE &&
        (element_at(ctab, near) == CARBON || element_at(ctab, near) == NITROGEN) &&
        (ctab_degree(ctab, near->atom) == 1 || is_linear(ctab, near->atom)))
        ctab->bonds[near->bond].type = CTAB_TRIPLE;
    else if (near != far && (cumulated || !nitrogen) && length_of(ctab, far) < DOUBLE &&
             element_at(ctab, far) != HYDROGEN)
        ctab->bonds[near->bond].type = ctab->bonds[far->bond].type = CTAB_DOUBLE;
}

/* Carbonyl and nitro groups, and N-oxides. */
static void add_oxygen_bond(struct ctab *ctab, uint32_t v)
{
    const struct ctab_arc *arc = shortest(ctab, v, OXYGEN, 1);
    if (!arc || ctab_degree(ctab, v) > 3)
        return;
    if (ctab->atoms[v].element == CARBON || ctab_degree(ctab, v) < 3) {
        if (length_of(ctab, arc) < CARBONYL)
            ctab->bonds[arc->bond].type = CTAB_DOUBLE;
    } else if (length_of(ctab, arc) < 0.975) {
        ctab->bonds[arc->bond].type = CTAB_DOUBLE;
        if (!shortest(ctab, v, OXYGEN, 1)) {
            ctab->bonds[arc->bond].type = CTAB_SINGLE;
            ctab->atoms[v].charge = 1;
            ctab->atoms[arc->atom].charge = -1;
        }
    }
}

/* Whether the atom has room for one double bond, and the shape for it. */
static bool may_be_unsaturated(const struct ctab *ctab, uint32_t v)
{
    const struct ctab_atom *atom = &ctab->atoms[v];
    uint32_t degree = ctab_degree(ctab, v);
    bool chalcogen =
        atom->element == OXYGEN || atom->element == SULFUR || atom->element == SELENIUM;
    if (has_multiple_bond(ctab, v) || atom->charge < 0 || degree > (chalcogen ? 1U : 3U) ||
        (!chalcogen && atom->element != CARBON && atom->element != NITROGEN))
        return false;
    if (degree == 3 && (atom->element == NITROGEN || angle_sum(ctab, v) > 350))
        return angle_sum(ctab, v) > 345;
    FOR_EACH_ARC (arc, ctab, v) {
        bool loose = atom->element == CARBON ? element_at(ctab, arc) == CARBON && degree > 1 &&
                                                   !is_linear(ctab, arc->atom)
                                             : atom->element != OXYGEN;
        double limit = atom->element == NITROGEN && (atom->flags & ATOM_IN_RING) ? 0.96
                       : loose                                                   ? DOUBLE_CC
                                                                                 : DOUBLE;
        if (element_at(ctab, arc) != HYDROGEN && length_of(ctab, arc) < limit)
            return true;
    }
    return atom->lower_case;
}

static csia_status assign_orders(struct ctab *ctab)
{
    for (uint32_t v = 0; v < ctab->atom_count; v++)
        add_oxo_bonds(ctab, v);
    for (int step = 0; step < 3; step++) {
        for (uint32_t v = 0; v < ctab->atom_count; v++) {
            unsigned element = ctab->atoms[v].element;
            if ((element != CARBON && element != NITROGEN) || has_multiple_bond(ctab, v))
                continue;
            if (step == 0 ? is_linear(ctab, v) : step == 1 && ctab_degree(ctab, v) == 1)
                add_linear_bonds(ctab, v);
            else if (step == 2)
                add_oxygen_bond(ctab, v);
        }
    }
    for (uint32_t v = 0; v < ctab->atom_count; v++)
        ctab->atoms[v].lower_case = may_be_unsaturated(ctab, v);
    for (struct ctab_bond *bond = ctab->bonds; bond < ctab->bonds + ctab->bond_count; bond++) {
        /* Between two rings, or in a chain, a long bond is single in every form. */
        double limit = bond->flags & BOND_IN_RING ? CONJUGATED : 0.955;
        if (ctab->atoms[bond->a].lower_case && ctab->atoms[bond->b].lower_case &&
            relative_length(ctab, bond) < limit)
            bond->type = CTAB_AROMATIC;
    }
    for (uint32_t v = 0; v < ctab->atom_count; v++)
        ctab->atoms[v].lower_case = false;
    return ctab_kekulize(ctab, NULL);
}

/* With hydrogens drawn on any atom, a heteroatom that lacks one is an anion. */
static void add_anions(struct ctab *ctab)
{
    bool drawn = false;
    for (uint32_t v = 0; v < ctab->atom_count; v++)
        drawn |= ctab->atoms[v].element == HYDROGEN;
    for (uint32_t v = 0; drawn && v < ctab->atom_count; v++) {
        struct ctab_atom *atom = &ctab->atoms[v];
        int bonds = ctab_bond_sum(ctab, v);
        if (atom->element == NITROGEN
                ? bonds == 2
                : bonds == 1 && (atom->element == OXYGEN || atom->element == SULFUR))
            atom->charge = -1;
    }
}

csia_status ctab_bonds_from_geometry(struct ctab *ctab, csia_error *error)
{
    ctab->charges_unstated = true;
    ctab_find_dimensions(ctab, true);
    csia_status status = guess_connections(ctab, error);
    if (status != CSIA_OK || !ctab->bond_count)
        return status;
    ctab_warn(ctab, "bonds and bond orders were guessed from the coordinates; an SD file would "
                    "state them");
    status = guess_check(ctab, error);
    if (status != CSIA_OK)
        return status;
    if (assign_orders(ctab) != CSIA_OK) {
        /* Radicals, cations and poor geometry are left to Open Babel, which always has an answer.
         */
        ctab->fault_line = 0;
        for (uint32_t i = 0; i < ctab->bond_count; i++)
            ctab->bonds[i].type = CTAB_SINGLE;
        return guess_orders(ctab, error);
    }
    add_anions(ctab);
    return CSIA_OK;
}
