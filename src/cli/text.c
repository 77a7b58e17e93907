#include "text.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static void *or_exit(void *memory)
{
    if (!memory) {
        fputs("csia: out of memory\n", stderr);
        _Exit(2);
    }
    return memory;
}

void *allocate(size_t count, size_t size)
{
    return or_exit(calloc(count ? count : 1, size));
}

void *reallocate(void *array, size_t count, size_t size)
{
    return or_exit(reallocarray(array, count ? count : 1, size));
}

void text_number(struct text *text, uint64_t number)
{
    size_t digits = 1;
    for (uint64_t rest = number; rest >= 10; rest /= 10)
        digits++;
    char *out = text_reserve(text, digits);
    text->length += digits;
    for (; digits--; number /= 10)
        out[digits] = (char)('0' + number % 10);
}

void text_ten_thousandths(struct text *text, uint64_t scaled)
{
    text_number(text, scaled / 10000);
    unsigned rest = (unsigned)(scaled % 10000);
    const char decimals[] = {'.', (char)('0' + rest / 1000), (char)('0' + rest / 100 % 10),
                             (char)('0' + rest / 10 % 10), (char)('0' + rest % 10)};
    text_append(text, decimals, sizeof decimals);
}

void text_decimal(struct text *text, double number)
{
    if (number >= 0 && number < 1e12)
        text_ten_thousandths(text, ten_thousandths(number));
    else
        text_printf(text, "%.4f", number);
}

void text_mapping(struct text *text, const uint32_t *pairs, size_t count)
{
    for (size_t i = 0; i < 2 * count; i++) {
        if (i)
            text_putc(text, i % 2 ? ':' : ',');
        text_number(text, pairs[i]);
    }
}

void text_printf(struct text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *printed;
    int length = vasprintf(&printed, format, arguments);
    va_end(arguments);
    text_puts(text, or_exit(length < 0 ? NULL : printed));
    free(printed);
}

const char *text_string(struct text *text)
{
    *text_reserve(text, 1) = '\0';
    return text->data;
}

void text_free(struct text *text)
{
    free(text->data);
    *text = (struct text){0};
}

#define REPLACEMENT 0xfffdU

/* Reads one character and returns its length. An invalid byte reads as REPLACEMENT. */
static size_t decode(const unsigned char *bytes, size_t left, uint32_t *code)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    *code = bytes[0] < 0x80 ? bytes[0] : REPLACEMENT;
    size_t length = bytes[0] >= 0xf0 ? 4 : bytes[0] >= 0xe0 ? 3 : 2;
    if (bytes[0] < 0xc0 || bytes[0] > 0xf4 || length > left)
        return 1;
    uint32_t value = bytes[0] & 0x7fU >> length;
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 1;
        value = value << 6 | (bytes[i] & 0x3fU);
    }
    if (value < least[length] || value > 0x10ffff || (value >= 0xd800 && value <= 0xdfff))
        return 1;
    *code = value;
    return length;
}

/* C0 and C1 controls, line separators, and the marks that reorder what follows them. */
static bool is_control(uint32_t code)
{
    return code < 0x20 || (code >= 0x7f && code <= 0x9f) || (code >= 0x2028 && code <= 0x202e) ||
           (code >= 0x2066 && code <= 0x2069);
}

static void put_control(struct text *out, uint32_t code, enum escape escape)
{
    char letter = (char)(code == '\t' ? 't' : code == '\n' ? 'n' : code == '\r' ? 'r' : 0);
    if (letter && escape == ESCAPE_CSV)
        text_putc(out, (char)code);
    else if (letter)
        text_printf(out, "\\%c", letter);
    else if (code < 0x80 && escape != ESCAPE_JSON)
        text_printf(out, "\\x%02x", code);
    else
        text_printf(out, "\\u%04x", code);
}

static bool has_any(const char *bytes, size_t length, const char *set)
{
    for (; *set; set++)
        if (memchr(bytes, *set, length))
            return true;
    return false;
}

static bool starts_formula(char c)
{
    return c == '=' || c == '+' || c == '-' || c == '@' || c == '\t' || c == '\r';
}

static bool needs_quotes(const char *bytes, size_t length, enum escape escape)
{
    return (escape == ESCAPE_CSV && has_any(bytes, length, ",\"\n\r\t")) ||
           (escape == ESCAPE_TSV_QUOTED && has_any(bytes, length, "\"")) ||
           (escape == ESCAPE_TSV && bytes[0] == '"');
}

static void put_escaped(struct text *out, const char *bytes, size_t length, enum escape escape)
{
    bool quoted = needs_quotes(bytes, length, escape);
    if (quoted)
        text_putc(out, '"');
    if (escape == ESCAPE_CSV && starts_formula(bytes[0]))
        text_putc(out, '\'');
    for (size_t at = 0, size; at < length; at += size) {
        uint32_t code;
        size = decode((const unsigned char *)bytes + at, length - at, &code);
        if (escape == ESCAPE_JSON && (code == '"' || code == '\\'))
            text_putc(out, '\\');
        else if (quoted && code == '"')
            text_putc(out, '"');
        if (is_control(code))
            put_control(out, code, escape);
        else if (code == REPLACEMENT)
            text_puts(out, "\xef\xbf\xbd");
        else
            text_append(out, bytes + at, size);
    }
    if (quoted)
        text_putc(out, '"');
}

void text_escape(struct text *text, size_t start, enum escape escape)
{
    size_t length = text->length - start;
    if (!length)
        return;
    const char *bytes = text->data + start;
    unsigned char special = escape == ESCAPE_CSV ? ',' : escape == ESCAPE_JSON ? '\\' : '"';
    bool plain = escape != ESCAPE_CSV || !starts_formula(bytes[0]);
    for (size_t i = 0; i < length; i++) {
        unsigned char c = (unsigned char)bytes[i];
        plain &= (c >= 0x20) & (c < 0x7f) & (c != '"') & (c != special);
    }
    if (plain)
        return;
    struct text escaped = {0};
    put_escaped(&escaped, bytes, length, escape);
    text->length = start;
    text_append(text, escaped.data, escaped.length);
    text_free(&escaped);
}
