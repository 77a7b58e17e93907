/* A large ring is cut open, which lets Open Babel give it the angles of a chain and its small rings
 * their true shapes. Annealing flips the chain's bonds until its ends meet, and the ring is then
 * pulled shut. */
#include "chem/sketch_moves.h"

#include "base/error.h"
#include "chem/periodic.h"
#include "chem/unpack.h"

#include <stdlib.h>
#include <string.h>

enum { SMALLEST_MACROCYCLE = 10, MOST_CUTS = 6 };

/* Each end of a cut bond gets a stub in place of the other. Stubs follow the real atoms. */
struct opening {
    struct sketch open;
    const struct sketch *whole;
    uint32_t *alias; /* the atom that each stands for */
    uint32_t *hinges, hinge_count;
    point *best;
    uint64_t random;
};

static bool ends_stereo_bond(const struct ctab *ctab, uint32_t v)
{
    for (uint32_t i = 0; i < ctab->stereo_bond_count; i++)
        if (ctab->stereo_bonds[i].a == v || ctab->stereo_bonds[i].b == v)
            return true;
    return false;
}

/* A bond on large rings only, as plain as there is; or ATOM_NONE. */
static uint32_t choose_cut(struct sketch *sketch)
{
    const struct ctab *ctab = &sketch->ctab;
    uint32_t best = ATOM_NONE, fewest = UINT32_MAX;
    for (uint32_t i = 0; i < ctab->bond_count; i++) {
        const struct ctab_bond *bond = &ctab->bonds[i];
        uint32_t branches = ctab_degree(ctab, bond->a) + ctab_degree(ctab, bond->b);
        if (bond->type == CTAB_SINGLE && branches < fewest &&
            sketch_find_ring(sketch, i) >= SMALLEST_MACROCYCLE &&
            !ends_stereo_bond(ctab, bond->a) && !ends_stereo_bond(ctab, bond->b)) {
            fewest = branches;
            best = i;
        }
    }
    return best;
}

static csia_status relink(struct sketch *sketch, csia_error *error)
{
    struct ctab *ctab = &sketch->ctab;
    free(sketch->at);
    free(sketch->found);
    sketch->found_count = 0;
    if (!sketch_allocate(sketch))
        return FAIL_MEMORY(error);
    return ctab_link(ctab, error);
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
    return bond >= o->whole->ctab.bond_count || sketch_in_ring(o->whole, bond);
}

/* Turns a cross of four chain bonds into a corner of the ring with two substituents outside. */
static void splay(struct opening *o, uint32_t v)
{
    static const int angles[] = {0, 120, 205, 275};
    struct sketch *open = &o->open;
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
        sketch_swing(open, v, around[k],
                     heading(angles[k] * DEGREES) / sketch_direction(open, v, around[k]));
}

static double strain(const struct opening *o)
{
    uint32_t real = o->whole->ctab.atom_count;
    double sum = sketch_crowding(&o->open, real);
    for (uint32_t stub = real; stub < o->open.ctab.atom_count; stub++) {
        double gap = cabs(o->open.at[stub] - o->open.at[o->alias[stub]]);
        sum += 1.2 * gap;
    }
    return sum;
}

static uint32_t next_random(struct opening *o, uint32_t bound)
{
    o->random = o->random * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(o->random >> 33) % bound;
}

static void flip_hinge(struct opening *o, uint32_t hinge)
{
    const struct ctab_bond *bond = &o->open.ctab.bonds[o->hinges[hinge]];
    sketch_flip(&o->open, bond->a, bond->b);
}

/* Flipping several bonds at once, near each other, can reshape the ring without opening it wide. */
static void anneal(struct opening *o)
{
    size_t count = o->open.ctab.atom_count, size = count * sizeof(point);
    size_t steps = 400 * (size_t)o->hinge_count, most = 100000000 / (count * count);
    steps = steps < most ? steps : most;
    double now = strain(o), least = now;
    memcpy(o->best, o->open.at, size);
    for (size_t step = 0; step < steps; step++) {
        uint32_t hinges[4], flips = 1 + next_random(o, 4);
        for (uint32_t k = 0; k < flips; k++) {
            hinges[k] = k && next_random(o, 2)
                            ? (hinges[k - 1] + 1 + next_random(o, 2)) % o->hinge_count
                            : next_random(o, o->hinge_count);
            flip_hinge(o, hinges[k]);
        }
        double heat = 1.5 * (1 - (double)(step % (steps / 3 + 1)) * 3 / (double)steps);
        double trial = strain(o);
        if (trial < now - heat * log((1 + next_random(o, 1000)) / 1000.0))
            now = trial;
        else
            while (flips--)
                flip_hinge(o, hinges[flips]);
        if (now < least - 1e-6) {
            least = now;
            memcpy(o->best, o->open.at, size);
        }
    }
    memcpy(o->open.at, o->best, size);
}

static csia_status open_and_fold(struct opening *o, csia_error *error)
{
    csia_status status = copy_whole(o, error);
    for (int cuts = 0; status == CSIA_OK && cuts < MOST_CUTS; cuts++) {
        uint32_t bond = choose_cut(&o->open);
        if (bond == ATOM_NONE)
            break;
        status = cut(o, bond, error);
    }
    if (status == CSIA_OK)
        status = sketch_place(&o->open, error);
    if (status != CSIA_OK)
        return status;
    for (uint32_t v = 0; v < o->open.ctab.atom_count; v++)
        splay(o, v);
    sketch_fix_double_bonds(&o->open);
    sketch_untangle(&o->open, NULL, 0.01);
    for (uint32_t i = 0; i < o->open.ctab.bond_count; i++)
        if (sketch_can_flip(&o->open, i))
            o->hinges[o->hinge_count++] = i;
    anneal(o);
    return CSIA_OK;
}

static double flaws(struct sketch *sketch)
{
    const struct ctab *ctab = &sketch->ctab;
    double sum = 10.0 * sketch_fix_double_bonds(sketch) + sketch_crowding(sketch, ctab->atom_count);
    for (uint32_t i = 0; i < ctab->bond_count; i++)
        sum += 4 * fabs(cabs(sketch->at[ctab->bonds[i].a] - sketch->at[ctab->bonds[i].b]) - 1);
    return sum;
}

/* Keeps the old layout if the new one is clearly worse, as it can be for a cage. */
static csia_status close_rings(struct opening *o, struct sketch *sketch, csia_error *error)
{
    size_t size = sketch->ctab.atom_count * sizeof(point);
    double before = flaws(sketch);
    memcpy(o->best, sketch->at, size);
    memcpy(sketch->at, o->open.at, size);
    csia_status status = sketch_relax(sketch, &o->open, o->alias, error);
    if (flaws(sketch) > 1.08 * before)
        memcpy(sketch->at, o->best, size);
    return status;
}

csia_status sketch_reshape_macrocycles(struct sketch *sketch, csia_error *error)
{
    if (choose_cut(sketch) == ATOM_NONE)
        return CSIA_OK;
    size_t atoms = sketch->ctab.atom_count + 2 * MOST_CUTS;
    struct opening o = {.whole = sketch,
                        .alias = calloc(atoms, sizeof(uint32_t)),
                        .hinges = calloc(atoms, sizeof(uint32_t)),
                        .best = calloc(atoms, sizeof(point))};
    csia_status status = o.alias && o.hinges && o.best ? CSIA_OK : FAIL_MEMORY(error);
    if (status == CSIA_OK)
        status = open_and_fold(&o, error);
    if (status == CSIA_OK)
        status = close_rings(&o, sketch, error);
    sketch_free(&o.open);
    free(o.alias);
    free(o.hinges);
    free(o.best);
    /* The stubs can take a piece past what Open Babel lays out. */
    return status == CSIA_ERR_LIMIT ? CSIA_OK : status;
}
