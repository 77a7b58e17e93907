#include "matrix.h"

#include "checkpoint.h"
#include "text.h"

#include <inttypes.h>
#include <stdlib.h>

enum { ONE = 10000, MOST_MIRRORED = 10000 };

struct matrix {
    struct run *run;
    const struct molecules *rows, *columns;
    csia_pairs pairs;
    bool begun;
    bool *row_name_shared, *column_name_shared;
    size_t row, end_row;
    uint64_t row_end;   /* the position after the pairs of `row` */
    uint16_t *cells;    /* of `row`, in units of 1 / ONE */
    uint16_t *triangle; /* when mirrored: the cells left of the diagonal, row after row */
    struct text line;
};

struct encoded_cell {
    uint32_t a, b, value;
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

static size_t whole_row(const struct matrix *matrix)
{
    return matrix->columns->count - (matrix->pairs != CSIA_PAIRS_BETWEEN);
}

static size_t pairs_in_row(const struct matrix *matrix)
{
    return whole_row(matrix) - (matrix->triangle ? matrix->row : 0);
}

struct matrix *matrix_new(struct run *run, const struct molecules *a, const struct molecules *b,
                          csia_pairs pairs, uint64_t from, uint64_t to, bool begun)
{
    struct matrix *matrix = allocate(1, sizeof *matrix);
    *matrix = (struct matrix){.run = run,
                              .rows = a,
                              .columns = b->count ? b : a,
                              .pairs = pairs,
                              .begun = begun,
                              .end_row = a->count};
    matrix->row_name_shared = find_shared_names(matrix->rows);
    matrix->column_name_shared = find_shared_names(matrix->columns);
    matrix->cells = allocate(matrix->columns->count, sizeof *matrix->cells);
    if (pairs == CSIA_PAIRS_UNORDERED) {
        matrix->triangle = allocate(a->count * (a->count - 1) / 2, sizeof *matrix->triangle);
    } else if (whole_row(matrix)) {
        matrix->row = (size_t)(from / whole_row(matrix));
        matrix->end_row = (size_t)(to / whole_row(matrix));
    } else if (begun) {
        matrix->end_row = 0;
    }
    matrix->row_end = from + pairs_in_row(matrix);
    return matrix;
}

void matrix_free(struct matrix *matrix)
{
    if (!matrix)
        return;
    free(matrix->row_name_shared);
    free(matrix->column_name_shared);
    free(matrix->cells);
    free(matrix->triangle);
    text_free(&matrix->line);
    free(matrix);
}

void matrix_cell(size_t a, size_t b, double similarity, csia_sink *sink)
{
    struct encoded_cell cell = {(uint32_t)a, (uint32_t)b, (uint32_t)ten_thousandths(similarity)};
    csia_sink_write(sink, &cell, sizeof cell);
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
                matrix->run->format == FORMAT_CSV ? ESCAPE_CSV : ESCAPE_TSV_QUOTED);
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

static bool write_row(struct matrix *matrix)
{
    size_t row = matrix->row++, width = matrix->columns->count;
    if (matrix->triangle) {
        memcpy(matrix->cells, matrix->triangle + row * (row - 1) / 2, row * sizeof *matrix->cells);
        for (size_t later = row + 1; later < width; later++)
            matrix->triangle[later * (later - 1) / 2 + row] = matrix->cells[later];
    }
    if (matrix->pairs != CSIA_PAIRS_BETWEEN)
        matrix->cells[row] = ONE;
    put_name(matrix, matrix->rows->items[row], matrix->row_name_shared[row]);
    for (size_t i = 0; i < width; i++) {
        text_putc(&matrix->line, separator(matrix));
        text_ten_thousandths(&matrix->line, matrix->cells[i]);
        matrix->cells[i] = 0;
    }
    matrix->row_end += pairs_in_row(matrix);
    return write_line(matrix);
}

bool matrix_write(struct matrix *matrix, const char *bytes, size_t length, uint64_t position)
{
    bool written = matrix->begun || write_header(matrix);
    size_t first_column = matrix->pairs == CSIA_PAIRS_BETWEEN ? matrix->rows->count : 0;
    for (size_t at = 0; written && at < length; at += sizeof(struct encoded_cell)) {
        struct encoded_cell cell;
        memcpy(&cell, bytes + at, sizeof cell);
        while (written && matrix->row < cell.a)
            written = write_row(matrix);
        matrix->cells[cell.b - first_column] = (uint16_t)cell.value;
    }
    while (written && matrix->row < matrix->end_row && matrix->row_end <= position)
        written = write_row(matrix);
    return written;
}

uint64_t matrix_position(const struct matrix *matrix)
{
    return (uint64_t)matrix->row * whole_row(matrix);
}
