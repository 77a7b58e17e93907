#include "compare/label_names.h"

#include "base/digest.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

struct entry {
    char *name; /* NULL for a free slot */
    uint32_t label;
};

/* Open addressing, keyed by label. A label is the hash of its name, or the next free value, so that
 * it hardly ever depends on the order in which threads bring the names. */
struct label_names {
    pthread_mutex_t lock;
    struct entry *entries;
    size_t count, capacity;
};

struct label_names *label_names_new(void)
{
    struct label_names *table = calloc(1, sizeof *table);
    if (table && pthread_mutex_init(&table->lock, NULL) != 0) {
        free(table);
        return NULL;
    }
    return table;
}

void label_names_free(struct label_names *table)
{
    if (!table)
        return;
    for (size_t i = 0; i < table->capacity; i++)
        free(table->entries[i].name);
    free(table->entries);
    pthread_mutex_destroy(&table->lock);
    free(table);
}

static struct entry *slot_of(struct entry *entries, size_t capacity, uint32_t label)
{
    size_t at = label & (capacity - 1);
    while (entries[at].name && entries[at].label != label)
        at = (at + 1) & (capacity - 1);
    return &entries[at];
}

static bool reserve(struct label_names *table)
{
    if (2 * table->count < table->capacity)
        return true;
    size_t capacity = table->capacity ? 2 * table->capacity : 64;
    struct entry *entries = calloc(capacity, sizeof *entries);
    if (!entries)
        return false;
    for (size_t i = 0; i < table->capacity; i++)
        if (table->entries[i].name)
            *slot_of(entries, capacity, table->entries[i].label) = table->entries[i];
    free(table->entries);
    table->entries = entries;
    table->capacity = capacity;
    return true;
}

static bool find_one(struct label_names *table, const char *name, uint32_t *label)
{
    if (!reserve(table))
        return false;
    for (*label = (uint32_t)digest_bytes(0, name, strlen(name));; ++*label) {
        struct entry *entry = slot_of(table->entries, table->capacity, *label);
        if (!entry->name) {
            *entry = (struct entry){strdup(name), *label};
            table->count += entry->name != NULL;
            return entry->name != NULL;
        }
        if (strcmp(entry->name, name) == 0)
            return true;
    }
}

bool label_names_find(struct label_names *table, char *const *names, uint32_t count,
                      uint32_t *labels)
{
    bool found = true;
    pthread_mutex_lock(&table->lock);
    for (uint32_t i = 0; found && i < count; i++)
        found = find_one(table, names[i], &labels[i]);
    pthread_mutex_unlock(&table->lock);
    return found;
}
