/* A molecule as the graph that queries are matched against. */
#ifndef SMARTS_TARGET_H
#define SMARTS_TARGET_H

#include "graph/graph.h"
#include "molecule/molecule.h"
#include "molecule/ring_basis.h"

/* The label of a vertex holds what most queries ask, so that one comparison settles it. Its low
 * byte is the atom's kind: element and aromaticity. */
enum {
    LABEL_ELEMENT = 0x7f,
    LABEL_AROMATIC = 0x80,
    LABEL_KIND = 0xff,
    LABEL_IN_RING = 0x100,
    KIND_COUNT = 256,
    ELEMENT_ADDED_H = 0x7f /* a hydrogen that is no atom of the molecule */
};

/* The label of an edge is its class: a kind, plus CLASS_IN_RING on a ring. */
enum { CLASS_SINGLE, CLASS_DOUBLE, CLASS_TRIPLE, CLASS_AROMATIC, CLASS_IN_RING, CLASS_COUNT = 8 };
/* Sets of classes. */
enum {
    CLASSES_SINGLE = 0x11,
    CLASSES_DOUBLE = 0x22,
    CLASSES_TRIPLE = 0x44,
    CLASSES_AROMATIC = 0x88,
    CLASSES_RING = 0xf0,
    CLASSES_ALL = 0xff
};

/* What SMARTS can count on an atom. Those before LABELLED_PROPERTIES have a field in the label. */
enum property {
    PROPERTY_HYDROGENS,
    PROPERTY_DEGREE,
    PROPERTY_CONNECTIONS,
    PROPERTY_VALENCE,
    PROPERTY_CHARGE,
    LABELLED_PROPERTIES,
    PROPERTY_IMPLICIT_HYDROGENS = LABELLED_PROPERTIES,
    PROPERTY_RING_BONDS,
    PROPERTY_ISOTOPE,
    PROPERTY_UNSATURATED, /* 1 with a multiple or aromatic bond, else 0 */
    PROPERTY_RING_COUNT,  /* this and the next need target_find_rings() */
    PROPERTY_RING_SIZE
};

enum { FIELD_FULL = 15 }; /* stands for every value that does not fit */

#define FIELD_SHIFT(property) (12 + 4 * (unsigned)(property))
#define FIELD_MASK(property) ((uint32_t)FIELD_FULL << FIELD_SHIFT(property))

static inline uint32_t field_code(enum property property, int value)
{
    uint32_t code = (uint32_t)value + (property == PROPERTY_CHARGE ? 7 : 0);
    return code < FIELD_FULL ? code : FIELD_FULL;
}

static inline uint32_t bond_class(const struct bond *bond)
{
    uint32_t kind = bond->flags & BOND_AROMATIC ? CLASS_AROMATIC : (bond->order - 1U) & 3;
    return kind | (bond->flags & BOND_IN_RING ? CLASS_IN_RING : 0);
}

/* Starts as {0}, and keeps its memory from one molecule to the next. The first vertices are the
 * molecule's atoms; added hydrogens follow in the order of their parents. */
struct target {
    const csia_molecule *molecule;
    csia_graph graph;
    uint32_t *valence; /* per atom, hydrogens included */
    struct ring_basis rings;
    bool rings_found;
    uint32_t *memory;
    size_t capacity;
};

/* Borrows the molecule. False when memory is short. */
bool target_load(struct target *target, const csia_molecule *molecule, bool add_hydrogens);
csia_status target_find_rings(struct target *target, csia_error *error);
void target_free(struct target *target);

bool target_has(const struct target *target, uint32_t vertex, enum property property, int value);
/* Hydrogens on an atom, those that are atoms included. */
unsigned target_hydrogens(const struct target *target, uint32_t atom);

#endif
