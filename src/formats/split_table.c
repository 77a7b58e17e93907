/* The rows of SMILES files, CSV and TSV, and the lines of SMARTS files. */
#include "formats/splitters.h"

#include "formats/parsers.h"

#include <inttypes.h>

/* Appends the text of a cell. With `flat`, tabs and line ends become spaces. */
static void append_cell(struct buffer *out, struct span cell, bool quoted, bool flat)
{
    if (!quoted) {
        buffer_append(out, cell.text, cell.length);
        return;
    }
    for (size_t i = 0; i < cell.length; i++) {
        char c = cell.text[i];
        i += c == '"';
        buffer_putc(out, (char)(flat && (c == '\t' || c == '\n') ? ' ' : c));
    }
    buffer_append(out, "", 0);
}

static bool leaves_quote_open(struct span row, char separator)
{
    struct cells cells = {.rest = row, .separator = separator};
    for (struct span cell; next_cell(&cells, &cell);)
        if (cells.unclosed)
            return true;
    return false;
}

/* Whether a line that starts inside quotes closes them. */
static bool closes_quote(const struct line *line)
{
    for (const char *quote = line->text; (quote = strchr(quote, '"')); quote += 2)
        if (quote[1] != '"')
            return true;
    return false;
}

/* A quoted cell may hold line ends. */
static csia_status join_row(struct records *records, struct line *line, char separator,
                            struct span *row, csia_error *error)
{
    enum { MAX_CLOSING_LINES = 1000 };
    struct buffer *joined = &records->scratch;
    uint64_t first = line->number;
    buffer_clear(joined);
    csia_status status = keep_line(records, joined, line, error);
    for (int closing = 0; status == CSIA_OK && closing < MAX_CLOSING_LINES;) {
        status = lines_next(records->lines, line, error);
        if (status == CSIA_OK)
            status = keep_line(records, joined, line, error);
        if (status != CSIA_OK || !closes_quote(line))
            continue;
        closing++;
        *row = (struct span){joined->data, joined->length - 1};
        struct cells cells = {.rest = *row, .separator = separator};
        bool stray = false;
        for (struct span cell; !cells.unclosed && next_cell(&cells, &cell);)
            stray |= !cells.quoted && !cells.unclosed && span_has(cell, '\n');
        if (stray)
            break;
        if (!cells.unclosed)
            return CSIA_OK;
    }
    if (status != CSIA_OK && status != CSIA_END)
        return status;
    return BAD_RECORD(error,
                      "a quote is not closed, so lines %" PRIu64 " to %" PRIu64 " were skipped",
                      first, line->number);
}

struct cell {
    struct span text;
    bool quoted;
};

struct row {
    struct span text;
    char separator;
    struct cell smiles, name;
    size_t count, filled; /* cells, and those that are not empty */
};

/* A name in the last column takes in the cells after it, which its own blanks or commas made. */
static bool name_takes_rest(const struct table_layout *layout, char separator)
{
    if (separator == '\t' || layout->name < layout->smiles)
        return false;
    return layout->header_line ? layout->name + 1 >= layout->columns
                               : separator == ' ' && !layout->name_chosen;
}

static void pick_cells(const struct table_layout *layout, struct row *row)
{
    struct cells cells = {.rest = row->text, .separator = row->separator};
    row->smiles.text = row->name.text = span_cut(row->text, 0, 0);
    bool takes_rest = name_takes_rest(layout, row->separator);
    for (struct span cell; next_cell(&cells, &cell);) {
        row->filled += cell.length > 0;
        if (takes_rest && row->count > layout->name && !row->name.quoted) {
            if (cell.length)
                row->name.text.length =
                    (size_t)(cell.text - row->name.text.text) + cell.length + cells.quoted;
            continue;
        }
        if (row->count == layout->smiles)
            row->smiles = (struct cell){cell, cells.quoted};
        if (row->count == layout->name)
            row->name = (struct cell){cell, cells.quoted};
        row->count++;
    }
}

static csia_status explain_bad_cell(const struct table_layout *layout, const struct row *row,
                                    csia_error *error)
{
    struct cells cells = {.rest = row->text, .separator = row->separator};
    struct span cell, smiles = row->smiles.text;
    for (size_t column = 0; !layout->header_line && next_cell(&cells, &cell); column++)
        if (smiles.length && cell.length > 2 && resembles_smiles(cell))
            return BAD_RECORD(error,
                              "column %zu (\"%.*s\") is not SMILES; if column %zu holds the "
                              "SMILES, use --smiles-column %zu",
                              layout->smiles + 1, SPAN_QUOTE(smiles), column + 1, column + 1);
    if (!smiles.length)
        return BAD_RECORD(error, "no SMILES in the row%s%.*s", row->name.text.length ? " of " : "",
                          SPAN_QUOTE(row->name.text));
    return CSIA_OK;
}

/* The SMILES, the name and the other cells, with tabs between them. */
static void rewrite_row(struct records *records, const struct row *row)
{
    struct buffer *text = &records->text;
    append_cell(text, row->smiles.text, row->smiles.quoted, true);
    if (row->count > 1) {
        buffer_putc(text, '\t');
        append_cell(text, row->name.text, row->name.quoted, true);
    }
    struct cells cells = {.rest = row->text, .separator = row->separator};
    struct span cell;
    for (size_t column = 0; column < row->count && next_cell(&cells, &cell); column++) {
        if (column == records->layout.smiles || column == records->layout.name)
            continue;
        buffer_putc(text, '\t');
        append_cell(text, cell, cells.quoted, true);
    }
}

static csia_status make_record(struct records *records, const struct row *row,
                               struct record *record, csia_error *error)
{
    const struct table_layout *layout = &records->layout;
    struct span smiles = smiles_of_cell(row->smiles.text);
    bool extended = smiles.length < row->smiles.text.length;
    bool plain =
        (row->separator == ' ' || row->separator == '\t') && !layout->smiles && !row->smiles.quoted;
    if (plain && !layout->header_line && !extended)
        smiles = span_split(&smiles, ' ');
    if (!smiles.length || (!layout->header_line && !resembles_smiles(smiles))) {
        csia_status status = explain_bad_cell(layout, row, error);
        if (status != CSIA_OK)
            return status;
    }
    buffer_clear(&records->name);
    append_cell(&records->name, row->name.text, row->name.quoted, false);
    if (plain && layout->name == 1 && !span_has(row->text, '\n'))
        append_cell(&records->text, span_trim(row->text), false, true);
    else
        rewrite_row(records, row);
    buffer_putc(&records->text, '\n');
    record->notation_length = extended ? row->smiles.text.length : smiles.length;
    record->name = records->name.data;
    return records->name.failed ? FAIL_MEMORY(error) : CSIA_OK;
}

/* Titles and the header, a header that joined files repeat, comments, and Excel's "sep=" line. */
static bool is_no_row(struct records *records, const struct line *line)
{
    const struct table_layout *layout = &records->layout;
    if (line->number == layout->header_line)
        buffer_append(&records->header, line->text, line->length);
    return line->number <= layout->header_line ||
           (records->header.length && strcmp(records->header.data, line->text) == 0) ||
           (line->number == 1 && span_begins(line_span(line), "sep=")) ||
           span_starts(span_trim(line_span(line)), layout->smiles ? "# " : "#");
}

/* A cell with line ends that was exported without quotes leaves stray lines between the rows. They
 * count as rows without a SMILES, and so do the blank lines that adjoin them. */
static csia_status refuse_stray(struct records *records, const struct line *line,
                                struct record *record, csia_error *error)
{
    struct span text = line_span(line);
    bool tabs = span_has(text, '\t');
    bool stray = records->tabbed && !tabs && !resembles_smiles(span_word(&text));
    if (records->blank_lines && (stray || records->after_stray)) {
        record->line -= records->blank_lines--;
        lines_unread(records->lines);
        return BAD_RECORD(error, "no SMILES: a blank line beside a stray one");
    }
    records->blank_lines = 0;
    records->after_stray = stray;
    records->tabbed =
        (tabs || stray) && (!records->layout.separator || records->layout.separator == '\t');
    if (stray)
        return BAD_RECORD(error, "no SMILES: a stray line without the tabs of a row: \"%.*s\"",
                          SPAN_QUOTE(line_span(line)));
    return CSIA_OK;
}

csia_status split_table(struct records *records, struct record *record, csia_error *error)
{
    const struct table_layout *layout = &records->layout;
    struct line line;
    csia_status status;
    while ((status = lines_next(records->lines, &line, error)) == CSIA_OK) {
        if (is_no_row(records, &line))
            continue;
        if (!span_trim(line_span(&line)).length) {
            records->blank_lines++;
            continue;
        }
        if (records->header.failed)
            return FAIL_MEMORY(error);
        record->line = line.number;
        if ((status = refuse_stray(records, &line, record, error)) != CSIA_OK)
            break;
        struct row row = {.text = line_span(&line), .separator = layout->separator};
        if (!row.separator)
            row.separator = row_separator(row.text, layout->smiles);
        bool may_span = row.separator != ' ' && (row.separator != '\t' || layout->header_line);
        if (may_span && span_has(row.text, '"') && leaves_quote_open(row.text, row.separator) &&
            (status = join_row(records, &line, row.separator, &row.text, error)) != CSIA_OK)
            break;
        pick_cells(layout, &row);
        if (row.filled)
            return make_record(records, &row, record, error);
    }
    return status;
}

csia_status split_smarts(struct records *records, struct record *record, csia_error *error)
{
    struct line line;
    csia_status status;
    while ((status = lines_next(records->lines, &line, error)) == CSIA_OK) {
        struct span text = span_trim(line_span(&line)), rest = text, pattern = span_word(&rest);
        if (!pattern.length || pattern.text[0] == '#' ||
            (!records->count && span_is(pattern, "smarts")))
            continue;
        rest = span_trim(rest);
        buffer_clear(&records->name);
        append_cell(&records->name, span_trim(span_split(&rest, '\t')), false, false);
        buffer_append(&records->text, text.text, text.length);
        buffer_putc(&records->text, '\n');
        record->line = line.number;
        record->notation_length = pattern.length;
        record->name = records->name.data;
        return records->name.failed ? FAIL_MEMORY(error) : CSIA_OK;
    }
    return status;
}
