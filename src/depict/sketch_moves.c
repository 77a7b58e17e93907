/* Finding the parts of a sketch, moving them rigidly, and measuring the room they have. */
#include "depict/sketch_moves.h"

#include "molecule/unpack.h"

static void search(struct sketch *sketch, uint32_t start, const uint32_t barriers[2],
                   uint32_t closed_bond)
{
    for (uint32_t i = 0; i < sketch->found_count; i++)
        sketch->came_from[sketch->found[i]] = ATOM_NONE;
    sketch->found[0] = sketch->came_from[start] = start;
    sketch->found_count = 1;
    for (uint32_t i = 0; i < sketch->found_count; i++) {
        FOR_EACH_ARC (arc, &sketch->ctab, sketch->found[i]) {
            if (arc->atom == barriers[0] || arc->atom == barriers[1] || arc->bond == closed_bond ||
                sketch->came_from[arc->atom] != ATOM_NONE)
                continue;
            sketch->came_from[arc->atom] = sketch->found[i];
            sketch->found[sketch->found_count++] = arc->atom;
        }
    }
}

void sketch_find_branch(struct sketch *sketch, uint32_t start, uint32_t barrier)
{
    sketch_find_between(sketch, start, barrier, ATOM_NONE);
}

void sketch_find_between(struct sketch *sketch, uint32_t start, uint32_t u, uint32_t v)
{
    search(sketch, start, (const uint32_t[]){u, v}, ATOM_NONE);
}

bool sketch_find_new_piece(struct sketch *sketch, uint32_t start)
{
    FOR_EACH_ARC (arc, &sketch->ctab, start)
        if (arc->atom < start)
            return false;
    sketch_find_branch(sketch, start, ATOM_NONE);
    for (uint32_t i = 0; i < sketch->found_count; i++)
        if (sketch->found[i] < start)
            return false;
    return true;
}

uint32_t sketch_find_ring(struct sketch *sketch, uint32_t bond)
{
    if (!sketch_in_ring(sketch, bond))
        return 0;
    const struct ctab_bond *ends = &sketch->ctab.bonds[bond];
    uint32_t *ring = ctab_work(&sketch->ctab, 0), size = 1;
    search(sketch, ends->a, (const uint32_t[]){ATOM_NONE, ATOM_NONE}, bond);
    for (ring[0] = ends->b; ring[size - 1] != ends->a; size++)
        ring[size] = sketch->came_from[ring[size - 1]];
    for (uint32_t i = 0; i < sketch->found_count; i++)
        sketch->came_from[sketch->found[i]] = ATOM_NONE;
    for (uint32_t i = 0; i < size; i++)
        sketch->found[i] = ring[i];
    return sketch->found_count = size;
}

void sketch_move_found(struct sketch *sketch, point from, point to, point factor, bool mirror)
{
    for (uint32_t i = 0; i < sketch->found_count; i++) {
        point *at = &sketch->at[sketch->found[i]];
        *at = to + (mirror ? conj(*at - from) : *at - from) * factor;
    }
}

void sketch_flip(struct sketch *sketch, uint32_t v, uint32_t w)
{
    point axis = sketch_direction(sketch, v, w);
    sketch_find_branch(sketch, w, v);
    sketch_move_found(sketch, sketch->at[v], sketch->at[v], axis * axis, true);
}

void sketch_swing(struct sketch *sketch, uint32_t v, uint32_t w, point turn)
{
    sketch_find_branch(sketch, w, v);
    sketch_move_found(sketch, sketch->at[v], sketch->at[v], turn, false);
}

void sketch_swap(struct sketch *sketch, uint32_t v, uint32_t u, uint32_t w)
{
    point turn = sketch_direction(sketch, v, w) / sketch_direction(sketch, v, u);
    sketch_swing(sketch, v, u, turn);
    sketch_swing(sketch, v, w, conj(turn));
}

uint32_t sketch_ring_bonds(const struct sketch *sketch, uint32_t v)
{
    uint32_t count = 0;
    FOR_EACH_ARC (arc, &sketch->ctab, v)
        count += sketch_in_ring(sketch, arc->bond);
    return count;
}

bool sketch_can_flip(const struct sketch *sketch, uint32_t bond)
{
    const struct ctab *ctab = &sketch->ctab;
    const struct ctab_bond *ends = &ctab->bonds[bond];
    if (sketch_in_ring(sketch, bond) || ctab_degree(ctab, ends->a) < 2 ||
        ctab_degree(ctab, ends->b) < 2)
        return false;
    for (uint32_t i = 0; ends->type == CTAB_DOUBLE && i < ctab->stereo_bond_count; i++)
        if (ctab_bond_between(ctab, ctab->stereo_bonds[i].a, ctab->stereo_bonds[i].b) == bond)
            return false;
    return true;
}

/* About 1 at the length of a bond. */
static double nearness(point p, point q)
{
    double spread = squared(p - q) + 0.1;
    return 1.2 / (spread * spread);
}

double sketch_crowding(const struct sketch *sketch, uint32_t count)
{
    double sum = 0;
    for (uint32_t v = 0; v < count; v++)
        for (uint32_t w = 0; w < v; w++)
            sum += nearness(sketch->at[v], sketch->at[w]);
    return sum;
}

point sketch_free_direction(const struct sketch *sketch, uint32_t v, double distance,
                            const point *taken, size_t count)
{
    const struct ctab *ctab = &sketch->ctab;
    double least = INFINITY;
    point best = I;
    for (int step = 0; step < 24; step++) {
        point direction = heading((90 - 15 * step) * DEGREES);
        point p = sketch->at[v] + distance * direction;
        double sum = 0;
        for (uint32_t w = 0; w < ctab->atom_count; w++)
            sum += nearness(p, sketch->at[w]);
        for (uint32_t i = 0; i < ctab->bond_count; i++)
            sum += nearness(p, (sketch->at[ctab->bonds[i].a] + sketch->at[ctab->bonds[i].b]) / 2);
        for (size_t i = 0; i < count; i++)
            sum += 2 * nearness(p, taken[i]);
        if (sum < least - 1e-6) {
            least = sum;
            best = direction;
        }
    }
    return best;
}

void sketch_arrange(struct sketch *sketch, double gap)
{
    uint32_t count = sketch->ctab.atom_count, *size = ctab_work(&sketch->ctab, 0);
    for (uint32_t v = 0; v < count; v++)
        size[v] = sketch_find_new_piece(sketch, v) ? sketch->found_count : 0;
    for (double left = 0;;) {
        uint32_t largest = 0;
        for (uint32_t v = 1; v < count; v++)
            largest = size[v] > size[largest] ? v : largest;
        if (!size[largest])
            return;
        size[largest] = 0;
        sketch_find_branch(sketch, largest, ATOM_NONE);
        struct box box = EMPTY_BOX;
        for (uint32_t i = 0; i < sketch->found_count; i++)
            box_include(&box, sketch->at[sketch->found[i]]);
        sketch_move_found(sketch, box.left + (box.bottom + box.top) / 2 * I, left, 1, false);
        left += box.right - box.left + gap;
    }
}
