#include "search/screen.h"

#include <string.h>

static const uint64_t *read_column(struct columns *columns, uint32_t column)
{
    fingerprint_set(&columns->read, column);
    return columns->bits + column * columns->stride;
}

static size_t item_length(uint32_t item)
{
    return item < SCREEN_ALL ? 1 : 1 + (item & (SCREEN_ALL - 1));
}

static bool intersect(uint64_t *restrict live, const uint64_t *restrict other, size_t words)
{
    uint64_t any = 0;
    for (size_t i = 0; i < words; i++)
        any |= live[i] &= other[i];
    return any;
}

static bool narrow(const uint32_t *code, struct columns *columns, uint64_t *live);

static bool narrow_to_any(const uint32_t *code, struct columns *columns, uint64_t *live)
{
    size_t words = columns->words;
    uint64_t passed[SCREEN_MAX_WORDS], trial[SCREEN_MAX_WORDS];
    memset(passed, 0, words * sizeof *passed);
    for (const uint32_t *end = code + item_length(*code), *at = code + 1; at < end;
         at += item_length(*at)) {
        const uint64_t *bits = trial;
        if (*at < SCREEN_ALL) {
            bits = read_column(columns, *at);
        } else {
            memcpy(trial, live, words * sizeof *trial);
            narrow(at, columns, trial);
        }
        for (size_t i = 0; i < words; i++)
            passed[i] |= bits[i];
    }
    return intersect(live, passed, words);
}

/* False when no molecule is left. */
static bool narrow(const uint32_t *code, struct columns *columns, uint64_t *live)
{
    if (*code & SCREEN_ANY)
        return narrow_to_any(code, columns, live);
    for (const uint32_t *end = code + item_length(*code), *at = code + 1; at < end;
         at += item_length(*at))
        if (*at < SCREEN_ALL ? !intersect(live, read_column(columns, *at), columns->words)
                             : !narrow(at, columns, live))
            return false;
    return true;
}

void screen_apply(const struct screen *screen, struct columns *columns, uint64_t *live)
{
    narrow(screen->code, columns, live);
}
