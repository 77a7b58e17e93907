#include "depict/layout_tidy.h"

#include "base/error.h"
#include "depict/layout_moves.h"
#include "depict/layout_stereo.h"
#include "molecule/periodic.h"
#include "molecule/unpack.h"

#include <stdlib.h>

uint32_t layout_fix_double_bonds(struct layout *layout)
{
    const struct ctab *ctab = &layout->ctab;
    uint32_t wrong = 0;
    for (uint32_t i = 0; i < ctab->stereo_bond_count; i++) {
        const struct stereo_bond *bond = &ctab->stereo_bonds[i];
        if (!layout_shows(layout, bond) &&
            !layout_in_ring(layout, ctab_bond_between(ctab, bond->a, bond->b)))
            layout_flip(layout, bond->a, bond->b);
        wrong += !layout_shows(layout, bond);
    }
    return wrong;
}

static double crowding(const struct layout *layout)
{
    return layout_crowding(layout, layout->ctab.atom_count);
}

/* Counts a corner of a ring that is too straight to be seen as one. */
static double straightness(const struct layout *layout, uint32_t v)
{
    point sum = 0;
    FOR_EACH_ARC (arc, &layout->ctab, v) {
        if (layout->ctab.bonds[arc->bond].type == CTAB_TRIPLE)
            return 0;
        sum += layout_in_ring(layout, arc->bond) ? layout_direction(layout, v, arc->atom) : 0;
    }
    return layout_ring_bonds(layout, v) == 2 ? 4 * fmax(0, 0.8 - cabs(sum)) : 0;
}

double layout_flaws(struct layout *layout)
{
    const struct ctab *ctab = &layout->ctab;
    double sum = 10.0 * layout_fix_double_bonds(layout) + crowding(layout);
    for (uint32_t v = 0; v < ctab->atom_count; v++)
        sum += straightness(layout, v);
    for (uint32_t i = 0; i < ctab->bond_count; i++)
        sum += 5 * fabs(cabs(layout->at[ctab->bonds[i].a] - layout->at[ctab->bonds[i].b]) - 1);
    return sum;
}

/* The middle of the gap that follows a bond anticlockwise, if the bond to `absent` were gone. */
static point gap_after(const struct layout *layout, uint32_t v, uint32_t neighbour, uint32_t absent)
{
    point start = layout_direction(layout, v, neighbour);
    double width = 2 * M_PI;
    FOR_EACH_ARC (arc, &layout->ctab, v) {
        double angle = carg(layout_direction(layout, v, arc->atom) / start);
        if (arc->atom != neighbour && arc->atom != absent)
            width = fmin(width, angle < 0 ? angle + 2 * M_PI : angle);
    }
    return start * heading(width / 2);
}

void layout_settle_branch(struct layout *layout, uint32_t v, uint32_t w)
{
    double least = INFINITY;
    point best = layout_direction(layout, v, w);
    FOR_EACH_ARC (arc, &layout->ctab, v) {
        if (arc->atom == w)
            continue;
        point direction = gap_after(layout, v, arc->atom, w);
        layout_swing(layout, v, w, direction / layout_direction(layout, v, w));
        double now = crowding(layout);
        if (now < least) {
            least = now;
            best = direction;
        }
    }
    layout_swing(layout, v, w, best / layout_direction(layout, v, w));
}

/* Open Babel may point a substituent of a ring junction into the wrong ring. */
static void settle_junction(struct layout *layout, uint32_t v, const uint32_t *partner)
{
    uint32_t ring_bonds = layout_ring_bonds(layout, v);
    if (ring_bonds < 3 || ctab_degree(&layout->ctab, v) != ring_bonds + 1)
        return;
    FOR_EACH_ARC (arc, &layout->ctab, v)
        if (!layout_in_ring(layout, arc->bond) && (!partner || partner[arc->atom] == ATOM_NONE))
            layout_settle_branch(layout, v, arc->atom);
}

/* Flips the bond if that lowers `least`, the present crowding, by more than `gain`. */
static bool try_flip(struct layout *layout, uint32_t bond, double *least, double gain)
{
    const struct ctab_bond *ends = &layout->ctab.bonds[bond];
    layout_flip(layout, ends->a, ends->b);
    double now = crowding(layout);
    if (now < *least - gain) {
        *least = now;
        return true;
    }
    layout_flip(layout, ends->a, ends->b);
    return false;
}

/* The same for each two branches of an atom with four bonds or more. */
static bool try_swaps(struct layout *layout, uint32_t v, double *least, double gain)
{
    bool gained = false;
    FOR_EACH_ARC (arc, &layout->ctab, v) {
        FOR_EACH_ARC (other, &layout->ctab, v) {
            if (other >= arc || layout_in_ring(layout, arc->bond) ||
                layout_in_ring(layout, other->bond))
                continue;
            layout_swap(layout, v, arc->atom, other->atom);
            double now = crowding(layout);
            if (now < *least - gain) {
                *least = now;
                gained = true;
            } else {
                layout_swap(layout, v, arc->atom, other->atom);
            }
        }
    }
    return gained;
}

void layout_untangle(struct layout *layout, const uint32_t *partner, double least_gain)
{
    const struct ctab *ctab = &layout->ctab;
    /* Twice, as the first may have given way to a neighbour that has moved since. */
    for (uint32_t i = 0; i < 2 * ctab->atom_count && !layout_must_stop(layout); i++)
        settle_junction(layout, i % ctab->atom_count, partner);
    double least = crowding(layout);
    bool gained = true;
    for (int round = 0; gained && round < 5; round++) {
        gained = false;
        for (uint32_t i = 0; i < ctab->bond_count; i++) {
            const struct ctab_bond *bond = &ctab->bonds[i];
            bool held = partner && partner[bond->a] != ATOM_NONE && partner[bond->b] != ATOM_NONE;
            if (!held && layout_can_flip(layout, i) && !layout_must_stop(layout))
                gained |= try_flip(layout, i, &least, least_gain);
        }
        for (uint32_t v = 0; v < ctab->atom_count; v++)
            if (ctab_degree(ctab, v) > 3 && (!partner || partner[v] == ATOM_NONE) &&
                !layout_must_stop(layout))
                gained |= try_swaps(layout, v, &least, fmax(least_gain, 0.1));
    }
}

struct spring {
    uint32_t v, w;
    double length, stiffness;
};

static void pull(struct layout *layout, struct spring spring)
{
    point between = layout->at[spring.w] - layout->at[spring.v];
    point shift = (between - spring.length * unit(between)) * spring.stiffness / 2;
    layout->at[spring.v] += shift;
    layout->at[spring.w] -= shift;
}

/* One for each bond and each angle. With `springs` NULL it only counts them. */
static size_t list_springs(const struct layout *layout, const struct layout *ideal,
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
                const struct ctab_atom *atoms = layout->ctab.atoms;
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
static double clearance(const struct layout *layout, uint32_t v, uint32_t w)
{
    const struct ctab_atom *a = &layout->ctab.atoms[v], *b = &layout->ctab.atoms[w];
    if (layout->system[v] == layout->system[w])
        return 0.4;
    bool labels = a->element != CARBON && b->element != CARBON;
    return labels && (a->hydrogens || b->hydrogens) ? 1.0 : labels ? 0.85 : 0.75;
}

/* Whether any two atoms are too near; they are pushed apart with this stiffness. */
static bool repel(struct layout *layout, double margin, double stiffness)
{
    const struct ctab *ctab = &layout->ctab;
    bool any = false;
    for (uint32_t v = 0; v < ctab->atom_count; v++) {
        for (uint32_t w = 0; w < v; w++) {
            double distance = squared(layout->at[v] - layout->at[w]);
            if (distance > 2)
                continue;
            double least = clearance(layout, v, w) + margin;
            if (distance < least * least && ctab_bond_between(ctab, v, w) == ATOM_NONE) {
                pull(layout, (struct spring){v, w, least, stiffness});
                any = true;
            }
        }
    }
    return any;
}

csia_status layout_relax(struct layout *layout, const struct layout *ideal, const uint32_t *alias,
                         csia_error *error)
{
    size_t count = list_springs(layout, ideal, alias, NULL);
    struct spring *springs = calloc(count + 1, sizeof *springs);
    if (!springs)
        return FAIL_MEMORY(error);
    list_springs(layout, ideal, alias, springs);
    for (int round = 0; round < 400 && !layout_must_stop(layout); round++) {
        repel(layout, 0.15, 0.15);
        for (size_t i = 0; i < count; i++)
            pull(layout, springs[round % 2 ? i : count - 1 - i]);
    }
    free(springs);
    return CSIA_OK;
}

bool layout_has_overlaps(struct layout *layout)
{
    return repel(layout, -0.08, 0);
}

csia_status layout_clear_overlaps(struct layout *layout, csia_error *error)
{
    return layout_has_overlaps(layout) ? layout_relax(layout, layout, NULL, error) : CSIA_OK;
}

/* How well the piece found would look after this turn. */
static double orientation_score(const struct layout *layout, point turn)
{
    struct box box = EMPTY_BOX;
    double upright = 0;
    for (uint32_t i = 0; i < layout->found_count; i++) {
        uint32_t v = layout->found[i];
        box_include(&box, layout->at[v] * turn);
        FOR_EACH_ARC (arc, &layout->ctab, v) {
            point along = layout_direction(layout, v, arc->atom) * turn;
            upright += fabs(creal(along * along * along)) < 0.1;
        }
    }
    double width = box.right - box.left + 1, height = box.top - box.bottom + 1;
    return upright / (2 * layout->found_count) + 1.5 * width / (width + height);
}

void layout_level(struct layout *layout)
{
    for (uint32_t v = 0; v < layout->ctab.atom_count; v++) {
        if (!layout_find_new_piece(layout, v) || layout->found_count <= 2)
            continue;
        double most = 0;
        point best = 1;
        for (uint32_t i = 1; i < layout->found_count && !layout_must_stop(layout); i++) {
            uint32_t w = layout->found[i];
            for (int angle = 30; angle < 180; angle += 60) {
                point turn =
                    heading(angle * DEGREES) / layout_direction(layout, layout->came_from[w], w);
                double now = orientation_score(layout, turn);
                if (now > most + 1e-6) {
                    most = now;
                    best = turn;
                }
            }
        }
        layout_move_found(layout, layout->at[v], layout->at[v], best, false);
    }
}
