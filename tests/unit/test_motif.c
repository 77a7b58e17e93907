#include "base/error.h"
#include "support/allocation.h"
#include "support/random.h"
#include "support/unit.h"

#include <csia/csia.h>
#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_NODES = 200, MOST_SIZE = 10 };

/* A and B are undirected, C and D directed. */
struct world {
    uint32_t count, size;
    bool linked[4][MOST_NODES][MOST_NODES];
    csia_network *network;
    const char *motif;

    /* Of the instances seen. */
    uint64_t seen, stop_at, set_sum, sequence;
};

static bool is_directed(int type)
{
    return type >= 2;
}

static csia_status add_link(struct world *w, int type, uint32_t a, uint32_t b)
{
    char from[16], to[16];
    snprintf(from, sizeof from, "%u", a);
    snprintf(to, sizeof to, "%u", b);
    w->linked[type][a][b] = true;
    w->linked[type][b][a] |= !is_directed(type);
    return csia_network_add_link(w->network, (char)('A' + type), from, to, NULL);
}

/* A path of A links comes first, so that node i has the number i. Links repeat, and some are loops.
 */
static csia_status make_world(struct world *w, uint64_t *seed, uint32_t count, uint32_t percent)
{
    memset(w, 0, sizeof *w);
    w->count = count;
    w->network = csia_network_new();
    csia_status status = w->network ? CSIA_OK : CSIA_ERR_MEMORY;
    for (int type = 0; !status && type < 4; type++)
        status = csia_network_add_type(w->network, (char)('A' + type), is_directed(type), NULL,
                                       NULL, NULL);
    for (uint32_t a = 1; !status && a < count; a++)
        status = add_link(w, 0, a - 1, a);
    for (uint32_t i = 0; !status && i < 4 * count * count; i++) {
        uint32_t a = i / 4 / count, b = i / 4 % count;
        bool at_hub = count > 50 && (a % 40 == 0 || b % 40 == 0);
        if (random_below(seed, 100) < (at_hub ? 80 : percent))
            status = add_link(w, (int)(i % 4), a, b);
    }
    return status;
}

static char letter_of(const struct world *w, uint32_t earlier, uint32_t later)
{
    return w->motif[later * (later - 1) / 2 + earlier];
}

static bool node_is_valid(const struct world *w, const uint32_t *nodes, uint32_t later)
{
    for (uint32_t earlier = 0; earlier < later; earlier++) {
        char letter = letter_of(w, earlier, later);
        uint32_t a = nodes[islower(letter) ? later : earlier],
                 b = nodes[islower(letter) ? earlier : later];
        if (a == b || (letter != '0' && !w->linked[toupper(letter) - 'A'][a][b]))
            return false;
    }
    return true;
}

static uint64_t hash_of(uint64_t value)
{
    return random_next(&value);
}

/* An instance is its set of nodes and its set of typed links. */
static uint64_t identify(const struct world *w, const uint32_t *nodes)
{
    uint64_t sum = 0;
    for (uint32_t later = 0; later < w->size; later++) {
        sum += hash_of(nodes[later]);
        for (uint32_t earlier = 0; earlier < later; earlier++) {
            char letter = letter_of(w, earlier, later);
            uint64_t a = nodes[earlier], b = nodes[later], type = (uint64_t)toupper(letter);
            bool swap = is_directed((int)type - 'A') ? islower(letter) : a > b;
            sum += hash_of(type << 32 | (swap ? b << 16 | a : a << 16 | b));
        }
    }
    return hash_of(sum);
}

static int record(void *context, const uint32_t *nodes, size_t size)
{
    struct world *w = context;
    assert_int_equal(size, w->size);
    for (uint32_t i = 0; i < size; i++) {
        assert_true(nodes[i] < w->count && node_is_valid(w, nodes, i));
        w->sequence = hash_of(w->sequence + nodes[i]);
    }
    w->set_sum += identify(w, nodes);
    return ++w->seen == w->stop_at;
}

/* Sees each instance once for each symmetry. */
static void brute_force(struct world *w, uint32_t *nodes, uint32_t next)
{
    if (next == w->size) {
        record(w, nodes, w->size);
        return;
    }
    for (nodes[next] = 0; nodes[next] < w->count; nodes[next]++)
        if (node_is_valid(w, nodes, next))
            brute_force(w, nodes, next + 1);
}

/* The mappings of the motif onto itself. */
static uint64_t count_symmetries(const struct world *w)
{
    static struct world self;
    memset(&self, 0, sizeof self);
    self.motif = w->motif;
    self.count = self.size = w->size;
    for (uint32_t later = 0; later < w->size; later++) {
        for (uint32_t earlier = 0; earlier < later; earlier++) {
            char letter = letter_of(w, earlier, later);
            int type = toupper(letter) - 'A';
            if (letter == '0')
                continue;
            self.linked[type][earlier][later] = !is_directed(type) || isupper(letter);
            self.linked[type][later][earlier] = !is_directed(type) || islower(letter);
        }
    }
    brute_force(&self, (uint32_t[MOST_SIZE]){0}, 0);
    return self.seen;
}

struct outcome {
    csia_status status;
    uint64_t instances, sequence;
    int proven;
};

static struct outcome search(struct world *w, bool visit, const char *threads, const char *option,
                             const char *value)
{
    struct outcome outcome = {.status = CSIA_ERR_MEMORY};
    csia_options *options = csia_options_new();
    w->seen = w->set_sum = w->sequence = 0;
    if (options && !(outcome.status = csia_options_set(options, "threads", threads, NULL)) &&
        !(outcome.status = csia_options_set(options, option, value, NULL)))
        outcome.status = csia_motif_search(w->network, w->motif, options, visit ? record : NULL, w,
                                           &outcome.instances, &outcome.proven, NULL);
    csia_options_free(options);
    outcome.sequence = w->sequence;
    return outcome;
}

static void choose_motif(struct world *w, const char *motif)
{
    size_t size;
    assert_int_equal(csia_motif_check(w->network, motif, &size, NULL), CSIA_OK);
    assert_int_equal(size * (size - 1) / 2, strlen(motif));
    w->motif = motif;
    w->size = (uint32_t)size;
}

/* Returns the number of instances. */
static uint64_t check_motif(struct world *w, const char *motif)
{
    choose_motif(w, motif);
    w->seen = w->set_sum = 0;
    brute_force(w, (uint32_t[MOST_SIZE]){0}, 0);
    uint64_t mappings = w->seen, set_sum = w->set_sum, symmetries = count_symmetries(w);
    assert_int_equal(search(w, false, "1", "timeout", "0").instances * symmetries, mappings);
    struct outcome listed = search(w, true, "1", "timeout", "0");
    assert_true(listed.proven);
    assert_int_equal(listed.instances, w->seen);
    assert_int_equal(w->seen * symmetries, mappings);
    assert_int_equal(w->set_sum * symmetries, set_sum);
    return listed.instances;
}

static void every_kind_of_symmetry_agrees_with_brute_force(void **state)
{
    static const char *const motifs[] = {"A",               /* one reflection */
                                         "C",               /* none */
                                         "CcC",             /* rotations alone */
                                         "C0CcA0",          /* a rotation spoilt */
                                         "C0Cc0C",          /* a directed square */
                                         "A0AA0A",          /* rotations and reflections */
                                         "A0BB0A",          /* a rectangle */
                                         "AAAAAAAAAA",      /* every permutation */
                                         "CC0C00C000",      /* a star */
                                         "A0000A",          /* two equal components */
                                         "A00000",          /* lone nodes */
                                         "AAAA000A0A00AAA", /* a prism */
                                         "CcCA000A0C00AcC", /* two cycles that turn together */
                                         "AA00A00A0000A0000A000", /* a binary tree */
                                         "CCCcC0cc00",            /* directed, without symmetry */
                                         "CcCCCcCcCC0c0Cc"};
    struct world *w = *state;
    uint64_t seed = 1;
    for (size_t i = 0; i < sizeof motifs / sizeof *motifs; i++) {
        uint64_t found = 0;
        for (uint32_t percent = 20; percent < 80; percent += 25) {
            assert_int_equal(make_world(w, &seed, 8, percent), CSIA_OK);
            found += check_motif(w, motifs[i]);
            csia_network_free(w->network);
        }
        assert_true(found > 0);
    }
}

static void random_motifs_agree_with_brute_force(void **state)
{
    static const char *const alphabets[] = {"A0", "AB0", "Cc0", "Cc", "AaBCcDd000", "ACc0"};
    struct world *w = *state;
    uint64_t seed = 2;
    for (unsigned round = 0; round < 600; round++) {
        const char *alphabet = alphabets[round % 6];
        uint32_t size = 2 + random_below(&seed, 5);
        char motif[16] = "";
        for (uint32_t i = 0; i < size * (size - 1) / 2; i++)
            motif[i] = alphabet[random_below(&seed, (uint32_t)strlen(alphabet))];
        assert_int_equal(
            make_world(w, &seed, size + random_below(&seed, 4), 10 + random_below(&seed, 70)),
            CSIA_OK);
        check_motif(w, motif);
        csia_network_free(w->network);
    }
}

/* Lists of very different lengths are intersected another way. */
static void networks_with_hubs_agree_with_brute_force(void **state)
{
    static const char *const motifs[] = {"AAA", "CCC", "CdB", "AAAAAA", "CCDcdB"};
    struct world *w = *state;
    uint64_t seed = 3;
    assert_int_equal(make_world(w, &seed, MOST_NODES, 1), CSIA_OK);
    for (size_t i = 0; i < sizeof motifs / sizeof *motifs; i++)
        assert_true(check_motif(w, motifs[i]) > 0);
    csia_network_free(w->network);
}

static struct outcome compare_threads(struct world *w, const char *option, const char *value)
{
    struct outcome alone = search(w, true, "1", option, value);
    struct outcome together = search(w, true, "3", option, value);
    assert_true(alone.status == CSIA_OK && together.status == CSIA_OK);
    assert_int_equal(together.sequence, alone.sequence);
    assert_int_equal(together.instances, w->seen);
    assert_int_equal(together.proven, alone.proven);
    if (!w->stop_at)
        assert_int_equal(search(w, false, "3", option, value).instances, alone.instances);
    return alone;
}

static void threads_change_nothing(void **state)
{
    struct world *w = *state;
    uint64_t seed = 4;
    assert_int_equal(make_world(w, &seed, 120, 2), CSIA_OK);
    choose_motif(w, "ACd");
    assert_true(compare_threads(w, "timeout", "0").instances > 1000);
    assert_int_equal(compare_threads(w, "max-results", "777").instances, 777);
    assert_false(compare_threads(w, "max-nodes", "500").proven);
    w->stop_at = 333;
    assert_int_equal(compare_threads(w, "timeout", "0").instances, 333);
    w->stop_at = 0;

    /* One hub starts more instances than a worker keeps. */
    choose_motif(w, "CC0C00C000");
    assert_int_equal(compare_threads(w, "max-results", "250000").instances, 250000);
    csia_network_free(w->network);
}

static void the_clock_and_cancellation_end_a_search(void **state)
{
    struct world *w = *state;
    uint64_t seed = 5;
    assert_int_equal(make_world(w, &seed, 100, 60), CSIA_OK);
    choose_motif(w, "A0A00A000A0000A00000A000000A");
    struct outcome outcome = search(w, false, "2", "timeout", "0.005");
    assert_true(outcome.status == CSIA_OK && !outcome.proven);

    csia_options *options = csia_options_new();
    csia_cancel *cancel = csia_cancel_new();
    csia_options_set_cancel(options, cancel);
    csia_cancel_request(cancel);
    assert_int_equal(csia_motif_search(w->network, w->motif, options, NULL, NULL, NULL, NULL, NULL),
                     CSIA_ERR_CANCELLED);
    csia_options_free(options);
    csia_cancel_free(cancel);
    csia_network_free(w->network);
}

static void the_largest_motif_is_found_and_a_larger_refused(void **state)
{
    struct world *w = *state;
    uint64_t seed = 6, instances;
    assert_int_equal(make_world(w, &seed, 32, 100), CSIA_OK);
    char motif[33 * 32 / 2 + 1] = "";
    memset(motif, 'A', sizeof motif - 1);
    assert_int_equal(csia_motif_check(w->network, motif, NULL, NULL), CSIA_ERR_LIMIT);
    motif[32 * 31 / 2] = '\0';
    int proven;
    assert_int_equal(
        csia_motif_search(w->network, motif, NULL, NULL, NULL, &instances, &proven, NULL), CSIA_OK);
    assert_true(proven && instances == 1);
    csia_network_free(w->network);
}

static void name_spaces_keep_equal_names_apart(void **state)
{
    (void)state;
    csia_error error;
    csia_network *network = csia_network_new();
    assert_int_equal(csia_network_add_type(network, 'Z', 0, "yeast", "human", &error), CSIA_OK);
    assert_int_equal(csia_network_add_link(network, 'Z', "CDC42", "CDC42", &error), CSIA_OK);
    assert_int_equal(csia_network_node_count(network), 2);
    assert_string_equal(csia_network_node_name(network, 1), "CDC42");
    assert_string_equal(csia_network_node_space(network, 1), "human");
    assert_null(csia_network_node_space(network, 2));
    assert_int_equal(csia_network_add_link(network, 'Y', "a", "b", &error), CSIA_ERR_ARGUMENT);
    assert_string_equal(error.message, "link type Y is not declared");
    csia_network_free(network);
}

static csia_status build_and_search(void *context)
{
    struct world *w = context;
    uint64_t seed = 7;
    csia_status status = make_world(w, &seed, 20, 30);
    w->motif = "ACdAAB";
    w->size = 4;
    if (status == CSIA_OK)
        status = csia_network_add_type(w->network, 'P', 0, "from", "to", NULL);
    if (status == CSIA_OK)
        status = search(w, true, "1", "timeout", "0").status;
    if (status == CSIA_OK)
        status = search(w, true, "2", "timeout", "0").status;
    if (status == CSIA_OK)
        status = csia_network_read_links(w->network, 'P',
                                         SOURCE_DIR "/tests/fixtures/links/partners.tsv", NULL);
    csia_network_free(w->network);
    return status;
}

static void failed_allocations_are_reported(void **state)
{
    fail_each_allocation(build_and_search, *state);
}

int main(void)
{
    static struct world world;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(every_kind_of_symmetry_agrees_with_brute_force, &world),
        cmocka_unit_test_prestate(random_motifs_agree_with_brute_force, &world),
        cmocka_unit_test_prestate(networks_with_hubs_agree_with_brute_force, &world),
        cmocka_unit_test_prestate(threads_change_nothing, &world),
        cmocka_unit_test_prestate(the_clock_and_cancellation_end_a_search, &world),
        cmocka_unit_test_prestate(the_largest_motif_is_found_and_a_larger_refused, &world),
        cmocka_unit_test(name_spaces_keep_equal_names_apart),
        cmocka_unit_test_prestate(failed_allocations_are_reported, &world),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
