#include "depict/layout_bridges.h"

#include "base/error.h"
#include "depict/layout_moves.h"
#include "depict/layout_tidy.h"

#include <stdlib.h>
#include <string.h>

/* Mirrors what lies between u and v, beginning at `start`, in the line through them. False when
 * that is no bridge: it has another way back to u, or none to v. */
static bool mirror_bridge(struct layout *layout, uint32_t u, uint32_t start, uint32_t v)
{
    uint32_t at_u = 0, at_v = 0;
    layout_find_between(layout, start, u, v);
    FOR_EACH_ARC (arc, &layout->ctab, u)
        at_u += layout->came_from[arc->atom] != ATOM_NONE;
    FOR_EACH_ARC (arc, &layout->ctab, v)
        at_v += layout->came_from[arc->atom] != ATOM_NONE;
    if (at_u != 1 || at_v != 1)
        return false;
    point axis = layout_direction(layout, u, v);
    layout_move_found(layout, layout->at[u], layout->at[u], axis * axis, true);
    return true;
}

static void settle_substituents(struct layout *layout, uint32_t v)
{
    FOR_EACH_ARC (arc, &layout->ctab, v)
        if (!layout_in_ring(layout, arc->bond))
            layout_settle_branch(layout, v, arc->atom);
}

/* `saved` holds the best layout so far, which has `least` flaws, and the layout ends as that. */
static void try_bridges(struct layout *layout, uint32_t u, uint32_t v, point *saved, double *least)
{
    size_t size = layout->ctab.atom_count * sizeof(point);
    FOR_EACH_ARC (arc, &layout->ctab, u) {
        if (arc->atom == v || !mirror_bridge(layout, u, arc->atom, v))
            continue;
        settle_substituents(layout, u);
        settle_substituents(layout, v);
        double now = layout_flaws(layout);
        if (now < *least - 2) {
            *least = now;
            memcpy(saved, layout->at, size);
        }
        memcpy(layout->at, saved, size);
    }
}

csia_status layout_mirror_bridges(struct layout *layout, csia_error *error)
{
    uint32_t count = layout->ctab.atom_count;
    point *saved = malloc(count * sizeof *saved);
    if (!saved)
        return FAIL_MEMORY(error);
    double least = layout_flaws(layout);
    memcpy(saved, layout->at, count * sizeof *saved);
    for (uint32_t u = 0; u < count; u++)
        for (uint32_t v = 0; v < u && layout_ring_bonds(layout, u) > 2; v++)
            if (layout->system[u] == layout->system[v] && layout_ring_bonds(layout, v) > 2 &&
                squared(layout->at[u] - layout->at[v]) < 16 && !layout_must_stop(layout))
                try_bridges(layout, u, v, saved, &least);
    free(saved);
    return CSIA_OK;
}
