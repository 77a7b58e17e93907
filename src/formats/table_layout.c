#include "formats/table_layout.h"

#include "formats/parsers.h"

/* A header is looked for this far down, and tested on this many rows. */
#define HEADER_LINES 100U
#define TEST_ROWS 30U
#define NO_COLUMN SIZE_MAX

static bool ends_cell(const struct cells *cells, char c)
{
    return cells->separator == ' ' ? is_blank(c) : c == cells->separator;
}

static void skip_padding(struct cells *cells)
{
    while (cells->rest.length && is_blank(cells->rest.text[0]) &&
           (cells->rest.text[0] == ' ' || cells->separator != '\t'))
        cells->rest = span_from(cells->rest, 1);
}

/* Takes a cell that is quoted as a whole. One that merely starts with a quote is plain text. */
static bool take_quoted(struct cells *cells, struct span *cell)
{
    struct span rest = cells->rest;
    size_t close = 1;
    while (close < rest.length &&
           (rest.text[close] != '"' || span_starts(span_from(rest, close), "\"\"")))
        close += rest.text[close] == '"' ? 2 : 1;
    cells->unclosed = close >= rest.length;
    size_t end = close + 1;
    while (end < rest.length && rest.text[end] == ' ' && cells->separator != ' ')
        end++;
    if (cells->unclosed || (end < rest.length && !ends_cell(cells, rest.text[end])))
        return false;
    *cell = span_trim(span_cut(rest, 1, close - 1));
    cells->rest = span_from(rest, end);
    return true;
}

/* The blanks of "CCO |a:1|" divide no cells. */
static size_t plain_length(const struct cells *cells)
{
    struct span rest = cells->rest;
    if (cells->separator != ' ')
        return span_split(&rest, cells->separator).length;
    size_t length = span_word(&rest).length;
    if (!span_starts(rest, " |"))
        return length;
    rest = span_from(rest, 2);
    return span_has(rest, '|') ? length + 3 + span_split(&rest, '|').length : length;
}

bool next_cell(struct cells *cells, struct span *cell)
{
    skip_padding(cells);
    if (cells->done || (cells->separator == ' ' && !cells->rest.length))
        return false;
    cells->unclosed = false;
    cells->quoted = span_starts(cells->rest, "\"") && take_quoted(cells, cell);
    if (!cells->quoted) {
        size_t length = plain_length(cells);
        *cell = span_trim(span_cut(cells->rest, 0, length));
        cells->rest = span_from(cells->rest, length);
    }
    cells->done = !cells->rest.length;
    cells->rest = span_from(cells->rest, cells->separator != ' ');
    return true;
}

struct span smiles_of_cell(struct span cell)
{
    struct span rest = cell, smiles = span_split(&rest, ' ');
    return span_starts(span_trim(rest), "|") ? smiles : cell;
}

char row_separator(struct span row, size_t smiles_column)
{
    if (span_has(row, '\t'))
        return '\t';
    if (smiles_column)
        return (char)(span_has(row, ',') ? ',' : span_has(row, ';') ? ';' : ' ');
    /* None of the separators occurs in a SMILES. */
    struct span first = span_word(&row);
    for (size_t i = 0; i < first.length; i++)
        if (first.text[i] == ',' || first.text[i] == ';' || first.text[i] == '|')
            return first.text[i];
    row = span_trim(row);
    if (span_starts(row, ",") || span_starts(row, ";"))
        return row.text[0];
    return ' ';
}

static struct span cell_at(struct span row, char separator, size_t column)
{
    struct cells cells = {.rest = row, .separator = separator};
    struct span cell;
    for (size_t i = 0; next_cell(&cells, &cell); i++)
        if (i == column)
            return cell;
    return span_cut(row, 0, 0);
}

static bool holds_smiles(struct span row, char separator, size_t column)
{
    return resembles_smiles(smiles_of_cell(cell_at(row, separator, column)));
}

static bool is_chosen(struct span heading, size_t column, const char *choice)
{
    int number;
    if (span_to_int(span_of(choice), &number))
        return column + 1 == (size_t)number;
    return span_is(heading, choice);
}

static bool is_wordy(struct span text)
{
    for (size_t i = 0; i < text.length; i++)
        if (!is_upper(text.text[i]) && !is_lower(text.text[i]) && !strchr(" _", text.text[i]))
            return false;
    return text.length > 2 && !resembles_smiles(text);
}

/* How surely a heading names the SMILES. Isomeric SMILES keep the stereo. */
enum rank { RANK_NONE, RANK_WORD, RANK_SYNONYM, RANK_PART, RANK_EXACT, RANK_ISOMERIC, RANK_CHOSEN };

static enum rank smiles_rank(struct span heading, size_t column, const char *choice)
{
    if (choice && span_is(heading, choice) && !is_digit(choice[0]))
        return RANK_CHOSEN;
    if (choice && is_digit(choice[0]) && !is_chosen(heading, column, choice))
        return RANK_NONE;
    if (span_is(heading, "smiles"))
        return RANK_EXACT;
    if (span_contains(heading, "smiles"))
        return span_contains(heading, "iso") ? RANK_ISOMERIC : RANK_PART;
    if (span_is(heading, "smi") || span_is(heading, "structure") || span_is(heading, "molecule") ||
        span_is(heading, "mol") || span_is(heading, "smile"))
        return RANK_SYNONYM;
    return choice && is_digit(choice[0]) && is_wordy(heading) ? RANK_WORD : RANK_NONE;
}

/* "Name", "ChEMBL ID", "cid", "molecule_chembl_id", but not "acid". */
static bool names_molecules(struct span heading)
{
    if (span_contains(heading, "name") || span_is(heading, "title") || span_is(heading, "idnumber"))
        return true;
    if (heading.length < 2 || !span_is(span_from(heading, heading.length - 2), "id"))
        return span_is(heading, "compound") || span_is(heading, "code");
    return heading.length <= 3 || heading.text[heading.length - 2] == 'I' ||
           !is_lower(heading.text[heading.length - 3]);
}

struct candidate {
    struct table_layout layout;
    struct span line;
    enum rank rank;
    unsigned rows; /* that bear it out */
};

/* Reads a line as a header. `below` is the text after it. */
static struct candidate try_header(struct span line, struct span below, char separator,
                                   const char *choice)
{
    struct candidate best = {.layout.separator = separator, .line = line};
    struct cells cells = {.rest = line, .separator = separator};
    for (struct span heading; next_cell(&cells, &heading); best.layout.columns++) {
        size_t column = best.layout.columns;
        enum rank rank = smiles_rank(heading, column, choice);
        if (!rank || (rank <= best.rank && best.rows))
            continue;
        unsigned rows = 0;
        struct span rest = below;
        for (unsigned i = 0; i < TEST_ROWS && rest.length; i++)
            rows += holds_smiles(span_split(&rest, '\n'), separator, column);
        if (rows || rank == RANK_CHOSEN || (!best.rows && rank > best.rank)) {
            best.layout.smiles = column;
            best.rank = rank;
            best.rows = rows + (rank == RANK_CHOSEN);
        }
    }
    return best;
}

/* A later line wins a tie, since titles stand above headers. */
static bool beats(const struct candidate *a, const struct candidate *b)
{
    if (!a->rank || (a->rank == RANK_CHOSEN) != (b->rank == RANK_CHOSEN))
        return a->rank == RANK_CHOSEN;
    if (a->rows != b->rows)
        return a->rows > b->rows;
    if (a->layout.header_line != b->layout.header_line)
        return a->rank >= b->rank || a->rows;
    return a->layout.columns > b->layout.columns;
}

/* Lines above a header are skipped as titles, so below the first line it takes more to be one. */
static bool is_credible(const struct candidate *header, bool first, struct span below)
{
    unsigned lines = 0;
    while (lines < TEST_ROWS && below.length)
        lines += span_trim(span_split(&below, '\n')).length > 0;
    return first || header->rank >= RANK_EXACT || 2 * header->rows > lines ||
           (header->rank == RANK_PART && header->rows);
}

static struct candidate find_header(struct span text, const char *choice, size_t plain_column)
{
    struct candidate best = {0};
    bool first = true;
    for (unsigned number = 1; number <= HEADER_LINES && text.length; number++) {
        struct span line = span_split(&text, '\n');
        if (best.rank && holds_smiles(line, best.layout.separator, best.layout.smiles))
            break;
        bool data = holds_smiles(line, row_separator(line, plain_column), plain_column);
        for (const char *separator = "\t,;| "; *separator; separator++) {
            struct candidate next = try_header(line, text, *separator, choice);
            next.layout.header_line = number;
            if ((next.rows || !data) && beats(&next, &best) && is_credible(&next, first, text))
                best = next;
        }
        if (data && !best.rank)
            break;
        first &= !span_trim(line).length;
    }
    return best;
}

static size_t find_name_column(const struct candidate *header, const char *choice)
{
    struct cells cells = {.rest = header->line, .separator = header->layout.separator};
    struct span heading;
    for (size_t column = 0; next_cell(&cells, &heading); column++)
        if (choice ? is_chosen(heading, column, choice)
                   : column != header->layout.smiles && names_molecules(heading))
            return column;
    return NO_COLUMN;
}

/* From 0, or NO_COLUMN when the choice is no number. */
static size_t numbered_column(const char *choice)
{
    int number;
    return choice && span_to_int(span_of(choice), &number) && number > 0 ? (size_t)number - 1
                                                                         : NO_COLUMN;
}

static csia_status lacks_column(const struct candidate *header, const char *choice,
                                csia_error *error)
{
    return FAIL(error, CSIA_ERR_FORMAT, "line %u: no column \"%s\" in the header \"%.*s\"",
                (unsigned)header->layout.header_line, choice, SPAN_QUOTE(header->line));
}

/* An option applies to every input, so a heading that it names is no fault without a header. */
csia_status find_table_layout(const char *preview, const char *smiles_column,
                              const char *name_field, struct table_layout *layout,
                              csia_error *error)
{
    size_t smiles = numbered_column(smiles_column), name = numbered_column(name_field);
    struct candidate header =
        find_header(span_of(preview), smiles_column, smiles == NO_COLUMN ? 0 : smiles);
    if (!header.rank) {
        *layout = (struct table_layout){.smiles = smiles == NO_COLUMN ? 0 : smiles};
    } else {
        if (smiles_column && smiles == NO_COLUMN && header.rank != RANK_CHOSEN)
            return lacks_column(&header, smiles_column, error);
        name = find_name_column(&header, name_field);
        if (name_field && name == NO_COLUMN)
            return lacks_column(&header, name_field, error);
        *layout = header.layout;
        if (layout->columns == 1)
            layout->separator = 0;
    }
    layout->name_chosen = name != NO_COLUMN;
    layout->name = layout->name_chosen ? name : !layout->smiles;
    return CSIA_OK;
}

bool shows_smiles(const char *preview)
{
    struct span text = span_of(preview);
    if (find_header(text, NULL, 0).rows)
        return true;
    for (unsigned i = 0; i < TEST_ROWS && text.length; i++) {
        struct span row = span_split(&text, '\n');
        if (holds_smiles(row, row_separator(row, 0), 0))
            return true;
    }
    return false;
}
