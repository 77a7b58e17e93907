/* Rows of named fields, as a terminal report, TSV, CSV or JSON Lines. */
#ifndef CLI_TABLE_H
#define CLI_TABLE_H

#include "run.h"
#include "text.h"

enum field_kind {
    FIELD_TEXT,
    FIELD_NUMBER, /* not escaped or quoted; in JSON, null when empty */
    FIELD_LONG    /* text that a report puts on a line of its own */
};

/* A list of fields ends with {0}; a field is known by its place in the list. */
struct field {
    const char *name;
    enum field_kind kind;
    bool by_default;
};

enum { TABLE_MAX_COLUMNS = 64 };

struct table {
    struct run *run;
    const struct field *fields;
    int columns[TABLE_MAX_COLUMNS], column_count;
    bool begun; /* the header is written */

    /* A report holds its first rows back, to learn the widths of its columns. */
    struct text held;
    size_t widths[TABLE_MAX_COLUMNS];
    double held_since;
};

/* Picks the columns from --fields, or else the default ones. Writes nothing yet. */
bool table_open(struct table *table, struct run *run, const struct field *fields);
bool table_has(const struct table *table, int field);

/* Appends the plain value of one field, unescaped. */
typedef void cell_writer(void *row, int field, struct text *out);

/* A row as the library reads it, by column. Release `value` afterwards. */
struct cells {
    const int *columns;
    cell_writer *cell;
    void *row;
    struct text value;
};
csia_cell_reader read_cell;

/* Appends one finished row to `out`. Any thread may call it. */
void table_format(const struct table *table, cell_writer *cell, void *row, struct text *out);
/* Writes rows made by table_format(), after the header if they are the first. */
bool table_write(struct table *table, const char *rows, size_t length);
/* The two above in one. */
bool table_row(struct table *table, cell_writer *cell, void *row);
/* Writes what is held back, or the header of an empty table unless the run failed, and releases
 * the table. Harmless for a table that is all zeros, and for formats that are not tables. */
bool table_close(struct table *table);

#endif
