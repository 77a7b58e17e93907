#include "support/search_oracle.h"

#include "search/screen.h"
#include "support/random.h"
#include "support/unit.h"

#include <stdlib.h>

const struct bond *toy_bond(const csia_molecule *molecule, uint32_t a, uint32_t b)
{
    for (uint32_t i = 0; i < molecule->bond_count; i++) {
        const struct bond *bond = &molecule->bonds[i];
        if ((bond->a == a && bond->b == b) || (bond->a == b && bond->b == a))
            return bond;
    }
    return NULL;
}

static bool lies_on_ring(const csia_molecule *molecule, const struct bond *bond)
{
    uint32_t reached = 1U << bond->a;
    for (uint32_t round = 0; round < molecule->atom_count; round++) {
        for (uint32_t i = 0; i < molecule->bond_count; i++) {
            uint32_t ends = 1U << molecule->bonds[i].a | 1U << molecule->bonds[i].b;
            if (&molecule->bonds[i] != bond && reached & ends)
                reached |= ends;
        }
    }
    return reached >> bond->b & 1;
}

/* Lists up to four neighbours other than `except`, and returns how many there are. */
static uint32_t neighbours(const csia_molecule *molecule, uint32_t atom, uint32_t except,
                           uint32_t list[4])
{
    uint32_t count = 0;
    for (uint32_t other = 0; other < molecule->atom_count; other++)
        if (other != except && toy_bond(molecule, atom, other) && count++ < 4)
            list[count - 1] = other;
    return count;
}

static void add_stereo(struct toy *toy, uint64_t *seed)
{
    csia_molecule *molecule = &toy->molecule;
    for (uint32_t atom = 0; atom < molecule->atom_count; atom++) {
        uint32_t list[4] = {0, 0, 0, ATOM_NONE}, order[4];
        uint32_t count = neighbours(molecule, atom, ATOM_NONE, list);
        if (count < 3 || count + toy->atoms[atom].hydrogens > 4 || !random_below(seed, 4))
            continue;
        random_permutation(seed, order, 4);
        toy->centres[molecule->centre_count++] = (struct stereo_centre){
            atom, {list[order[0]], list[order[1]], list[order[2]], list[order[3]]}};
    }
    for (uint32_t i = 0; i < molecule->bond_count; i++) {
        struct bond bond = toy->bonds[i];
        uint32_t at_a[4], at_b[4];
        uint32_t on_a = neighbours(molecule, bond.a, bond.b, at_a);
        uint32_t on_b = neighbours(molecule, bond.b, bond.a, at_b);
        if (bond.order == 2 && !(bond.flags & BOND_AROMATIC) && on_a && on_a <= 2 && on_b &&
            on_b <= 2 && random_below(seed, 4))
            toy->stereo_bonds[molecule->stereo_bond_count++] =
                (struct stereo_bond){bond.a, bond.b, at_a[random_below(seed, on_a)],
                                     at_b[random_below(seed, on_b)], random_below(seed, 2)};
    }
}

static void complete(struct toy *toy, uint64_t *seed)
{
    for (uint32_t i = 0; i < toy->molecule.atom_count; i++) {
        toy->atoms[i].number = i + 1;
        toy->atoms[i].flags = 0;
    }
    for (uint32_t i = 0; i < toy->molecule.bond_count; i++) {
        struct bond *bond = &toy->bonds[i];
        bond->flags &= BOND_AROMATIC | BOND_DATIVE;
        bond->flags |= lies_on_ring(&toy->molecule, bond) ? BOND_IN_RING : 0;
        uint8_t flags = (bond->flags & BOND_IN_RING ? ATOM_IN_RING : 0) |
                        (bond->flags & BOND_AROMATIC ? ATOM_AROMATIC : 0);
        toy->atoms[bond->a].flags |= flags;
        toy->atoms[bond->b].flags |= flags;
    }
    add_stereo(toy, seed);
}

static void start(struct toy *toy, uint32_t atoms)
{
    static char name[] = "toy";
    toy->molecule = (csia_molecule){.atom_count = atoms,
                                    .record_atoms = atoms,
                                    .atoms = toy->atoms,
                                    .bonds = toy->bonds,
                                    .centres = toy->centres,
                                    .stereo_bonds = toy->stereo_bonds,
                                    .name = name};
}

static struct atom random_atom(uint64_t *seed)
{
    static const uint8_t elements[] = {6, 6, 6, 6, 6, 6, 7, 7, 8, 17};
    return (struct atom){.element = elements[random_below(seed, sizeof elements)],
                         .charge = (int8_t)(random_below(seed, 8) ? 0 : random_below(seed, 3) - 1),
                         .isotope = random_below(seed, 12) ? 0 : 13,
                         .hydrogens = (uint8_t)(random_below(seed, 5) / 2)};
}

static struct bond random_bond(uint32_t a, uint32_t b, uint64_t *seed)
{
    static const uint8_t orders[] = {1, 1, 1, 1, 1, 2, 2, 3};
    uint8_t order = orders[random_below(seed, sizeof orders)];
    if (!random_below(seed, 12))
        return random_below(seed, 4) ? (struct bond){a, b, 1, BOND_DATIVE}
                                     : (struct bond){a, b, 4, 0};
    return (struct bond){a, b, order, order < 3 && !random_below(seed, 4) ? BOND_AROMATIC : 0};
}

void toy_random(struct toy *toy, uint32_t atoms, uint64_t *seed)
{
    csia_molecule *molecule = &toy->molecule;
    start(toy, atoms);
    for (uint32_t i = 0; i < atoms; i++) {
        toy->atoms[i] = random_atom(seed);
        if (i && random_below(seed, 10))
            toy->bonds[molecule->bond_count++] = random_bond(i, random_below(seed, i), seed);
    }
    for (uint32_t extra = random_below(seed, 6); extra; extra--) {
        uint32_t a = random_below(seed, atoms), b = random_below(seed, atoms);
        if (a != b && !toy_bond(molecule, a, b))
            toy->bonds[molecule->bond_count++] = random_bond(a, b, seed);
    }
    complete(toy, seed);
}

void toy_part(struct toy *toy, const struct toy *whole, uint32_t atoms, uint64_t *seed)
{
    uint32_t place[TOY_ATOMS];
    start(toy, atoms);
    random_permutation(seed, place, atoms);
    for (uint32_t i = 0; i < atoms; i++)
        toy->atoms[place[i]] = random_below(seed, 16) ? whole->atoms[i] : random_atom(seed);
    for (uint32_t i = 0; i < whole->molecule.bond_count; i++) {
        struct bond bond = whole->bonds[i];
        if (bond.a >= atoms || bond.b >= atoms || !random_below(seed, 12))
            continue;
        bond.a = place[bond.a];
        bond.b = place[bond.b];
        toy->bonds[toy->molecule.bond_count++] =
            random_below(seed, 16) ? bond : random_bond(bond.a, bond.b, seed);
    }
    complete(toy, seed);
}

struct tally {
    const struct oracle *oracle;
    uint32_t images[64];
    uint64_t all, unique, sets[1 << 14];
};

static void extend(struct tally *tally, uint32_t count, uint64_t used)
{
    const struct oracle *oracle = tally->oracle;
    if (count == oracle->query_size) {
        uint64_t known = 0;
        while (known < tally->unique && tally->sets[known] != used)
            known++;
        assert_true(known < sizeof tally->sets / sizeof used);
        tally->sets[known] = used;
        tally->unique += known == tally->unique;
        tally->all++;
        return;
    }
    for (uint32_t v = 0; v < oracle->target_size; v++) {
        tally->images[count] = v;
        if (!(used >> v & 1) && oracle->fits(oracle->context, tally->images, count + 1))
            extend(tally, count + 1, used | (uint64_t)1 << v);
    }
}

void oracle_count(const struct oracle *oracle, uint64_t counts[3])
{
    struct tally *tally = malloc(sizeof *tally);
    assert_non_null(tally);
    tally->oracle = oracle;
    tally->all = tally->unique = 0;
    extend(tally, 0, 0);
    counts[MATCH_FIRST] = tally->all > 0;
    counts[MATCH_UNIQUE] = tally->unique;
    counts[MATCH_ALL] = tally->all;
    free(tally);
}

static bool is_let_through(const struct query *query, const csia_molecule *molecule)
{
    struct target target = {0};
    struct screen screen = {0};
    struct fingerprint fingerprint;
    uint64_t bits[COLUMN_COUNT] = {0}, live = 1;
    assert_true(target_load(&target, molecule, false) && screen_build(&screen, query));
    fingerprint_of(&target, &fingerprint);
    fingerprint_scatter(&fingerprint, bits, 1, 0);
    screen_apply(&screen, &(struct columns){.bits = bits, .words = 1, .stride = 1}, &live);
    screen_free(&screen);
    target_free(&target);
    return live;
}

/* Release 1.0 indexed a dative bond as a single one, and those columns must serve too. */
bool passes_screen(const struct query *query, const csia_molecule *molecule)
{
    csia_molecule plain = *molecule;
    plain.bonds = calloc(molecule->bond_count + 1, sizeof *plain.bonds);
    assert_non_null(plain.bonds);
    for (uint32_t i = 0; i < molecule->bond_count; i++) {
        plain.bonds[i] = molecule->bonds[i];
        plain.bonds[i].flags &= (uint8_t)~BOND_DATIVE;
    }
    bool passes = is_let_through(query, molecule) && is_let_through(query, &plain);
    free(plain.bonds);
    return passes;
}
