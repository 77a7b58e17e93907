/* The conditions that a query puts on atoms, as shared expression trees. */
#ifndef SMARTS_ATOM_TEST_H
#define SMARTS_ATOM_TEST_H

#include "smarts/target.h"

/* A set of the low bytes of labels. Words 0 and 1 hold the aliphatic elements. */
struct kinds {
    uint64_t words[KIND_COUNT / 64];
};

static inline bool kinds_have(const struct kinds *kinds, uint32_t label)
{
    return kinds->words[(label & LABEL_KIND) / 64] >> label % 64 & 1;
}

/* How the images of a query atom's neighbours run around its own. */
enum { WINDING_UNSPECIFIED = 1, WINDING_ANTICLOCKWISE = 2, WINDING_CLOCKWISE = 4, WINDING_ANY = 7 };

enum test_operation {
    TEST_KINDS,
    TEST_LABEL,
    TEST_PROPERTY,  /* property `a` has a value from `least` to `most` */
    TEST_WINDING,   /* the winding is in the set `a` */
    TEST_RECURSIVE, /* pattern `a` can start here */
    TEST_NOT,       /* of test `a` */
    TEST_AND,       /* of tests `a` and `b`; long chains go on in `b` */
    TEST_OR
};

enum {
    TEST_EXACT = 1,  /* `mask` and `value` say it all */
    TEST_CHIRAL = 2, /* it reads the winding */
    TEST_NAMES_HYDROGEN = 4
};

/* An atom that passes has a kind in `maybe`, and a label that equals `value` within `mask`. Any
 * atom with a kind in `surely` passes. */
struct atom_test {
    struct kinds maybe, surely;
    uint32_t mask, value;
    uint32_t operation, a, b, flags;
    int32_t least, most;
};

/* Starts as {0}. Equal tests get equal numbers. After a failed allocation `failed` stays set and
 * the numbers mean nothing, so a builder checks once, at its end. */
struct test_pool {
    struct atom_test *tests;
    uint32_t *slots;
    size_t count, capacity, slot_count;
    bool failed;
};

enum aromaticity { ALIPHATIC = 1, AROMATIC = 2, EITHER_AROMATICITY = 3 };

/* `elements` has a bit per atomic number. */
uint32_t test_elements(struct test_pool *pool, const uint64_t elements[2], enum aromaticity which);
uint32_t test_element(struct test_pool *pool, unsigned element, enum aromaticity which);
uint32_t test_any(struct test_pool *pool, enum aromaticity which);
uint32_t test_in_ring(struct test_pool *pool, bool in_ring);
uint32_t test_property(struct test_pool *pool, enum property property, int value);
uint32_t test_range(struct test_pool *pool, enum property property, int least, int most);
uint32_t test_winding(struct test_pool *pool, uint32_t windings);
/* `first` is the test of the pattern's first atom. */
uint32_t test_recursive(struct test_pool *pool, uint32_t pattern, uint32_t first);
uint32_t test_not(struct test_pool *pool, uint32_t a);
uint32_t test_and(struct test_pool *pool, uint32_t a, uint32_t b);
uint32_t test_or(struct test_pool *pool, uint32_t a, uint32_t b);

/* The test's flags; 0 after a failure. */
uint32_t test_flags(const struct test_pool *pool, uint32_t test);
void test_pool_free(struct test_pool *pool);

#endif
