/* Random SMARTS against brute force. Each is written from a tree, which the oracle reads instead.
 */
#include "base/buffer.h"
#include "smarts/finder.h"
#include "support/random.h"
#include "support/search_oracle.h"
#include "support/unit.h"

#include <string.h>

enum { MAX_ATOMS = 5, MAX_TERMS = 4, MAX_PATTERNS = 8 };

static const char *const atom_words[] = {
    "*",      "a",     "A",      "#6",    "#7",    "C",     "c",      "N",     "O",
    "Cl",     "H0",    "H1",     "H2",    "D1",    "D2",    "D3",     "X2",    "X3",
    "v3",     "v4",    "R",      "R0",    "x2",    "x3",    "h",      "+0",    "-1",
    "d1",     "d2",    "z0",     "z1",    "Z1",    "Z2",    "D{2-3}", "X{3-}", "v{-3}",
    "x{1-2}", "h{1-}", "z{1-2}", "Z{-1}", "d{2-}", "+{-0}", "-{1-2}"};
static const char *const bond_words[] = {"-", "=", "#", ":", "~", "@", "$", "->", "<-"};

/* Terms joined by the operators of SMARTS. */
struct expression {
    unsigned count;
    struct term {
        char joint; /* before it */
        bool negated;
        const char *word;
        const struct pattern *recursive;
    } terms[MAX_TERMS];
};

struct pattern {
    unsigned size;
    struct expression atoms[MAX_ATOMS], bonds[MAX_ATOMS][MAX_ATOMS];
    bool bonded[MAX_ATOMS][MAX_ATOMS]; /* [later][earlier] */
};

struct generator {
    uint64_t seed;
    struct pattern patterns[MAX_PATTERNS];
    unsigned pattern_count;
    struct buffer text;
};

static const struct pattern *generate_pattern(struct generator *generator, unsigned most);

static void generate_expression(struct generator *generator, struct expression *expression,
                                bool of_atom)
{
    uint64_t *seed = &generator->seed;
    expression->count = random_below(seed, 2) ? of_atom : 1 + random_below(seed, MAX_TERMS);
    for (unsigned i = 0; i < expression->count; i++) {
        struct term *term = &expression->terms[i];
        *term = (struct term){.joint = "&,,;"[random_below(seed, 4)],
                              .negated = !random_below(seed, 4)};
        if (i)
            buffer_putc(&generator->text, term->joint);
        buffer_puts(&generator->text, term->negated ? "!" : "");
        if (of_atom && generator->pattern_count < MAX_PATTERNS && !random_below(seed, 6)) {
            buffer_puts(&generator->text, "$(");
            term->recursive = generate_pattern(generator, 3);
            buffer_putc(&generator->text, ')');
            continue;
        }
        uint32_t words = expression->count == 1 ? 9 : sizeof atom_words / sizeof *atom_words;
        term->word =
            of_atom ? atom_words[random_below(seed, words)] : bond_words[random_below(seed, 9)];
        buffer_puts(&generator->text, term->word);
    }
}

/* Every bond is written as a ring closure, and every atom as a component. */
static const struct pattern *generate_pattern(struct generator *generator, unsigned most)
{
    uint64_t *seed = &generator->seed;
    struct pattern *pattern = &generator->patterns[generator->pattern_count++];
    memset(pattern->bonded, 0, sizeof pattern->bonded);
    pattern->size = 1 + random_below(seed, most);
    for (unsigned u = 1; u < pattern->size; u++)
        for (int tries = 0; tries < 2; tries++)
            pattern->bonded[u][random_below(seed, u)] |= random_below(seed, 8) >= (tries ? 6 : 1);
    for (unsigned u = 0; u < pattern->size; u++) {
        buffer_puts(&generator->text, u ? ".[" : "[");
        generate_expression(generator, &pattern->atoms[u], true);
        buffer_putc(&generator->text, ']');
        for (unsigned w = 0; w < pattern->size; w++) {
            if (pattern->bonded[u][w])
                generate_expression(generator, &pattern->bonds[u][w], false);
            if (pattern->bonded[u][w] || pattern->bonded[w][u])
                buffer_printf(&generator->text, "%%%u%u", u > w ? u : w, u > w ? w : u);
        }
    }
    return pattern;
}

static bool atom_has(const csia_molecule *molecule, uint32_t index, const char *word, int number)
{
    const struct atom *atom = &molecule->atoms[index];
    int degree = 0, orders = 0, ring_bonds = 0, hetero = 0, aliphatic = 0;
    for (uint32_t other = 0; other < molecule->atom_count; other++) {
        const struct bond *bond = toy_bond(molecule, index, other);
        degree += bond != NULL;
        orders += bond && !(bond->flags & BOND_DATIVE && bond->a == index) ? bond->order : 0;
        hetero += bond && molecule->atoms[other].element != 6;
        aliphatic += bond && molecule->atoms[other].element != 6 &&
                     !(molecule->atoms[other].flags & ATOM_AROMATIC);
        ring_bonds += bond && bond->flags & BOND_IN_RING;
    }
    bool aromatic = atom->flags & ATOM_AROMATIC;
    const bool answers[] = {true,
                            aromatic,
                            !aromatic,
                            atom->element == number,
                            word[1] ? atom->element == 17 : atom->element == 6 && !aromatic,
                            atom->element == 6 && aromatic,
                            atom->element == 7 && !aromatic,
                            atom->element == 8 && !aromatic,
                            atom->hydrogens == number,
                            degree == number,
                            degree + atom->hydrogens == number,
                            orders + atom->hydrogens == number,
                            !word[1] == (ring_bonds > 0),
                            ring_bonds == number,
                            word[1] ? atom->hydrogens == number : atom->hydrogens > 0,
                            atom->charge == number,
                            atom->charge == -number,
                            degree == number,
                            hetero == number,
                            aliphatic == number};
    static const char letters[] = "*aA#CcNOHDXvRxh+-dzZ";
    return answers[strchr(letters, word[0]) - letters];
}

/* A range holds if one of its numbers does. */
static bool atom_is(const csia_molecule *molecule, uint32_t index, const char *word)
{
    if (word[1] != '{')
        return atom_has(molecule, index, word, word[1] - '0');
    const char *dash = strchr(word + 2, '-');
    int most = dash[1] == '}' ? 50 : dash[1] - '0';
    bool holds = false;
    for (int number = word[2] == '-' ? -50 : word[2] - '0'; number <= most; number++)
        holds |= atom_has(molecule, index, word, number);
    return holds;
}

/* The bond is read from the atom `from`. */
static bool bond_is(const struct bond *bond, uint32_t from, const char *word)
{
    if (*word == '~' || *word == '@')
        return *word == '~' || bond->flags & BOND_IN_RING;
    if (bond->flags & BOND_DATIVE)
        return strcmp(word, bond->a == from ? "->" : "<-") == 0;
    return !word[1] && *word == (bond->flags & BOND_AROMATIC ? ':' : "-=#$"[bond->order - 1]);
}

struct problem {
    const csia_molecule *molecule;
    const struct pattern *pattern;
    uint32_t root; /* or ATOM_NONE */
};

static bool fits(void *context, const uint32_t *images, uint32_t count);

static void count_matches(struct problem problem, uint64_t counts[3])
{
    oracle_count(
        &(struct oracle){problem.pattern->size, problem.molecule->atom_count, fits, &problem},
        counts);
}

/* Of the bond from the atom, or when that is NULL of the atom. */
static bool holds(const struct expression *expression, const csia_molecule *molecule, uint32_t atom,
                  const struct bond *bond)
{
    if (!expression->count)
        return bond && (bond_is(bond, atom, "-") || bond_is(bond, atom, ":"));
    bool whole = true, any = false, all = true;
    for (unsigned i = 0; i < expression->count; i++) {
        const struct term *term = &expression->terms[i];
        if (i && term->joint != '&') {
            any |= all;
            all = true;
        }
        if (i && term->joint == ';') {
            whole &= any;
            any = false;
        }
        uint64_t counts[3];
        if (term->recursive)
            count_matches((struct problem){molecule, term->recursive, atom}, counts);
        else
            counts[MATCH_FIRST] =
                bond ? bond_is(bond, atom, term->word) : atom_is(molecule, atom, term->word);
        all &= counts[MATCH_FIRST] != term->negated;
    }
    return whole && (any || all);
}

static bool fits(void *context, const uint32_t *images, uint32_t count)
{
    const struct problem *problem = context;
    uint32_t u = count - 1;
    if (!u && problem->root != ATOM_NONE && images[0] != problem->root)
        return false;
    for (uint32_t w = 0; w < u; w++) {
        const struct bond *bond = toy_bond(problem->molecule, images[u], images[w]);
        if (problem->pattern->bonded[u][w] &&
            !(bond && holds(&problem->pattern->bonds[u][w], problem->molecule, images[u], bond)))
            return false;
    }
    return holds(&problem->pattern->atoms[u], problem->molecule, images[u], NULL);
}

static bool check_target(struct finder *finder, const struct query *query,
                         const struct generator *generator, const csia_molecule *target,
                         enum match_algorithm algorithm)
{
    uint64_t expected[3];
    count_matches((struct problem){target, generator->patterns, ATOM_NONE}, expected);
    finder_load(finder, target);
    for (int extent = MATCH_FIRST; extent <= MATCH_ALL; extent++) {
        struct match_result result;
        struct find_request request = {.extent = extent, .algorithm = algorithm};
        assert_int_equal(finder_run(finder, query, &request, &result, NULL), CSIA_OK);
        if (result.matches != expected[extent] || !result.proven)
            fail_msg("%s, extent %d: %d matches, not %d", generator->text.data, extent,
                     (int)result.matches, (int)expected[extent]);
    }
    if (expected[MATCH_FIRST] && !passes_screen(query, target))
        fail_msg("%s: the screen drops a hit", generator->text.data);
    return expected[MATCH_FIRST];
}

static void equals_brute_force(void **state)
{
    enum { QUERIES = 1500, TARGETS = 6 };
    static struct generator generator;
    struct finder *finder = finder_new(false);
    unsigned hits = 0;
    (void)state;
    for (unsigned round = 0; round < QUERIES; round++) {
        struct query *query;
        generator.seed = round;
        generator.pattern_count = 0;
        buffer_clear(&generator.text);
        generate_pattern(&generator, MAX_ATOMS);
        if (query_from_smarts(generator.text.data, MATCH_MONOMORPHISM, &query, NULL) != CSIA_OK)
            fail_msg("%s is refused", generator.text.data);
        for (unsigned i = 0; i < TARGETS; i++) {
            struct toy target;
            toy_random(&target, 3 + random_below(&generator.seed, 7), &generator.seed);
            hits += check_target(finder, query, &generator, &target.molecule, i % MATCH_PATHS);
        }
        query_free(query);
    }
    assert_in_range(hits, QUERIES * TARGETS / 5, QUERIES * TARGETS * 4 / 5);
    buffer_free(&generator.text);
    finder_free(finder);
}

/* The length of a minimum cycle basis: every even set of bonds, the smallest first, while they are
 * independent. */
static uint32_t basis_length(const csia_molecule *molecule)
{
    uint32_t rows[TOY_BONDS] = {0}, total = 0, cycles[256], count = 0;
    for (uint32_t set = 1, odd = 0; set < 1U << molecule->bond_count; set++) {
        const struct bond *changed = &molecule->bonds[__builtin_ctz(set)];
        odd ^= 1U << changed->a ^ 1U << changed->b;
        if (!odd)
            cycles[count++] = set ^ set >> 1;
    }
    for (int length = 3; length <= TOY_ATOMS; length++) {
        for (uint32_t i = 0; i < count; i++) {
            uint32_t rest = __builtin_popcount(cycles[i]) == length ? cycles[i] : 0;
            while (rest && rows[__builtin_ctz(rest)])
                rest ^= rows[__builtin_ctz(rest)];
            if (rest) {
                rows[__builtin_ctz(rest)] = rest;
                total += length;
            }
        }
    }
    return total;
}

static void rings_are_a_minimum_basis(void **state)
{
    struct target target = {0};
    (void)state;
    for (uint64_t round = 0; round < 3000; round++) {
        uint64_t seed = round;
        struct toy toy;
        toy_random(&toy, 3 + random_below(&seed, TOY_ATOMS - 2), &seed);
        assert_true(target_load(&target, &toy.molecule, round % 2));
        assert_int_equal(target_find_rings(&target, NULL), CSIA_OK);
        uint32_t total = 0;
        for (uint32_t v = 0; v < toy.molecule.atom_count; v++) {
            uint32_t count = ring_basis_count(&target.rings, v);
            assert_int_equal(count > 0, (toy.atoms[v].flags & ATOM_IN_RING) != 0);
            total += count;
        }
        assert_int_equal(total, basis_length(&toy.molecule));
    }
    target_free(&target);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(equals_brute_force),
                                       cmocka_unit_test(rings_are_a_minimum_basis)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
