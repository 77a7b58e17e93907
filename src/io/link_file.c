#include "io/link_file.h"

#include "base/error.h"

#include <inttypes.h>
#include <stdbool.h>
#include <string.h>
#include <strings.h>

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

/* A tab, else a comma, else a semicolon, else a space; none counts within quotes. */
static char find_separator(const char *text)
{
    static const char separators[] = " ;,\t";
    const char *strongest = separators;
    bool quoted = false;
    for (const char *at = text; *at && *strongest != '\t'; at++) {
        const char *separator = quoted ? NULL : strchr(separators, *at);
        if (separator && separator > strongest)
            strongest = separator;
        if (*at == '"' && (quoted || at == text || at[-1] == '"' || strchr(separators, at[-1])))
            quoted = !quoted;
    }
    return *strongest;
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

static bool is_header(const char *from, const char *to)
{
    static const char *const headers[][2] = {{"source", "target"},
                                             {"from", "to"},
                                             {"node1", "node2"},
                                             {"gene1", "gene2"},
                                             {"protein1", "protein2"}};
    for (size_t i = 0; i < sizeof headers / sizeof *headers; i++)
        if (strcasecmp(from, headers[i][0]) == 0 && strcasecmp(to, headers[i][1]) == 0)
            return true;
    return false;
}

/* Leaves the names NULL for a line without a link. */
static csia_status split_link(char *text, bool first, const char **names, csia_error *error)
{
    text += strspn(text, " ");
    cut_comment(text + strspn(text, "\t "));
    trim_end(text, " \t");
    if (!text[strspn(text, " \t,;")])
        return CSIA_OK;
    char separator = find_separator(text);
    const char *from = take_field(&text, separator);
    const char *to = from ? take_field(&text, separator) : NULL;
    if (!to)
        return FAIL(error, CSIA_ERR_FORMAT, "a quoted name does not end where its column does");
    if (!*from || !*to)
        return FAIL(error, CSIA_ERR_FORMAT, "a link needs two names, but \"%.60s\" stands alone",
                    *from ? from : to);
    if (first && is_header(from, to))
        return CSIA_OK;
    /* Between spaces, a third word that is no weight may be part of a name. */
    if (separator == ' ' && !strchr("0123456789+-.{#", text[strspn(text, " ")]))
        return FAIL(error, CSIA_ERR_FORMAT,
                    "there are more than two words; put a tab between names that contain spaces");
    names[0] = from;
    names[1] = to;
    return CSIA_OK;
}

csia_status link_file_read(struct lines *lines, link_taker *take, void *context, csia_error *error)
{
    bool any = false;
    struct line line;
    csia_status status;
    while ((status = lines_next(lines, &line, error)) == CSIA_OK) {
        const char *names[2] = {NULL};
        status = split_link(line.text, !any, names, error);
        if (status == CSIA_OK && names[0]) {
            any = true;
            status = take(context, names[0], names[1], error);
        }
        if (status != CSIA_OK) {
            error_prefix(error, "%s: line %" PRIu64 ": ", lines_name(lines), line.number);
            return status;
        }
    }
    if (status == CSIA_END && !any)
        return FAIL(error, CSIA_ERR_FORMAT, "%s: there is no link in it", lines_name(lines));
    return status == CSIA_END ? CSIA_OK : status;
}
