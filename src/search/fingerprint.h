/* The features by which molecules are screened: each is hashed to one of a fixed number of columns.
 * Indexes store these columns, so any change here needs a new version of the index format. */
#ifndef SEARCH_FINGERPRINT_H
#define SEARCH_FINGERPRINT_H

#include "formats/columns.h"
#include "smarts/target.h"

/* Rarer features take the lower columns, which are read first. */
enum {
    LONG_COLUMNS = 1280, /* paths of four or more bonds, and rings */
    SHORT_COLUMNS = 384, /* shorter paths, and branch points */
    ATOM_COLUMNS = 384   /* atoms, their numbers, and bonds */
};
_Static_assert(LONG_COLUMNS + SHORT_COLUMNS + ATOM_COLUMNS == COLUMN_COUNT, "every column is used");

enum { MAX_PATH_BONDS = 6, MAX_COUNTED = 32 };

/* Of a target without added hydrogens. One with too many paths to list gets every column.
 *
 * Paths, rings and branch points are also entered blurred: with each biaryl link, a single bond
 * between aromatic atoms, read as aromatic. The "cc" of SMARTS then has one reading, not two. */
void fingerprint_of(const struct target *target, struct fingerprint *fingerprint);

/* The rest turns features into columns, for molecules and queries alike. */

enum feature_family {
    FEATURE_ATOM = 1,
    FEATURE_COUNT,
    FEATURE_BOND,
    FEATURE_BRANCH,
    FEATURE_PATH,
    FEATURE_RING,
    FEATURE_RING_SIZE
};

/* Features know four kinds of bond: a dative one counts as single, and a quadruple one as triple.
 * The `bond_class` of the functions below is of these. */
static inline uint32_t feature_class(uint32_t class)
{
    if (class < CLASS_DONATES)
        return class;
    return (class & CLASS_IN_RING) |
           (class_is_in(class, CLASSES_QUADRUPLE) ? CLASS_TRIPLE : CLASS_SINGLE);
}

/* The parts of a label that make a feature, each together with the kind. */
enum { ATOM_FACETS = 6 };
extern const uint32_t atom_facets[ATOM_FACETS];

#define FEATURE_MULTIPLIER UINT64_C(0x9e3779b97f4a7c15)

static inline uint64_t feature_mix(uint64_t value)
{
    value = (value ^ value >> 31) * FEATURE_MULTIPLIER;
    return value ^ value >> 29;
}

static inline uint32_t feature_column(enum feature_family family, uint64_t value, uint32_t first,
                                      uint32_t count)
{
    uint64_t hash = feature_mix(value * 8 + family) * FEATURE_MULTIPLIER;
    return first + (uint32_t)((hash >> 32) * count >> 32);
}

static inline uint32_t atom_range_column(enum feature_family family, uint64_t value)
{
    return feature_column(family, value, LONG_COLUMNS + SHORT_COLUMNS, ATOM_COLUMNS);
}

static inline uint32_t atom_column(uint32_t label, unsigned facet)
{
    uint64_t seen = label & (LABEL_KIND | atom_facets[facet]);
    return atom_range_column(FEATURE_ATOM, seen * ATOM_FACETS + facet);
}

/* At least `count` atoms of the element. */
static inline uint32_t count_column(uint32_t element, uint32_t count)
{
    return atom_range_column(FEATURE_COUNT, count << 8 | element);
}

static inline uint32_t bond_column(uint32_t kind_a, uint32_t bond_class, uint32_t kind_b)
{
    uint32_t ends = kind_a < kind_b ? kind_a << 8 | kind_b : kind_b << 8 | kind_a;
    return atom_range_column(FEATURE_BOND, ends << 8 | bond_class);
}

/* A bond and the element it leads to; whether the bond is in a ring plays no part. */
static inline uint64_t arm_hash(uint32_t bond_class, uint32_t element)
{
    return feature_mix((bond_class % CLASS_IN_RING + 1) << 8 | element);
}

/* `arms` is the sum of three arms' hashes. */
static inline uint32_t branch_column(uint32_t element, uint64_t arms)
{
    return feature_column(FEATURE_BRANCH, arms + element, LONG_COLUMNS, SHORT_COLUMNS);
}

/* A path as its elements and bond kinds: exactly, read from either end, and as the sum of its
 * bonds' hashes, which does not depend on where a ring is entered. */
struct path {
    uint64_t forward, backward, bonds;
};

static inline struct path path_start(uint32_t element)
{
    return (struct path){element, element, 0};
}

/* `length` counts the bonds before this one. Seven elements and six kinds fill 61 bits. */
static inline struct path path_extend(struct path path, unsigned length, uint32_t bond_class,
                                      uint32_t element)
{
    uint64_t kind = bond_class % CLASS_IN_RING, last = path.forward & LABEL_ELEMENT;
    return (struct path){(path.forward << 2 | kind) << 7 | element,
                         path.backward | (element << 2 | kind) << (9 * length + 7),
                         path.bonds + feature_mix(((last + 1) * (element + 1)) << 2 | kind)};
}

static inline uint32_t path_column(struct path path, unsigned length)
{
    uint64_t value = feature_mix(path.forward < path.backward ? path.forward : path.backward);
    return length < 4 ? feature_column(FEATURE_PATH, value + length, LONG_COLUMNS, SHORT_COLUMNS)
                      : feature_column(FEATURE_PATH, value + length, 0, LONG_COLUMNS);
}

/* The ring that a bond from the end of the path to its start closes. */
static inline uint32_t ring_column(struct path path, uint32_t bond_class)
{
    uint32_t first = (uint32_t)(path.backward & LABEL_ELEMENT);
    return feature_column(FEATURE_RING, path_extend(path, 0, bond_class, first).bonds, 0,
                          LONG_COLUMNS);
}

static inline uint32_t ring_size_column(unsigned size)
{
    return atom_range_column(FEATURE_RING_SIZE, size);
}

#endif
