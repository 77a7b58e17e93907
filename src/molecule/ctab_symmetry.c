/* Tells true stereocentres and stereo bonds from those with two like substituents. Atoms are
 * coloured by their surroundings, one bond further in each round, as in Morgan's algorithm. */
#include "molecule/ctab_steps.h"

#include "molecule/periodic.h"

#include <string.h>

/* Substituents that are alike this far out count as alike. */
#define MAX_ROUNDS 64U

struct symmetry {
    struct ctab *ctab;
    bool bare;
    uint32_t *colour, *next;
    uint32_t *stereo; /* whether the atom is a centre or an end of a stereo bond */
    uint32_t *visit, *queue, clock;
};

static uint32_t mix(uint32_t x)
{
    x = (x ^ x >> 16) * 0x7feb352dU;
    x = (x ^ x >> 15) * 0x846ca68bU;
    return x ^ x >> 16;
}

/* Plain hydrogens have colour 0 and count on their parent, so drawing them changes nothing. */
static void first_colours(struct symmetry *s)
{
    const struct ctab *ctab = s->ctab;
    for (uint32_t v = 0; v < ctab->atom_count; v++) {
        const struct ctab_atom *atom = &ctab->atoms[v];
        uint32_t hydrogens = (uint32_t)atom->hydrogens;
        FOR_EACH_ARC (arc, ctab, v)
            hydrogens += ctab->atoms[arc->atom].element == HYDROGEN &&
                         ctab_is_plain_hydrogen(ctab, arc->atom);
        uint32_t kind = atom->element | (uint32_t)atom->isotope << 7 | hydrogens << 17 |
                        (uint32_t)(atom->charge + CTAB_MAX_CHARGE + 1) << 24;
        s->colour[v] = atom->element == HYDROGEN && ctab_is_plain_hydrogen(ctab, v) ? 0 : kind;
    }
}

static uint32_t arc_colour(const struct symmetry *s, const struct ctab_arc *arc)
{
    const struct ctab_bond *bond = &s->ctab->bonds[arc->bond];
    if (s->bare && bond->type != CTAB_AROMATIC)
        return 0;
    uint32_t kind = bond->flags & BOND_AROMATIC ? CTAB_AROMATIC : ctab_order(bond);
    return s->colour[arc->atom] ? mix(s->colour[arc->atom] + kind * 0x9e3779b9U) : 0;
}

static void refine_colours(struct symmetry *s)
{
    for (uint32_t v = 0; v < s->ctab->atom_count; v++) {
        uint32_t sum = s->colour[v];
        FOR_EACH_ARC (arc, s->ctab, v)
            sum += arc_colour(s, arc);
        s->next[v] = s->colour[v] ? mix(sum) | 1 : 0;
    }
    uint32_t *old = s->colour;
    s->colour = s->next;
    s->next = old;
}

void ctab_colour_atoms(struct ctab *ctab, bool bare, uint32_t *colours, uint32_t *scratch)
{
    _Static_assert(MAX_ROUNDS % 2 == 0, "the last round writes to `colours`");
    struct symmetry s = {.ctab = ctab, .bare = bare, .colour = colours, .next = scratch};
    first_colours(&s);
    for (uint32_t v = 0; bare && v < ctab->atom_count; v++)
        colours[v] = ctab->atoms[v].element + 1U;
    for (uint32_t round = 0; round < MAX_ROUNDS; round++)
        refine_colours(&s);
}

/* Whether the substituent `start` of v holds a stereo atom, which can tell it from a like one, as
 * in 1,4-dimethylcyclohexane or ribitol. */
static bool leads_to_stereo(struct symmetry *s, uint32_t v, uint32_t start)
{
    uint32_t tail = 1;
    s->visit[v] = s->visit[start] = ++s->clock;
    s->queue[0] = start;
    for (uint32_t head = 0; head < tail; head++) {
        if (s->stereo[s->queue[head]])
            return true;
        FOR_EACH_ARC (arc, s->ctab, s->queue[head]) {
            if (s->visit[arc->atom] != s->clock) {
                s->visit[arc->atom] = s->clock;
                s->queue[tail++] = arc->atom;
            }
        }
    }
    return false;
}

/* One of two like neighbours of v, or ATOM_NONE. With `for_good`, only of a pair that no stereo
 * atom tells apart. */
static uint32_t find_like_substituent(struct symmetry *s, uint32_t v, bool for_good)
{
    FOR_EACH_ARC (arc, s->ctab, v) {
        for (const struct ctab_arc *other = arc + 1; other < arc_end; other++)
            if (arc_colour(s, arc) == arc_colour(s, other) &&
                !(for_good && leads_to_stereo(s, v, arc->atom)))
                return arc->atom;
    }
    return ATOM_NONE;
}

static bool any_like_substituents(struct symmetry *s)
{
    for (uint32_t v = 0; v < s->ctab->atom_count; v++)
        if (s->stereo[v] && find_like_substituent(s, v, false) != ATOM_NONE)
            return true;
    return false;
}

/* Returns whether it dropped any. */
static bool drop_symmetric(struct symmetry *s)
{
    struct ctab *ctab = s->ctab;
    uint32_t centres = ctab->centre_count, bonds = ctab->stereo_bond_count;
    ctab->centre_count = ctab->stereo_bond_count = 0;
    for (uint32_t i = 0; i < centres; i++) {
        struct stereo_centre centre = ctab->centres[i];
        if (find_like_substituent(s, centre.atom, true) == ATOM_NONE)
            ctab->centres[ctab->centre_count++] = centre;
        else
            s->stereo[centre.atom] = false;
    }
    for (uint32_t i = 0; i < bonds; i++) {
        struct stereo_bond bond = ctab->stereo_bonds[i];
        if (find_like_substituent(s, bond.a, true) == ATOM_NONE &&
            find_like_substituent(s, bond.b, true) == ATOM_NONE)
            ctab->stereo_bonds[ctab->stereo_bond_count++] = bond;
        else
            s->stereo[bond.a] = s->stereo[bond.b] = false;
    }
    return ctab->centre_count < centres || ctab->stereo_bond_count < bonds;
}

void ctab_drop_false_stereo(struct ctab *ctab)
{
    struct symmetry s = {.ctab = ctab,
                         .colour = ctab->scratch.symmetry.colour,
                         .next = ctab->scratch.symmetry.next_colour,
                         .stereo = ctab->scratch.symmetry.is_stereo,
                         .visit = ctab->scratch.symmetry.visit,
                         .queue = ctab->scratch.symmetry.queue};
    memset(s.stereo, 0, ctab->atom_count * sizeof *s.stereo);
    for (uint32_t i = 0; i < ctab->centre_count; i++)
        s.stereo[ctab->centres[i].atom] = true;
    for (uint32_t i = 0; i < ctab->stereo_bond_count; i++)
        s.stereo[ctab->stereo_bonds[i].a] = s.stereo[ctab->stereo_bonds[i].b] = true;
    first_colours(&s);
    /* Two disjoint substituents that differ at all do so within half the molecule. */
    for (uint32_t round = 0; round < MAX_ROUNDS && 2 * round <= ctab->atom_count; round++) {
        if (!any_like_substituents(&s))
            return;
        refine_colours(&s);
    }
    memset(s.visit, 0, ctab->atom_count * sizeof *s.visit);
    for (uint32_t round = 0; round < MAX_ROUNDS && drop_symmetric(&s);)
        round++;
}
