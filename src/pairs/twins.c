#include "pairs/twins.h"

#include "base/digest.h"
#include "base/error.h"
#include "pairs/identical.h"

#include <pthread.h>
#include <stdlib.h>

enum { MOST_ENTRIES = 1 << 14, LOCKS = 64, MOST_ATOMS_KEPT = 256 };

struct entry {
    struct twin_key key; /* of the first subjects of the two kinds */
    uint64_t worth;      /* 0 when empty */
    csia_result *result;
};

struct twins {
    struct subject *const *subjects;
    uint32_t *first; /* the first subject identical with each */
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

static bool mark_repeats(struct twins *twins, uint32_t count)
{
    bool any = false;
    for (uint32_t i = 0; i < count; i++)
        if (twins->first[i] != i)
            any = twins->repeated[i] = twins->repeated[twins->first[i]] = true;
    return any;
}

csia_status twins_new(struct subject *const *subjects, uint32_t count, uint64_t pairs,
                      bool any_order, struct twins **twins, csia_error *error)
{
    struct twins *made = malloc(sizeof *made);
    if (!made)
        return FAIL_MEMORY(error);
    size_t entries = pairs < MOST_ENTRIES / 8 ? power_of_two(8 * pairs) : MOST_ENTRIES;
    *made = (struct twins){.subjects = subjects,
                           .first = calloc(count, sizeof *made->first),
                           .repeated = calloc(count, sizeof *made->repeated),
                           .entries = calloc(entries, sizeof *made->entries),
                           .entry_count = entries};
    for (int i = 0; i < LOCKS; i++)
        pthread_mutex_init(&made->locks[i], NULL);
    bool allocated = made->first && made->repeated && made->entries &&
                     find_identical(subjects, count, any_order, made->first);
    *twins = allocated && mark_repeats(made, count) ? made : NULL;
    if (!*twins)
        twins_free(made);
    return allocated ? CSIA_OK : FAIL_MEMORY(error);
}

void twins_free(struct twins *twins)
{
    if (!twins)
        return;
    for (size_t i = 0; twins->entries && i < twins->entry_count; i++)
        csia_result_free(twins->entries[i].result);
    for (int i = 0; i < LOCKS; i++)
        pthread_mutex_destroy(&twins->locks[i]);
    free(twins->entries);
    free(twins->first);
    free(twins->repeated);
    free(twins);
}

/* Locks the entry of a pair, and rewrites the key to match; NULL if the pair comes only once. */
static struct entry *lock_entry(struct twins *twins, struct twin_key *key)
{
    if (!twins || (!twins->repeated[key->a] && !twins->repeated[key->b]))
        return NULL;
    key->a = twins->first[key->a];
    key->b = twins->first[key->b];
    size_t at = (size_t)digest_word(digest_word(0, (uint64_t)key->a << 32 | key->b), key->variant) &
                (twins->entry_count - 1);
    pthread_mutex_lock(&twins->locks[at % LOCKS]);
    return &twins->entries[at];
}

static void unlock_entry(struct twins *twins, const struct entry *entry)
{
    pthread_mutex_unlock(&twins->locks[(size_t)(entry - twins->entries) % LOCKS]);
}

bool twins_recall(struct twins *twins, struct twin_key key, csia_result *result)
{
    struct twin_key kinds = key;
    struct entry *entry = lock_entry(twins, &kinds);
    if (!entry)
        return false;
    bool known = entry->worth && entry->key.a == kinds.a && entry->key.b == kinds.b &&
                 entry->key.variant == key.variant &&
                 result_reuse(result, entry->result, twins->subjects[key.a], twins->subjects[key.b],
                              NULL) == CSIA_OK;
    unlock_entry(twins, entry);
    return known;
}

/* An entry that is in the way loses worth, so that one never asked for again makes room at last. */
void twins_remember(struct twins *twins, struct twin_key key, const csia_result *result)
{
    size_t matches = csia_result_count(result);
    if (matches && matches * csia_result_input_atoms(result, 0) > MOST_ATOMS_KEPT)
        return;
    struct entry *entry = lock_entry(twins, &key);
    if (!entry)
        return;
    uint64_t worth = csia_result_nodes(result) + 1;
    if (worth < entry->worth) {
        entry->worth -= entry->worth / 32 + 1;
    } else if (entry->result || (entry->result = result_new())) {
        csia_status status = result_reuse(entry->result, result, twins->subjects[key.a],
                                          twins->subjects[key.b], NULL);
        entry->key = key;
        entry->worth = status == CSIA_OK ? worth : 0;
    }
    unlock_entry(twins, entry);
}
