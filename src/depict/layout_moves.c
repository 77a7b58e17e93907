#include "depict/layout_moves.h"

#include "molecule/unpack.h"

void layout_move_found(struct layout *layout, point from, point to, point factor, bool mirror)
{
    for (uint32_t i = 0; i < layout->found_count; i++) {
        point *at = &layout->at[layout->found[i]];
        *at = to + (mirror ? conj(*at - from) : *at - from) * factor;
    }
}

void layout_flip(struct layout *layout, uint32_t v, uint32_t w)
{
    point axis = layout_direction(layout, v, w);
    layout_find_branch(layout, w, v);
    layout_move_found(layout, layout->at[v], layout->at[v], axis * axis, true);
}

void layout_swing(struct layout *layout, uint32_t v, uint32_t w, point turn)
{
    layout_find_branch(layout, w, v);
    layout_move_found(layout, layout->at[v], layout->at[v], turn, false);
}

void layout_swap(struct layout *layout, uint32_t v, uint32_t u, uint32_t w)
{
    point turn = layout_direction(layout, v, w) / layout_direction(layout, v, u);
    layout_swing(layout, v, u, turn);
    layout_swing(layout, v, w, conj(turn));
}

bool layout_can_flip(const struct layout *layout, uint32_t bond)
{
    const struct ctab *ctab = &layout->ctab;
    const struct ctab_bond *ends = &ctab->bonds[bond];
    if (layout_in_ring(layout, bond) || ctab_degree(ctab, ends->a) < 2 ||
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

double layout_crowding(const struct layout *layout, uint32_t count)
{
    double sum = 0;
    for (uint32_t v = 0; v < count; v++)
        for (uint32_t w = 0; w < v; w++)
            sum += nearness(layout->at[v], layout->at[w]);
    return sum;
}

point layout_free_direction(const struct layout *layout, uint32_t v, double distance,
                            const point *taken, size_t count)
{
    const struct ctab *ctab = &layout->ctab;
    double least = INFINITY;
    point best = I;
    for (int step = 0; step < 24; step++) {
        point direction = heading((90 - 15 * step) * DEGREES);
        point p = layout->at[v] + distance * direction;
        double sum = 0;
        for (uint32_t w = 0; w < ctab->atom_count; w++)
            sum += nearness(p, layout->at[w]);
        for (uint32_t i = 0; i < ctab->bond_count; i++)
            sum += nearness(p, (layout->at[ctab->bonds[i].a] + layout->at[ctab->bonds[i].b]) / 2);
        for (size_t i = 0; i < count; i++)
            sum += 2 * nearness(p, taken[i]);
        if (sum < least - 1e-6) {
            least = sum;
            best = direction;
        }
    }
    return best;
}

void layout_arrange(struct layout *layout, double gap)
{
    uint32_t count = layout->ctab.atom_count, *size = layout->scratch.piece_size;
    for (uint32_t v = 0; v < count; v++)
        size[v] = layout_find_new_piece(layout, v) ? layout->found_count : 0;
    for (double left = 0;;) {
        uint32_t largest = 0;
        for (uint32_t v = 1; v < count; v++)
            largest = size[v] > size[largest] ? v : largest;
        if (!size[largest])
            return;
        size[largest] = 0;
        layout_find_branch(layout, largest, ATOM_NONE);
        struct box box = EMPTY_BOX;
        for (uint32_t i = 0; i < layout->found_count; i++)
            box_include(&box, layout->at[layout->found[i]]);
        layout_move_found(layout, box.left + (box.bottom + box.top) / 2 * I, left, 1, false);
        left += box.right - box.left + gap;
    }
}
