#include "molecule/aromaticity.h"

#include "base/error.h"

#include <stdlib.h>
#include <string.h>

/* A direct-mapped cache, which a newcomer overwrites, so memory stays bounded. It starts small,
 * as making and freeing a large one would take longer than reading one molecule. */
#define FIRST_CACHE_BITS 5
#define CACHE_BITS 14
#define CACHED_MAX_ATOMS 128

/* `data` holds the atoms, the bonds, and a bool for each bond. */
struct cached_system {
    uint32_t atom_count, bond_count;
    unsigned char data[];
};

_Static_assert(sizeof(struct system_atom) == 4 && sizeof(struct system_bond) == 4,
               "systems are hashed and compared as words without padding");
_Static_assert(4 * RING_SYSTEM_MAX_ATOMS < 1 << 14, "atom indices fit in a system_bond");

static void free_slots(struct aromaticity_cache *cache)
{
    for (size_t i = 0; cache->slots && i < (size_t)1 << cache->bits; i++)
        free(cache->slots[i]);
    free(cache->slots);
}

void aromaticity_cache_free(struct aromaticity_cache *cache)
{
    free_slots(cache);
    free(cache->system.atoms);
    free(cache->system.bonds);
    free(cache->bond_indices);
    *cache = (struct aromaticity_cache){0};
}

static uint64_t hash_words(uint64_t hash, const void *words, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        uint32_t word;
        memcpy(&word, (const char *)words + 4 * (size_t)i, 4);
        hash = ((hash << 29 | hash >> 35) ^ word) * 0x9e3779b97f4a7c15U;
    }
    return hash;
}

static bool *answer_of(struct cached_system *entry)
{
    return (bool *)entry->data + 4 * ((size_t)entry->atom_count + entry->bond_count);
}

static bool holds(const struct cached_system *entry, const struct ring_system *system)
{
    size_t atom_bytes = 4 * (size_t)system->atom_count;
    return entry && entry->atom_count == system->atom_count &&
           entry->bond_count == system->bond_count &&
           memcmp(entry->data, system->atoms, atom_bytes) == 0 &&
           memcmp(entry->data + atom_bytes, system->bonds, 4 * (size_t)system->bond_count) == 0;
}

static csia_status ask(const struct ring_system *system, struct cached_system **slot,
                       csia_error *error)
{
    size_t atom_bytes = 4 * (size_t)system->atom_count, bonds = system->bond_count;
    struct cached_system *entry = malloc(sizeof *entry + atom_bytes + bonds * (4 + sizeof(bool)));
    if (!entry)
        return FAIL_MEMORY(error);
    entry->atom_count = system->atom_count;
    entry->bond_count = system->bond_count;
    memcpy(entry->data, system->atoms, atom_bytes);
    memcpy(entry->data + atom_bytes, system->bonds, 4 * bonds);
    csia_status status = ring_system_aromaticity(system, answer_of(entry), error);
    if (status != CSIA_OK) {
        free(entry);
        return status;
    }
    free(*slot);
    *slot = entry;
    return CSIA_OK;
}

static csia_status flag_system(struct ctab *ctab, struct aromaticity_cache *cache,
                               csia_error *error)
{
    const struct ring_system *system = &cache->system;
    unsigned bits = cache->uses++ >> FIRST_CACHE_BITS ? CACHE_BITS : FIRST_CACHE_BITS;
    if (!cache->slots || bits != cache->bits) {
        free_slots(cache);
        cache->bits = bits;
        if (!(cache->slots = calloc((size_t)1 << bits, sizeof(struct cached_system *))))
            return FAIL_MEMORY(error);
    }
    uint64_t hash = hash_words(0, system->atoms, system->atom_count);
    hash = hash_words(hash, system->bonds, system->bond_count);
    /* Large systems share one slot. */
    size_t place = system->atom_count > CACHED_MAX_ATOMS ? 0 : hash >> (64 - bits);
    struct cached_system **slot = &cache->slots[place];
    if (!holds(*slot, system)) {
        csia_status status = ask(system, slot, error);
        if (status != CSIA_OK)
            return status;
    }
    const bool *aromatic = answer_of(*slot);
    for (uint32_t i = 0; i < system->bond_count; i++) {
        if (!aromatic[i])
            continue;
        struct ctab_bond *bond = &ctab->bonds[cache->bond_indices[i]];
        bond->flags |= BOND_AROMATIC;
        ctab->atoms[bond->a].flags |= ATOM_AROMATIC;
        ctab->atoms[bond->b].flags |= ATOM_AROMATIC;
    }
    return CSIA_OK;
}

/* No atom with four neighbours is aromatic. */
static bool may_be_aromatic(const struct ctab *ctab, uint32_t v)
{
    int neighbours = ctab_neighbours(ctab, v);
    return (ctab->atoms[v].flags & ATOM_IN_RING) &&
           (neighbours <= 3 || neighbours - ctab_donated(ctab, v) <= 3);
}

static bool joins_members(const struct ctab *ctab, const struct ctab_arc *arc)
{
    return (ctab->bonds[arc->bond].flags & BOND_IN_RING) && may_be_aromatic(ctab, arc->atom);
}

/* Lists the system around `root` in `members`, with each atom's place in `local`. Returns its size,
 * or 0 when it has no ring. */
static uint32_t gather_system(const struct ctab *ctab, uint32_t root, uint32_t *members,
                              uint32_t *local)
{
    uint32_t count = 1, arcs = 0;
    members[0] = root;
    local[root] = 0;
    for (uint32_t head = 0; head < count; head++) {
        FOR_EACH_ARC (arc, ctab, members[head]) {
            if (!joins_members(ctab, arc))
                continue;
            arcs++;
            if (local[arc->atom] == ATOM_NONE) {
                local[arc->atom] = count;
                members[count++] = arc->atom;
            }
        }
    }
    return arcs / 2 >= count ? count : 0;
}

static void describe_member(const struct ctab *ctab, uint32_t v, const uint32_t *local,
                            struct aromaticity_cache *cache)
{
    struct ring_system *system = &cache->system;
    const struct ctab_atom *atom = &ctab->atoms[v];
    struct system_atom *member = &system->atoms[local[v]];
    *member = (struct system_atom){atom->element, atom->charge, (uint8_t)atom->hydrogens, 1};
    FOR_EACH_ARC (arc, ctab, v) {
        const struct ctab_bond *bond = &ctab->bonds[arc->bond];
        const struct ctab_atom *other = &ctab->atoms[arc->atom];
        unsigned order = bond->type == CTAB_QUADRUPLE ? 3 : ctab_order(bond);
        uint32_t far = local[arc->atom];
        if (bond->type == CTAB_COORDINATE && bond->a == v)
            continue;
        if (joins_members(ctab, arc)) {
            if (far < local[v])
                continue;
        } else if (order == 1 && other->charge >= 0) {
            member->hydrogens++;
            continue;
        } else {
            far = system->atom_count++;
            system->atoms[far] = (struct system_atom){other->element, other->charge, 0, 0};
        }
        cache->bond_indices[system->bond_count] = arc->bond;
        system->bonds[system->bond_count++] = (struct system_bond){
            local[v] & 0x3fff, far & 0x3fff, order & 3, (bond->flags & BOND_IN_RING) != 0};
    }
}

static bool reserve(struct aromaticity_cache *cache, size_t members)
{
    struct ring_system *system = &cache->system;
    return array_reserve(&system->atoms, &cache->atom_capacity, 4 * members, 4) &&
           array_reserve(&system->bonds, &cache->bond_capacity, 3 * members, 4) &&
           array_reserve(&cache->bond_indices, &cache->index_capacity, 3 * members, 4);
}

static csia_status flag_systems(struct ctab *ctab, struct aromaticity_cache *cache,
                                csia_error *error)
{
    uint32_t *members = ctab->scratch.aromaticity.members, *local = ctab->scratch.aromaticity.place;
    memset(local, 0xff, ctab->atom_count * sizeof *local);
    for (uint32_t root = 0; root < ctab->atom_count; root++) {
        if (local[root] != ATOM_NONE || !may_be_aromatic(ctab, root))
            continue;
        uint32_t count = gather_system(ctab, root, members, local);
        if (!count)
            continue;
        if (count > RING_SYSTEM_MAX_ATOMS)
            return FAIL(error, CSIA_ERR_RECORD,
                        "a conjugated ring system has more atoms than the limit of %u",
                        RING_SYSTEM_MAX_ATOMS);
        if (!reserve(cache, count))
            return FAIL_MEMORY(error);
        cache->system.atom_count = count;
        cache->system.bond_count = 0;
        for (uint32_t i = 0; i < count; i++)
            describe_member(ctab, members[i], local, cache);
        csia_status status = flag_system(ctab, cache, error);
        if (status != CSIA_OK)
            return status;
    }
    return CSIA_OK;
}

/* A ligand is as aromatic as it is alone, so the rings that dative bonds close do not count. */
csia_status find_aromaticity(struct ctab *ctab, struct aromaticity_cache *cache, csia_error *error)
{
    bool chelate = false;
    for (uint32_t i = 0; i < ctab->bond_count; i++)
        chelate |= ctab->bonds[i].type == CTAB_COORDINATE && ctab->bonds[i].flags & BOND_IN_RING;
    if (chelate)
        ctab_flag_rings(ctab, false);
    csia_status status = flag_systems(ctab, cache, error);
    if (chelate)
        ctab_flag_rings(ctab, true);
    return status;
}
