#include "pairs/cache.h"

#include "base/digest.h"
#include "base/error.h"
#include "pairs/identical.h"

#include <pthread.h>
#include <stdlib.h>

enum { MOST_ENTRIES = 1 << 14, LOCKS = 64, MOST_ATOMS_KEPT = 256 };

struct entry {
    struct pair_key key; /* of the first operands of the two kinds */
    uint64_t worth;      /* 0 when empty */
    csia_result *result;
};

struct pair_cache {
    struct operand *const *operands;
    uint32_t *first; /* the first operand identical with each */
    bool *repeated;
    struct entry *entries;
    size_t entry_count;
    pthread_mutex_t locks[LOCKS];
};

static size_t power_of_two(uint64_t least)
{
    size_t power = 1;
    while (power < least)
        power *= 2;
    return power;
}

static bool mark_repeats(struct pair_cache *cache, uint32_t count)
{
    bool any = false;
    for (uint32_t i = 0; i < count; i++)
        if (cache->first[i] != i)
            any = cache->repeated[i] = cache->repeated[cache->first[i]] = true;
    return any;
}

csia_status pair_cache_new(struct operand *const *operands, uint32_t count, uint64_t pairs,
                           bool any_order, struct pair_cache **cache, csia_error *error)
{
    struct pair_cache *made = malloc(sizeof *made);
    if (!made)
        return FAIL_MEMORY(error);
    size_t entries = pairs < MOST_ENTRIES / 8 ? power_of_two(8 * pairs) : MOST_ENTRIES;
    *made = (struct pair_cache){.operands = operands,
                                .first = calloc(count, sizeof *made->first),
                                .repeated = calloc(count, sizeof *made->repeated),
                                .entries = calloc(entries, sizeof *made->entries),
                                .entry_count = entries};
    for (int i = 0; i < LOCKS; i++)
        pthread_mutex_init(&made->locks[i], NULL);
    bool allocated = made->first && made->repeated && made->entries &&
                     find_identical(operands, count, any_order, made->first);
    *cache = allocated && mark_repeats(made, count) ? made : NULL;
    if (!*cache)
        pair_cache_free(made);
    return allocated ? CSIA_OK : FAIL_MEMORY(error);
}

void pair_cache_free(struct pair_cache *cache)
{
    if (!cache)
        return;
    for (size_t i = 0; cache->entries && i < cache->entry_count; i++)
        csia_result_free(cache->entries[i].result);
    for (int i = 0; i < LOCKS; i++)
        pthread_mutex_destroy(&cache->locks[i]);
    free(cache->entries);
    free(cache->first);
    free(cache->repeated);
    free(cache);
}

/* Locks the entry of a pair, and rewrites the key to match; NULL if the pair comes only once. */
static struct entry *lock_entry(struct pair_cache *cache, struct pair_key *key)
{
    if (!cache || (!cache->repeated[key->a] && !cache->repeated[key->b]))
        return NULL;
    key->a = cache->first[key->a];
    key->b = cache->first[key->b];
    size_t at = (size_t)digest_word(digest_word(0, (uint64_t)key->a << 32 | key->b), key->variant) &
                (cache->entry_count - 1);
    pthread_mutex_lock(&cache->locks[at % LOCKS]);
    return &cache->entries[at];
}

static void unlock_entry(struct pair_cache *cache, const struct entry *entry)
{
    pthread_mutex_unlock(&cache->locks[(size_t)(entry - cache->entries) % LOCKS]);
}

bool pair_cache_recall(struct pair_cache *cache, struct pair_key key, csia_result *result)
{
    struct pair_key kinds = key;
    struct entry *entry = lock_entry(cache, &kinds);
    if (!entry)
        return false;
    bool known = entry->worth && entry->key.a == kinds.a && entry->key.b == kinds.b &&
                 entry->key.variant == key.variant &&
                 result_reuse(result, entry->result, cache->operands[key.a], cache->operands[key.b],
                              NULL) == CSIA_OK;
    unlock_entry(cache, entry);
    return known;
}

/* An entry that is in the way loses worth, so that one never asked for again makes room at last. */
void pair_cache_remember(struct pair_cache *cache, struct pair_key key, const csia_result *result)
{
    size_t matches = csia_result_count(result);
    if (matches && matches * csia_result_input_atoms(result, 0) > MOST_ATOMS_KEPT)
        return;
    struct entry *entry = lock_entry(cache, &key);
    if (!entry)
        return;
    uint64_t worth = csia_result_nodes(result) + 1;
    if (worth < entry->worth) {
        entry->worth -= entry->worth / 32 + 1;
    } else if (entry->result || (entry->result = result_new())) {
        csia_status status = result_reuse(entry->result, result, cache->operands[key.a],
                                          cache->operands[key.b], NULL);
        entry->key = key;
        entry->worth = status == CSIA_OK ? worth : 0;
    }
    unlock_entry(cache, entry);
}
