#include "molecule/ctab.h"

#include "base/error.h"
#include "molecule/periodic.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

_Static_assert(sizeof(union ctab_scratch) == CTAB_SCRATCH_ARRAYS * sizeof(uint32_t *),
               "every named scratch array gets memory");

void ctab_clear(struct ctab *ctab)
{
    ctab->atom_count = ctab->bond_count = ctab->centre_count = ctab->stereo_bond_count = 0;
    ctab->dimensions = 0;
    ctab->charges_unstated = ctab->unterminated = ctab->has_net_charge = false;
    ctab->listing = LISTS_ANY_HYDROGENS;
    ctab->drawn = DRAWN_NONE;
    ctab->own_aromaticity = ctab->as_drawn = false;
    ctab->fault_line = 0;
    ctab->warning[0] = '\0';
    buffer_clear(&ctab->name);
}

void ctab_free(struct ctab *ctab)
{
    free(ctab->atoms);
    free(ctab->bonds);
    free(ctab->centres);
    free(ctab->stereo_bonds);
    free(ctab->first);
    free(ctab->arcs);
    free(ctab->scratch.all[0]);
    buffer_free(&ctab->name);
    *ctab = (struct ctab){0};
}

csia_status ctab_add_atom(struct ctab *ctab, unsigned element, uint32_t line, csia_error *error)
{
    if (ctab->atom_count == CTAB_MAX_ATOMS)
        return FAIL(error, CSIA_ERR_RECORD, "more atoms than the limit of %u", CTAB_MAX_ATOMS);
    if (ctab->atom_count == ctab->atom_capacity &&
        !array_reserve(&ctab->atoms, &ctab->atom_capacity, ctab->atom_count + 1,
                       sizeof *ctab->atoms))
        return FAIL_MEMORY(error);
    ctab->atoms[ctab->atom_count++] = (struct ctab_atom){.line = line,
                                                         .element = (uint8_t)element,
                                                         .hydrogens = CTAB_UNSTATED,
                                                         .valence = CTAB_UNSTATED};
    return CSIA_OK;
}

csia_status ctab_add_bond(struct ctab *ctab, uint32_t a, uint32_t b, enum ctab_bond_type type,
                          uint32_t line, csia_error *error)
{
    if (a >= ctab->atom_count || b >= ctab->atom_count)
        return FAIL(error, CSIA_ERR_RECORD, "bond to atom %u, but there are %u atoms",
                    (a >= ctab->atom_count ? a : b) + 1, ctab->atom_count);
    if (a == b)
        return FAIL(error, CSIA_ERR_RECORD, "atom %u is bonded to itself", a + 1);
    if (ctab->bond_count == CTAB_MAX_BONDS)
        return FAIL(error, CSIA_ERR_RECORD, "more bonds than the limit of %u", CTAB_MAX_BONDS);
    if (ctab->bond_count == ctab->bond_capacity &&
        !array_reserve(&ctab->bonds, &ctab->bond_capacity, ctab->bond_count + 1,
                       sizeof *ctab->bonds))
        return FAIL_MEMORY(error);
    ctab->bonds[ctab->bond_count++] =
        (struct ctab_bond){.a = a, .b = b, .line = line, .type = (uint8_t)type};
    return CSIA_OK;
}

bool ctab_add_centre(struct ctab *ctab, const struct stereo_centre *centre)
{
    if (!array_reserve(&ctab->centres, &ctab->centre_capacity, ctab->centre_count + 1,
                       sizeof *centre))
        return false;
    ctab->centres[ctab->centre_count++] = *centre;
    return true;
}

void ctab_make_dative(struct ctab_bond *bond, uint32_t donor)
{
    bond->type = CTAB_COORDINATE;
    if (bond->a == donor)
        return;
    bond->b = bond->a;
    bond->a = donor;
    /* A wedge would now speak of the wrong atom. */
    bond->mark = bond->mark == MARK_UP ? MARK_DOWN : bond->mark == MARK_DOWN ? MARK_UP : MARK_NONE;
}

void ctab_make_coordinate(struct ctab *ctab, struct ctab_bond *bond)
{
    unsigned a = ctab->atoms[bond->a].element, b = ctab->atoms[bond->b].element;
    bool reversed = (element_is_metal(a) || a == BORON) && !element_is_metal(b);
    ctab_make_dative(bond, reversed ? bond->b : bond->a);
}

void ctab_drop_non_bonds(struct ctab *ctab)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < ctab->bond_count; i++)
        if (ctab->bonds[i].type != CTAB_NO_BOND)
            ctab->bonds[kept++] = ctab->bonds[i];
    ctab->bond_count = kept;
}

void ctab_warn(struct ctab *ctab, const char *format, ...)
{
    char text[sizeof ctab->warning];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    size_t used = strlen(ctab->warning), length = strlen(text);
    if (used + 2 + length >= sizeof ctab->warning || strstr(ctab->warning, text))
        return;
    if (used) {
        ctab->warning[used++] = ';';
        ctab->warning[used++] = ' ';
    }
    memcpy(ctab->warning + used, text, length + 1);
}

void ctab_find_dimensions(struct ctab *ctab, bool said_3d)
{
    bool placed = false, deep = false;
    for (uint32_t v = 0; v < ctab->atom_count; v++) {
        const double *xyz = ctab->atoms[v].xyz;
        placed |= xyz[0] != 0 || xyz[1] != 0;
        deep |= fabs(xyz[2]) > 1e-3;
    }
    if (deep || (said_3d && (placed || ctab->atom_count == 1)))
        ctab->dimensions = 3;
    else
        ctab->dimensions = placed ? 2 : 0;
}

static csia_status build_arcs(struct ctab *ctab, csia_error *error)
{
    uint32_t *first = ctab->first, *next = ctab->scratch.link.next_arc;
    memset(first, 0, (ctab->atom_count + 1) * sizeof *first);
    for (uint32_t i = 0; i < ctab->bond_count; i++) {
        first[ctab->bonds[i].a + 1]++;
        first[ctab->bonds[i].b + 1]++;
    }
    for (uint32_t v = 0; v < ctab->atom_count; v++) {
        if (first[v + 1] > CTAB_MAX_DEGREE) {
            ctab->fault_line = ctab->atoms[v].line;
            return FAIL(error, CSIA_ERR_RECORD, "atom %u has more bonds than the limit of %u",
                        v + 1, CTAB_MAX_DEGREE);
        }
        next[v] = first[v];
        first[v + 1] += first[v];
        ctab->atoms[v].flags = 0;
    }
    for (uint32_t i = 0; i < ctab->bond_count; i++) {
        struct ctab_bond *bond = &ctab->bonds[i];
        for (uint32_t arc = first[bond->b]; arc < next[bond->b]; arc++) {
            if (ctab->arcs[arc].atom != bond->a)
                continue;
            ctab->fault_line = bond->line;
            return FAIL(error, CSIA_ERR_RECORD, "atoms %u and %u are bonded twice", bond->a + 1,
                        bond->b + 1);
        }
        ctab->arcs[next[bond->a]++] = (struct ctab_arc){bond->b, i};
        ctab->arcs[next[bond->b]++] = (struct ctab_arc){bond->a, i};
        bond->flags = 0;
    }
    return CSIA_OK;
}

/* A spanning forest: each atom's depth, parent and bond to its parent. */
struct forest {
    uint32_t *depth, *parent, *bond;
    bool dative; /* whether such bonds count */
};

static bool counts(const struct forest *forest, const struct ctab_bond *bond)
{
    return forest->dative || bond->type != CTAB_COORDINATE;
}

static void grow_forest(const struct ctab *ctab, const struct forest *forest, uint32_t *queue)
{
    memset(forest->depth, 0xff, ctab->atom_count * sizeof *queue);
    uint32_t head = 0, tail = 0;
    for (uint32_t root = 0; tail < ctab->atom_count; root++) {
        if (forest->depth[root] != ATOM_NONE)
            continue;
        forest->depth[root] = 0;
        forest->bond[root] = ATOM_NONE;
        for (queue[tail++] = root; head < tail; head++) {
            uint32_t v = queue[head];
            FOR_EACH_ARC (arc, ctab, v) {
                if (forest->depth[arc->atom] != ATOM_NONE ||
                    !counts(forest, &ctab->bonds[arc->bond]))
                    continue;
                forest->depth[arc->atom] = forest->depth[v] + 1;
                forest->parent[arc->atom] = v;
                forest->bond[arc->atom] = arc->bond;
                queue[tail++] = arc->atom;
            }
        }
    }
}

static void flag_ring_bond(struct ctab *ctab, uint32_t i)
{
    ctab->bonds[i].flags |= BOND_IN_RING;
    ctab->atoms[ctab->bonds[i].a].flags |= ATOM_IN_RING;
    ctab->atoms[ctab->bonds[i].b].flags |= ATOM_IN_RING;
}

/* The highest ancestor that v reaches over bonds already known to be in rings. */
static uint32_t ring_top(uint32_t *top, uint32_t v)
{
    while (top[v] != v)
        v = top[v] = top[top[v]];
    return v;
}

/* Each bond outside a spanning forest closes a ring with the tree path between its ends. */
void ctab_flag_rings(struct ctab *ctab, bool dative)
{
    struct forest forest = {ctab->scratch.link.depth, ctab->scratch.link.parent,
                            ctab->scratch.link.parent_bond, dative};
    uint32_t *top = ctab->scratch.link.ring_top;
    grow_forest(ctab, &forest, top);
    for (uint32_t v = 0; v < ctab->atom_count; v++) {
        top[v] = v;
        ctab->atoms[v].flags &= (uint8_t)~ATOM_IN_RING;
    }
    for (uint32_t i = 0; i < ctab->bond_count; i++)
        ctab->bonds[i].flags &= (uint8_t)~BOND_IN_RING;
    for (uint32_t i = 0; i < ctab->bond_count; i++) {
        uint32_t a = ctab->bonds[i].a, b = ctab->bonds[i].b;
        if (forest.bond[a] == i || forest.bond[b] == i || !counts(&forest, &ctab->bonds[i]))
            continue;
        flag_ring_bond(ctab, i);
        while ((a = ring_top(top, a)) != (b = ring_top(top, b))) {
            uint32_t deeper = forest.depth[a] > forest.depth[b] ? a : b;
            flag_ring_bond(ctab, forest.bond[deeper]);
            top[deeper] = forest.parent[deeper];
        }
    }
}

csia_status ctab_link(struct ctab *ctab, csia_error *error)
{
    size_t atoms = ctab->atom_count, arcs = 2 * (size_t)ctab->bond_count;
    if (!array_reserve(&ctab->first, &ctab->first_capacity, atoms + 1, sizeof *ctab->first) ||
        !array_reserve(&ctab->arcs, &ctab->arc_capacity, arcs + 1, sizeof *ctab->arcs) ||
        !array_reserve(&ctab->scratch.all[0], &ctab->scratch_capacity,
                       CTAB_SCRATCH_ARRAYS * atoms + 1, sizeof(uint32_t)))
        return FAIL_MEMORY(error);
    for (size_t i = 1; i < CTAB_SCRATCH_ARRAYS; i++)
        ctab->scratch.all[i] = ctab->scratch.all[i - 1] + atoms;
    csia_status status = build_arcs(ctab, error);
    if (status == CSIA_OK)
        ctab_flag_rings(ctab, true);
    return status;
}

int ctab_bond_sum(const struct ctab *ctab, uint32_t v)
{
    static const uint8_t orders[CTAB_COORDINATE + 1] = {0, 1, 2, 3, 1, 1, 1, 1, 1, 4, 0};
    int sum = 0;
    FOR_EACH_ARC (arc, ctab, v)
        sum += orders[ctab->bonds[arc->bond].type];
    return sum;
}

static int count_dative(const struct ctab *ctab, uint32_t v, bool donated)
{
    int count = 0;
    FOR_EACH_ARC (arc, ctab, v) {
        const struct ctab_bond *bond = &ctab->bonds[arc->bond];
        count += bond->type == CTAB_COORDINATE && (bond->a == v) == donated;
    }
    return count;
}

int ctab_accepted(const struct ctab *ctab, uint32_t v)
{
    return count_dative(ctab, v, false);
}

int ctab_donated(const struct ctab *ctab, uint32_t v)
{
    return count_dative(ctab, v, true);
}

bool ctab_in_small_ring(const struct ctab *ctab, uint32_t bond, unsigned size)
{
    /* Only a cage of many-bonded atoms fills the queue, and its rings are small. */
    enum { MOST = 256 };
    uint32_t queue[MOST] = {ctab->bonds[bond].a}, head = 0, tail = 1;
    if (!(ctab->bonds[bond].flags & BOND_IN_RING))
        return false;
    for (unsigned steps = 1; steps < size; steps++) {
        for (uint32_t end = tail; head < end; head++) {
            FOR_EACH_ARC (arc, ctab, queue[head]) {
                if (arc->bond == bond || !(ctab->bonds[arc->bond].flags & BOND_IN_RING))
                    continue;
                if (arc->atom == ctab->bonds[bond].b || tail == MOST)
                    return true;
                uint32_t seen = 0;
                while (seen < tail && queue[seen] != arc->atom)
                    seen++;
                if (seen == tail)
                    queue[tail++] = arc->atom;
            }
        }
    }
    return false;
}
