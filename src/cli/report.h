/* The form of a table that is for reading: aligned columns, or a list for a single row. */
#ifndef CLI_REPORT_H
#define CLI_REPORT_H

#include "table.h"

/* `rows` are tab-separated and already escaped. */
bool report_write(struct table *table, const char *rows, size_t length);
bool report_finish(struct table *table);

#endif
