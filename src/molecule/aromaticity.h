/* Aromaticity, which Open Babel decides one ring system at a time. */
#ifndef MOLECULE_AROMATICITY_H
#define MOLECULE_AROMATICITY_H

#include "molecule/ctab.h"
#include "molecule/openbabel/ring_system.h"

#define RING_SYSTEM_MAX_ATOMS 2000U

/* Open Babel's answers for the ring systems met so far. Databases repeat few of them, so most
 * molecules need neither Open Babel nor its lock. Starts as {0}; one thread uses it at a time. */
struct aromaticity_cache {
    struct cached_system **slots;
    unsigned bits; /* of a place in `slots` */
    uint64_t uses;
    /* The system in hand, and the table's index of each of its bonds. */
    struct ring_system system;
    uint32_t *bond_indices;
    size_t atom_capacity, bond_capacity, index_capacity;
};

void aromaticity_cache_free(struct aromaticity_cache *cache);

/* Flags the aromatic atoms and bonds of a linked table in Kekulé form, with hydrogen counts. */
csia_status find_aromaticity(struct ctab *ctab, struct aromaticity_cache *cache, csia_error *error);

#endif
