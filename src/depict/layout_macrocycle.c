#include "depict/layout_macrocycle.h"

#include "base/error.h"
#include "depict/layout_anneal.h"
#include "depict/layout_moves.h"
#include "depict/layout_place.h"
#include "depict/layout_stereo.h"
#include "depict/layout_tidy.h"
#include "molecule/periodic.h"
#include "molecule/unpack.h"

#include <stdlib.h>
#include <string.h>

enum { SMALLEST_MACROCYCLE = 10, MOST_CUTS = 6, ATTEMPTS = 5 };

/* Each end of a cut bond gets a stub in place of the other. Stubs follow the real atoms. */
struct opening {
    struct layout open;
    const struct layout *whole;
    uint32_t *alias; /* the atom that each stands for */
    point *best;
};

static bool ends_stereo_bond(const struct ctab *ctab, uint32_t v)
{
    for (uint32_t i = 0; i < ctab->stereo_bond_count; i++)
        if (ctab->stereo_bonds[i].a == v || ctab->stereo_bonds[i].b == v)
            return true;
    return false;
}

/* A bond on large rings only, as plain as there is; or ATOM_NONE. */
static uint32_t choose_cut(struct layout *layout)
{
    const struct ctab *ctab = &layout->ctab;
    uint32_t best = ATOM_NONE, fewest = UINT32_MAX;
    for (uint32_t i = 0; i < ctab->bond_count; i++) {
        const struct ctab_bond *bond = &ctab->bonds[i];
        uint32_t branches = ctab_degree(ctab, bond->a) + ctab_degree(ctab, bond->b);
        if (bond->type == CTAB_SINGLE && branches < fewest &&
            layout_find_ring(layout, i) >= SMALLEST_MACROCYCLE &&
            !ends_stereo_bond(ctab, bond->a) && !ends_stereo_bond(ctab, bond->b)) {
            fewest = branches;
            best = i;
        }
    }
    return best;
}

static csia_status relink(struct layout *layout, csia_error *error)
{
    csia_status status = ctab_link(&layout->ctab, error);
    if (status != CSIA_OK)
        return status;
    return layout_allocate(layout) ? CSIA_OK : FAIL_MEMORY(error);
}

static csia_status copy_whole(struct opening *o, csia_error *error)
{
    const struct ctab *from = &o->whole->ctab;
    struct ctab *to = &o->open.ctab;
    csia_status status = CSIA_OK;
    for (uint32_t v = 0; status == CSIA_OK && v < from->atom_count; v++) {
        o->alias[v] = v;
        status = ctab_add_atom(to, from->atoms[v].element, 0, error);
    }
    for (uint32_t i = 0; status == CSIA_OK && i < from->bond_count; i++)
        status =
            ctab_add_bond(to, from->bonds[i].a, from->bonds[i].b, from->bonds[i].type, 0, error);
    for (uint32_t i = 0; status == CSIA_OK && i < from->stereo_bond_count; i++)
        if (!ctab_add_stereo_bond(to, &from->stereo_bonds[i]))
            status = FAIL_MEMORY(error);
    return status == CSIA_OK ? relink(&o->open, error) : status;
}

static csia_status cut(struct opening *o, uint32_t bond, csia_error *error)
{
    struct ctab *ctab = &o->open.ctab;
    uint32_t stub = ctab->atom_count, b = ctab->bonds[bond].b;
    o->alias[stub] = b;
    o->alias[stub + 1] = ctab->bonds[bond].a;
    ctab->bonds[bond].b = stub;
    csia_status status = ctab_add_atom(ctab, CARBON, 0, error);
    if (status == CSIA_OK)
        status = ctab_add_atom(ctab, CARBON, 0, error);
    if (status == CSIA_OK)
        status = ctab_add_bond(ctab, b, stub + 1, CTAB_SINGLE, 0, error);
    return status == CSIA_OK ? relink(&o->open, error) : status;
}

static bool was_in_ring(const struct opening *o, uint32_t bond)
{
    return bond >= o->whole->ctab.bond_count || layout_in_ring(o->whole, bond);
}

/* Turns a cross of four chain bonds into a corner of the ring with two substituents outside. */
static void splay(struct opening *o, uint32_t v)
{
    static const int angles[] = {0, 120, 205, 275};
    struct layout *open = &o->open;
    uint32_t around[4] = {0}, ring = 0, other = 2;
    if (ctab_degree(&open->ctab, v) != 4 || (open->ctab.atoms[v].flags & ATOM_IN_RING))
        return;
    FOR_EACH_ARC (arc, &open->ctab, v) {
        bool on_ring = was_in_ring(o, arc->bond);
        if (on_ring ? ring == 2 : other == 4)
            return;
        around[on_ring ? ring++ : other++] = arc->atom;
    }
    for (int k = 0; k < 4; k++)
        layout_swing(open, v, around[k],
                     heading(angles[k] * DEGREES) / layout_direction(open, v, around[k]));
}

static csia_status open_rings(struct opening *o, csia_error *error)
{
    csia_status status = copy_whole(o, error);
    for (int cuts = 0; status == CSIA_OK && cuts < MOST_CUTS; cuts++) {
        uint32_t bond = choose_cut(&o->open);
        if (bond == ATOM_NONE)
            break;
        status = cut(o, bond, error);
    }
    if (status == CSIA_OK)
        status = layout_place(&o->open, error);
    if (status != CSIA_OK)
        return status;
    layout_fix_double_bonds(&o->open);
    layout_untangle(&o->open, NULL, 0.01);
    for (uint32_t v = 0; v < o->open.ctab.atom_count; v++)
        splay(o, v);
    return CSIA_OK;
}

/* Bends the first ring that was cut to the same side at every bond, as a porphyrin wants it. */
static void curl(struct layout *open, uint32_t first_stub)
{
    uint32_t *path = open->scratch.path, length = 1;
    layout_find_branch(open, first_stub, ATOM_NONE);
    for (path[0] = first_stub + 1; path[length - 1] != first_stub; length++)
        path[length] = open->came_from[path[length - 1]];
    for (uint32_t i = 0; i + 3 < length; i++) {
        struct stereo_bond cis = {path[i + 1], path[i + 2], path[i], path[i + 3], true};
        if (layout_can_flip(open, ctab_bond_between(&open->ctab, cis.a, cis.b)) &&
            !layout_shows(open, &cis))
            layout_flip(open, cis.a, cis.b);
    }
}

/* The old layout competes too, as Open Babel has templates for some cages. */
static csia_status close_rings(struct opening *o, struct layout *layout, csia_error *error)
{
    const struct closure closure = {layout->ctab.atom_count, o->alias};
    size_t size = layout->ctab.atom_count * sizeof(point);
    double least = layout_flaws(layout);
    memcpy(o->best, layout->at, size);
    csia_status status = CSIA_OK;
    for (unsigned attempt = 0; status == CSIA_OK && attempt < ATTEMPTS && !layout_must_stop(layout);
         attempt++) {
        if (attempt == 0)
            curl(&o->open, closure.first_stub);
        else
            status = layout_anneal(&o->open, &closure, attempt, error);
        memcpy(layout->at, o->open.at, size);
        if (status == CSIA_OK)
            status = layout_relax(layout, &o->open, o->alias, error);
        double now = layout_flaws(layout);
        if (now < least) {
            least = now;
            memcpy(o->best, layout->at, size);
        }
    }
    memcpy(layout->at, o->best, size);
    return status;
}

csia_status layout_reshape_macrocycles(struct layout *layout, csia_error *error)
{
    if (layout_must_stop(layout) || choose_cut(layout) == ATOM_NONE)
        return CSIA_OK;
    size_t atoms = layout->ctab.atom_count + 2 * MOST_CUTS;
    struct opening o = {.open = {.budget = layout->budget, .started = layout->started},
                        .whole = layout,
                        .alias = calloc(atoms, sizeof(uint32_t)),
                        .best = calloc(atoms, sizeof(point))};
    csia_status status = o.alias && o.best ? CSIA_OK : FAIL_MEMORY(error);
    if (status == CSIA_OK)
        status = open_rings(&o, error);
    if (status == CSIA_OK)
        status = close_rings(&o, layout, error);
    layout_free(&o.open);
    free(o.alias);
    free(o.best);
    return status;
}
