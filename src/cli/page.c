/* The HTML page: the files in page/, with the results as JSON in their midst. */
#include "gallery.h"

#include <stdlib.h>

/* Made by page.cmake. */
extern const unsigned char page_before_data[], page_after_data[];

/* Makes a JSON string of the text from `start` on. No "<" is left to end the script element. */
static void close_string(struct text *out, size_t start)
{
    text_escape(out, start, ESCAPE_JSON);
    struct text plain = {0};
    text_append(&plain, out->data + start, out->length - start);
    out->length = start;
    text_putc(out, '"');
    for (size_t i = 0; i < plain.length; i++) {
        if (plain.data[i] == '<')
            text_puts(out, "\\u003c");
        else
            text_putc(out, plain.data[i]);
    }
    text_putc(out, '"');
    text_free(&plain);
}

void page_put_string(struct text *out, const char *string)
{
    size_t start = out->length;
    text_reserve(out, 1);
    text_puts(out, string);
    close_string(out, start);
}

/* Five bits to a letter, lowest first; the upper half of the alphabet says that more follow. */
static void put_packed(struct text *out, uint32_t number)
{
    static const char letters[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (; number >= 32; number /= 32)
        text_putc(out, letters[32 + number % 32]);
    text_putc(out, letters[number]);
}

static void put_part(struct text *out, struct part part, bool bonds)
{
    text_puts(out, ",\"");
    for (const uint32_t *pair = part.pairs; part.length--; pair += 2) {
        if ((pair[0] != pair[1]) != bonds)
            continue;
        put_packed(out, pair[0]);
        if (bonds)
            put_packed(out, pair[1]);
    }
    text_putc(out, '"');
}

void page_format_row(const struct gallery *gallery, const struct part parts[2], bool induced,
                     unsigned omitted, cell_writer *cell, void *row, struct text *out)
{
    const struct table *table = &gallery->table;
    put_part(out, parts[0], false);
    put_part(out, parts[1], false);
    if (induced)
        text_puts(out, ",0");
    else
        put_part(out, parts[0], true);
    for (int i = 0; i < table->column_count; i++) {
        int field = table->columns[i];
        if (omitted >> field & 1)
            continue;
        text_putc(out, ',');
        size_t start = out->length;
        cell(row, field, out);
        if (table->fields[field].kind != FIELD_NUMBER)
            close_string(out, start);
        else if (out->length == start)
            text_puts(out, "null");
    }
}

void page_add_row(struct gallery *gallery, size_t first, size_t second, const char *rest,
                  size_t length)
{
    text_printf(&gallery->rows, "%s[%zu,%zu", gallery->rows.length ? ",\n" : "", first, second);
    text_append(&gallery->rows, rest, length);
    text_putc(&gallery->rows, ']');
}

static void put_heading(const struct run *run, struct text *out)
{
    struct text heading = {0};
    for (size_t i = 0; i < run->inputs.count; i++) {
        const char *input = run->inputs.items[i], *slash = strrchr(input, '/');
        bool is_path =
            slash && strncmp(input, "smiles:", 7) != 0 && strncmp(input, "smarts:", 7) != 0;
        text_printf(&heading, "%s%s", i ? ", " : "", is_path ? slash + 1 : input);
    }
    page_put_string(out, text_string(&heading));
    text_free(&heading);
}

static void put_description(struct gallery *gallery, struct text *out)
{
    const struct table *table = &gallery->table;
    text_printf(out, "{\"kind\":\"%s\",\"inputs\":", gallery->kind);
    put_heading(gallery->run, out);
    text_puts(out, ",\"note\":");
    page_put_string(out, text_string(&gallery->note));
    text_puts(out, ",\"fields\":[");
    for (int i = 0; i < table->column_count; i++) {
        const struct field *field = &table->fields[table->columns[i]];
        text_printf(out, "%s{\"name\":\"%s\",\"number\":%s}", i ? "," : "", field->name,
                    field->kind == FIELD_NUMBER ? "true" : "false");
    }
    text_printf(out, "],\n\"names\":[%s]", text_string(&gallery->names));
}

bool page_write(struct gallery *gallery)
{
    struct run *run = gallery->run;
    struct text out = {0};
    text_puts(&out, (const char *)page_before_data);
    put_description(gallery, &out);
    text_puts(&out, ",\n\"drawings\":[");
    for (size_t i = 0; i < gallery->panel_count && !run->failed; i++) {
        char *svg = NULL;
        if (check(run, csia_picture_svg(gallery->picture, i, 1, 1, NULL, &svg, run->error))) {
            text_puts(&out, i ? ",\n" : "");
            page_put_string(&out, svg);
        }
        csia_string_free(svg);
    }
    text_puts(&out, "],\n\"rows\":[");
    text_append(&out, gallery->rows.data, gallery->rows.length);
    text_puts(&out, "]}");
    text_puts(&out, (const char *)page_after_data);
    bool written = !run->failed && output_write(run, out.data, out.length);
    text_free(&out);
    return written;
}
