#include "smarts/atom_test.h"

#include "base/buffer.h"

#include <stdlib.h>
#include <string.h>

enum { KIND_WORDS = KIND_COUNT / 64, INHERITED = TEST_CHIRAL | TEST_NAMES_HYDROGEN };

static const struct kinds every_kind = {{UINT64_MAX, UINT64_MAX, UINT64_MAX, UINT64_MAX}};

static uint32_t *find_slot(const struct test_pool *pool, const struct atom_test *test)
{
    uint64_t words[sizeof *test / sizeof(uint64_t)], hash = 0;
    memcpy(words, test, sizeof words);
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        hash = (hash ^ hash >> 32 ^ words[i]) * 0x9e3779b97f4a7c15U;
    for (size_t at = (size_t)(hash >> 32);; at++) {
        uint32_t *slot = &pool->slots[at & (pool->slot_count - 1)];
        if (!*slot || memcmp(&pool->tests[*slot - 1], test, sizeof *test) == 0)
            return slot;
    }
}

static bool reserve(struct test_pool *pool)
{
    if (!array_reserve(&pool->tests, &pool->capacity, pool->count + 1, sizeof *pool->tests))
        return false;
    if (2 * pool->count < pool->slot_count)
        return true;
    size_t slot_count = pool->slot_count ? 4 * pool->slot_count : 32;
    uint32_t *slots = calloc(slot_count, sizeof *slots);
    if (!slots)
        return false;
    free(pool->slots);
    pool->slots = slots;
    pool->slot_count = slot_count;
    for (uint32_t i = 0; i < pool->count; i++)
        *find_slot(pool, &pool->tests[i]) = i + 1;
    return true;
}

/* Restates a test that depends on the kind alone, with the label bits its kinds share. */
static struct atom_test kinds_test(const struct kinds *kinds, uint32_t flags)
{
    uint32_t all = LABEL_KIND, any = 0, count = 0;
    for (uint32_t word = 0; word < KIND_WORDS; word++) {
        for (uint64_t bits = kinds->words[word]; bits; bits &= bits - 1, count++) {
            uint32_t kind = word * 64 + (uint32_t)__builtin_ctzll(bits);
            all &= kind;
            any |= kind;
        }
    }
    uint32_t open = all ^ any;
    struct atom_test test = {.maybe = *kinds, .surely = *kinds, .operation = TEST_KINDS};
    test.mask = LABEL_KIND & ~open;
    test.value = all & test.mask;
    test.flags = flags & TEST_NAMES_HYDROGEN;
    if (count == 1U << __builtin_popcount(open))
        test.flags |= TEST_EXACT;
    return test;
}

static uint32_t intern(struct test_pool *pool, struct atom_test test)
{
    if (pool->failed || !reserve(pool)) {
        pool->failed = true;
        return 0;
    }
    if (memcmp(&test.maybe, &test.surely, sizeof test.maybe) == 0) {
        test = kinds_test(&test.maybe, test.flags);
    } else if (test.flags & TEST_EXACT) {
        test.operation = TEST_LABEL;
        test.a = test.b = 0;
    }
    uint32_t *slot = find_slot(pool, &test);
    if (!*slot) {
        pool->tests[pool->count] = test;
        *slot = (uint32_t)++pool->count;
    }
    return *slot - 1;
}

uint32_t test_elements(struct test_pool *pool, const uint64_t elements[2], enum aromaticity which)
{
    struct kinds kinds = {{0}};
    if (which & ALIPHATIC)
        memcpy(kinds.words, elements, 2 * sizeof *elements);
    if (which & AROMATIC)
        memcpy(kinds.words + 2, elements, 2 * sizeof *elements);
    return intern(pool, (struct atom_test){.maybe = kinds, .surely = kinds});
}

uint32_t test_element(struct test_pool *pool, unsigned element, enum aromaticity which)
{
    uint64_t elements[2] = {0};
    elements[element / 64] = (uint64_t)1 << element % 64;
    if (element == 1)
        elements[ELEMENT_ADDED_H / 64] |= (uint64_t)1 << ELEMENT_ADDED_H % 64;
    uint32_t test = test_elements(pool, elements, which);
    if (element != 1 || pool->failed)
        return test;
    struct atom_test hydrogen = pool->tests[test];
    hydrogen.flags |= TEST_NAMES_HYDROGEN;
    return intern(pool, hydrogen);
}

uint32_t test_any(struct test_pool *pool, enum aromaticity which)
{
    return test_elements(pool, every_kind.words, which);
}

static uint32_t test_label(struct test_pool *pool, uint32_t mask, uint32_t value)
{
    return intern(
        pool,
        (struct atom_test){.maybe = every_kind, .mask = mask, .value = value, .flags = TEST_EXACT});
}

uint32_t test_in_ring(struct test_pool *pool, bool in_ring)
{
    return test_label(pool, LABEL_IN_RING, in_ring ? LABEL_IN_RING : 0);
}

uint32_t test_range(struct test_pool *pool, enum property property, int least, int most)
{
    if (least == most && property < LABELLED_PROPERTIES &&
        field_code(property, least) != FIELD_FULL)
        return test_label(pool, FIELD_MASK(property),
                          field_code(property, least) << FIELD_SHIFT(property));
    bool of_rings = property == PROPERTY_RING_BONDS || property >= PROPERTY_RING_COUNT;
    if (of_rings && least <= 0 && most == 0)
        return test_in_ring(pool, false);
    uint32_t in_ring = of_rings && least > 0 ? LABEL_IN_RING : 0;
    return intern(pool, (struct atom_test){.maybe = every_kind,
                                           .mask = in_ring,
                                           .value = in_ring,
                                           .operation = TEST_PROPERTY,
                                           .a = property,
                                           .least = least,
                                           .most = most});
}

uint32_t test_property(struct test_pool *pool, enum property property, int value)
{
    return test_range(pool, property, value, value);
}

uint32_t test_winding(struct test_pool *pool, uint32_t windings)
{
    return intern(pool, (struct atom_test){.maybe = every_kind,
                                           .operation = TEST_WINDING,
                                           .a = windings,
                                           .flags = TEST_CHIRAL});
}

uint32_t test_recursive(struct test_pool *pool, uint32_t pattern, uint32_t first)
{
    if (pool->failed)
        return 0;
    const struct atom_test *start = &pool->tests[first];
    return intern(pool, (struct atom_test){.maybe = start->maybe,
                                           .mask = start->mask,
                                           .value = start->value,
                                           .operation = TEST_RECURSIVE,
                                           .a = pattern,
                                           .flags = start->flags & TEST_NAMES_HYDROGEN});
}

uint32_t test_not(struct test_pool *pool, uint32_t a)
{
    if (pool->failed)
        return 0;
    const struct atom_test *x = &pool->tests[a];
    if (x->operation == TEST_NOT)
        return x->a;
    if (x->operation == TEST_LABEL && x->mask == LABEL_IN_RING)
        return test_in_ring(pool, !x->value);
    struct atom_test test = {.operation = TEST_NOT, .a = a, .flags = x->flags & TEST_CHIRAL};
    for (int i = 0; i < KIND_WORDS; i++) {
        test.maybe.words[i] = ~x->surely.words[i];
        test.surely.words[i] = ~x->maybe.words[i];
    }
    return intern(pool, test);
}

uint32_t test_and(struct test_pool *pool, uint32_t a, uint32_t b)
{
    if (pool->failed)
        return 0;
    const struct atom_test *x = &pool->tests[a], *y = &pool->tests[b];
    if ((x->value ^ y->value) & x->mask & y->mask)
        return intern(pool, (struct atom_test){0});
    struct atom_test test = {.mask = x->mask | y->mask,
                             .value = x->value | y->value,
                             .operation = TEST_AND,
                             .a = a,
                             .b = b,
                             .flags = ((x->flags | y->flags) & INHERITED) | (x->flags & y->flags)};
    for (int i = 0; i < KIND_WORDS; i++) {
        test.maybe.words[i] = x->maybe.words[i] & y->maybe.words[i];
        test.surely.words[i] = x->surely.words[i] & y->surely.words[i];
    }
    return intern(pool, test);
}

uint32_t test_or(struct test_pool *pool, uint32_t a, uint32_t b)
{
    if (pool->failed)
        return 0;
    const struct atom_test *x = &pool->tests[a], *y = &pool->tests[b];
    uint32_t mask = x->mask & y->mask & ~(x->value ^ y->value);
    struct atom_test test = {.mask = mask,
                             .value = x->value & mask,
                             .operation = TEST_OR,
                             .a = a,
                             .b = b,
                             .flags = (x->flags | y->flags) & INHERITED};
    for (int i = 0; i < KIND_WORDS; i++) {
        test.maybe.words[i] = x->maybe.words[i] | y->maybe.words[i];
        test.surely.words[i] = x->surely.words[i] | y->surely.words[i];
    }
    return intern(pool, test);
}

uint32_t test_flags(const struct test_pool *pool, uint32_t test)
{
    return pool->failed ? 0 : pool->tests[test].flags;
}

void test_pool_free(struct test_pool *pool)
{
    free(pool->tests);
    free(pool->slots);
}
