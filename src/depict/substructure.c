#include "depict/substructure.h"

#include "base/error.h"
#include "molecule/ctab_steps.h"
#include "molecule/perceive.h"
#include "molecule/periodic.h"
#include "molecule/unpack.h"
#include "rules/stereo.h"

#include <stdlib.h>
#include <string.h>

struct cutting {
    const struct occurrences *all;
    const csia_molecule *source;
    struct ctab ctab;
    uint32_t *index; /* in the table of each of the source's atoms, or ATOM_NONE */

    /* For each atom of the table: */
    uint32_t *wanting;      /* whether it lacks the double bond that it had in an aromatic ring */
    uint32_t *on_path;      /* of the search for a place for that bond */
    uint32_t *former_bonds; /* the sum of its bond orders in the source */
    unsigned steps_left;
};

static uint32_t atom_in(const struct cutting *c, uint32_t v, size_t molecule)
{
    return c->all->atoms[v * c->all->molecule_count + molecule];
}

static const struct bond *source_bond(const struct cutting *c, uint32_t bond)
{
    return &c->source->bonds[c->all->bonds[bond * c->all->molecule_count]];
}

/* Aromatic bonds start as single ones. */
static csia_status copy(struct cutting *c, csia_error *error)
{
    csia_status status = CSIA_OK;
    memset(c->index, 0xff, c->source->atom_count * sizeof *c->index);
    for (uint32_t v = 0; status == CSIA_OK && v < c->all->atom_count; v++) {
        c->index[atom_in(c, v, 0)] = v;
        status = unpack_atom(c->source, atom_in(c, v, 0), &c->ctab, error);
    }
    for (uint32_t i = 0; status == CSIA_OK && i < c->all->bond_count; i++) {
        const struct bond *bond = source_bond(c, i);
        bool open = (bond->flags & BOND_AROMATIC) && bond->order == 2;
        status = ctab_add_bond(&c->ctab, c->index[bond->a], c->index[bond->b],
                               open ? CTAB_SINGLE : ctab_type_of(bond), 0, error);
    }
    for (uint32_t i = 0; i < c->source->bond_count; i++) {
        const struct bond *bond = &c->source->bonds[i];
        for (int end = 0; end < 2; end++) {
            uint32_t v = c->index[end ? bond->b : bond->a];
            if (v == ATOM_NONE)
                continue;
            c->former_bonds[v] += bond->flags & BOND_DATIVE ? 0 : bond->order;
            c->wanting[v] |= (bond->flags & BOND_AROMATIC) && bond->order == 2;
        }
    }
    return status == CSIA_OK ? ctab_link(&c->ctab, error) : status;
}

static bool may_alternate(const struct cutting *c, uint32_t bond, uint8_t ring_flag)
{
    return (source_bond(c, bond)->flags & BOND_AROMATIC) &&
           (c->ctab.bonds[bond].flags & BOND_IN_RING) == ring_flag;
}

/* Gives v a double bond, by shifting those on a path to another atom that wants one. */
static bool find_double_bond(struct cutting *c, uint32_t v, uint8_t ring_flag)
{
    struct ctab_bond *bonds = c->ctab.bonds;
    bool found = false;
    c->on_path[v] = true;
    FOR_EACH_ARC (arc, &c->ctab, v) {
        uint32_t w = arc->atom;
        if (found || c->on_path[w] || !c->steps_left || !may_alternate(c, arc->bond, ring_flag))
            continue;
        c->steps_left--;
        found = c->wanting[w];
        c->on_path[w] = true;
        FOR_EACH_ARC (next, &c->ctab, w) {
            if (!found && bonds[next->bond].type == CTAB_DOUBLE &&
                may_alternate(c, next->bond, ring_flag) &&
                (found = find_double_bond(c, next->atom, ring_flag)))
                bonds[next->bond].type = CTAB_SINGLE;
        }
        c->on_path[w] = false;
        if (found) {
            bonds[arc->bond].type = CTAB_DOUBLE;
            c->wanting[v] = c->wanting[w] = false;
        }
    }
    c->on_path[v] = false;
    return found;
}

/* The source's own Kekulé form will not do: one ring of a naphthalene may hold two double bonds. */
static void alternate_bonds(struct cutting *c, uint8_t ring_flag)
{
    for (uint32_t v = 0; v < c->ctab.atom_count; v++) {
        c->steps_left = 10000;
        if (c->wanting[v])
            find_double_bond(c, v, ring_flag);
    }
}

static void settle_atom(struct cutting *c, uint32_t v)
{
    struct ctab_atom *atom = &c->ctab.atoms[v];
    bool same_charge = true;
    for (size_t m = 1; m < c->all->molecule_count; m++) {
        const struct atom *other = &c->all->skeletons[m]->molecule->atoms[atom_in(c, v, m)];
        same_charge &= other->charge == atom->charge;
        if (other->isotope != atom->isotope)
            atom->isotope = 0;
    }
    int bonds = ctab_bond_sum(&c->ctab, v);
    bool discharged = atom->charge && !same_charge && bonds <= element_valence(atom->element, 0, 0);
    if (discharged)
        atom->charge = 0;
    if (discharged || bonds != (int)c->former_bonds[v]) {
        int valence = element_valence(atom->element, atom->charge, bonds);
        atom->hydrogens = (int8_t)(valence > bonds ? valence - bonds : 0);
    }
}

/* The atom of the table that a neighbour of v in the source became, if it is one still. */
static uint32_t kept_neighbour(const struct cutting *c, uint32_t v, uint32_t neighbour)
{
    uint32_t w = neighbour == ATOM_NONE ? ATOM_NONE : c->index[neighbour];
    return ctab_bond_between(&c->ctab, v, w) == ATOM_NONE ? ATOM_NONE : w;
}

static bool copy_centre(struct cutting *c, const struct stereo_centre *from)
{
    struct stereo_centre centre = {.atom = c->index[from->atom]};
    if (centre.atom == ATOM_NONE || ctab_degree(&c->ctab, centre.atom) < 3)
        return true;
    const struct ctab_atom *atom = &c->ctab.atoms[centre.atom];
    if (atom->element != CARBON &&
        ctab_bond_sum(&c->ctab, centre.atom) != (int)c->former_bonds[centre.atom])
        return true;
    for (int k = 0; k < 4; k++)
        centre.around[k] = kept_neighbour(c, centre.atom, from->around[k]);
    return ctab_add_centre(&c->ctab, &centre);
}

/* Another neighbour of `end` than `other`, or ATOM_NONE. */
static uint32_t beside(const struct ctab *ctab, uint32_t end, uint32_t other)
{
    FOR_EACH_ARC (arc, ctab, end)
        if (arc->atom != other)
            return arc->atom;
    return ATOM_NONE;
}

static bool copy_stereo_bond(struct cutting *c, const struct stereo_bond *from)
{
    struct stereo_bond bond = {.a = c->index[from->a], .b = c->index[from->b]};
    if (ctab_bond_between(&c->ctab, bond.a, bond.b) == ATOM_NONE)
        return true;
    bond.beside_a = beside(&c->ctab, bond.a, bond.b);
    bond.beside_b = beside(&c->ctab, bond.b, bond.a);
    bond.cis = from->cis ^ (bond.beside_a != c->index[from->beside_a]) ^
               (bond.beside_b != c->index[from->beside_b]);
    return bond.beside_a == ATOM_NONE || bond.beside_b == ATOM_NONE ||
           ctab_add_stereo_bond(&c->ctab, &bond);
}

static uint32_t vertex_in(const struct cutting *c, uint32_t v, size_t molecule)
{
    return c->all->skeletons[molecule]->vertex[atom_in(c, v, molecule)];
}

static int winding_in(const struct cutting *c, const struct stereo *stereo, size_t m, uint32_t v)
{
    uint32_t around[3];
    for (uint32_t k = 0; k < 3; k++)
        around[k] = vertex_in(c, c->ctab.arcs[c->ctab.first[v] + k].atom, m);
    return stereo ? stereo_winding(stereo, vertex_in(c, v, m), around) : 0;
}

/* Keeps the configurations that molecule m has too. */
static void keep_shared_stereo(struct cutting *c, const struct stereo *first,
                               const struct stereo *other, size_t m)
{
    struct ctab *ctab = &c->ctab;
    uint32_t centres = 0, bonds = 0;
    for (uint32_t i = 0; i < ctab->centre_count; i++) {
        uint32_t v = ctab->centres[i].atom;
        if (other && winding_in(c, first, 0, v) == winding_in(c, other, m, v))
            ctab->centres[centres++] = ctab->centres[i];
    }
    for (uint32_t i = 0; other && i < ctab->stereo_bond_count; i++) {
        const struct stereo_bond *bond = &ctab->stereo_bonds[i];
        if (stereo_side(other, vertex_in(c, bond->a, m), vertex_in(c, bond->b, m),
                        vertex_in(c, bond->beside_a, m),
                        vertex_in(c, bond->beside_b, m)) == (bond->cis ? 1 : -1))
            ctab->stereo_bonds[bonds++] = *bond;
    }
    ctab->centre_count = centres;
    ctab->stereo_bond_count = bonds;
}

static csia_status copy_stereo(struct cutting *c, csia_error *error)
{
    for (uint32_t i = 0; i < c->source->centre_count; i++)
        if (!copy_centre(c, &c->source->centres[i]))
            return FAIL_MEMORY(error);
    for (uint32_t i = 0; i < c->source->stereo_bond_count; i++)
        if (!copy_stereo_bond(c, &c->source->stereo_bonds[i]))
            return FAIL_MEMORY(error);
    if (!c->ctab.centre_count && !c->ctab.stereo_bond_count)
        return CSIA_OK;
    struct stereo *first = NULL;
    csia_status status = stereo_new(c->all->skeletons[0], &first, error);
    for (size_t m = 1; status == CSIA_OK && m < c->all->molecule_count; m++) {
        struct stereo *other = NULL;
        status = stereo_new(c->all->skeletons[m], &other, error);
        keep_shared_stereo(c, first, other, m);
        free(other);
    }
    free(first);
    ctab_drop_false_stereo(&c->ctab);
    return status;
}

static csia_status cut(struct cutting *c, csia_molecule **molecule, csia_error *error)
{
    csia_status status = copy(c, error);
    if (status != CSIA_OK)
        return status;
    alternate_bonds(c, BOND_IN_RING);
    alternate_bonds(c, 0);
    for (uint32_t v = 0; v < c->ctab.atom_count; v++)
        settle_atom(c, v);
    struct aromaticity_cache cache = {0};
    status = find_aromaticity(&c->ctab, &cache, error);
    aromaticity_cache_free(&cache);
    if (status == CSIA_OK)
        status = copy_stereo(c, error);
    if (status == CSIA_OK)
        status = molecule_from_ctab(&c->ctab, &(csia_molecule){0}, false, molecule, error);
    return status;
}

csia_status substructure_new(const struct occurrences *occurrences, csia_molecule **molecule,
                             csia_error *error)
{
    const csia_molecule *source = occurrences->skeletons[0]->molecule;
    size_t count = source->atom_count;
    uint32_t *words = calloc(4 * count, sizeof *words);
    if (!words)
        return FAIL_MEMORY(error);
    struct cutting cutting = {.all = occurrences,
                              .source = source,
                              .index = words,
                              .wanting = words + count,
                              .on_path = words + 2 * count,
                              .former_bonds = words + 3 * count};
    csia_status status = cut(&cutting, molecule, error);
    ctab_free(&cutting.ctab);
    free(words);
    return status;
}
