#include "depict/layout_align.h"

#include "base/error.h"
#include "depict/layout_moves.h"
#include "depict/layout_tidy.h"
#include "molecule/unpack.h"

#include <stdlib.h>
#include <string.h>

struct alignment {
    struct layout *layout;
    const struct layout *model;
    const uint32_t *partner;
    uint32_t *order, *parent; /* a search of its own, which moving a branch does not disturb */
    point *saved;
};

/* Where the bond from v to w points in the model, or 0 when that lacks it. */
static point wanted(const struct alignment *a, uint32_t v, uint32_t w)
{
    uint32_t from = a->partner[v], to = a->partner[w];
    return ctab_bond_between(&a->model->ctab, from, to) == ATOM_NONE
               ? 0
               : layout_direction(a->model, from, to);
}

/* Lists the atoms of the ring system of `start` in `order`; 0 unless the model has it all. */
static uint32_t list_shared_system(struct alignment *a, uint32_t start)
{
    const struct ctab *ctab = &a->layout->ctab;
    uint32_t count = 1;
    memset(a->parent, 0xff, ctab->atom_count * sizeof *a->parent);
    a->order[0] = a->parent[start] = start;
    for (uint32_t i = 0; i < count; i++) {
        FOR_EACH_ARC (arc, ctab, a->order[i]) {
            if (!layout_in_ring(a->layout, arc->bond))
                continue;
            if (wanted(a, a->order[i], arc->atom) == 0)
                return 0;
            if (a->parent[arc->atom] == ATOM_NONE) {
                a->parent[arc->atom] = a->order[i];
                a->order[count++] = arc->atom;
            }
        }
    }
    return count;
}

/* Puts a ring atom where the model has it, and its branches with it. */
static void take_place(struct alignment *a, uint32_t v)
{
    struct layout *layout = a->layout;
    point place = a->model->at[a->partner[v]], inwards = 0;
    FOR_EACH_ARC (arc, &layout->ctab, v)
        inwards += layout_in_ring(layout, arc->bond) ? wanted(a, v, arc->atom) : 0;
    FOR_EACH_ARC (arc, &layout->ctab, v) {
        if (layout_in_ring(layout, arc->bond))
            continue;
        point direction = wanted(a, v, arc->atom) != 0 ? wanted(a, v, arc->atom) : -unit(inwards);
        point turn = direction / layout_direction(layout, v, arc->atom);
        layout_find_branch(layout, arc->atom, v);
        layout_move_found(layout, layout->at[v], place, turn, false);
    }
    layout->at[v] = place;
}

static void copy_largest_system(struct alignment *a)
{
    struct layout *layout = a->layout;
    const struct ctab *ctab = &layout->ctab;
    uint32_t root = 0, size = 0, wrong = layout_fix_double_bonds(layout);
    for (uint32_t v = 0; v < ctab->atom_count; v++) {
        uint32_t count = list_shared_system(a, v);
        root = count > size ? v : root;
        size = count > size ? count : size;
    }
    if (size <= 6) /* It has one shape only. */
        return;
    memcpy(a->saved, layout->at, ctab->atom_count * sizeof(point));
    list_shared_system(a, root);
    for (uint32_t i = 0; i < size; i++)
        take_place(a, a->order[i]);
    layout_arrange(layout, PIECES_APART);
    for (uint32_t i = 0; i < size && !layout_must_stop(layout); i++) {
        uint32_t v = a->order[i];
        FOR_EACH_ARC (arc, ctab, v)
            if (ctab_degree(ctab, v) > 3 && wanted(a, v, arc->atom) == 0)
                layout_settle_branch(layout, v, arc->atom);
    }
    if (layout_fix_double_bonds(layout) > wrong)
        memcpy(layout->at, a->saved, ctab->atom_count * sizeof(point));
}

/* How like the model the piece found would be: by the bonds that would be parallel to their
 * partners, those of rings most, and a little by where the atoms would lie. */
static double likeness(const struct alignment *a, point turn, bool mirror)
{
    const struct layout *layout = a->layout;
    double parallel = 0, count = 0;
    point own = 0, theirs = 0, product = 0;
    for (uint32_t i = 0; i < layout->found_count; i++) {
        uint32_t v = layout->found[i];
        if (a->partner[v] == ATOM_NONE)
            continue;
        FOR_EACH_ARC (arc, &layout->ctab, v) {
            point along = layout_direction(layout, v, arc->atom);
            double cosine =
                dot_product((mirror ? conj(along) : along) * turn, wanted(a, v, arc->atom));
            parallel += cosine > 0 ? pow(cosine, 8) * (1 + layout_in_ring(layout, arc->bond)) : 0;
        }
        point p = (mirror ? conj(layout->at[v]) : layout->at[v]) * turn;
        own += p;
        theirs += a->model->at[a->partner[v]];
        product += conj(p) * a->model->at[a->partner[v]];
        count++;
    }
    return parallel + 0.05 * creal(product - conj(own) * theirs / count) / sqrt(count);
}

/* Turns the piece found so that one bond is parallel to its partner, and returns an end of that;
 * ATOM_NONE when no bond has a partner. */
static uint32_t turn_piece(struct alignment *a)
{
    struct layout *layout = a->layout;
    double most = -INFINITY;
    point best = 1;
    bool mirrored = false;
    uint32_t root = ATOM_NONE;
    for (uint32_t i = 0; i < 2 * layout->found_count && !layout_must_stop(layout); i++) {
        uint32_t v = layout->found[i / 2];
        bool mirror = i % 2;
        FOR_EACH_ARC (arc, &layout->ctab, v) {
            point along = layout_direction(layout, v, arc->atom);
            point turn = wanted(a, v, arc->atom) / (mirror ? conj(along) : along);
            double now = turn != 0 && v < arc->atom ? likeness(a, turn, mirror) : -INFINITY;
            if (now > most + 1e-6) {
                most = now;
                best = turn;
                mirrored = mirror;
                root = v;
            }
        }
    }
    point pivot = layout->at[layout->found[0]];
    layout_move_found(layout, pivot, pivot, best, mirrored);
    return root;
}

static double agreement_at(const struct alignment *a, uint32_t v)
{
    double sum = 0;
    FOR_EACH_ARC (arc, &a->layout->ctab, v)
        sum += dot_product(layout_direction(a->layout, v, arc->atom), wanted(a, v, arc->atom));
    return sum;
}

static bool leads_outwards(const struct alignment *a, uint32_t v, const struct ctab_arc *arc)
{
    return a->parent[arc->atom] == v && !layout_in_ring(a->layout, arc->bond);
}

/* Swaps the branches of an atom with four bonds where that brings them nearer to the model's. */
static void sort_branches(struct alignment *a, uint32_t v)
{
    struct layout *layout = a->layout;
    FOR_EACH_ARC (arc, &layout->ctab, v) {
        FOR_EACH_ARC (other, &layout->ctab, v) {
            if (!leads_outwards(a, v, arc) || !leads_outwards(a, v, other))
                continue;
            point p = layout_direction(layout, v, arc->atom);
            point q = layout_direction(layout, v, other->atom);
            if (dot_product(q - p, wanted(a, v, arc->atom) - wanted(a, v, other->atom)) > 0.1)
                layout_swap(layout, v, arc->atom, other->atom);
        }
    }
}

/* Works outwards from the root, which lies right already. */
static void fold_branches(struct alignment *a, uint32_t root)
{
    struct layout *layout = a->layout;
    layout_find_branch(layout, root, ATOM_NONE);
    uint32_t count = layout->found_count;
    memcpy(a->order, layout->found, count * sizeof *a->order);
    memcpy(a->parent, layout->came_from, layout->ctab.atom_count * sizeof *a->parent);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t v = a->order[i], parent = a->parent[v];
        if (v != root && layout_can_flip(layout, ctab_bond_between(&layout->ctab, parent, v))) {
            double before = agreement_at(a, v);
            layout_flip(layout, parent, v);
            if (agreement_at(a, v) < before + 0.1)
                layout_flip(layout, parent, v);
        }
        if (ctab_degree(&layout->ctab, v) > 3)
            sort_branches(a, v);
    }
}

static void turn_pieces(struct alignment *a, bool fold)
{
    for (uint32_t v = 0; v < a->layout->ctab.atom_count; v++) {
        uint32_t root = layout_find_new_piece(a->layout, v) ? turn_piece(a) : ATOM_NONE;
        if (fold && root != ATOM_NONE)
            fold_branches(a, root);
    }
}

csia_status layout_align(struct layout *layout, const struct layout *model, const uint32_t *partner,
                         csia_error *error)
{
    size_t count = layout->ctab.atom_count;
    struct alignment a = {layout,
                          model,
                          partner,
                          calloc(count, sizeof(uint32_t)),
                          calloc(count, sizeof(uint32_t)),
                          calloc(count, sizeof(point))};
    csia_status status = a.order && a.parent && a.saved ? CSIA_OK : FAIL_MEMORY(error);
    if (status == CSIA_OK) {
        layout_arrange(layout, PIECES_APART);
        copy_largest_system(&a);
        turn_pieces(&a, true);
        layout_untangle(layout, partner, 0.3);
        /* To be legible matters more than to be alike. */
        layout_untangle(layout, NULL, 3);
        status = layout_clear_overlaps(layout, error);
        turn_pieces(&a, false);
        layout_arrange(layout, PIECES_TOGETHER);
    }
    free(a.order);
    free(a.parent);
    free(a.saved);
    return status;
}
