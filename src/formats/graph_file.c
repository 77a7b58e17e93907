#include "formats/graph_file.h"

#include "formats/compression.h"
#include "formats/names.h"
#include "graph/graph.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_WORDS = 4 };

struct numbers {
    uint32_t *items;
    size_t count, capacity;
};

/* One graph while it is read. Arrays grow with the lines, never by what a count claims. */
struct draft {
    struct graph_file *file;
    csia_error *error;
    uint64_t line; /* the last one that belongs to this graph */
    char *words[MOST_WORDS];
    unsigned word_count; /* 0 at the end of the graph; at most MOST_WORDS */

    struct buffer name;
    struct names vertex_names, edge_names;
    struct numbers vertex_labels, edge_labels, ends;
    uint64_t loops;
};

#define BAD(draft, ...) FAIL((draft)->error, CSIA_ERR_RECORD, __VA_ARGS__)

bool graph_file_choose(struct graph_file *file, const char *name)
{
    static const char formats[][4] = {"gfu", "gff", "gfd", "geu", "ged"};
    struct span suffix = strchr(name, '.') ? path_suffix(name) : span_of(name);
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++) {
        if (span_is(suffix, formats[i])) {
            file->edge_labels = formats[i][1] == 'e';
            file->directed = formats[i][2] == 'd';
            return true;
        }
    }
    return false;
}

bool graph_file_resembles(const char *preview)
{
    const char *text = preview + strspn(preview, " \t\n");
    if (*text != '#')
        return false;
    text += strcspn(text, "\n");
    text += strspn(text, " \t\n");
    size_t digits = strspn(text, "0123456789");
    return digits && text[digits + strspn(text + digits, " \t")] == '\n';
}

static char *skip_blanks(char *text)
{
    while (*text == ' ' || *text == '\t')
        text++;
    return text;
}

/* The next line that is not blank, from its first word on. */
static csia_status next_text(struct draft *d, struct line *line)
{
    csia_status status;
    while ((status = lines_next(d->file->lines, line, d->error)) == CSIA_OK)
        if (*(line->text = skip_blanks(line->text)))
            break;
    return status;
}

/* Splits the graph's next line. It has no words when the input ends or another graph starts. */
static csia_status next_words(struct draft *d)
{
    struct line line;
    csia_status status = next_text(d, &line);
    d->word_count = 0;
    if (status != CSIA_OK)
        return status == CSIA_END ? CSIA_OK : status;
    if (*line.text == '#') {
        lines_unread(d->file->lines);
        return CSIA_OK;
    }
    d->line = line.number;
    for (char *text = line.text; *text && d->word_count < MOST_WORDS; text = skip_blanks(text)) {
        d->words[d->word_count++] = text;
        while (*text && *text != ' ' && *text != '\t')
            text++;
        if (*text)
            *text++ = '\0';
    }
    return CSIA_OK;
}

/* Of several "#" lines in a row the last is the name, and the others are comments. */
static csia_status read_name(struct draft *d)
{
    struct line line;
    csia_status status;
    while ((status = next_text(d, &line)) == CSIA_OK && *line.text == '#') {
        const char *name = skip_blanks(line.text + 1);
        size_t length = strlen(name);
        while (length && strchr(" \t", name[length - 1]))
            length--;
        buffer_clear(&d->name);
        buffer_append(&d->name, name, length);
    }
    if (status == CSIA_OK)
        lines_unread(d->file->lines);
    return status;
}

/* A number too large for any graph comes out as GRAPH_MAX_SIZE + 1. */
static bool parse_number(const char *word, uint32_t *number)
{
    uint64_t value = 0;
    for (; *word >= '0' && *word <= '9'; word++)
        if (value <= GRAPH_MAX_SIZE)
            value = 10 * value + (unsigned)(*word - '0');
    *number = value > GRAPH_MAX_SIZE ? GRAPH_MAX_SIZE + 1 : (uint32_t)value;
    return !*word;
}

static csia_status read_count(struct draft *d, const char *what, const char *hint, uint32_t *count)
{
    csia_status status = next_words(d);
    if (status != CSIA_OK)
        return status;
    if (!d->word_count)
        return BAD(d, "the graph ends before its %s count%s", what, hint);
    if (d->word_count > 1 || !parse_number(d->words[0], count))
        return BAD(d, "expected the %s count, found \"%.40s%s\"%s", what, d->words[0],
                   d->word_count > 1 ? " ..." : "", hint);
    if (*count > GRAPH_MAX_SIZE)
        return BAD(d, "the %s count is above the limit of %u", what, GRAPH_MAX_SIZE);
    return CSIA_OK;
}

static bool push(struct numbers *numbers, uint32_t value)
{
    if (numbers->count == numbers->capacity &&
        !array_reserve(&numbers->items, &numbers->capacity, numbers->count + 1, sizeof value))
        return false;
    numbers->items[numbers->count++] = value;
    return true;
}

static bool push_label(struct numbers *labels, struct names *names, const char *name)
{
    uint32_t label = names_add(names, name, strlen(name));
    return label != NAME_NONE && push(labels, label);
}

static csia_status read_vertices(struct draft *d)
{
    uint32_t count;
    csia_status status = read_count(d, "vertex", "", &count);
    for (uint32_t v = 0; status == CSIA_OK && v < count; v++) {
        if ((status = next_words(d)) != CSIA_OK)
            break;
        if (!d->word_count)
            return BAD(d, "the vertex count is %u, but the graph ends after %u lines", count, v);
        if (d->word_count > 1)
            return BAD(d,
                       "the label of vertex %u has several words; is the vertex count of %u right?",
                       v, count);
        if (!push_label(&d->vertex_labels, &d->vertex_names, d->words[0]))
            return FAIL_MEMORY(d->error);
    }
    return status;
}

static csia_status take_edge(struct draft *d)
{
    bool labelled = d->file->edge_labels;
    if (d->word_count == 3 && !labelled)
        return BAD(d, "the edge has a label, which takes the format geu or ged");
    if (d->word_count != 2U + labelled)
        return BAD(d, "expected an edge: two vertex numbers%s", labelled ? " and a label" : "");
    uint32_t ends[2];
    for (int i = 0; i < 2; i++) {
        if (!parse_number(d->words[i], &ends[i]))
            return BAD(d, "\"%.40s\" is not a vertex number", d->words[i]);
        if (ends[i] >= d->vertex_labels.count)
            return BAD(d, "vertex %.40s is out of range: there are %zu vertices, numbered from 0",
                       d->words[i], d->vertex_labels.count);
    }
    if (ends[0] == ends[1])
        d->loops++;
    else if (!push(&d->ends, ends[0]) || !push(&d->ends, ends[1]) ||
             (labelled && !push_label(&d->edge_labels, &d->edge_names, d->words[2])))
        return FAIL_MEMORY(d->error);
    return CSIA_OK;
}

static csia_status read_edges(struct draft *d)
{
    uint32_t count;
    csia_status status = read_count(d, "edge", "; is the vertex count right?", &count);
    for (uint32_t e = 0; status == CSIA_OK && (status = next_words(d)) == CSIA_OK; e++) {
        if (!d->word_count && e == count)
            break;
        if (!d->word_count)
            return BAD(d, "the edge count is %u, but the graph ends after %u", count, e);
        if (e == count)
            return BAD(d, "the edge count is %u, but more lines follow", count);
        status = take_edge(d);
    }
    return status;
}

static char *copy_names(const struct names *names, char **pointers, char *text)
{
    for (uint32_t i = 0; i < names->count; i++)
        pointers[i] = text + names->starts[i];
    if (names->count)
        memcpy(text, names->text.data, names->text.length);
    return text + names->text.length;
}

static struct named_graph *name_graph(const struct draft *d, csia_graph *graph)
{
    const struct names *vertices = &d->vertex_names, *edges = &d->edge_names;
    size_t count = (size_t)vertices->count + edges->count;
    struct named_graph *named =
        malloc(sizeof *named + count * sizeof(char *) + vertices->text.length + edges->text.length);
    if (!named)
        return NULL;
    char **pointers = (char **)(named + 1);
    *named = (struct named_graph){graph, vertices->count, edges->count, pointers,
                                  pointers + vertices->count};
    char *text = copy_names(vertices, named->vertex_names, (char *)(pointers + count));
    copy_names(edges, named->edge_names, text);
    return named;
}

static csia_status make_molecule(struct draft *d, csia_molecule **molecule)
{
    const struct graph_file *file = d->file;
    if (!d->name.length)
        buffer_printf(&d->name, "%s#%" PRIu64, lines_name(file->lines), file->record_count);
    if (d->name.failed || (!file->edge_labels && names_add(&d->edge_names, "", 0) == NAME_NONE))
        return FAIL_MEMORY(d->error);
    csia_graph *graph;
    csia_status status = csia_graph_new(d->vertex_labels.count, d->vertex_labels.items,
                                        d->ends.count / 2, d->ends.items, d->edge_labels.items,
                                        file->directed ? CSIA_GRAPH_DIRECTED : 0, &graph, d->error);
    if (status != CSIA_OK)
        return status == CSIA_ERR_ARGUMENT ? CSIA_ERR_RECORD : status;
    csia_molecule shape = {.name = d->name.data,
                           .record_number = file->record_count,
                           .format = RECORD_GRAPH,
                           .named = name_graph(d, graph)};
    if (shape.named && (*molecule = molecule_new(&shape)))
        return CSIA_OK;
    csia_graph_free(graph);
    free(shape.named);
    return FAIL_MEMORY(d->error);
}

/* Says where the fault is, and goes on to the next graph. */
static csia_status skip_bad_graph(struct draft *d)
{
    error_prefix(d->error, "%s: record %" PRIu64 ", line %" PRIu64 ": ", lines_name(d->file->lines),
                 d->file->record_count, d->line);
    csia_status status = CSIA_OK;
    while (d->word_count && status == CSIA_OK)
        status = next_words(d);
    return status == CSIA_OK ? CSIA_ERR_RECORD : status;
}

static csia_status read_graph(struct draft *d, csia_molecule **molecule)
{
    struct graph_file *file = d->file;
    csia_status status = read_name(d);
    if (status == CSIA_END && !file->record_count)
        return FAIL(d->error, CSIA_ERR_FORMAT, "%s: there is no graph in it",
                    lines_name(file->lines));
    if (status != CSIA_OK)
        return status;
    file->record_count++;
    if ((status = read_vertices(d)) == CSIA_OK && (status = read_edges(d)) == CSIA_OK)
        status = make_molecule(d, molecule);
    if (status == CSIA_OK && d->loops)
        error_write(&file->warning,
                    "%s: record %" PRIu64 ": left out %" PRIu64 " edge%s from a vertex to itself",
                    lines_name(file->lines), file->record_count, d->loops, d->loops > 1 ? "s" : "");
    return status == CSIA_ERR_RECORD ? skip_bad_graph(d) : status;
}

csia_status graph_file_next(struct graph_file *file, csia_molecule **molecule, csia_error *error)
{
    struct draft draft = {.file = file, .error = error};
    *molecule = NULL;
    file->warning.message[0] = '\0';
    csia_status status = read_graph(&draft, molecule);
    buffer_free(&draft.name);
    names_free(&draft.vertex_names);
    names_free(&draft.edge_names);
    free(draft.vertex_labels.items);
    free(draft.edge_labels.items);
    free(draft.ends.items);
    return status;
}
