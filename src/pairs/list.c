/* A file that lists pairs: two names a line, also as csia's own TSV and CSV spell them. */
#include "base/escape.h"
#include "base/watch.h"
#include "formats/lines.h"
#include "formats/table_layout.h"
#include "pairs/batch.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define ONE_NAME "expected two names with a tab between them"
enum { LONGEST_ROW = 1 << 16 };

#define UNUSED SIZE_MAX
#define REFUSED (SIZE_MAX - 1)

struct name {
    const char *text; /* with its control characters spelled out */
    char *spelled;    /* that, if the molecule's own name will not do */
    csia_molecule *molecule;
    size_t place;  /* in the caller's array */
    size_t number; /* in the batch, or one of the two above */
};

struct pair_list {
    csia_batch *batch;
    struct watch watch;
    struct name *names; /* sorted */
    size_t count;
    struct lines *lines;
    struct line line;
    char separator; /* 0 until the first row */
    struct buffer row, plain, cells[2];
    csia_error *error;
};

static int by_name(const void *a, const void *b)
{
    const struct name *x = a, *y = b;
    int order = strcmp(x->text, y->text);
    return order ? order : (x->place > y->place) - (x->place < y->place);
}

/* The first record of that name, or NULL. */
static struct name *find_name(const struct pair_list *list, const char *text)
{
    size_t low = 0, high = list->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (strcmp(list->names[middle].text, text) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low < list->count && strcmp(list->names[low].text, text) == 0 ? &list->names[low] : NULL;
}

static csia_status bad_line(const struct pair_list *list, const char *cause, const char *name)
{
    csia_error message;
    error_write(&message, name ? "%s, line %" PRIu64 ": %s '%.200s'" : "%s, line %" PRIu64 ": %s",
                lines_name(list->lines), list->line.number, cause, name);
    return watch_notice(&list->watch, CSIA_NOTICE_SKIPPED, message.message, list->error);
}

/* Adds the molecule when it is first named. */
static csia_status add_named(struct pair_list *list, struct name *name)
{
    csia_error message;
    csia_status status = CSIA_OK;
    if (name + 1 < list->names + list->count && strcmp(name[1].text, name->text) == 0) {
        error_write(&message, "several records are named '%s'; the first is used", name->text);
        status = watch_notice(&list->watch, CSIA_NOTICE_WARNING, message.message, list->error);
    }
    if (status != CSIA_OK)
        return status;
    status = csia_batch_add(list->batch, 0, name->molecule, &message);
    name->number = status == CSIA_OK ? list->batch->sequence.molecules - 1 : REFUSED;
    if (status == CSIA_ERR_RECORD)
        return watch_notice(&list->watch, CSIA_NOTICE_SKIPPED, message.message, list->error);
    return status == CSIA_OK ? status : FAIL(list->error, status, "%s", message.message);
}

/* A name may have the apostrophe that keeps a spreadsheet from running it. */
static struct name *look_up(const struct pair_list *list, const char *text)
{
    struct name *name = find_name(list, text);
    return name || *text != '\'' ? name : find_name(list, text + 1);
}

/* Leaves the name in the cell in `out`, as `struct name` has it. */
static void read_name(struct pair_list *list, struct cells *cells, struct buffer *out)
{
    struct span cell = {"", 0};
    next_cell(cells, &cell);
    buffer_clear(&list->plain);
    for (size_t i = 0; i < cell.length; i += cells->quoted && cell.text[i] == '"' ? 2 : 1)
        buffer_putc(&list->plain, cell.text[i]);
    buffer_clear(out);
    append_escaped(out, list->plain.data, list->plain.length, CSIA_ESCAPE_TERMINAL);
    if (!cells->quoted || out->failed || look_up(list, out->data))
        return;
    /* The quotes may be part of the name. */
    buffer_clear(&list->plain);
    append_escaped(&list->plain, cell.text - 1, cell.length + 2, CSIA_ESCAPE_TERMINAL);
    if (!list->plain.failed && find_name(list, list->plain.data)) {
        buffer_clear(out);
        buffer_puts(out, list->plain.data);
    }
}

/* A quoted name of a CSV file may go on over several lines. */
static csia_status read_names(struct pair_list *list)
{
    buffer_clear(&list->row);
    for (;;) {
        buffer_append(&list->row, list->line.text, list->line.length);
        if (list->row.failed)
            return FAIL_MEMORY(list->error);
        struct cells cells = {.rest = {list->row.data, list->row.length},
                              .separator = list->separator};
        read_name(list, &cells, &list->cells[0]);
        read_name(list, &cells, &list->cells[1]);
        if (list->plain.failed || list->cells[0].failed || list->cells[1].failed)
            return FAIL_MEMORY(list->error);
        if (!cells.unclosed || list->separator != ',' || list->row.length > LONGEST_ROW)
            return CSIA_OK;
        buffer_putc(&list->row, '\n');
        csia_status status = lines_next(list->lines, &list->line, list->error);
        if (status != CSIA_OK)
            return status == CSIA_END ? CSIA_OK : status;
    }
}

static csia_status read_pair(struct pair_list *list)
{
    const char *line = list->line.text;
    if (!list->separator && (strchr(line, '\t') || (*line != '#' && strchr(line, ','))))
        list->separator = strchr(line, '\t') && strncmp(line, "a,b", 3) != 0 ? '\t' : ',';
    if (!list->separator)
        return *line == '#' || !line[strspn(line, " ")] ? CSIA_OK : bad_line(list, ONE_NAME, NULL);
    csia_status status = read_names(list);
    if (status != CSIA_OK)
        return status;
    const char *first = list->cells[0].data, *second = list->cells[1].data;
    bool is_header = strcmp(first, "a") == 0 && strcmp(second, "b") == 0 &&
                     (list->line.number == 1 || !find_name(list, first));
    if (is_header || (!*first && !*second) || (*first == '#' && !find_name(list, first)))
        return CSIA_OK;
    if (!*second)
        return bad_line(list, ONE_NAME, NULL);
    size_t numbers[2];
    for (int side = 0; side < 2; side++) {
        struct name *name = look_up(list, side ? second : first);
        status = name && name->number == UNUSED ? add_named(list, name) : CSIA_OK;
        if (status != CSIA_OK)
            return status;
        if (!name || name->number == REFUSED)
            return bad_line(list, "no usable record is named", side ? second : first);
        numbers[side] = name->number;
    }
    return csia_batch_add_pair(list->batch, numbers[0], numbers[1], list->error);
}

csia_status csia_batch_add_listed(csia_batch *batch, const char *path, csia_molecule **molecules,
                                  size_t count, size_t *added, csia_notice_visitor *notice,
                                  void *context, csia_error *error)
{
    *added = 0;
    if (batch->sequence.kind != CSIA_PAIRS_LISTED || batch->sequence.molecules)
        return FAIL(error, CSIA_ERR_ARGUMENT, "a list of pairs needs an empty listed batch");
    struct pair_list list = {.batch = batch,
                             .watch = {notice, NULL, context},
                             .names = calloc(count + 1, sizeof *list.names),
                             .count = count,
                             .error = error};
    if (!list.names)
        return FAIL_MEMORY(error);
    csia_status status = CSIA_OK;
    for (size_t i = 0; i < count; i++) {
        const char *own = csia_molecule_name(molecules[i]);
        char *spelled = NULL;
        if (status == CSIA_OK)
            status = csia_escape(CSIA_ESCAPE_TERMINAL, own, strlen(own), &spelled, error);
        list.names[i] = (struct name){spelled ? spelled : own, spelled, molecules[i], i, UNUSED};
    }
    qsort(list.names, count, sizeof *list.names, by_name);
    if (status == CSIA_OK)
        status = lines_open(path, &list.lines, error);
    while (status == CSIA_OK && (status = lines_next(list.lines, &list.line, error)) == CSIA_OK)
        status = read_pair(&list);
    if (status == CSIA_END)
        status = batch->sequence.listed_count
                     ? CSIA_OK
                     : FAIL(error, CSIA_ERR_FORMAT, "%s: no usable pair", path);
    size_t others = *added = batch->sequence.molecules;
    for (const struct name *name = list.names; name < list.names + count; name++) {
        molecules[name->number < REFUSED ? name->number : others++] = name->molecule;
        free(name->spelled);
    }
    struct buffer *buffers[] = {&list.row, &list.plain, &list.cells[0], &list.cells[1]};
    for (size_t i = 0; i < sizeof buffers / sizeof(struct buffer *); i++)
        buffer_free(buffers[i]);
    lines_free(list.lines);
    free(list.names);
    return status;
}
