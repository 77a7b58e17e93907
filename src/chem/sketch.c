#include "chem/sketch_moves.h"

#include "base/error.h"
#include "chem/layout.h"
#include "chem/unpack.h"

#include <stdlib.h>
#include <string.h>

bool sketch_allocate(struct sketch *sketch)
{
    size_t count = sketch->ctab.atom_count;
    sketch->at = calloc(count, sizeof *sketch->at);
    sketch->found = malloc(2 * count * sizeof *sketch->found);
    if (!sketch->at || !sketch->found)
        return false;
    sketch->came_from = memset(sketch->found + count, 0xff, count * sizeof *sketch->found);
    return true;
}

void sketch_free(struct sketch *sketch)
{
    ctab_free(&sketch->ctab);
    free(sketch->at);
    free(sketch->found);
    *sketch = (struct sketch){0};
}

/* The length that most bonds of the piece found have. */
static double usual_length(const struct sketch *sketch)
{
    double usual = 1;
    uint32_t most = 0;
    for (uint32_t i = 1; i < sketch->found_count; i++) {
        uint32_t v = sketch->found[i], alike = 0;
        double length = cabs(sketch->at[v] - sketch->at[sketch->came_from[v]]);
        for (uint32_t k = 1; k < sketch->found_count; k++) {
            uint32_t w = sketch->found[k];
            double other = squared(sketch->at[w] - sketch->at[sketch->came_from[w]]);
            alike += fabs(other - length * length) < 0.04 * length * length;
        }
        if (alike > most) {
            most = alike;
            usual = length;
        }
    }
    return usual;
}

static void rescale_found(struct sketch *sketch)
{
    sketch_move_found(sketch, 0, 0, 1 / usual_length(sketch), false);
}

csia_status sketch_place(struct sketch *sketch, csia_error *error)
{
    for (uint32_t v = 0; v < sketch->ctab.atom_count; v++) {
        if (!sketch_find_new_piece(sketch, v))
            continue;
        if (sketch->found_count > 2) {
            /* C lays a complex number out as its two parts. */
            csia_status status = layout_piece(&sketch->ctab, sketch->found, sketch->found_count,
                                              (double(*)[2])sketch->at, error);
            if (status != CSIA_OK)
                return status;
        }
        for (uint32_t i = 0; i < sketch->found_count; i++) {
            point *at = &sketch->at[sketch->found[i]];
            if (sketch->found_count <= 2 || !isfinite(squared(*at)))
                *at = i;
        }
        rescale_found(sketch);
    }
    sketch_arrange(sketch, PIECES_APART);
    return CSIA_OK;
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
    for (uint32_t v = 0; v < ctab->atom_count; v++)
        if (sketch_find_new_piece(sketch, v))
            rescale_found(sketch);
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
