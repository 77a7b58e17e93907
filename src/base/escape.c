#include "base/escape.h"

#include "base/unicode.h"

#include <string.h>

static bool is_json(csia_escaping escape)
{
    return escape == CSIA_ESCAPE_JSON || escape == CSIA_ESCAPE_SCRIPT;
}

/* C0 and C1 controls, line separators, and the marks that reorder what follows them. */
static bool is_control(uint32_t code)
{
    return code < 0x20 || (code >= 0x7f && code <= 0x9f) || (code >= 0x2028 && code <= 0x202e) ||
           (code >= 0x2066 && code <= 0x2069);
}

static void put_control(struct buffer *out, uint32_t code, csia_escaping escape)
{
    char letter = (char)(code == '\t' ? 't' : code == '\n' ? 'n' : code == '\r' ? 'r' : 0);
    if (letter && escape == CSIA_ESCAPE_CSV)
        buffer_putc(out, (char)code);
    else if (letter)
        buffer_printf(out, "\\%c", letter);
    else if (code < 0x80 && !is_json(escape))
        buffer_printf(out, "\\x%02x", code);
    else
        buffer_printf(out, "\\u%04x", code);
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

static bool needs_quotes(const char *bytes, size_t length, csia_escaping escape)
{
    return (escape == CSIA_ESCAPE_CSV && has_any(bytes, length, ",\"\n\r\t")) ||
           (escape == CSIA_ESCAPE_TSV_QUOTED && has_any(bytes, length, "\"")) ||
           (escape == CSIA_ESCAPE_TSV && bytes[0] == '"');
}

static bool is_plain(const char *bytes, size_t length, csia_escaping escape)
{
    unsigned char special = escape == CSIA_ESCAPE_CSV ? ',' : is_json(escape) ? '\\' : '"';
    unsigned char opener = escape == CSIA_ESCAPE_SCRIPT ? '<' : '"';
    bool plain = escape != CSIA_ESCAPE_CSV || !length || !starts_formula(bytes[0]);
    for (size_t i = 0; i < length; i++) {
        unsigned char c = (unsigned char)bytes[i];
        plain &= (c >= 0x20) & (c < 0x7f) & (c != '"') & (c != special) & (c != opener);
    }
    return plain;
}

void append_escaped(struct buffer *out, const char *bytes, size_t length, csia_escaping escape)
{
    if (is_plain(bytes, length, escape)) {
        buffer_append(out, bytes, length);
        return;
    }
    bool quoted = needs_quotes(bytes, length, escape);
    if (quoted)
        buffer_putc(out, '"');
    if (escape == CSIA_ESCAPE_CSV && starts_formula(bytes[0]))
        buffer_putc(out, '\'');
    for (size_t at = 0, size; at < length; at += size) {
        uint32_t code;
        size = decode_character(bytes + at, length - at, &code);
        if (is_json(escape) && (code == '"' || code == '\\'))
            buffer_putc(out, '\\');
        else if (quoted && code == '"')
            buffer_putc(out, '"');
        if (is_control(code) || (code == '<' && escape == CSIA_ESCAPE_SCRIPT))
            put_control(out, code, escape);
        else
            append_code_point(out, code);
    }
    if (quoted)
        buffer_putc(out, '"');
}

void append_lines(struct buffer *out, const char *bytes, size_t length)
{
    size_t start = 0;
    for (size_t at = 0; at < length; at++) {
        if (bytes[at] != '\t' && bytes[at] != '\n')
            continue;
        append_escaped(out, bytes + start, at - start, CSIA_ESCAPE_TERMINAL);
        buffer_putc(out, bytes[at]);
        start = at + 1;
    }
    append_escaped(out, bytes + start, length - start, CSIA_ESCAPE_TERMINAL);
}

void append_title(struct buffer *out, const char *text)
{
    if (strncmp(text, "$$$$", 4) == 0 || strncmp(text, "M  END", 6) == 0 || *text == '>')
        buffer_putc(out, ' ');
    append_escaped(out, text, strlen(text), CSIA_ESCAPE_TERMINAL);
}

csia_status csia_escape(csia_escaping escaping, const char *text, size_t length, char **escaped,
                        csia_error *error)
{
    struct buffer out = {0};
    *escaped = NULL;
    if (is_plain(text, length, escaping))
        return CSIA_OK;
    append_escaped(&out, text, length, escaping);
    return buffer_hand_over(CSIA_OK, &out, escaped, error);
}
