#include "depict/layout_place.h"

#include "base/error.h"
#include "depict/layout_moves.h"
#include "depict/layout_stress.h"
#include "molecule/openbabel/layout.h"
#include "molecule/unpack.h"

#include <stdlib.h>
#include <string.h>

enum { PORTION = 32 }; /* atoms; it may grow to complete its rings */

struct placing {
    struct layout *layout;
    /* The atoms of the portion in hand. The last are the roots of the portions beyond it. */
    uint32_t *atoms, count;
    uint32_t *parent; /* of each atom that a portion has reached; else ATOM_NONE */
    uint32_t *roots, root_count;
    point *at; /* from Open Babel */
};

double layout_usual_length(const point *at, const uint32_t *atoms, const uint32_t *parent,
                           uint32_t count)
{
    double usual = 1;
    uint32_t most = 0;
    for (uint32_t i = 1; i < count; i++) {
        double length = squared(at[atoms[i]] - at[parent[atoms[i]]]);
        uint32_t alike = 0;
        for (uint32_t k = 1; k < count; k++)
            alike += fabs(squared(at[atoms[k]] - at[parent[atoms[k]]]) - length) < 0.04 * length;
        if (alike > most) {
            most = alike;
            usual = length;
        }
    }
    return sqrt(usual);
}

static void gather_portion(struct placing *p, uint32_t root)
{
    const struct ctab *ctab = &p->layout->ctab;
    uint32_t first_root = p->root_count;
    p->atoms[0] = root;
    p->count = 1;
    for (uint32_t i = 0; i < p->count; i++) {
        FOR_EACH_ARC (arc, ctab, p->atoms[i]) {
            if (p->parent[arc->atom] != ATOM_NONE)
                continue;
            p->parent[arc->atom] = p->atoms[i];
            if (p->count < PORTION || layout_in_ring(p->layout, arc->bond) ||
                ctab_degree(ctab, arc->atom) == 1)
                p->atoms[p->count++] = arc->atom;
            else
                p->roots[p->root_count++] = arc->atom;
        }
    }
    for (uint32_t i = first_root; i < p->root_count; i++)
        p->atoms[p->count++] = p->roots[i];
}

/* The root has its place already, unless it is its own parent and starts a piece. */
static csia_status place_portion(struct placing *p, uint32_t root, csia_error *error)
{
    uint32_t parent = p->parent[root];
    gather_portion(p, root);
    uint32_t listed = p->count + (parent != root);
    p->atoms[p->count] = parent;
    csia_status status = CSIA_OK;
    double(*xy)[2] = (double(*)[2])p->at; /* C stores a complex number as its two parts. */
    if (listed > 2)
        status = layout_must_stop(p->layout)
                     ? CSIA_ERR_LIMIT
                     : layout_by_open_babel(&p->layout->ctab, p->atoms, listed, xy, error);
    if (status == CSIA_ERR_LIMIT || status == CSIA_ERR_INTERNAL)
        status = layout_by_stress(p->layout, p->atoms, listed, xy, error);
    for (uint32_t i = 0; i < listed; i++)
        if (listed <= 2 || !isfinite(squared(p->at[p->atoms[i]])))
            p->at[p->atoms[i]] = i;
    point factor = 1 / layout_usual_length(p->at, p->atoms, p->parent, p->count);
    if (parent != root)
        factor *= layout_direction(p->layout, parent, root) / unit(p->at[root] - p->at[parent]);
    for (uint32_t i = 1; i < p->count; i++)
        p->layout->at[p->atoms[i]] =
            p->layout->at[root] + (p->at[p->atoms[i]] - p->at[root]) * factor;
    return status;
}

/* Open Babel stretches bonds to get round overlaps. One at a ring junction is drawn shorter than
 * usual, as it may have to lie within a ring. */
static void even_out_bonds(struct layout *layout)
{
    for (uint32_t v = 0; v < layout->ctab.atom_count; v++) {
        bool junction = layout_ring_bonds(layout, v) > 2;
        FOR_EACH_ARC (arc, &layout->ctab, v) {
            uint32_t w = arc->atom, degree = ctab_degree(&layout->ctab, w);
            if (layout_in_ring(layout, arc->bond) || ctab_degree(&layout->ctab, v) < degree)
                continue;
            double length = junction && degree == 1 ? 0.8 : 1;
            layout_find_branch(layout, w, v);
            layout_move_found(layout, layout->at[w],
                              layout->at[v] + length * layout_direction(layout, v, w), 1, false);
        }
    }
}

static void point_branch(struct layout *layout, uint32_t v, uint32_t w, point direction)
{
    layout_swing(layout, v, w, direction / layout_direction(layout, v, w));
}

/* The one or two substituents of an atom with two ring bonds point out of the ring. */
static void spread_outwards(struct layout *layout, uint32_t v)
{
    point inwards = 0;
    FOR_EACH_ARC (arc, &layout->ctab, v)
        inwards += layout_in_ring(layout, arc->bond) ? layout_direction(layout, v, arc->atom) : 0;
    double aside = ctab_degree(&layout->ctab, v) == 4 ? 38 * DEGREES : 0;
    FOR_EACH_ARC (arc, &layout->ctab, v) {
        if (layout_in_ring(layout, arc->bond) || squared(inwards) < 1e-3)
            continue;
        point_branch(layout, v, arc->atom, -unit(inwards) * heading(aside));
        aside = -aside;
    }
}

/* Gives a chain atom the usual angles, unless it has many bonds and none are close together. */
static void spread_evenly(struct layout *layout, uint32_t v)
{
    const struct ctab *ctab = &layout->ctab;
    uint32_t degree = ctab_degree(ctab, v), k = 0;
    const struct ctab_arc *arcs = ctab->arcs + ctab->first[v];
    bool cramped = degree < 4;
    FOR_EACH_ARC (arc, ctab, v)
        for (const struct ctab_arc *other = arcs; other < arc; other++)
            cramped |= dot_product(layout_direction(layout, v, arc->atom),
                                   layout_direction(layout, v, other->atom)) > 0.6;
    point start = layout_direction(layout, v, arcs[0].atom);
    bool bent = degree == 2 && ctab_bond_sum(ctab, v) < 4;
    double step = copysign(2 * M_PI / (bent ? 3 : degree),
                           cross_product(start, layout_direction(layout, v, arcs[1].atom)));
    FOR_EACH_ARC (arc, ctab, v)
        if (cramped)
            point_branch(layout, v, arc->atom, start * heading(step * k++));
}

/* Where Open Babel joins two of its templates, it may fold one back over the other. */
static void even_out_angles(struct layout *layout)
{
    for (uint32_t v = 0; v < layout->ctab.atom_count; v++) {
        uint32_t degree = ctab_degree(&layout->ctab, v), ring_bonds = layout_ring_bonds(layout, v);
        if (ring_bonds == 2 && degree <= 4)
            spread_outwards(layout, v);
        else if (!ring_bonds && degree > 1)
            spread_evenly(layout, v);
    }
}

csia_status layout_place(struct layout *layout, csia_error *error)
{
    size_t count = layout->ctab.atom_count;
    uint32_t *words = malloc((3 * count + 1) * sizeof *words);
    struct placing p = {.layout = layout, .at = calloc(count, sizeof(point))};
    csia_status status = words && p.at ? CSIA_OK : FAIL_MEMORY(error);
    if (status == CSIA_OK) {
        p.parent = memset(words, 0xff, count * sizeof *words);
        p.roots = words + count;
        p.atoms = words + 2 * count;
    }
    for (uint32_t v = 0; status == CSIA_OK && v < count; v++) {
        if (p.parent[v] == ATOM_NONE)
            p.roots[p.root_count++] = p.parent[v] = v;
        while (status == CSIA_OK && p.root_count)
            status = place_portion(&p, p.roots[--p.root_count], error);
    }
    free(words);
    free(p.at);
    even_out_bonds(layout);
    even_out_angles(layout);
    layout_arrange(layout, PIECES_APART);
    return status;
}
