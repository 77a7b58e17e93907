#include "matrix_output.h"

#include "checkpoint.h"
#include "text.h"

#include <inttypes.h>
#include <stdlib.h>

enum { MOST_MIRRORED = 10000 };

struct matrix {
    struct run *run;
    const struct molecules *rows, *columns;
    csia_matrix *cells;
    bool begun;
    bool *row_name_shared, *column_name_shared;
    uint64_t position, pairs_in_row;
    struct text line;
};

bool matrix_check(struct run *run)
{
    const char *clash = run->pairs                         ? "--pairs"
                        : run->fields                      ? "--fields"
                        : run->superpose                   ? "--superpose"
                        : option_changed(run, "top")       ? "--top"
                        : option_changed(run, "enumerate") ? "--enumerate"
                                                           : NULL;
    if (clash)
        return fail(run, "--matrix holds one similarity for every pair, so it takes no %s", clash);
    return run->format == FORMAT_TSV || run->format == FORMAT_CSV ||
           fail(run, "--matrix is written as tsv or csv");
}

bool matrix_is_mirrored(const struct run *run, size_t molecules)
{
    return molecules <= MOST_MIRRORED && !option_changed(run, "shard") &&
           !(run->resume && checkpoint_exists(run));
}

static int by_name(const void *a, const void *b, void *items)
{
    csia_molecule **molecules = items;
    return strcmp(csia_molecule_name(molecules[*(const size_t *)a]),
                  csia_molecule_name(molecules[*(const size_t *)b]));
}

static bool *find_shared_names(const struct molecules *molecules)
{
    size_t *order = allocate(molecules->count, sizeof *order);
    bool *shared = allocate(molecules->count, sizeof *shared);
    for (size_t i = 0; i < molecules->count; i++)
        order[i] = i;
    qsort_r(order, molecules->count, sizeof *order, by_name, molecules->items);
    for (size_t i = 1; i < molecules->count; i++)
        if (by_name(&order[i - 1], &order[i], molecules->items) == 0)
            shared[order[i - 1]] = shared[order[i]] = true;
    free(order);
    return shared;
}

struct matrix *matrix_new(struct run *run, const struct molecules *a, const struct molecules *b,
                          const csia_batch *batch, uint64_t from, uint64_t to, bool begun)
{
    csia_matrix *cells;
    if (!check(run, csia_matrix_new(batch, from, to, &cells, run->error)))
        return NULL;
    struct matrix *matrix = allocate(1, sizeof *matrix);
    *matrix = (struct matrix){.run = run,
                              .rows = a,
                              .columns = b->count ? b : a,
                              .cells = cells,
                              .begun = begun,
                              .position = from,
                              .pairs_in_row = b->count ? b->count : a->count - 1};
    matrix->row_name_shared = find_shared_names(matrix->rows);
    matrix->column_name_shared = find_shared_names(matrix->columns);
    return matrix;
}

void matrix_free(struct matrix *matrix)
{
    if (!matrix)
        return;
    free(matrix->row_name_shared);
    free(matrix->column_name_shared);
    csia_matrix_free(matrix->cells);
    text_free(&matrix->line);
    free(matrix);
}

static char separator(const struct matrix *matrix)
{
    return matrix->run->format == FORMAT_CSV ? ',' : '\t';
}

/* R refuses row names that repeat, so those get their record number. */
static void put_name(struct matrix *matrix, const csia_molecule *molecule, bool shared)
{
    size_t start = matrix->line.length;
    text_puts(&matrix->line, csia_molecule_name(molecule));
    if (shared)
        text_printf(&matrix->line, "#%" PRIu64, csia_molecule_record_number(molecule));
    text_escape(&matrix->line, start,
                matrix->run->format == FORMAT_CSV ? CSIA_ESCAPE_CSV : CSIA_ESCAPE_TSV_QUOTED);
}

static bool write_line(struct matrix *matrix)
{
    text_putc(&matrix->line, '\n');
    size_t length = matrix->line.length;
    matrix->line.length = 0;
    return output_write(matrix->run, matrix->line.data, length);
}

static bool write_header(struct matrix *matrix)
{
    text_puts(&matrix->line, "name");
    for (size_t i = 0; i < matrix->columns->count; i++) {
        text_putc(&matrix->line, separator(matrix));
        put_name(matrix, matrix->columns->items[i], matrix->column_name_shared[i]);
    }
    matrix->begun = true;
    return write_line(matrix);
}

static int write_row(void *context, size_t row, const double *similarities)
{
    struct matrix *matrix = context;
    put_name(matrix, matrix->rows->items[row], matrix->row_name_shared[row]);
    for (size_t i = 0; i < matrix->columns->count; i++) {
        text_putc(&matrix->line, separator(matrix));
        text_decimal(&matrix->line, similarities[i]);
    }
    matrix->position += matrix->pairs_in_row;
    return !write_line(matrix);
}

bool matrix_write(struct matrix *matrix, const char *bytes, size_t length, uint64_t position)
{
    struct run *run = matrix->run;
    /* The row of a lone molecule has no pairs, and is written together with the header. */
    if (matrix->begun && !matrix->pairs_in_row)
        return true;
    return (matrix->begun || write_header(matrix)) &&
           check(run, csia_matrix_add(matrix->cells, bytes, length, position, write_row, matrix,
                                      run->error));
}

uint64_t matrix_position(const struct matrix *matrix)
{
    return matrix->position;
}
