#include "report.h"

enum { HELD_BYTES = 1 << 16, WIDEST_COLUMN = 40 };
#define HELD_SECONDS 1.0

struct cell {
    const char *bytes;
    size_t length;
};

static const struct field *column_field(const struct table *table, int column)
{
    return &table->fields[table->columns[column]];
}

/* Returns where the next row starts. */
static const char *split_row(const struct table *table, const char *row, struct cell *cells)
{
    for (int i = 0; i < table->column_count; i++) {
        const char *end = rawmemchr(row, i + 1 < table->column_count ? '\t' : '\n');
        cells[i] = (struct cell){row, (size_t)(end - row)};
        row = end + 1;
    }
    return row;
}

static size_t cell_width(struct cell cell)
{
    size_t characters = 0;
    for (size_t i = 0; i < cell.length; i++)
        characters += ((unsigned char)cell.bytes[i] & 0xc0) != 0x80;
    return characters;
}

/* A long field stays in its column when it is the last and only one. */
static bool on_own_line(const struct table *table, int column)
{
    bool alone = column + 1 == table->column_count;
    for (int i = 0; i < column; i++)
        alone &= column_field(table, i)->kind != FIELD_LONG;
    return column_field(table, column)->kind == FIELD_LONG && !alone;
}

static void put_columns(const struct table *table, const struct cell *cells, struct text *out)
{
    size_t start = out->length, owed = 0;
    for (int i = 0; i < table->column_count; i++) {
        if (on_own_line(table, i))
            continue;
        size_t width = cell_width(cells[i]);
        size_t spare = table->widths[i] > width ? table->widths[i] - width : 0;
        bool to_right = column_field(table, i)->kind == FIELD_NUMBER;
        for (owed += to_right ? spare : 0; owed; owed--)
            text_putc(out, ' ');
        text_append(out, cells[i].bytes, cells[i].length);
        owed = 2 + (to_right ? 0 : spare);
    }
    if (out->length > start)
        text_putc(out, '\n');
}

static void put_labelled(const struct table *table, const struct cell *cells, int column,
                         const char *indent, struct text *out)
{
    text_printf(out, "%s%-12s", indent, column_field(table, column)->name);
    text_append(out, cells[column].bytes, cells[column].length);
    text_putc(out, '\n');
}

static void put_heading(struct table *table, struct text *out)
{
    struct cell names[TABLE_MAX_COLUMNS] = {0}, cells[TABLE_MAX_COLUMNS] = {0};
    for (int i = 0; i < table->column_count; i++) {
        const char *name = column_field(table, i)->name;
        names[i] = (struct cell){name, strlen(name)};
        table->widths[i] = names[i].length;
    }
    for (const char *row = table->held.data; row < table->held.data + table->held.length;) {
        row = split_row(table, row, cells);
        for (int i = 0; i < table->column_count; i++) {
            size_t width = cell_width(cells[i]);
            if (width > table->widths[i] && width <= WIDEST_COLUMN)
                table->widths[i] = width;
        }
    }
    put_columns(table, names, out);
}

static bool release_rows(struct table *table, bool last)
{
    struct text out = {0};
    struct cell cells[TABLE_MAX_COLUMNS] = {0};
    const char *row = table->held.data, *end = row + table->held.length;
    if (last && !table->begun && split_row(table, row, cells) == end) {
        for (int i = 0; i < table->column_count; i++)
            put_labelled(table, cells, i, "", &out);
        row = end;
    } else if (!table->begun) {
        put_heading(table, &out);
    }
    while (row < end) {
        row = split_row(table, row, cells);
        put_columns(table, cells, &out);
        for (int i = 0; i < table->column_count; i++)
            if (on_own_line(table, i))
                put_labelled(table, cells, i, "    ", &out);
    }
    table->begun = true;
    table->held.length = 0;
    bool written = output_write(table->run, out.data, out.length);
    text_free(&out);
    return written;
}

bool report_write(struct table *table, const char *rows, size_t length)
{
    if (!table->held.length)
        table->held_since = seconds_now();
    text_append(&table->held, rows, length);
    bool hold = !table->begun && table->held.length < HELD_BYTES &&
                seconds_now() - table->held_since < HELD_SECONDS;
    return !table->held.length || hold || release_rows(table, false);
}

bool report_finish(struct table *table)
{
    if (table->held.length)
        return release_rows(table, true);
    return !table->run->failed && output_open(table->run);
}
