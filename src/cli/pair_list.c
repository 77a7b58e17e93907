/* The file of --pairs: two names a line. */
#include "pair_job.h"

#include <errno.h>
#include <stdlib.h>

#define UNUSED SIZE_MAX
#define REFUSED (SIZE_MAX - 1)

struct name {
    const char *text;
    size_t record; /* index into `all` */
    size_t number; /* in the batch, or one of the two above */
};

struct pair_list {
    struct pair_job *job;
    struct molecules all; /* those that the batch takes move to job->a */
    struct name *names;   /* sorted */
    size_t line, pairs;
};

static int by_name(const void *a, const void *b)
{
    const struct name *x = a, *y = b;
    int order = strcmp(x->text, y->text);
    return order ? order : (x->record > y->record) - (x->record < y->record);
}

/* The first record of that name, or NULL. */
static struct name *find_name(const struct pair_list *list, const char *text)
{
    size_t low = 0, high = list->all.count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (strcmp(list->names[middle].text, text) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low < list->all.count && strcmp(list->names[low].text, text) == 0 ? &list->names[low]
                                                                             : NULL;
}

static void bad_line(const struct pair_list *list, const char *cause, const char *name)
{
    struct text message = {0};
    text_printf(&message, "%s, line %zu: %s", list->job->run->pairs, list->line, cause);
    if (name)
        text_printf(&message, " '%.200s'", name);
    bad_record(list->job->run, text_string(&message));
    text_free(&message);
}

static bool look_up(struct pair_list *list, const char *text, size_t *number)
{
    struct pair_job *job = list->job;
    struct name *name = find_name(list, text);
    if (name && name->number == UNUSED) {
        if (name + 1 < list->names + list->all.count && strcmp(name[1].text, text) == 0)
            say("warning: several records are named '%s'; the first is used", text);
        csia_molecule **molecule = &list->all.items[name->record];
        name->number = job_add_molecule(job, 0, *molecule) ? job->a.count : REFUSED;
        if (name->number != REFUSED) {
            job->a.items[job->a.count++] = *molecule;
            *molecule = NULL;
        }
    }
    if (name && name->number != REFUSED) {
        *number = name->number;
        return true;
    }
    if (!job->run->failed)
        bad_line(list, "no usable record is named", text);
    return false;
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

static void read_pair(struct pair_list *list, char *line)
{
    static const char byte_order_mark[] = "\xef\xbb\xbf";
    if (list->line == 1 && strncmp(line, byte_order_mark, 3) == 0)
        line += 3;
    const char *first = next_column(&line), *second = next_column(&line);
    bool is_header = strcmp(first, "a") == 0 && strcmp(second, "b") == 0 &&
                     (list->line == 1 || !find_name(list, first));
    if (is_header || (!*first && !*second) || (*first == '#' && !find_name(list, first)))
        return;
    struct run *run = list->job->run;
    size_t a, b;
    if (!*second)
        bad_line(list, "expected two names with a tab between them", NULL);
    else if (look_up(list, first, &a) && look_up(list, second, &b))
        list->pairs += check(run, csia_batch_add_pair(list->job->batch, a, b, run->error));
}

static bool read_pairs(struct pair_list *list)
{
    struct run *run = list->job->run;
    FILE *file = strcmp(run->pairs, "-") == 0 ? stdin : fopen(run->pairs, "re");
    if (!file)
        return fail(run, "cannot open %s: %s", run->pairs, strerror(errno));
    char *line = NULL;
    size_t capacity = 0;
    for (ssize_t length; !run->failed && (length = getline(&line, &capacity, file)) >= 0;) {
        list->line++;
        if (memchr(line, '\0', (size_t)length))
            fail(run, "%s is not plain UTF-8 text; if it is compressed, use zcat and --pairs -",
                 run->pairs);
        else
            read_pair(list, line);
    }
    if (!run->failed && !feof(file))
        fail(run, "cannot read %s: %s", run->pairs, strerror(errno));
    free(line);
    if (file != stdin)
        fclose(file);
    return !run->failed && (list->pairs || fail(run, "%s: no usable pair", run->pairs));
}

bool job_add_listed_pairs(struct pair_job *job)
{
    size_t count = job->a.count;
    struct pair_list list = {job, job->a, allocate(count, sizeof *list.names), 0, 0};
    job->a = (struct molecules){allocate(count, sizeof(csia_molecule *)), 0, count};
    for (size_t i = 0; i < count; i++)
        list.names[i] = (struct name){csia_molecule_name(list.all.items[i]), i, UNUSED};
    qsort(list.names, count, sizeof *list.names, by_name);
    bool read = read_pairs(&list);
    free(list.names);
    molecules_free(&list.all);
    return read;
}
