/* Reads configurations from wedges, parities, SMILES bond marks and coordinates. */
#include "molecule/ctab_steps.h"

#include "base/error.h"
#include "molecule/periodic.h"

#include <math.h>

struct vector {
    double x, y, z;
};

static struct vector minus(struct vector a, struct vector b)
{
    return (struct vector){a.x - b.x, a.y - b.y, a.z - b.z};
}

static double dot(struct vector a, struct vector b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static struct vector cross(struct vector a, struct vector b)
{
    return (struct vector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

/* Of length 1, or 0 when the atoms coincide. */
static struct vector direction(const struct ctab *ctab, uint32_t from, uint32_t to)
{
    const double *a = ctab->atoms[from].xyz, *b = ctab->atoms[to].xyz;
    struct vector v = {b[0] - a[0], b[1] - a[1], b[2] - a[2]};
    double length = sqrt(dot(v, v)), scale = length > 1e-6 ? 1 / length : 0;
    return (struct vector){v.x * scale, v.y * scale, v.z * scale};
}

/* A wedge speaks only of the atom at its narrow end, be it on the S=O of a sulfoxide. A crossed
 * double bond speaks of neither. */
static enum ctab_mark mark_at(const struct ctab *ctab, uint32_t v, const struct ctab_arc *arc)
{
    const struct ctab_bond *bond = &ctab->bonds[arc->bond];
    bool crossed =
        bond->type == CTAB_DOUBLE && bond->mark == MARK_EITHER && !(bond->flags & BOND_REDRAWN);
    return bond->a == v && !crossed ? bond->mark : MARK_NONE;
}

static bool has_mark(const struct ctab *ctab, uint32_t v, enum ctab_mark mark)
{
    FOR_EACH_ARC (arc, ctab, v)
        if (mark_at(ctab, v, arc) == mark)
            return true;
    return false;
}

static bool is_wedged(const struct ctab *ctab, uint32_t v)
{
    return has_mark(ctab, v, MARK_WEDGE) || has_mark(ctab, v, MARK_HASH);
}

static int hydrogen_count(const struct ctab *ctab, uint32_t v)
{
    int count = 0;
    FOR_EACH_ARC (arc, ctab, v)
        count += ctab_is_plain_hydrogen(ctab, arc->atom);
    return count + ctab->atoms[v].hydrogens;
}

/* Four neighbours, or three and a lone pair, with at most one hydrogen. */
static bool may_be_centre(const struct ctab *ctab, uint32_t v)
{
    const struct ctab_atom *atom = &ctab->atoms[v];
    int neighbours = ctab_neighbours(ctab, v);
    if (ctab_degree(ctab, v) < 3 || neighbours > 4 || (atom->flags & ATOM_AROMATIC))
        return false;
    if (neighbours == 4)
        return hydrogen_count(ctab, v) <= 1;
    unsigned element = atom->element;
    bool pyramidal = element == SULFUR || element == SELENIUM || element == PHOSPHORUS ||
                     element == ARSENIC || (element == NITROGEN && ctab_bond_sum(ctab, v) == 3);
    return pyramidal && !hydrogen_count(ctab, v);
}

/* Every atom of a model has some arrangement. That of an amine inverts, and that of a phosphate
 * rests on which oxygen was given the proton, so neither is a configuration. */
static bool keeps_its_shape(const struct ctab *ctab, uint32_t v)
{
    const struct ctab_atom *atom = &ctab->atoms[v];
    if (element_is_metal(atom->element) || (atom->element == NITROGEN && ctab_degree(ctab, v) < 4))
        return false;
    if (atom->element == NITROGEN && hydrogen_count(ctab, v))
        return false;
    unsigned oxygens = 0;
    FOR_EACH_ARC (arc, ctab, v) {
        const struct ctab_atom *other = &ctab->atoms[arc->atom];
        oxygens += other->element == OXYGEN && !other->isotope &&
                   ctab_neighbours(ctab, arc->atom) == 1 + hydrogen_count(ctab, arc->atom);
    }
    return oxygens < 2;
}

/* Positive when, seen from the first neighbour, the others run anticlockwise. The atom itself
 * stands in for a fourth neighbour that is not drawn. 0 when too flat to tell. */
static int handedness(const struct ctab *ctab, uint32_t v)
{
    struct vector points[4] = {{0}};
    int count = 0;
    FOR_EACH_ARC (arc, ctab, v) {
        points[count] = direction(ctab, v, arc->atom);
        enum ctab_mark mark = mark_at(ctab, v, arc);
        if (ctab->dimensions == 2)
            points[count].z = (mark == MARK_WEDGE) - (mark == MARK_HASH);
        count++;
    }
    double volume = dot(minus(points[0], points[3]),
                        cross(minus(points[1], points[3]), minus(points[2], points[3])));
    double least = ctab->dimensions == 2 ? 0.01 : 0.1;
    return (volume > least) - (volume < -least);
}

/* A molfile's parity ranks neighbours by number, hydrogen last. Odd means that the first three run
 * clockwise when the last points away. */
static int parity_handedness(const struct ctab *ctab, const struct stereo_centre *centre)
{
    uint64_t ranks[4];
    int sign = ctab->atoms[centre->atom].parity == 1 ? 1 : -1;
    for (int i = 0; i < 4; i++) {
        uint32_t atom = centre->around[i];
        ranks[i] = atom != ATOM_NONE && ctab_is_plain_hydrogen(ctab, atom) ? ATOM_NONE - 1 : atom;
        for (int k = 0; k < i; k++)
            if (ranks[k] > ranks[i])
                sign = -sign;
    }
    return -sign;
}

static bool read_centre(const struct ctab *ctab, uint32_t v, struct stereo_centre *centre)
{
    unsigned parity = ctab->atoms[v].parity;
    if (!may_be_centre(ctab, v) || has_mark(ctab, v, MARK_EITHER))
        return false;
    *centre = (struct stereo_centre){v, {ATOM_NONE, ATOM_NONE, ATOM_NONE, ATOM_NONE}};
    for (uint32_t i = 0; i < ctab_degree(ctab, v); i++)
        centre->around[i] = ctab->arcs[ctab->first[v] + i].atom;
    int sign = 0;
    if (ctab->dimensions == 3)
        sign = keeps_its_shape(ctab, v) ? handedness(ctab, v) : 0;
    else if (ctab->dimensions == 2 && is_wedged(ctab, v))
        sign = handedness(ctab, v);
    else if (parity == 1 || parity == 2)
        sign = parity_handedness(ctab, centre);
    if (sign < 0) {
        centre->around[0] = centre->around[1];
        centre->around[1] = ctab->arcs[ctab->first[v]].atom;
    }
    return sign != 0;
}

/* The neighbour by which an end of a double bond is described, or ATOM_NONE when the end cannot
 * have a configuration. */
static uint32_t beside(const struct ctab *ctab, uint32_t v, uint32_t bond)
{
    uint32_t found = ATOM_NONE;
    if (ctab_neighbours(ctab, v) > 3)
        return ATOM_NONE;
    FOR_EACH_ARC (arc, ctab, v) {
        if (arc->bond == bond)
            continue;
        if (ctab_order(&ctab->bonds[arc->bond]) != 1 || mark_at(ctab, v, arc) == MARK_EITHER)
            return ATOM_NONE;
        if (found == ATOM_NONE && !ctab_is_plain_hydrogen(ctab, arc->atom))
            found = arc->atom;
    }
    return found;
}

static bool is_slash(const struct ctab_bond *bond)
{
    return bond->mark == MARK_UP || bond->mark == MARK_DOWN;
}

static bool has_slash(const struct ctab *ctab, uint32_t v)
{
    FOR_EACH_ARC (arc, ctab, v)
        if (is_slash(&ctab->bonds[arc->bond]))
            return true;
    return false;
}

/* Whether SMILES marks put the neighbour `w` above (1) or below (-1) the end `v`; 0 when there are
 * none, or they contradict each other. */
static int marked_side(struct ctab *ctab, uint32_t v, uint32_t w)
{
    int side = 0;
    FOR_EACH_ARC (arc, ctab, v) {
        const struct ctab_bond *bond = &ctab->bonds[arc->bond];
        if (!is_slash(bond))
            continue;
        bool above = (bond->mark == MARK_UP) == (bond->a == v);
        int said = above == (arc->atom == w) ? 1 : -1;
        if (side && said != side) {
            ctab_warn(ctab, "the marks around a double bond contradict each other, so it is "
                            "taken as unspecified");
            return 0;
        }
        side = said;
    }
    return side;
}

/* The neighbour of the end v that is neither `far` nor w, or ATOM_NONE. */
static uint32_t third_neighbour(const struct ctab *ctab, uint32_t v, uint32_t far, uint32_t w)
{
    FOR_EACH_ARC (arc, ctab, v)
        if (arc->atom != far && arc->atom != w)
            return arc->atom;
    return ATOM_NONE;
}

/* Tells on which side of the axis w lies. One that lies on it is opposite the other neighbour. */
static struct vector side_of(const struct ctab *ctab, struct vector axis, uint32_t v, uint32_t far,
                             uint32_t w)
{
    struct vector side = cross(axis, direction(ctab, v, w));
    uint32_t other = third_neighbour(ctab, v, far, w);
    if (dot(side, side) > 0.01 || other == ATOM_NONE)
        return side;
    return cross(direction(ctab, v, other), axis);
}

/* Positive for cis, negative for trans, 0 when the geometry does not tell. */
static int drawn_sides(const struct ctab *ctab, const struct stereo_bond *bond)
{
    struct vector axis = direction(ctab, bond->a, bond->b);
    double agreement = dot(side_of(ctab, axis, bond->a, bond->b, bond->beside_a),
                           side_of(ctab, axis, bond->b, bond->a, bond->beside_b));
    return (agreement > 0.03) - (agreement < -0.03);
}

/* The same, by the marks of a SMILES. */
static int written_sides(struct ctab *ctab, const struct stereo_bond *bond, enum ctab_mark mark)
{
    int sides =
        marked_side(ctab, bond->a, bond->beside_a) * marked_side(ctab, bond->b, bond->beside_b);
    if (sides || (mark != MARK_CIS && mark != MARK_TRANS))
        return sides;
    bool flip_a = third_neighbour(ctab, bond->a, bond->b, bond->beside_a) < bond->beside_a;
    bool flip_b = third_neighbour(ctab, bond->b, bond->a, bond->beside_b) < bond->beside_b;
    return (mark == MARK_CIS) == (flip_a == flip_b) ? 1 : -1;
}

static bool read_stereo_bond(struct ctab *ctab, uint32_t i, struct stereo_bond *found)
{
    const struct ctab_bond *bond = &ctab->bonds[i];
    if (bond->type != CTAB_DOUBLE || (bond->flags & BOND_AROMATIC) || bond->mark == MARK_EITHER ||
        ctab_degree(ctab, bond->a) < 2 || ctab_degree(ctab, bond->b) < 2)
        return false;
    if ((!ctab->dimensions && !bond->mark && !has_slash(ctab, bond->a)) ||
        ctab_in_small_ring(ctab, i, 7))
        return false;
    *found = (struct stereo_bond){bond->a, bond->b, beside(ctab, bond->a, i),
                                  beside(ctab, bond->b, i), 0};
    if (found->beside_a == ATOM_NONE || found->beside_b == ATOM_NONE)
        return false;
    int sides =
        ctab->dimensions ? drawn_sides(ctab, found) : written_sides(ctab, found, bond->mark);
    found->cis = sides > 0;
    return sides != 0;
}

csia_status ctab_find_stereo(struct ctab *ctab, csia_error *error)
{
    uint32_t written = ctab->centre_count;
    ctab->centre_count = ctab->stereo_bond_count = 0;
    for (uint32_t i = 0; i < written; i++)
        if (may_be_centre(ctab, ctab->centres[i].atom))
            ctab->centres[ctab->centre_count++] = ctab->centres[i];
    for (uint32_t v = 0; !written && v < ctab->atom_count; v++) {
        struct stereo_centre centre;
        if ((ctab->dimensions || ctab->atoms[v].parity) && read_centre(ctab, v, &centre) &&
            !ctab_add_centre(ctab, &centre))
            return FAIL_MEMORY(error);
    }
    for (uint32_t i = 0; i < ctab->bond_count; i++) {
        struct stereo_bond bond;
        if (!read_stereo_bond(ctab, i, &bond))
            continue;
        if (!array_reserve(&ctab->stereo_bonds, &ctab->stereo_bond_capacity,
                           ctab->stereo_bond_count + 1, sizeof bond))
            return FAIL_MEMORY(error);
        ctab->stereo_bonds[ctab->stereo_bond_count++] = bond;
    }
    return CSIA_OK;
}
