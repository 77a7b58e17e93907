/* Showing configurations in a sketch. */
#include "depict/sketch.h"

#include "molecule/unpack.h"

bool sketch_shows(const struct sketch *sketch, const struct stereo_bond *bond)
{
    point axis = sketch_direction(sketch, bond->a, bond->b);
    double agreement = cross_product(axis, sketch_direction(sketch, bond->a, bond->beside_a)) *
                       cross_product(axis, sketch_direction(sketch, bond->b, bond->beside_b));
    return (bond->cis ? agreement : -agreement) > 0.05;
}

/* Positive when raising the neighbour `raised` (ATOM_NONE for the hydrogen) gives the centre its
 * configuration, negative when lowering does, and near 0 when a reader could not tell. */
static double lift(const struct sketch *sketch, const struct stereo_centre *centre, uint32_t raised)
{
    point others[3] = {0};
    int count = 0, sign = 1;
    for (int k = 0; k < 4; k++) {
        uint32_t atom = centre->around[k];
        if (atom == raised)
            sign = k % 2 ? -1 : 1;
        else if (count < 3)
            others[count++] = atom == ATOM_NONE ? 0 : sketch_direction(sketch, centre->atom, atom);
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
static const struct ctab_arc *choose_wedge(const struct sketch *sketch,
                                           const struct stereo_centre *centre)
{
    const struct ctab *ctab = &sketch->ctab;
    const struct ctab_arc *best = NULL;
    double most = 0;
    FOR_EACH_ARC (arc, ctab, centre->atom) {
        const struct ctab_bond *bond = &ctab->bonds[arc->bond];
        double clarity = fabs(lift(sketch, centre, arc->atom));
        if (bond->type != CTAB_SINGLE || bond->mark != MARK_NONE || clarity < 0.05)
            continue;
        double merit = 16 * (clarity > 0.3) + 8 * !sketch_in_ring(sketch, arc->bond) +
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

static point place_hydrogen(const struct sketch *sketch, uint32_t v, struct recent *recent)
{
    size_t room = sizeof recent->at / sizeof *recent->at;
    point direction = sketch_free_direction(sketch, v, 0.55, recent->at,
                                            recent->count < room ? recent->count : room);
    return recent->at[recent->count++ % room] = sketch->at[v] + 0.72 * direction;
}

static void mark_centre(struct sketch *sketch, const struct stereo_centre *centre,
                        struct wedged_hydrogen *hydrogens, struct recent *recent)
{
    uint32_t v = centre->atom;
    const struct ctab_arc *arc = choose_wedge(sketch, centre);
    if (hydrogens && sketch->ctab.atoms[v].hydrogens == 1 &&
        (!arc || sketch_in_ring(sketch, arc->bond))) {
        hydrogens[v].at = place_hydrogen(sketch, v, recent);
        hydrogens[v].mark = lift(sketch, centre, ATOM_NONE) > 0 ? MARK_WEDGE : MARK_HASH;
    } else if (arc) {
        struct ctab_bond *bond = &sketch->ctab.bonds[arc->bond];
        bond->a = v;
        bond->b = arc->atom;
        bond->mark = lift(sketch, centre, arc->atom) > 0 ? MARK_WEDGE : MARK_HASH;
    }
}

void sketch_mark_stereo(struct sketch *sketch, struct wedged_hydrogen *hydrogens)
{
    struct ctab *ctab = &sketch->ctab;
    struct recent recent = {0};
    for (uint32_t i = 0; i < ctab->bond_count; i++)
        ctab->bonds[i].mark = MARK_NONE;
    for (uint32_t i = 0; i < ctab->centre_count; i++)
        mark_centre(sketch, &ctab->centres[i], hydrogens, &recent);
    for (uint32_t i = 0; i < ctab->stereo_bond_count; i++) {
        const struct stereo_bond *bond = &ctab->stereo_bonds[i];
        if (!sketch_shows(sketch, bond))
            ctab->bonds[ctab_bond_between(ctab, bond->a, bond->b)].mark = MARK_EITHER;
    }
}
