/* Text that grows, and the escaping that keeps what users wrote from being anything but text. */
#ifndef CLI_TEXT_H
#define CLI_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* Starts as {0}, and is not NUL-terminated. */
struct text {
    char *data;
    size_t length, capacity;
};

/* calloc and realloc for the command, which ends with status 2 when memory is short. */
void *allocate(size_t count, size_t size) __attribute__((returns_nonnull));
void *reallocate(void *array, size_t count, size_t size) __attribute__((returns_nonnull));

/* Room for `more` bytes at the end, which the caller fills and adds to `length`. */
static inline char *text_reserve(struct text *text, size_t more)
{
    if (text->capacity - text->length <= more) {
        text->capacity = 2 * (text->length + more) + 64;
        text->data = reallocate(text->data, text->capacity, 1);
    }
    return text->data + text->length;
}

static inline void text_append(struct text *text, const void *bytes, size_t length)
{
    if (length)
        memcpy(text_reserve(text, length), bytes, length);
    text->length += length;
}

static inline void text_puts(struct text *text, const char *string)
{
    text_append(text, string, strlen(string));
}

static inline void text_putc(struct text *text, char c)
{
    *text_reserve(text, 1) = c;
    text->length++;
}

void text_number(struct text *text, uint64_t number);
/* Rounds a number that is not negative. */
static inline uint64_t ten_thousandths(double number)
{
    return ((uint64_t)(number * 20000) + 1) / 2;
}
/* Both write four decimals. */
void text_ten_thousandths(struct text *text, uint64_t scaled);
void text_decimal(struct text *text, double number);
/* `count` pairs of numbers as "i:j,i:j". */
void text_mapping(struct text *text, const uint32_t *pairs, size_t count);
void text_printf(struct text *text, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* The text as a C string, valid until it next changes. */
const char *text_string(struct text *text);
void text_free(struct text *text);

/* All of them replace invalid UTF-8, and spell out control characters. */
enum escape {
    ESCAPE_TERMINAL,
    ESCAPE_TSV,        /* quoted only when it starts with a quote */
    ESCAPE_TSV_QUOTED, /* quoted when it has a quote anywhere, as R needs */
    ESCAPE_CSV,        /* RFC 4180, with an apostrophe before what would be a formula */
    ESCAPE_JSON        /* the inside of a string */
};

/* Escapes the text from offset `start` to its end, in place. */
void text_escape(struct text *text, size_t start, enum escape escape);

#endif
