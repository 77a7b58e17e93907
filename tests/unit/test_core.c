/* Cores of sets too large for the toys, against trying every connected part of every molecule. */
#include "support/mcs_plain.h"
#include "support/random.h"
#include "support/unit.h"

#include <csia/csia.h>
#include <stdio.h>
#include <string.h>

enum { MOST_ATOMS = 13, MOST_BONDS = MOST_ATOMS + 3, MOST_SET = 6, MOST_DEGREE = 4 };

struct plain {
    int atoms, bonds;
    int32_t atom[MOST_ATOMS][4], bond[MOST_BONDS][3];
    bool joined[MOST_ATOMS][MOST_ATOMS];
};

static int degree(const struct plain *m, int u)
{
    int count = 0;
    for (int v = 0; v < m->atoms; v++)
        count += m->joined[u][v];
    return count;
}

static void join(struct plain *m, int u, int v)
{
    if (u == v || m->joined[u][v] || degree(m, u) == MOST_DEGREE || degree(m, v) == MOST_DEGREE)
        return;
    m->joined[u][v] = m->joined[v][u] = true;
    memcpy(m->bond[m->bonds++], (int32_t[3]){u, v, 1}, sizeof *m->bond);
}

/* Relatives draw from one `family` seed, and now and then from their `own`. */
static int draw(uint64_t *family, uint64_t *own, int below)
{
    uint32_t shared = random_below(family, (uint32_t)below);
    return (int)(random_below(own, 6) ? shared : random_below(own, (uint32_t)below));
}

static void make_relative(uint64_t family, uint64_t *own, struct plain *m)
{
    *m = (struct plain){.atoms = MOST_ATOMS - draw(&family, own, 5)};
    for (int u = 0; u < MOST_ATOMS; u++) {
        int element = draw(&family, own, 4) ? 6 : 14, back = 1 + draw(&family, own, 3);
        m->atom[u][0] = element;
        if (u > 0 && u < m->atoms)
            join(m, u, u > back ? u - back : 0);
    }
    for (int ring = 0; ring < 3; ring++) {
        int u = draw(&family, own, MOST_ATOMS), v = u + 2 + draw(&family, own, 5);
        if (v < m->atoms)
            join(m, u, v);
    }
}

/* Some atoms of a molecule, each after a neighbour, and some of the bonds between them. */
struct part {
    const struct plain *of;
    int count, bonds, order[MOST_ATOMS];
    bool joined[MOST_ATOMS][MOST_ATOMS], induced;
};

static bool embeds(const struct part *part, const struct plain *m, int *image, int placed)
{
    if (placed == part->count)
        return true;
    int u = part->order[placed];
    for (int v = 0; v < m->atoms; v++) {
        bool fits = part->of->atom[u][0] == m->atom[v][0];
        for (int i = 0; fits && i < placed; i++) {
            bool mine = part->joined[u][part->order[i]], theirs = m->joined[v][image[i]];
            fits = v != image[i] && (mine == theirs || (theirs && !part->induced));
        }
        image[placed] = v;
        if (fits && embeds(part, m, image, placed + 1))
            return true;
    }
    return false;
}

/* `chosen` has a bit for each atom, or for each bond. False unless they are connected. */
static bool make_part(const struct plain *m, unsigned chosen, bool by_bonds, struct part *part)
{
    *part = (struct part){.of = m, .induced = !by_bonds};
    unsigned atoms = by_bonds ? 0 : chosen;
    for (int i = 0; i < m->bonds; i++) {
        int u = m->bond[i][0], v = m->bond[i][1];
        if ((by_bonds ? chosen >> i : chosen >> u & chosen >> v) & 1) {
            part->joined[u][v] = part->joined[v][u] = true;
            part->bonds++;
            atoms |= 1U << u | 1U << v;
        }
    }
    part->order[part->count++] = __builtin_ctz(atoms);
    atoms &= atoms - 1;
    for (int i = 0; i < part->count; i++) {
        for (int v = 0; v < m->atoms; v++) {
            if (part->joined[part->order[i]][v] && atoms >> v & 1) {
                part->order[part->count++] = v;
                atoms ^= 1U << v;
            }
        }
    }
    return !atoms;
}

static size_t rank_of(size_t atoms, size_t bonds, size_t molecules, bool by_bonds)
{
    return 100 * (by_bonds ? 100 * bonds + atoms : 100 * atoms + bonds) + molecules;
}

static size_t best_rank(const struct plain *set, size_t count, size_t needed, bool by_bonds)
{
    size_t best = 0;
    for (const struct plain *m = set; m <= set + count - needed; m++) {
        for (unsigned chosen = 1; chosen < 1U << (by_bonds ? m->bonds : m->atoms); chosen++) {
            struct part part;
            if (!make_part(m, chosen, by_bonds, &part))
                continue;
            size_t rank = rank_of((size_t)part.count, (size_t)part.bonds, count, by_bonds);
            size_t support = count;
            for (size_t t = 0; t < count && support >= needed && rank > best; t++) {
                int image[MOST_ATOMS];
                bool lacks = set + t != m && !embeds(&part, set + t, image, 0);
                support -= lacks;
                rank -= lacks;
            }
            if (support >= needed && rank > best)
                best = rank;
        }
    }
    return best;
}

static size_t found_rank(const struct plain *set, size_t count, size_t needed, bool by_bonds)
{
    csia_context *context = csia_context_new();
    csia_options *options = csia_options_new();
    csia_molecule *molecules[MOST_SET];
    char fraction[32];
    snprintf(fraction, sizeof fraction, "%f", ((double)needed - 0.5) / (double)count);
    assert_int_equal(csia_options_set(options, "fraction", fraction, NULL), CSIA_OK);
    assert_int_equal(csia_options_set(options, "maximize", by_bonds ? "bonds" : "atoms", NULL),
                     CSIA_OK);
    for (size_t m = 0; m < count; m++)
        assert_int_equal(csia_context_arrays(context, "", (size_t)set[m].atoms, set[m].atom[0],
                                             (size_t)set[m].bonds, set[m].bond[0], NULL, 0,
                                             CSIA_OWN_AROMATICITY, &molecules[m], NULL),
                         CSIA_OK);
    csia_core *core;
    assert_int_equal(csia_core_find(molecules, count, options, &core, NULL), CSIA_OK);
    assert_true(csia_core_proven(core));
    size_t rank =
        rank_of(csia_core_atoms(core), csia_core_bonds(core), csia_core_molecules(core), by_bonds);
    csia_core_free(core);
    for (size_t m = 0; m < count; m++)
        csia_molecule_free(molecules[m]);
    csia_options_free(options);
    csia_context_free(context);
    return rank;
}

static void cores_agree_with_trying_every_part(void **state)
{
    (void)state;
    for (unsigned round = 0; round < plain_rounds(300); round++) {
        uint64_t seed = round;
        struct plain set[MOST_SET];
        size_t count = 3 + random_below(&seed, MOST_SET - 2),
               needed = count - random_below(&seed, 3);
        bool by_bonds = random_below(&seed, 2);
        for (size_t m = 0; m < count; m++)
            make_relative(~(uint64_t)round, &seed, &set[m]);
        size_t found = found_rank(set, count, needed, by_bonds);
        size_t expected = best_rank(set, count, needed, by_bonds);
        if (found != expected)
            fail_msg("round %u: the rank is %zu, not %zu", round, found, expected);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(cores_agree_with_trying_every_part)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
