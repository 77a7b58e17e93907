/* Numbers and text in SVG. */
#include "depict/svg.h"

#include "base/decimal.h"
#include "base/unicode.h"

#include <string.h>

void svg_attribute(struct buffer *out, const char *name, double number)
{
    buffer_printf(out, " %s=\"", name);
    append_decimal(out, number, 0, 1);
    buffer_putc(out, '"');
}

void svg_step(struct buffer *out, char command, point p)
{
    buffer_putc(out, command);
    append_decimal(out, creal(p), 0, 1);
    buffer_putc(out, ' ');
    append_decimal(out, cimag(p), 0, 1);
}

/* A character's width counts at its first byte. */
static double width_of(char c)
{
    unsigned char byte = (unsigned char)c;
    if (byte >= 0x80)
        return byte < 0xc0 ? 0 : byte < 0xe3 ? 0.65 : 1;
    if (strchr(" !(),-./:;I[\\]fijlrt|'", c))
        return 0.3;
    if (strchr("%@MWmw", c))
        return 0.88;
    return c >= 'A' && c <= 'Z' ? 0.72 : 0.56;
}

double svg_text_width(const char *text)
{
    double width = 0;
    for (; *text; text++)
        width += width_of(*text);
    return width;
}

/* Controls, the two characters that XML bars besides, and the marks that reorder text. Returns how
 * many bytes one takes, or 0. */
static size_t unwanted(const unsigned char *c)
{
    if (c[0] < ' ' || c[0] == 0x7f)
        return 1;
    if (c[0] == 0xc2 && c[1] < 0xa0)
        return 2;
    bool reorders = c[0] == 0xe2 && ((c[1] == 0x80 && c[2] >= 0xa8 && c[2] <= 0xae) ||
                                     (c[1] == 0x81 && c[2] >= 0xa6 && c[2] <= 0xa9));
    return reorders || (c[0] == 0xef && c[1] == 0xbf && c[2] >= 0xbe) ? 3 : 0;
}

void svg_put_text(struct buffer *out, const char *text, double width)
{
    struct buffer valid = {0};
    append_as_utf8(&valid, text, strlen(text));
    out->failed |= valid.failed;
    double left = svg_text_width(text) <= width + 1e-6 ? INFINITY : width - 1;
    for (size_t i = 0; !valid.failed && i < valid.length; i++) {
        char c = valid.data[i];
        size_t skipped = unwanted((const unsigned char *)valid.data + i);
        if ((left -= width_of(c)) < 0) {
            buffer_puts(out, "…");
            break;
        }
        if (skipped) {
            append_code_point(out, c == '\t' ? ' ' : REPLACEMENT_CHARACTER);
            i += skipped - 1;
        } else if (c == '&' || c == '<' || c == '>') {
            buffer_puts(out, c == '&' ? "&amp;" : c == '<' ? "&lt;" : "&gt;");
        } else {
            buffer_putc(out, c);
        }
    }
    buffer_free(&valid);
}
