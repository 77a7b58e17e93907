#include "table.h"

#include "report.h"
#include "suggest.h"

static bool unknown_field(const struct table *table, const char *name, size_t length)
{
    struct text typed = {0}, known = {0};
    text_append(&typed, name, length);
    struct suggestion nearest = {.typed = text_string(&typed)};
    for (const struct field *field = table->fields; field->name; field++) {
        suggestion_offer(&nearest, field->name);
        text_printf(&known, "%s%s", known.length ? ", " : "", field->name);
    }
    if (nearest.best)
        fail(table->run, "unknown field '%s'; did you mean %s?", nearest.typed, nearest.best);
    else
        fail(table->run, "unknown field '%s'; the fields are %s", nearest.typed,
             text_string(&known));
    text_free(&typed);
    text_free(&known);
    return false;
}

static bool add_column(struct table *table, int field)
{
    if (table_has(table, field))
        return fail(table->run, "--fields names %s twice", table->fields[field].name);
    if (table->column_count == TABLE_MAX_COLUMNS)
        return fail(table->run, "a table has at most %d columns", TABLE_MAX_COLUMNS);
    table->columns[table->column_count++] = field;
    return true;
}

static bool add_named_column(struct table *table, const char *name, size_t length)
{
    for (int i = 0; table->fields[i].name; i++)
        if (strlen(table->fields[i].name) == length && !memcmp(table->fields[i].name, name, length))
            return add_column(table, i);
    return unknown_field(table, name, length);
}

bool table_open(struct table *table, struct run *run, const struct field *fields)
{
    *table = (struct table){.run = run, .fields = fields};
    if (!run->fields) {
        for (int i = 0; fields[i].name; i++)
            if (fields[i].by_default && !add_column(table, i))
                return false;
        return true;
    }
    for (const char *name = run->fields; *(name += strspn(name, ", "));) {
        size_t length = strcspn(name, ", ");
        if (!add_named_column(table, name, length))
            return false;
        name += length;
    }
    return table->column_count || fail(run, "--fields names no field");
}

bool table_has(const struct table *table, int field)
{
    for (int i = 0; i < table->column_count; i++)
        if (table->columns[i] == field)
            return true;
    return false;
}

const char *read_cell(void *context, size_t column)
{
    struct cells *cells = context;
    cells->value.length = 0;
    cells->cell(cells->row, cells->columns[column], &cells->value);
    return text_string(&cells->value);
}

static void format_object(const struct table *table, cell_writer *cell, void *row, struct text *out)
{
    for (int i = 0; i < table->column_count; i++) {
        const struct field *field = &table->fields[table->columns[i]];
        text_puts(out, i ? ",\"" : "{\"");
        text_puts(out, field->name);
        text_puts(out, field->kind == FIELD_NUMBER ? "\":" : "\":\"");
        size_t start = out->length;
        cell(row, table->columns[i], out);
        if (field->kind != FIELD_NUMBER) {
            text_escape(out, start, CSIA_ESCAPE_JSON);
            text_putc(out, '"');
        } else if (out->length == start) {
            text_puts(out, "null");
        }
    }
    text_puts(out, "}\n");
}

/* The rows of a report are tab-separated too, until they are written. */
void table_format(const struct table *table, cell_writer *cell, void *row, struct text *out)
{
    enum format format = table->run->format;
    if (format == FORMAT_JSONL) {
        format_object(table, cell, row, out);
        return;
    }
    csia_escaping escape = format == FORMAT_CSV   ? CSIA_ESCAPE_CSV
                           : format == FORMAT_TSV ? CSIA_ESCAPE_TSV
                                                  : CSIA_ESCAPE_TERMINAL;
    for (int i = 0; i < table->column_count; i++) {
        if (i)
            text_putc(out, format == FORMAT_CSV ? ',' : '\t');
        size_t start = out->length;
        cell(row, table->columns[i], out);
        if (table->fields[table->columns[i]].kind != FIELD_NUMBER)
            text_escape(out, start, escape);
    }
    text_putc(out, '\n');
}

static void header_cell(void *context, int field, struct text *out)
{
    const struct table *table = context;
    text_puts(out, table->fields[field].name);
}

bool table_write(struct table *table, const char *rows, size_t length)
{
    if (table->run->format == FORMAT_REPORT)
        return report_write(table, rows, length);
    bool written = true;
    if (!table->begun && table->run->format != FORMAT_JSONL) {
        struct text header = {0};
        table_format(table, header_cell, table, &header);
        written = output_write(table->run, header.data, header.length);
        text_free(&header);
    }
    table->begun = true;
    return written && output_write(table->run, rows, length);
}

bool table_row(struct table *table, cell_writer *cell, void *row)
{
    struct text line = {0};
    table_format(table, cell, row, &line);
    bool written = table_write(table, line.data, line.length);
    text_free(&line);
    return written;
}

bool table_close(struct table *table)
{
    bool written = true;
    if (table->run && table->run->format == FORMAT_REPORT)
        written = report_finish(table);
    else if (table->run && format_is_table(table->run->format) && !table->run->failed)
        written = table_write(table, "", 0);
    text_free(&table->held);
    return written;
}
