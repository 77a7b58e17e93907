#include "depict/sketch_moves.h"

#include "base/error.h"
#include "molecule/unpack.h"

#include <stdlib.h>
#include <string.h>

static void find_systems(struct sketch *sketch)
{
    uint32_t *system = sketch->system, *queue = sketch->found;
    for (uint32_t v = 0; v < sketch->ctab.atom_count; v++) {
        if (system[v] != ATOM_NONE)
            continue;
        queue[0] = system[v] = v;
        for (uint32_t i = 0, count = 1; i < count; i++) {
            FOR_EACH_ARC (arc, &sketch->ctab, queue[i]) {
                if (sketch_in_ring(sketch, arc->bond) && system[arc->atom] == ATOM_NONE) {
                    system[arc->atom] = v;
                    queue[count++] = arc->atom;
                }
            }
        }
    }
}

bool sketch_allocate(struct sketch *sketch)
{
    size_t count = sketch->ctab.atom_count;
    sketch->at = calloc(count, sizeof *sketch->at);
    sketch->found = malloc(3 * count * sizeof *sketch->found);
    if (!sketch->at || !sketch->found)
        return false;
    sketch->came_from = memset(sketch->found + count, 0xff, 2 * count * sizeof *sketch->found);
    sketch->system = sketch->came_from + count;
    sketch->found_count = 0;
    find_systems(sketch);
    return true;
}

void sketch_free(struct sketch *sketch)
{
    ctab_free(&sketch->ctab);
    free(sketch->at);
    free(sketch->found);
    *sketch = (struct sketch){0};
}

/* Programs that write 2D records do not all mean them to be looked at. */
static bool is_sound(const struct sketch *sketch)
{
    const struct ctab *ctab = &sketch->ctab;
    for (uint32_t i = 0; i < ctab->bond_count; i++)
        if (!(cabs(sketch->at[ctab->bonds[i].a] - sketch->at[ctab->bonds[i].b]) < 3))
            return false;
    for (uint32_t v = 0; v < ctab->atom_count; v++)
        for (uint32_t w = 0; w < v; w++)
            if (squared(sketch->at[v] - sketch->at[w]) < 0.16)
                return false;
    for (uint32_t i = 0; i < ctab->stereo_bond_count; i++)
        if (!sketch_shows(sketch, &ctab->stereo_bonds[i]))
            return false;
    return true;
}

static bool take_own_drawing(struct sketch *sketch)
{
    const struct ctab *ctab = &sketch->ctab;
    for (uint32_t v = 0; v < ctab->atom_count; v++)
        sketch->at[v] = ctab->atoms[v].xyz[0] + ctab->atoms[v].xyz[1] * I;
    for (uint32_t v = 0; v < ctab->atom_count; v++) {
        if (!sketch_find_new_piece(sketch, v))
            continue;
        double length =
            sketch_usual_length(sketch->at, sketch->found, sketch->came_from, sketch->found_count);
        sketch_move_found(sketch, 0, 0, 1 / length, false);
    }
    sketch_arrange(sketch, PIECES_TOGETHER);
    return is_sound(sketch);
}

static csia_status lay_out(struct sketch *sketch, csia_error *error)
{
    csia_status status = sketch_place(sketch, error);
    if (status != CSIA_OK)
        return status;
    sketch_fix_double_bonds(sketch);
    sketch_untangle(sketch, NULL, 0.01);
    status = sketch_reshape_macrocycles(sketch, error);
    if (status == CSIA_OK && sketch_has_overlaps(sketch))
        status = sketch_mirror_bridges(sketch, error);
    if (status == CSIA_OK && sketch_has_overlaps(sketch)) {
        status = sketch_anneal(sketch, NULL, 0, error);
        sketch_untangle(sketch, NULL, 0.01);
    }
    if (status == CSIA_OK)
        status = sketch_clear_overlaps(sketch, error);
    sketch_level(sketch);
    sketch_arrange(sketch, PIECES_TOGETHER);
    return status;
}

csia_status sketch_new(const csia_molecule *molecule, struct sketch *sketch, csia_error *error)
{
    *sketch = (struct sketch){0};
    if (molecule->atom_count > SKETCH_MAX_ATOMS)
        return FAIL(error, CSIA_ERR_LIMIT, "too large to draw");
    csia_status status = unpack_molecule(molecule, &sketch->ctab, error);
    if (status != CSIA_OK)
        return status;
    if (!sketch_allocate(sketch))
        return FAIL_MEMORY(error);
    return molecule->dimensions == 2 && take_own_drawing(sketch) ? CSIA_OK : lay_out(sketch, error);
}
