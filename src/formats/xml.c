#include "formats/xml.h"

static bool is_space(char c)
{
    return is_blank(c) || c == '\n';
}

static void skip_past(struct span *rest, const char *end)
{
    const char *found = memmem(rest->text, rest->length, end, strlen(end));
    *rest = span_from(*rest, found ? (size_t)(found - rest->text) + strlen(end) : rest->length);
}

/* The place of the ">" that ends the tag, of a "<" that breaks it off, or of the end. */
static size_t tag_end(struct span text)
{
    size_t at = 0;
    for (char quote = 0; at < text.length && text.text[at] != '<'; at++) {
        char c = text.text[at];
        if (c == '>' && !quote)
            break;
        if (c == quote || (!quote && (c == '"' || c == '\'')))
            quote = (char)(quote ^ c);
    }
    return at;
}

static void read_tag(struct span inside, struct xml_tag *tag)
{
    tag->start = inside.text - 1;
    tag->opens = inside.text[0] != '/';
    tag->closes = !tag->opens || inside.text[inside.length - 1] == '/';
    inside = span_cut(inside, !tag->opens, inside.length - tag->closes);
    size_t length = 0;
    while (length < inside.length && !is_space(inside.text[length]))
        length++;
    tag->name = span_cut(inside, 0, length);
    tag->prefix = span_has(tag->name, ':') ? span_split(&tag->name, ':') : span_cut(inside, 0, 0);
    tag->attributes = span_from(inside, length);
}

bool xml_next(struct span *rest, struct xml_tag *tag)
{
    for (skip_past(rest, "<"); rest->length; skip_past(rest, "<")) {
        if (span_starts(*rest, "!--") || span_starts(*rest, "![CDATA[")) {
            skip_past(rest, rest->text[1] == '-' ? "-->" : "]]>");
            continue;
        }
        struct span inside = span_cut(*rest, 0, tag_end(*rest));
        *rest = span_from(*rest, inside.length);
        if (inside.length && span_starts(*rest, ">") && !strchr("!?", inside.text[0])) {
            *rest = span_from(*rest, 1);
            read_tag(inside, tag);
            return true;
        }
    }
    return false;
}

static struct span without_space(struct span text)
{
    while (text.length && is_space(text.text[0]))
        text = span_from(text, 1);
    while (text.length && is_space(text.text[text.length - 1]))
        text.length--;
    return text;
}

struct span xml_attribute(const struct xml_tag *tag, const char *name)
{
    struct span rest = tag->attributes;
    while (rest.length) {
        struct span key = without_space(span_split(&rest, '='));
        rest = without_space(rest);
        if (!rest.length)
            break;
        char quote = rest.text[0];
        rest = span_from(rest, 1);
        struct span value = span_split(&rest, quote);
        if (key.length == strlen(name) && span_starts(key, name))
            return without_space(value);
    }
    return span_of("");
}
