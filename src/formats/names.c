#include "formats/names.h"

#include <stdlib.h>
#include <string.h>

static size_t length_of(const struct names *names, uint32_t number)
{
    return names->starts[number + 1] - names->starts[number] - 1;
}

/* The slot that holds the name, or the empty one where it belongs. */
static uint32_t *find_slot(const struct names *names, const char *name, size_t length)
{
    uint64_t hash = 0xcbf29ce484222325U; /* FNV-1a */
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ (unsigned char)name[i]) * 0x100000001b3U;
    for (size_t at = (size_t)(hash * 0x9e3779b97f4a7c15U >> 32);; at++) {
        uint32_t *slot = &names->slots[at & (names->slot_count - 1)];
        if (!*slot || (length_of(names, *slot - 1) == length &&
                       memcmp(names_get(names, *slot - 1), name, length) == 0))
            return slot;
    }
}

static bool grow_table(struct names *names)
{
    size_t slot_count = names->slot_count ? 2 * names->slot_count : 32;
    uint32_t *slots = calloc(slot_count, sizeof *slots);
    if (!slots)
        return false;
    free(names->slots);
    names->slots = slots;
    names->slot_count = slot_count;
    for (uint32_t i = 0; i < names->count; i++)
        *find_slot(names, names_get(names, i), length_of(names, i)) = i + 1;
    return true;
}

uint32_t names_add(struct names *names, const char *name, size_t length)
{
    if (2 * (size_t)names->count >= names->slot_count && !grow_table(names))
        return NAME_NONE;
    uint32_t *slot = find_slot(names, name, length);
    if (*slot)
        return *slot - 1;
    if (!array_reserve(&names->starts, &names->start_capacity, names->count + 2U, sizeof(size_t)))
        return NAME_NONE;
    size_t start = names->text.length;
    buffer_append(&names->text, name, length);
    buffer_putc(&names->text, '\0');
    if (names->text.failed)
        return NAME_NONE;
    names->starts[names->count] = start;
    names->starts[names->count + 1] = names->text.length;
    *slot = ++names->count;
    return *slot - 1;
}

uint32_t names_find(const struct names *names, const char *name, size_t length)
{
    return names->count ? *find_slot(names, name, length) - 1 : NAME_NONE;
}

void names_free(struct names *names)
{
    buffer_free(&names->text);
    free(names->starts);
    free(names->slots);
    *names = (struct names){0};
}
