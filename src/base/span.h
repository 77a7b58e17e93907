/* Pieces of text, and the numbers in them. Nothing here depends on the locale. */
#ifndef BASE_SPAN_H
#define BASE_SPAN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

struct span {
    const char *text;
    size_t length;
};

/* The arguments for "%.*s", cut to a length that suits a message. */
#define SPAN_QUOTE(span) span_quoted_length(span), (span).text
int span_quoted_length(struct span span);

static inline bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline bool is_upper(char c)
{
    return c >= 'A' && c <= 'Z';
}

static inline bool is_lower(char c)
{
    return c >= 'a' && c <= 'z';
}

static inline bool is_blank(char c)
{
    return c == ' ' || c == '\t';
}

static inline struct span span_of(const char *text)
{
    return (struct span){text, strlen(text)};
}

/* As much of `length` bytes from `start` as there is. */
static inline struct span span_cut(struct span span, size_t start, size_t length)
{
    if (start > span.length)
        start = span.length;
    return (struct span){span.text + start,
                         length < span.length - start ? length : span.length - start};
}

static inline struct span span_from(struct span span, size_t start)
{
    return span_cut(span, start, SIZE_MAX);
}

static inline struct span span_trim(struct span span)
{
    while (span.length && is_blank(span.text[0])) {
        span.text++;
        span.length--;
    }
    while (span.length && is_blank(span.text[span.length - 1]))
        span.length--;
    return span;
}

static inline bool span_starts(struct span span, const char *prefix)
{
    return span.length >= strlen(prefix) && memcmp(span.text, prefix, strlen(prefix)) == 0;
}

static inline bool span_has(struct span span, char c)
{
    return span.length && memchr(span.text, c, span.length);
}

/* These three ignore the case of ASCII letters. */
bool span_is(struct span span, const char *text);
bool span_begins(struct span span, const char *prefix);
bool span_contains(struct span span, const char *part);

/* Each takes a piece off the front of `rest`: up to the separator, which is dropped, or the next
 * run of characters that are not blank, which is empty at the end. */
struct span span_split(struct span *rest, char separator);
struct span span_word(struct span *rest);

/* The whole span, but for blanks around it, must be the number. Integers have at most nine digits.
 * A decimal comma is accepted. */
bool span_to_int(struct span span, int *value);
bool span_to_double(struct span span, double *value);

#endif
