#include "depict/layout_stereo.h"

#include "depict/layout_moves.h"
#include "molecule/unpack.h"

bool layout_shows(const struct layout *layout, const struct stereo_bond *bond)
{
    point axis = layout_direction(layout, bond->a, bond->b);
    double agreement = cross_product(axis, layout_direction(layout, bond->a, bond->beside_a)) *
                       cross_product(axis, layout_direction(layout, bond->b, bond->beside_b));
    return (bond->cis ? agreement : -agreement) > 0.05;
}

/* Positive when raising the neighbour `raised` (ATOM_NONE for the hydrogen) gives the centre its
 * configuration, negative when lowering does, and near 0 when a reader could not tell. */
static double signed_volume(const struct layout *layout, const struct stereo_centre *centre,
                            uint32_t raised)
{
    point others[3] = {0};
    int count = 0, sign = 1;
    for (int k = 0; k < 4; k++) {
        uint32_t atom = centre->around[k];
        if (atom == raised)
            sign = k % 2 ? -1 : 1;
        else if (count < 3)
            others[count++] = atom == ATOM_NONE ? 0 : layout_direction(layout, centre->atom, atom);
    }
    return sign * cross_product(others[1] - others[0], others[2] - others[0]);
}

static bool is_centre(const struct ctab *ctab, uint32_t v)
{
    for (uint32_t i = 0; i < ctab->centre_count; i++)
        if (ctab->centres[i].atom == v)
            return true;
    return false;
}

/* The best bond to draw as a wedge: out of the rings, and to an end rather than another centre. */
static const struct ctab_arc *choose_wedge(const struct layout *layout,
                                           const struct stereo_centre *centre)
{
    const struct ctab *ctab = &layout->ctab;
    const struct ctab_arc *best = NULL;
    double most = 0;
    FOR_EACH_ARC (arc, ctab, centre->atom) {
        const struct ctab_bond *bond = &ctab->bonds[arc->bond];
        double clarity = fabs(signed_volume(layout, centre, arc->atom));
        if (bond->type != CTAB_SINGLE || bond->mark != MARK_NONE || clarity < 0.05)
            continue;
        double merit = 16 * (clarity > 0.3) + 8 * !layout_in_ring(layout, arc->bond) +
                       4 * !is_centre(ctab, arc->atom) + 2.0 / ctab_degree(ctab, arc->atom) +
                       0.1 * clarity;
        if (merit > most) {
            most = merit;
            best = arc;
        }
    }
    return best;
}

/* The hydrogens drawn last, which lie nearest to the next as a rule. */
struct recent {
    point at[16];
    size_t count;
};

static point place_hydrogen(const struct layout *layout, uint32_t v, struct recent *recent)
{
    size_t capacity = sizeof recent->at / sizeof *recent->at;
    point direction = layout_free_direction(layout, v, 0.55, recent->at,
                                            recent->count < capacity ? recent->count : capacity);
    return recent->at[recent->count++ % capacity] = layout->at[v] + 0.72 * direction;
}

static void mark_centre(struct layout *layout, const struct stereo_centre *centre,
                        struct wedged_hydrogen *hydrogens, struct recent *recent)
{
    uint32_t v = centre->atom;
    const struct ctab_arc *arc = choose_wedge(layout, centre);
    if (hydrogens && layout->ctab.atoms[v].hydrogens == 1 &&
        (!arc || layout_in_ring(layout, arc->bond))) {
        hydrogens[v].at = place_hydrogen(layout, v, recent);
        hydrogens[v].mark = signed_volume(layout, centre, ATOM_NONE) > 0 ? MARK_WEDGE : MARK_HASH;
    } else if (arc) {
        struct ctab_bond *bond = &layout->ctab.bonds[arc->bond];
        bond->a = v;
        bond->b = arc->atom;
        bond->mark = signed_volume(layout, centre, arc->atom) > 0 ? MARK_WEDGE : MARK_HASH;
    }
}

void layout_mark_stereo(struct layout *layout, struct wedged_hydrogen *hydrogens)
{
    struct ctab *ctab = &layout->ctab;
    struct recent recent = {0};
    for (uint32_t i = 0; i < ctab->bond_count; i++)
        ctab->bonds[i].mark = MARK_NONE;
    for (uint32_t i = 0; i < ctab->centre_count; i++)
        mark_centre(layout, &ctab->centres[i], hydrogens, &recent);
    for (uint32_t i = 0; i < ctab->stereo_bond_count; i++) {
        const struct stereo_bond *bond = &ctab->stereo_bonds[i];
        if (!layout_shows(layout, bond))
            ctab->bonds[ctab_bond_between(ctab, bond->a, bond->b)].mark = MARK_EITHER;
    }
}
