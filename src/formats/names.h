/* Gives each distinct name a number, from 0 in order of arrival. */
#ifndef FORMATS_NAMES_H
#define FORMATS_NAMES_H

#include "base/buffer.h"

#include <stdint.h>

#define NAME_NONE UINT32_MAX

/* Starts as {0}. A name is any bytes. */
struct names {
    uint32_t count;
    struct buffer text; /* each name in turn, followed by NUL */
    size_t *starts;     /* in `text`, and one more for its end */
    uint32_t *slots;    /* a hash table of numbers plus one */
    size_t start_capacity, slot_count;
};

/* The number of a name, new or not; NAME_NONE when memory is short. */
uint32_t names_add(struct names *names, const char *name, size_t length);
/* NAME_NONE when it is not there. */
uint32_t names_find(const struct names *names, const char *name, size_t length);
void names_free(struct names *names);

/* Valid until a name is added. */
static inline const char *names_get(const struct names *names, uint32_t number)
{
    return names->text.data + names->starts[number];
}

#endif
