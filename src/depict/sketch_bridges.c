/* Open Babel draws the bridges of a ring system inside its rings, however large they are and
 * whatever they carry. Some are better mirrored to the outside. */
#include "depict/sketch_moves.h"

#include "base/error.h"

#include <stdlib.h>
#include <string.h>

/* Mirrors what lies between u and v, beginning at `start`, in the line through them. False when
 * that is no bridge: it has another way back to u, or none to v. */
static bool mirror_bridge(struct sketch *sketch, uint32_t u, uint32_t start, uint32_t v)
{
    uint32_t at_u = 0, at_v = 0;
    sketch_find_between(sketch, start, u, v);
    FOR_EACH_ARC (arc, &sketch->ctab, u)
        at_u += sketch->came_from[arc->atom] != ATOM_NONE;
    FOR_EACH_ARC (arc, &sketch->ctab, v)
        at_v += sketch->came_from[arc->atom] != ATOM_NONE;
    if (at_u != 1 || at_v != 1)
        return false;
    point axis = sketch_direction(sketch, u, v);
    sketch_move_found(sketch, sketch->at[u], sketch->at[u], axis * axis, true);
    return true;
}

static void settle_substituents(struct sketch *sketch, uint32_t v)
{
    FOR_EACH_ARC (arc, &sketch->ctab, v)
        if (!sketch_in_ring(sketch, arc->bond))
            sketch_settle_branch(sketch, v, arc->atom);
}

/* `saved` holds the best layout so far, which has `least` flaws, and the sketch ends as that. */
static void try_bridges(struct sketch *sketch, uint32_t u, uint32_t v, point *saved, double *least)
{
    size_t size = sketch->ctab.atom_count * sizeof(point);
    FOR_EACH_ARC (arc, &sketch->ctab, u) {
        if (arc->atom == v || !mirror_bridge(sketch, u, arc->atom, v))
            continue;
        settle_substituents(sketch, u);
        settle_substituents(sketch, v);
        double now = sketch_flaws(sketch);
        if (now < *least - 2) {
            *least = now;
            memcpy(saved, sketch->at, size);
        }
        memcpy(sketch->at, saved, size);
    }
}

csia_status sketch_mirror_bridges(struct sketch *sketch, csia_error *error)
{
    uint32_t count = sketch->ctab.atom_count;
    point *saved = malloc(count * sizeof *saved);
    if (!saved)
        return FAIL_MEMORY(error);
    double least = sketch_flaws(sketch);
    memcpy(saved, sketch->at, count * sizeof *saved);
    for (uint32_t u = 0; u < count; u++)
        for (uint32_t v = 0; v < u && sketch_ring_bonds(sketch, u) > 2; v++)
            if (sketch->system[u] == sketch->system[v] && sketch_ring_bonds(sketch, v) > 2 &&
                squared(sketch->at[u] - sketch->at[v]) < 16)
                try_bridges(sketch, u, v, saved, &least);
    free(saved);
    return CSIA_OK;
}
