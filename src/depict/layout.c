#include "depict/layout.h"

#include <stdlib.h>
#include <string.h>

static void find_systems(struct layout *layout)
{
    uint32_t *system = layout->system, *queue = layout->scratch.queue;
    for (uint32_t v = 0; v < layout->ctab.atom_count; v++) {
        if (system[v] != ATOM_NONE)
            continue;
        queue[0] = system[v] = v;
        for (uint32_t i = 0, count = 1; i < count; i++) {
            FOR_EACH_ARC (arc, &layout->ctab, queue[i]) {
                if (layout_in_ring(layout, arc->bond) && system[arc->atom] == ATOM_NONE) {
                    system[arc->atom] = v;
                    queue[count++] = arc->atom;
                }
            }
        }
    }
}

bool layout_allocate(struct layout *layout)
{
    size_t count = layout->ctab.atom_count;
    uint32_t **arrays[] = {&layout->found,
                           &layout->came_from,
                           &layout->system,
                           &layout->scratch.ring,
                           &layout->scratch.path,
                           &layout->scratch.piece_size,
                           &layout->scratch.list_index,
                           &layout->scratch.queue};
    size_t array_count = sizeof arrays / sizeof *arrays,
           size = array_count * count * sizeof(uint32_t);
    free(layout->at);
    free(layout->found);
    layout->at = calloc(count, sizeof *layout->at);
    layout->found = malloc(size);
    if (!layout->at || !layout->found)
        return false;
    memset(layout->found, 0xff, size);
    for (size_t i = 1; i < array_count; i++)
        *arrays[i] = layout->found + i * count;
    layout->found_count = 0;
    find_systems(layout);
    return true;
}

void layout_start_clock(struct layout *layout, struct budget budget)
{
    layout->budget = budget;
    layout->started = clock_now();
}

bool layout_must_stop(const struct layout *layout)
{
    /* Ordinary molecules need less, and so are drawn well even after a search that was cut short.
     */
    const double always_allowed = 0.2;
    double spent = clock_now() - layout->started, limit = layout->budget.seconds;
    return spent > always_allowed &&
           (cancel_requested(layout->budget.cancel) || (limit > 0 && spent > limit));
}

void layout_free(struct layout *layout)
{
    ctab_free(&layout->ctab);
    free(layout->at);
    free(layout->found);
    *layout = (struct layout){0};
}

static void search(struct layout *layout, uint32_t start, const uint32_t barriers[2],
                   uint32_t closed_bond)
{
    for (uint32_t i = 0; i < layout->found_count; i++)
        layout->came_from[layout->found[i]] = ATOM_NONE;
    layout->found[0] = layout->came_from[start] = start;
    layout->found_count = 1;
    for (uint32_t i = 0; i < layout->found_count; i++) {
        FOR_EACH_ARC (arc, &layout->ctab, layout->found[i]) {
            if (arc->atom == barriers[0] || arc->atom == barriers[1] || arc->bond == closed_bond ||
                layout->came_from[arc->atom] != ATOM_NONE)
                continue;
            layout->came_from[arc->atom] = layout->found[i];
            layout->found[layout->found_count++] = arc->atom;
        }
    }
}

void layout_find_branch(struct layout *layout, uint32_t start, uint32_t barrier)
{
    layout_find_between(layout, start, barrier, ATOM_NONE);
}

void layout_find_between(struct layout *layout, uint32_t start, uint32_t u, uint32_t v)
{
    search(layout, start, (const uint32_t[]){u, v}, ATOM_NONE);
}

bool layout_find_new_piece(struct layout *layout, uint32_t start)
{
    FOR_EACH_ARC (arc, &layout->ctab, start)
        if (arc->atom < start)
            return false;
    layout_find_branch(layout, start, ATOM_NONE);
    for (uint32_t i = 0; i < layout->found_count; i++)
        if (layout->found[i] < start)
            return false;
    return true;
}

uint32_t layout_find_ring(struct layout *layout, uint32_t bond)
{
    if (!layout_in_ring(layout, bond))
        return 0;
    const struct ctab_bond *ends = &layout->ctab.bonds[bond];
    uint32_t *ring = layout->scratch.ring, size = 1;
    search(layout, ends->a, (const uint32_t[]){ATOM_NONE, ATOM_NONE}, bond);
    for (ring[0] = ends->b; ring[size - 1] != ends->a; size++)
        ring[size] = layout->came_from[ring[size - 1]];
    for (uint32_t i = 0; i < layout->found_count; i++)
        layout->came_from[layout->found[i]] = ATOM_NONE;
    for (uint32_t i = 0; i < size; i++)
        layout->found[i] = ring[i];
    return layout->found_count = size;
}

uint32_t layout_ring_bonds(const struct layout *layout, uint32_t v)
{
    uint32_t count = 0;
    FOR_EACH_ARC (arc, &layout->ctab, v)
        count += layout_in_ring(layout, arc->bond);
    return count;
}
