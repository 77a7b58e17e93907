/* A file that lists pairs: two names a line. */
#include "base/watch.h"
#include "formats/lines.h"
#include "pairs/batch.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define UNUSED SIZE_MAX
#define REFUSED (SIZE_MAX - 1)

struct name {
    const char *text;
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

/* Cuts the next column off `*rest`, without the spaces around it; "" when there is none. */
static char *next_column(char **rest)
{
    char *column = *rest + strspn(*rest, " "), *end = column + strcspn(column, "\t\r\n");
    *rest = *end ? end + 1 : end;
    while (end > column && end[-1] == ' ')
        end--;
    *end = '\0';
    return column;
}

static csia_status read_pair(struct pair_list *list)
{
    char *rest = list->line.text;
    const char *first = next_column(&rest), *second = next_column(&rest);
    bool is_header = strcmp(first, "a") == 0 && strcmp(second, "b") == 0 &&
                     (list->line.number == 1 || !find_name(list, first));
    if (is_header || (!*first && !*second) || (*first == '#' && !find_name(list, first)))
        return CSIA_OK;
    if (!*second)
        return bad_line(list, "expected two names with a tab between them", NULL);
    size_t numbers[2];
    for (int side = 0; side < 2; side++) {
        struct name *name = find_name(list, side ? second : first);
        csia_status status = name && name->number == UNUSED ? add_named(list, name) : CSIA_OK;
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
    for (size_t i = 0; i < count; i++)
        list.names[i] = (struct name){csia_molecule_name(molecules[i]), molecules[i], i, UNUSED};
    qsort(list.names, count, sizeof *list.names, by_name);
    csia_status status = lines_open(path, &list.lines, error);
    while (status == CSIA_OK && (status = lines_next(list.lines, &list.line, error)) == CSIA_OK)
        status = read_pair(&list);
    if (status == CSIA_END)
        status = batch->sequence.listed_count
                     ? CSIA_OK
                     : FAIL(error, CSIA_ERR_FORMAT, "%s: no usable pair", path);
    size_t others = *added = batch->sequence.molecules;
    for (const struct name *name = list.names; name < list.names + count; name++)
        molecules[name->number < REFUSED ? name->number : others++] = name->molecule;
    lines_free(list.lines);
    free(list.names);
    return status;
}
