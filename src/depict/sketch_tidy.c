/* Improving a layout: double bonds, overlaps and which way up it lies. */
#include "depict/sketch_moves.h"

#include "base/error.h"
#include "molecule/periodic.h"
#include "molecule/unpack.h"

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

/* Counts a corner of a ring that is too straight to be seen as one. */
static double straightness(const struct sketch *sketch, uint32_t v)
{
    point sum = 0;
    FOR_EACH_ARC (arc, &sketch->ctab, v) {
        if (sketch->ctab.bonds[arc->bond].type == CTAB_TRIPLE)
            return 0;
        sum += sketch_in_ring(sketch, arc->bond) ? sketch_direction(sketch, v, arc->atom) : 0;
    }
    return sketch_ring_bonds(sketch, v) == 2 ? 4 * fmax(0, 0.8 - cabs(sum)) : 0;
}

double sketch_flaws(struct sketch *sketch)
{
    const struct ctab *ctab = &sketch->ctab;
    double sum = 10.0 * sketch_fix_double_bonds(sketch) + crowding(sketch);
    for (uint32_t v = 0; v < ctab->atom_count; v++)
        sum += straightness(sketch, v);
    for (uint32_t i = 0; i < ctab->bond_count; i++)
        sum += 5 * fabs(cabs(sketch->at[ctab->bonds[i].a] - sketch->at[ctab->bonds[i].b]) - 1);
    return sum;
}

/* The middle of the gap that follows a bond anticlockwise, if the bond to `absent` were gone. */
static point gap_after(const struct sketch *sketch, uint32_t v, uint32_t neighbour, uint32_t absent)
{
    point start = sketch_direction(sketch, v, neighbour);
    double width = 2 * M_PI;
    FOR_EACH_ARC (arc, &sketch->ctab, v) {
        double angle = carg(sketch_direction(sketch, v, arc->atom) / start);
        if (arc->atom != neighbour && arc->atom != absent)
            width = fmin(width, angle < 0 ? angle + 2 * M_PI : angle);
    }
    return start * heading(width / 2);
}

void sketch_settle_branch(struct sketch *sketch, uint32_t v, uint32_t w)
{
    double least = INFINITY;
    point best = sketch_direction(sketch, v, w);
    FOR_EACH_ARC (arc, &sketch->ctab, v) {
        if (arc->atom == w)
            continue;
        point direction = gap_after(sketch, v, arc->atom, w);
        sketch_swing(sketch, v, w, direction / sketch_direction(sketch, v, w));
        double now = crowding(sketch);
        if (now < least) {
            least = now;
            best = direction;
        }
    }
    sketch_swing(sketch, v, w, best / sketch_direction(sketch, v, w));
}

/* Open Babel may point a substituent of a ring junction into the wrong ring. */
static void settle_junction(struct sketch *sketch, uint32_t v, const uint32_t *partner)
{
    uint32_t ring_bonds = sketch_ring_bonds(sketch, v);
    if (ring_bonds < 3 || ctab_degree(&sketch->ctab, v) != ring_bonds + 1)
        return;
    FOR_EACH_ARC (arc, &sketch->ctab, v)
        if (!sketch_in_ring(sketch, arc->bond) && (!partner || partner[arc->atom] == ATOM_NONE))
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

/* The same for each two branches of an atom with four bonds or more. */
static bool try_swaps(struct sketch *sketch, uint32_t v, double *least, double gain)
{
    bool gained = false;
    FOR_EACH_ARC (arc, &sketch->ctab, v) {
        FOR_EACH_ARC (other, &sketch->ctab, v) {
            if (other >= arc || sketch_in_ring(sketch, arc->bond) ||
                sketch_in_ring(sketch, other->bond))
                continue;
            sketch_swap(sketch, v, arc->atom, other->atom);
            double now = crowding(sketch);
            if (now < *least - gain) {
                *least = now;
                gained = true;
            } else {
                sketch_swap(sketch, v, arc->atom, other->atom);
            }
        }
    }
    return gained;
}

void sketch_untangle(struct sketch *sketch, const uint32_t *partner, double least_gain)
{
    const struct ctab *ctab = &sketch->ctab;
    /* Twice, as the first may have given way to a neighbour that has moved since. */
    for (uint32_t i = 0; i < 2 * ctab->atom_count; i++)
        settle_junction(sketch, i % ctab->atom_count, partner);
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
        for (uint32_t v = 0; v < ctab->atom_count; v++)
            if (ctab_degree(ctab, v) > 3 && (!partner || partner[v] == ATOM_NONE))
                gained |= try_swaps(sketch, v, &least, fmax(least_gain, 0.1));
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
static size_t list_springs(const struct sketch *sketch, const struct sketch *ideal,
                           const uint32_t *alias, struct spring *springs)
{
    size_t count = 0;
    for (uint32_t v = 0; v < ideal->ctab.atom_count; v++) {
        FOR_EACH_ARC (arc, &ideal->ctab, v) {
            FOR_EACH_ARC (other, &ideal->ctab, v) {
                uint32_t from = arc->atom, to = arc == other ? v : other->atom;
                if (from > to)
                    continue;
                struct spring spring = {alias ? alias[from] : from, alias ? alias[to] : to,
                                        cabs(ideal->at[from] - ideal->at[to]), 1};
                const struct ctab_atom *atoms = sketch->ctab.atoms;
                if (arc != other && !(atoms[spring.v].flags & atoms[spring.w].flags & ATOM_IN_RING))
                    spring.stiffness = 0.25;
                if (springs)
                    springs[count] = spring;
                count++;
            }
        }
    }
    return count;
}

/* How near two atoms may come that are not bonded. The rings of a cage must cross. */
static double clearance(const struct sketch *sketch, uint32_t v, uint32_t w)
{
    const struct ctab_atom *a = &sketch->ctab.atoms[v], *b = &sketch->ctab.atoms[w];
    if (sketch->system[v] == sketch->system[w])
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
            double least = clearance(sketch, v, w) + margin;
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
    size_t count = list_springs(sketch, ideal, alias, NULL);
    struct spring *springs = calloc(count + 1, sizeof *springs);
    if (!springs)
        return FAIL_MEMORY(error);
    list_springs(sketch, ideal, alias, springs);
    for (int round = 0; round < 400; round++) {
        repel(sketch, 0.15, 0.15);
        for (size_t i = 0; i < count; i++)
            pull(sketch, springs[round % 2 ? i : count - 1 - i]);
    }
    free(springs);
    return CSIA_OK;
}

bool sketch_has_overlaps(struct sketch *sketch)
{
    return repel(sketch, -0.08, 0);
}

csia_status sketch_clear_overlaps(struct sketch *sketch, csia_error *error)
{
    return sketch_has_overlaps(sketch) ? sketch_relax(sketch, sketch, NULL, error) : CSIA_OK;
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
