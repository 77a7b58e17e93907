#include "network/link_file.h"

#include "base/error.h"
#include "formats/compression.h"

#include <inttypes.h>
#include <stdbool.h>
#include <string.h>
#include <strings.h>

enum { MOST_COLUMNS = 32 }; /* the rest are not looked at */

struct row {
    const char *fields[MOST_COLUMNS];
    unsigned count;
    char separator;
};

struct link_file {
    link_taker *take;
    void *context;
    unsigned columns[2];
    bool has_header, has_links;
};

/* A comment starts the line, or follows the link as a "#" between blanks. */
static void cut_comment(char *text)
{
    if (*text == '#' || *text == '%' || strncmp(text, "sep=", 4) == 0)
        *text = '\0';
    for (char *mark = text; (mark = strchr(mark, '#')); mark++) {
        if (strchr(" \t", mark[-1]) && strchr(" \t", mark[1])) {
            *mark = '\0';
            return;
        }
    }
}

static void trim_end(char *text, const char *blanks)
{
    size_t length = strlen(text);
    while (length && strchr(blanks, text[length - 1]))
        text[--length] = '\0';
}

/* A tab, else the first comma or semicolon, else a space; none counts within quotes. */
static char find_separator(const char *text)
{
    char separator = ' ';
    bool quoted = false;
    for (const char *at = text; *at && separator != '\t'; at++) {
        if (!quoted && (*at == '\t' || (separator == ' ' && (*at == ',' || *at == ';'))))
            separator = *at;
        if (*at == '"' && (quoted || at == text || strchr("\" \t,;", at[-1])))
            quoted = !quoted;
    }
    return separator;
}

/* Undoes the quotes of the field at `text` in place. Returns what follows them, or NULL. */
static char *unquote(char *text)
{
    char *to = text;
    for (char *from = text + 1; *from; from++) {
        if (*from == '"' && *++from != '"') {
            *to = '\0';
            return from;
        }
        *to++ = *from;
    }
    return NULL;
}

/* Cuts the next field off `*text`. NULL when its quotes are wrong. */
static const char *take_field(char **text, char separator)
{
    char *field = *text + strspn(*text, " "), *end;
    bool quoted = *field == '"';
    if (quoted) {
        if (!(end = unquote(field)))
            return NULL;
        end += separator == ' ' ? 0 : strspn(end, " ");
        if (*end && *end != separator)
            return NULL;
    } else {
        end = field + strcspn(field, (char[]){separator, '\0'});
    }
    *text = end + (*end != '\0');
    *end = '\0';
    if (!quoted)
        trim_end(field, " ");
    return field;
}

static unsigned find_column(const struct row *row, const char *title)
{
    unsigned column = 0;
    while (column < row->count && strcasecmp(row->fields[column], title) != 0)
        column++;
    return column;
}

/* Whether the row is a header. If so, it says which columns have the names. */
static bool take_header(const struct row *row, unsigned *columns)
{
    static const char *const titles[][2] = {{"source", "target"},
                                            {"from", "to"},
                                            {"node1", "node2"},
                                            {"gene1", "gene2"},
                                            {"protein1", "protein2"}};
    for (size_t i = 0; i < sizeof titles / sizeof *titles; i++) {
        unsigned from = find_column(row, titles[i][0]), to = find_column(row, titles[i][1]);
        if (from < row->count && to < row->count) {
            columns[0] = from;
            columns[1] = to;
            return true;
        }
    }
    return false;
}

/* A blank line or a comment has no fields. */
static csia_status split_row(char *text, struct row *row, csia_error *error)
{
    text += strspn(text, " ");
    cut_comment(text + strspn(text, "\t "));
    trim_end(text, " \t");
    row->count = 0;
    row->fields[0] = row->fields[1] = "";
    if (!text[strspn(text, " \t,;")])
        return CSIA_OK;
    row->separator = find_separator(text);
    while (*text && row->count < MOST_COLUMNS &&
           (row->fields[row->count] = take_field(&text, row->separator)))
        row->count++;
    /* Stray quotes in a later column only end the row. */
    if (row->count < 2 && !row->fields[row->count])
        return FAIL(error, CSIA_ERR_FORMAT, "a quoted name does not end where its column does");
    return CSIA_OK;
}

static const char *field_of(const struct row *row, unsigned column)
{
    return column < row->count ? row->fields[column] : "";
}

static csia_status read_line(struct link_file *file, char *text, csia_error *error)
{
    struct row row;
    bool first = !file->has_header && !file->has_links;
    csia_status status = split_row(text, &row, error);
    if (status != CSIA_OK || !row.count)
        return status;
    if (first && take_header(&row, file->columns)) {
        file->has_header = true;
        return CSIA_OK;
    }
    const char *from = field_of(&row, file->columns[0]), *to = field_of(&row, file->columns[1]);
    if (!*from || !*to)
        return FAIL(error, CSIA_ERR_FORMAT, "a link needs two names, but \"%.60s\" stands alone",
                    *from ? from : to);
    /* Between spaces, a third word that is no weight may be part of a name. */
    if (row.separator == ' ' && !file->has_header && !strchr("0123456789+-.{#", *field_of(&row, 2)))
        return FAIL(error, CSIA_ERR_FORMAT,
                    "there are more than two words; put a tab between names that contain spaces");
    file->has_links = true;
    return file->take(file->context, from, to, error);
}

csia_status link_file_read(struct lines *lines, link_taker *take, void *context, csia_error *error)
{
    if (span_is(path_suffix(lines_name(lines)), "sif"))
        return FAIL(error, CSIA_ERR_FORMAT,
                    "%s: the second column of a SIF file is no node; keep only the first and third",
                    lines_name(lines));
    struct link_file file = {.take = take, .context = context, .columns = {0, 1}};
    struct line line;
    csia_status status;
    while ((status = lines_next(lines, &line, error)) == CSIA_OK) {
        status = read_line(&file, line.text, error);
        if (status != CSIA_OK) {
            error_prefix(error, "%s: line %" PRIu64 ": ", lines_name(lines), line.number);
            return status;
        }
    }
    if (status == CSIA_END && !file.has_links)
        return FAIL(error, CSIA_ERR_FORMAT, "%s: there is no link in it", lines_name(lines));
    return status == CSIA_END ? CSIA_OK : status;
}
