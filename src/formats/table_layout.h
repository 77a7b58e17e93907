/* Where the SMILES and the names are in a SMILES file, CSV or TSV, and how rows divide. */
#ifndef FORMATS_TABLE_LAYOUT_H
#define FORMATS_TABLE_LAYOUT_H

#include "base/span.h"

#include <csia/base.h>

struct table_layout {
    char separator;       /* ' ' for runs of blanks; 0 when each row shows its own */
    uint64_t header_line; /* rows follow it; 0 without a header */
    size_t columns;       /* of the header */
    size_t smiles, name;  /* from 0 */
    bool name_chosen;     /* by the user or by its heading */
};

/* `smiles_column` and `name_field` are NULL, a heading, or a number from 1. */
csia_status find_table_layout(const char *preview, const char *smiles_column,
                              const char *name_field, struct table_layout *layout,
                              csia_error *error);

/* Whether one of the first rows has a SMILES. */
bool shows_smiles(const char *preview);

/* The separator of a row in a table without a header. */
char row_separator(struct span row, size_t smiles_column);

/* The cells of a row. Start with `rest` and `separator`. */
struct cells {
    struct span rest;
    char separator;
    bool done;
    bool quoted;   /* the last cell was, so "" in it stands for " */
    bool unclosed; /* its quote is still open where the row ends */
};

/* A cell comes without its quotes and the blanks around it. */
bool next_cell(struct cells *cells, struct span *cell);

/* A cell without the CXSMILES extension that may follow the SMILES. */
struct span smiles_of_cell(struct span cell);

#endif
