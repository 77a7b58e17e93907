/* Improving a layout: double bonds, overlaps and which way up it lies. */
#include "chem/sketch_moves.h"

#include "base/error.h"
#include "chem/periodic.h"
#include "chem/unpack.h"

#include <stdlib.h>

uint32_t sketch_fix_double_bonds(struct sketch *sketch)
{
    const struct ctab *ctab = &sketch->ctab;
    uint32_t wrong = 0;
    for (uint32_t i = 0; i < ctab->stereo_bond_count; i++) {
        const struct stereo_bond *bond = &ctab->stereo_bonds[i];
        if (!sketch_shows(sketch, bond) &&
            !sketch_in_ring(sketch, ctab_bond_between(ctab, bond->a, bond->b)))
            sketch_flip(sketch, bond->a, bond->b);
        wrong += !sketch_shows(sketch, bond);
    }
    return wrong;
}

static double crowding(const struct sketch *sketch)
{
    return sketch_crowding(sketch, sketch->ctab.atom_count);
}

void sketch_settle_branch(struct sketch *sketch, uint32_t v, uint32_t w)
{
    enum { STEPS = 24 };
    double least = crowding(sketch) - 0.3;
    int best = 0;
    for (int step = 1; step <= STEPS; step++) {
        sketch_swing(sketch, v, w, heading(2 * M_PI / STEPS));
        double now = crowding(sketch);
        if (now < least) {
            least = now;
            best = step;
        }
    }
    sketch_swing(sketch, v, w, heading(2 * M_PI * best / STEPS));
}

/* Open Babel may point a substituent of a ring junction into one of the rings. */
static void settle_junction(struct sketch *sketch, uint32_t v, const uint32_t *partner)
{
    uint32_t ring_bonds = 0;
    FOR_EACH_ARC (arc, &sketch->ctab, v)
        ring_bonds += sketch_in_ring(sketch, arc->bond);
    FOR_EACH_ARC (arc, &sketch->ctab, v)
        if (ring_bonds > 2 && !sketch_in_ring(sketch, arc->bond) &&
            (!partner || partner[arc->atom] == ATOM_NONE))
            sketch_settle_branch(sketch, v, arc->atom);
}

/* Flips the bond if that lowers `least`, the present crowding, by more than `gain`. */
static bool try_flip(struct sketch *sketch, uint32_t bond, double *least, double gain)
{
    const struct ctab_bond *ends = &sketch->ctab.bonds[bond];
    sketch_flip(sketch, ends->a, ends->b);
    double now = crowding(sketch);
    if (now < *least - gain) {
        *least = now;
        return true;
    }
    sketch_flip(sketch, ends->a, ends->b);
    return false;
}

void sketch_untangle(struct sketch *sketch, const uint32_t *partner, double least_gain)
{
    const struct ctab *ctab = &sketch->ctab;
    for (uint32_t v = 0; v < ctab->atom_count; v++)
        settle_junction(sketch, v, partner);
    double least = crowding(sketch);
    bool gained = true;
    for (int round = 0; gained && round < 5; round++) {
        gained = false;
        for (uint32_t i = 0; i < ctab->bond_count; i++) {
            const struct ctab_bond *bond = &ctab->bonds[i];
            bool held = partner && partner[bond->a] != ATOM_NONE && partner[bond->b] != ATOM_NONE;
            if (!held && sketch_can_flip(sketch, i))
                gained |= try_flip(sketch, i, &least, least_gain);
        }
    }
}

struct spring {
    uint32_t v, w;
    double length, stiffness;
};

static void pull(struct sketch *sketch, struct spring spring)
{
    point between = sketch->at[spring.w] - sketch->at[spring.v];
    point shift = (between - spring.length * unit(between)) * spring.stiffness / 2;
    sketch->at[spring.v] += shift;
    sketch->at[spring.w] -= shift;
}

/* One for each bond and each angle. With `springs` NULL it only counts them. */
static size_t list_springs(const struct sketch *ideal, const uint32_t *alias,
                           struct spring *springs)
{
    size_t count = 0;
    for (uint32_t v = 0; v < ideal->ctab.atom_count; v++) {
        FOR_EACH_ARC (arc, &ideal->ctab, v) {
            FOR_EACH_ARC (other, &ideal->ctab, v) {
                uint32_t from = arc->atom, to = arc == other ? v : other->atom;
                if (from > to)
                    continue;
                bool in_ring =
                    sketch_in_ring(ideal, arc->bond) && sketch_in_ring(ideal, other->bond);
                if (springs)
                    springs[count] = (struct spring){
                        alias ? alias[from] : from, alias ? alias[to] : to,
                        cabs(ideal->at[from] - ideal->at[to]), arc == other || in_ring ? 1 : 0.25};
                count++;
            }
        }
    }
    return count;
}

/* How near two atoms may come that are not bonded. Rings may need to cross each other. */
static double clearance(const struct ctab *ctab, uint32_t v, uint32_t w)
{
    const struct ctab_atom *a = &ctab->atoms[v], *b = &ctab->atoms[w];
    if (a->flags & b->flags & ATOM_IN_RING)
        return 0.4;
    bool labels = a->element != CARBON && b->element != CARBON;
    return labels && (a->hydrogens || b->hydrogens) ? 1.0 : labels ? 0.85 : 0.75;
}

/* Whether any two atoms are too near; they are pushed apart with this stiffness. */
static bool repel(struct sketch *sketch, double margin, double stiffness)
{
    const struct ctab *ctab = &sketch->ctab;
    bool any = false;
    for (uint32_t v = 0; v < ctab->atom_count; v++) {
        for (uint32_t w = 0; w < v; w++) {
            double distance = squared(sketch->at[v] - sketch->at[w]);
            if (distance > 2)
                continue;
            double least = clearance(ctab, v, w) + margin;
            if (distance < least * least && ctab_bond_between(ctab, v, w) == ATOM_NONE) {
                pull(sketch, (struct spring){v, w, least, stiffness});
                any = true;
            }
        }
    }
    return any;
}

csia_status sketch_relax(struct sketch *sketch, const struct sketch *ideal, const uint32_t *alias,
                         csia_error *error)
{
    size_t count = list_springs(ideal, alias, NULL);
    struct spring *springs = calloc(count + 1, sizeof *springs);
    if (!springs)
        return FAIL_MEMORY(error);
    list_springs(ideal, alias, springs);
    for (int round = 0; round < 400; round++) {
        repel(sketch, 0.15, 0.15);
        for (size_t i = 0; i < count; i++)
            pull(sketch, springs[round % 2 ? i : count - 1 - i]);
    }
    free(springs);
    return CSIA_OK;
}

csia_status sketch_clear_overlaps(struct sketch *sketch, csia_error *error)
{
    return repel(sketch, -0.05, 0) ? sketch_relax(sketch, sketch, NULL, error) : CSIA_OK;
}

/* How well the piece found would look after this turn. */
static double appeal(const struct sketch *sketch, point turn)
{
    struct box box = EMPTY_BOX;
    double upright = 0;
    for (uint32_t i = 0; i < sketch->found_count; i++) {
        uint32_t v = sketch->found[i];
        box_include(&box, sketch->at[v] * turn);
        FOR_EACH_ARC (arc, &sketch->ctab, v) {
            point along = sketch_direction(sketch, v, arc->atom) * turn;
            upright += fabs(creal(along * along * along)) < 0.1;
        }
    }
    double width = box.right - box.left + 1, height = box.top - box.bottom + 1;
    return upright / (2 * sketch->found_count) + 1.5 * width / (width + height);
}

void sketch_level(struct sketch *sketch)
{
    for (uint32_t v = 0; v < sketch->ctab.atom_count; v++) {
        if (!sketch_find_new_piece(sketch, v) || sketch->found_count <= 2)
            continue;
        double most = 0;
        point best = 1;
        for (uint32_t i = 1; i < sketch->found_count; i++) {
            uint32_t w = sketch->found[i];
            for (int angle = 30; angle < 180; angle += 60) {
                point turn =
                    heading(angle * DEGREES) / sketch_direction(sketch, sketch->came_from[w], w);
                double now = appeal(sketch, turn);
                if (now > most + 1e-6) {
                    most = now;
                    best = turn;
                }
            }
        }
        sketch_move_found(sketch, sketch->at[v], sketch->at[v], best, false);
    }
}
