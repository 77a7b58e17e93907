/* Times a matcher on a table of pairs, and prints a row for each. */
#include "mcs_driver.h"

#include "base/buffer.h"
#include "base/error.h"
#include "compare/comparer.h"

#include <csia/csia.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static const char usage[] =
    "usage: %s PAIRS [molecules=FILE] [clock=cpu] [OPTION=VALUE]...\n"
    "PAIRS is tab-separated, with a header that names the columns a and b. They hold\n"
    "titles of the molecules in FILE or, without one, SMILES. The options are csia's,\n"
    "such as detail=size, maximize=bonds or disconnected=yes; threads starts at 1.\n";

enum { MOST_COLUMNS = 32 };

static clockid_t chosen_clock = CLOCK_MONOTONIC;
static csia_error error;
static csia_molecule **library;
static size_t library_size;

double driver_clock(void)
{
    struct timespec now;
    clock_gettime(chosen_clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

static void check(csia_status status)
{
    if (status == CSIA_OK)
        return;
    fprintf(stderr, "%s\n", error.message);
    exit(2);
}

static int name_order(const void *name, const void *molecule)
{
    return strcmp(name, csia_molecule_name(*(csia_molecule *const *)molecule));
}

static int by_name(const void *a, const void *b)
{
    return name_order(csia_molecule_name(*(csia_molecule *const *)a), b);
}

static void read_library(const char *path)
{
    csia_reader *reader;
    check(csia_reader_open(path, NULL, &reader, &error));
    csia_molecule *molecule;
    size_t capacity = 0;
    for (csia_status status; (status = csia_reader_next(reader, &molecule, &error)) != CSIA_END;) {
        if (status == CSIA_ERR_RECORD)
            continue;
        check(status);
        if (!array_reserve(&library, &capacity, library_size + 1, sizeof(csia_molecule *)))
            check(FAIL_MEMORY(&error));
        library[library_size++] = molecule;
    }
    csia_reader_free(reader);
    if (library)
        qsort(library, library_size, sizeof(csia_molecule *), by_name);
}

struct listed_pair {
    char *names[2];
    csia_molecule *molecules[2];
};

static csia_molecule *molecule_for(const char *text)
{
    csia_molecule *molecule = NULL;
    if (!library) {
        static csia_context *context;
        if (!context && !(context = csia_context_new()))
            check(FAIL_MEMORY(&error));
        check(csia_context_smiles(context, text, NULL, 0, NULL, NULL, 0, 0, &molecule, &error));
        return molecule;
    }
    csia_molecule **found =
        bsearch(text, library, library_size, sizeof(csia_molecule *), name_order);
    if (!found)
        check(FAIL(&error, CSIA_ERR_ARGUMENT, "no molecule is called %s", text));
    return *found;
}

/* Parses everything before anything is timed. */
static struct listed_pair *read_pairs(const char *path, size_t *count)
{
    FILE *file = fopen(path, "r");
    if (!file)
        check(FAIL(&error, CSIA_ERR_IO, "cannot read %s", path));
    struct listed_pair *pairs = NULL;
    size_t capacity = 0, room = 0, columns[2] = {MOST_COLUMNS, MOST_COLUMNS};
    char *line = NULL;
    for (bool header = true; getline(&line, &room, file) > 0; header = false) {
        char *cells[MOST_COLUMNS + 1] = {NULL}, *rest = line;
        for (size_t i = 0; i < MOST_COLUMNS && (cells[i] = strsep(&rest, "\t\r\n")); i++)
            if (header && (strcmp(cells[i], "a") == 0 || strcmp(cells[i], "b") == 0))
                columns[cells[i][0] - 'a'] = i;
        if (!cells[columns[0]] || !cells[columns[1]])
            check(FAIL(&error, CSIA_ERR_FORMAT, "%s lacks the columns a and b", path));
        if (header)
            continue;
        if (!array_reserve(&pairs, &capacity, *count + 1, sizeof *pairs))
            check(FAIL_MEMORY(&error));
        for (int side = 0; side < 2; side++) {
            pairs[*count].names[side] = strdup(cells[columns[side]]);
            pairs[*count].molecules[side] = molecule_for(cells[columns[side]]);
        }
        ++*count;
    }
    free(line);
    fclose(file);
    return pairs;
}

/* Both molecules are prepared afresh, so each pair bears the full cost. */
static void time_and_print(const struct comparer *comparer, const struct listed_pair *listed)
{
    struct operand *a, *b;
    double start = driver_clock();
    check(comparer_prepare(comparer, listed->molecules[0], &a, &error));
    check(comparer_prepare(comparer, listed->molecules[1], &b, &error));
    const struct timed_pair pair = {.preparation = driver_clock() - start,
                                    .comparer = comparer,
                                    .operands = {a, b},
                                    .graphs = {a->graph, b->graph},
                                    .floor = comparer_floor(comparer, a, b),
                                    .timeout = comparer->options.budget.seconds,
                                    .threads = thread_count(comparer->options.threads)};
    struct timed_answer answer;
    check(time_pair(&pair, &answer, &error));
    printf("%s\t%s\t%" PRIu64 "\t%s\t%" PRIu64 "\t%.2f\t%.2f\n", listed->names[0], listed->names[1],
           answer.size, answer.proven ? "yes" : "no", answer.nodes, answer.matching * 1e6,
           answer.preparation * 1e6);
    operand_free(a);
    operand_free(b);
}

int main(int argc, char **argv)
{
    if (argc < 2 || argv[1][0] == '-') {
        fprintf(stderr, usage, argv[0]);
        return 2;
    }
    csia_options options = *options_or_defaults(NULL);
    options.threads = 1;
    for (int i = 2; i < argc; i++) {
        char *value = argv[i], *name = strsep(&value, "=");
        if (value && strcmp(name, "molecules") == 0)
            read_library(value);
        else if (value && strcmp(name, "clock") == 0 && strcmp(value, "cpu") == 0)
            chosen_clock = CLOCK_PROCESS_CPUTIME_ID;
        else
            check(csia_options_set(&options, name, value ? value : "yes", &error));
    }
    struct comparer *comparer;
    check(comparer_new(&options, &comparer, &error));
    size_t count = 0;
    struct listed_pair *pairs = read_pairs(argv[1], &count);
    puts("a\tb\tsize\tproven\tnodes\tmatch_us\tprepare_us");
    for (size_t i = 0; i < count; i++) {
        time_and_print(comparer, &pairs[i]);
        free(pairs[i].names[0]);
        free(pairs[i].names[1]);
    }
    free(pairs);
    comparer_free(comparer);
    return fflush(stdout) ? 2 : 0;
}
