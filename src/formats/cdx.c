/* The numbers are those of the published CDX format specification. */
#include "formats/cdx.h"

#include <inttypes.h>

enum { HEADER = 28, OBJECT = 0x8000, FRAGMENT = 0x8003, TEXT = 0x8006, MAX_DEPTH = 64 };

enum value_type { NUMBER, KEYWORD, BIT, POINT, IDS, STRING };

/* A KEYWORD is the word at the value's place in `words`, and a BIT the word at its one bit's. */
static const struct property {
    uint16_t tag;
    enum value_type type;
    const char *name, *words;
} properties[] = {
    {0x0200, POINT, "p", NULL},
    {0x0400, KEYWORD, "NodeType",
     "Unspecified Element ElementList ElementListNickname Nickname Fragment Formula "
     "GenericNickname AnonymousAlternativeGroup NamedAlternativeGroup MultiAttachment "
     "VariableAttachment ExternalConnectionPoint LinkNode"},
    {0x0402, NUMBER, "Element", NULL},
    {0x0420, NUMBER, "Isotope", NULL},
    {0x0421, NUMBER, "Charge", NULL},
    {0x0422, KEYWORD, "Radical", "None Singlet Doublet Triplet"},
    {0x042b, NUMBER, "NumHydrogens", NULL},
    {0x0431, IDS, "BondOrdering", NULL},
    {0x0433, STRING, "GenericNickname", NULL},
    {0x0505, IDS, "ConnectionOrder", NULL},
    {0x0600, BIT, "Order", "1 2 3 4 5 6 0.5 1.5 2.5 3.5 4.5 5.5 dative ionic hydrogen threecenter"},
    {0x0601, KEYWORD, "Display",
     "Solid Dash Hash WedgedHashBegin WedgedHashEnd Bold WedgeBegin WedgeEnd Wavy "
     "HollowWedgeBegin HollowWedgeEnd"},
    {0x0604, IDS, "B", NULL},
    {0x0605, IDS, "E", NULL}};

/* Takes a little-endian number of up to four bytes, or as many as there are. */
static uint32_t take(struct span *rest, size_t size)
{
    struct span bytes = span_cut(*rest, 0, size);
    uint32_t value = 0;
    for (size_t i = bytes.length; i--;)
        value = value << 8 | (unsigned char)bytes.text[i];
    *rest = span_from(*rest, size);
    return value;
}

static int32_t take_signed(struct span *rest)
{
    size_t size = rest->length;
    uint32_t value = take(rest, 4);
    return size == 1 ? (int8_t)value : size == 2 ? (int16_t)value : (int32_t)value;
}

static void write_word(const char *words, uint32_t place, struct buffer *out)
{
    struct span rest = span_of(words), word = span_word(&rest);
    for (; place && word.length; place--)
        word = span_word(&rest);
    word = word.length ? word : span_of("unknown");
    buffer_append(out, word.text, word.length);
}

static void write_value(const struct property *property, struct span value, struct buffer *out)
{
    if (property->type == NUMBER) {
        buffer_printf(out, "%" PRId32, take_signed(&value));
    } else if (property->type == KEYWORD) {
        write_word(property->words, take(&value, 4), out);
    } else if (property->type == BIT) {
        uint32_t bits = take(&value, 4);
        write_word(property->words,
                   __builtin_popcount(bits) == 1 ? (uint32_t)__builtin_ctz(bits) : UINT32_MAX, out);
    } else if (property->type == POINT) {
        /* In 1/65536 of a point, which is as good a unit as any. */
        int32_t y = take_signed(&value), x = take_signed(&value);
        buffer_printf(out, "%" PRId32 " %" PRId32, x, y);
    } else if (property->type == IDS) {
        while (value.length)
            buffer_printf(out, "%" PRIu32 " ", take(&value, 4));
    } else {
        size_t styles = take(&value, 2);
        for (size_t i = 10 * styles; i < value.length; i++)
            if (is_upper(value.text[i]) || is_lower(value.text[i]) || is_digit(value.text[i]))
                buffer_putc(out, value.text[i]);
    }
}

static void write_property(uint32_t tag, struct span *rest, struct buffer *out)
{
    size_t size = take(rest, 2);
    size = size == UINT16_MAX ? take(rest, 4) : size;
    for (size_t i = 0; i < sizeof properties / sizeof *properties; i++) {
        if (properties[i].tag != tag)
            continue;
        buffer_printf(out, " %s=\"", properties[i].name);
        write_value(&properties[i], span_cut(*rest, 0, size), out);
        buffer_putc(out, '"');
    }
    *rest = span_from(*rest, size);
}

/* Properties and objects come in any order, up to a tag of 0. False if that is missing. */
static bool write_object(const char *name, uint32_t id, struct span *rest, int depth,
                         struct buffer *out)
{
    static const char *const names[] = {"fragment", "n", "b", "t"};
    struct buffer inside = {0};
    bool ended = false, whole = depth < MAX_DEPTH;
    buffer_printf(out, "<%s id=\"%" PRIu32 "\"", name, id);
    buffer_putc(&inside, '>');
    while (whole && !ended && rest->length >= 2) {
        uint32_t tag = take(rest, 2);
        ended = tag == 0;
        if (tag & OBJECT)
            whole = write_object(tag >= FRAGMENT && tag <= TEXT ? names[tag - FRAGMENT] : "object",
                                 take(rest, 4), rest, depth + 1, &inside);
        else if (tag)
            write_property(tag, rest, out);
    }
    buffer_append(out, inside.data, inside.length);
    out->failed |= inside.failed;
    buffer_free(&inside);
    if (ended)
        buffer_printf(out, "</%s>", name);
    return ended;
}

void cdx_to_cdxml(struct span bytes, struct buffer *out)
{
    bytes = span_from(bytes, HEADER);
    write_object("CDXML", 0, &bytes, 0, out);
}
