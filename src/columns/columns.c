#include "columns/columns.h"

#include <stdlib.h>
#include <string.h>

csia_status find_field(const struct column_field *known, const char *name, int *field,
                       csia_error *error)
{
    for (*field = 0; known[*field].name; ++*field)
        if (strcmp(known[*field].name, name) == 0)
            return CSIA_OK;
    return FAIL(error, CSIA_ERR_ARGUMENT, "there is no field \"%s\"", name);
}

csia_status columns_new(const struct column_field *known, const char *const *names, size_t count,
                        csia_columns **columns, csia_error *error)
{
    *columns = calloc(1, sizeof **columns + count * sizeof(struct column));
    if (!*columns)
        return FAIL_MEMORY(error);
    (*columns)->count = count;
    csia_status status = CSIA_OK;
    for (size_t i = 0; status == CSIA_OK && i < count; i++) {
        struct column *column = &(*columns)->columns[i];
        status = find_field(known, names[i], &column->field, error);
        column->type = known[column->field].type;
    }
    return columns_hand_over(status, columns, error);
}

csia_status columns_hand_over(csia_status status, csia_columns **columns, csia_error *error)
{
    for (size_t i = 0; i < (*columns)->count; i++)
        if ((*columns)->columns[i].values.failed)
            status = FAIL_MEMORY(error);
    if (status != CSIA_OK) {
        csia_columns_free(*columns);
        *columns = NULL;
    }
    return status;
}

void csia_columns_free(csia_columns *columns)
{
    for (size_t i = 0; columns && i < columns->count; i++)
        buffer_free(&columns->columns[i].values);
    free(columns);
}

size_t csia_columns_rows(const csia_columns *columns)
{
    return columns->rows;
}

csia_column_type csia_columns_type(const csia_columns *columns, size_t column)
{
    return columns->columns[column].type;
}

const void *csia_columns_data(const csia_columns *columns, size_t column, size_t *size)
{
    const struct buffer *values = &columns->columns[column].values;
    *size = values->length;
    return values->data ? values->data : "";
}

void append_text(struct buffer *out, const char *text)
{
    buffer_append(out, text, strlen(text) + 1);
}

void append_pairs(struct buffer *out, const uint32_t *pairs, size_t count)
{
    buffer_append(out, &(uint32_t){(uint32_t)count}, sizeof(uint32_t));
    buffer_append(out, pairs, 2 * count * sizeof *pairs);
}
