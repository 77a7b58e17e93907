#include "base/span.h"

#include <math.h>

int span_quoted_length(struct span span)
{
    size_t length = span.length < 60 ? span.length : 60;
    while (length && length < span.length && (span.text[length] & 0xc0) == 0x80)
        length--;
    return (int)length;
}

static int folded(char c)
{
    return is_upper(c) ? c | 32 : c;
}

bool span_begins(struct span span, const char *prefix)
{
    for (size_t i = 0; prefix[i]; i++)
        if (i == span.length || folded(span.text[i]) != folded(prefix[i]))
            return false;
    return true;
}

bool span_is(struct span span, const char *text)
{
    return span.length == strlen(text) && span_begins(span, text);
}

bool span_contains(struct span span, const char *part)
{
    for (size_t i = 0; i < span.length; i++)
        if (span_begins(span_from(span, i), part))
            return true;
    return false;
}

struct span span_split(struct span *rest, char separator)
{
    const char *end = rest->length ? memchr(rest->text, separator, rest->length) : NULL;
    struct span piece = {rest->text, end ? (size_t)(end - rest->text) : rest->length};
    *rest = span_from(*rest, piece.length + 1);
    return piece;
}

struct span span_word(struct span *rest)
{
    size_t start = 0;
    while (start < rest->length && is_blank(rest->text[start]))
        start++;
    size_t end = start;
    while (end < rest->length && !is_blank(rest->text[end]))
        end++;
    struct span word = {rest->text + start, end - start};
    *rest = span_from(*rest, end);
    return word;
}

/* Takes a sign off the front, and returns whether it was a minus. */
static bool take_sign(struct span *span)
{
    bool negative = span->length && span->text[0] == '-';
    if (negative || (span->length && span->text[0] == '+'))
        *span = span_from(*span, 1);
    return negative;
}

bool span_to_int(struct span span, int *value)
{
    span = span_trim(span);
    bool negative = take_sign(&span);
    if (span.length < 1 || span.length > 9)
        return false;
    int sum = 0;
    for (size_t i = 0; i < span.length; i++) {
        if (!is_digit(span.text[i]))
            return false;
        sum = sum * 10 + (span.text[i] - '0');
    }
    *value = negative ? -sum : sum;
    return true;
}

bool span_to_double(struct span span, double *value)
{
    span = span_trim(span);
    bool negative = take_sign(&span), point = false, any = false;
    double digits = 0, scale = 1;
    size_t i = 0;
    for (; i < span.length; i++) {
        char c = span.text[i];
        if (is_digit(c)) {
            digits = digits * 10 + (c - '0');
            scale *= point ? 10 : 1;
            any = true;
        } else if ((c == '.' || c == ',') && !point) {
            point = true;
        } else {
            break;
        }
    }
    int exponent = 0;
    if (i < span.length &&
        (folded(span.text[i]) != 'e' || !span_to_int(span_from(span, i + 1), &exponent)))
        return false;
    double size = exponent ? digits / scale * pow(10, exponent) : digits / scale;
    *value = negative ? -size : size;
    return any && size < 1e12;
}
