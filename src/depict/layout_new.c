#include "depict/layout_new.h"

#include "base/error.h"
#include "depict/layout_anneal.h"
#include "depict/layout_bridges.h"
#include "depict/layout_macrocycle.h"
#include "depict/layout_moves.h"
#include "depict/layout_place.h"
#include "depict/layout_stereo.h"
#include "depict/layout_tidy.h"
#include "molecule/unpack.h"

/* Programs that write 2D records do not all mean them to be looked at. */
static bool is_sound(const struct layout *layout)
{
    const struct ctab *ctab = &layout->ctab;
    for (uint32_t i = 0; i < ctab->bond_count; i++)
        if (!(cabs(layout->at[ctab->bonds[i].a] - layout->at[ctab->bonds[i].b]) < 3))
            return false;
    for (uint32_t v = 0; v < ctab->atom_count; v++)
        for (uint32_t w = 0; w < v; w++)
            if (squared(layout->at[v] - layout->at[w]) < 0.16)
                return false;
    for (uint32_t i = 0; i < ctab->stereo_bond_count; i++)
        if (!layout_shows(layout, &ctab->stereo_bonds[i]))
            return false;
    return true;
}

static bool take_own_drawing(struct layout *layout)
{
    const struct ctab *ctab = &layout->ctab;
    for (uint32_t v = 0; v < ctab->atom_count; v++)
        layout->at[v] = ctab->atoms[v].xyz[0] + ctab->atoms[v].xyz[1] * I;
    for (uint32_t v = 0; v < ctab->atom_count; v++) {
        if (!layout_find_new_piece(layout, v))
            continue;
        double length =
            layout_usual_length(layout->at, layout->found, layout->came_from, layout->found_count);
        layout_move_found(layout, 0, 0, 1 / length, false);
    }
    layout_arrange(layout, PIECES_TOGETHER);
    return is_sound(layout);
}

static csia_status lay_out(struct layout *layout, csia_error *error)
{
    csia_status status = layout_place(layout, error);
    if (status != CSIA_OK)
        return status;
    layout_fix_double_bonds(layout);
    layout_untangle(layout, NULL, 0.01);
    status = layout_reshape_macrocycles(layout, error);
    if (status == CSIA_OK && layout_has_overlaps(layout))
        status = layout_mirror_bridges(layout, error);
    if (status == CSIA_OK && layout_has_overlaps(layout)) {
        status = layout_anneal(layout, NULL, 0, error);
        layout_untangle(layout, NULL, 0.01);
    }
    if (status == CSIA_OK)
        status = layout_clear_overlaps(layout, error);
    layout_level(layout);
    layout_arrange(layout, PIECES_TOGETHER);
    return status;
}

csia_status layout_new(const csia_molecule *molecule, struct budget budget, struct layout *layout,
                       csia_error *error)
{
    *layout = (struct layout){0};
    layout_start_clock(layout, budget);
    if (molecule->atom_count > LAYOUT_MAX_ATOMS)
        return FAIL(error, CSIA_ERR_LIMIT, "too large to draw");
    csia_status status = unpack_molecule(molecule, &layout->ctab, error);
    if (status != CSIA_OK)
        return status;
    if (!layout_allocate(layout))
        return FAIL_MEMORY(error);
    return molecule->dimensions == 2 && take_own_drawing(layout) ? CSIA_OK : lay_out(layout, error);
}
