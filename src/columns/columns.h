/* columns/ collects the results of a batch or a search as the columns of a table, for fronts that
 * want them all at once. This header is what the two kinds share. */
#ifndef COLUMNS_COLUMNS_H
#define COLUMNS_COLUMNS_H

#include "base/buffer.h"
#include "base/error.h"

#include <csia/columns.h>

/* A list of them ends with {0}, and a field is known by its place in the list. */
struct column_field {
    const char *name;
    csia_column_type type;
};

struct column {
    int field;
    csia_column_type type;
    struct buffer values;
};

struct csia_columns {
    size_t rows, count;
    struct column columns[];
};

csia_status find_field(const struct column_field *known, const char *name, int *field,
                       csia_error *error);
csia_status columns_new(const struct column_field *known, const char *const *names, size_t count,
                        csia_columns **columns, csia_error *error);
/* Frees the columns, and sets them to NULL, unless all went well. */
csia_status columns_hand_over(csia_status status, csia_columns **columns, csia_error *error);

static inline void append_integer(struct buffer *out, uint64_t number)
{
    int64_t value = number > INT64_MAX ? INT64_MAX : (int64_t)number;
    buffer_append(out, &value, sizeof value);
}

void append_text(struct buffer *out, const char *text);
void append_pairs(struct buffer *out, const uint32_t *pairs, size_t count);

#endif
