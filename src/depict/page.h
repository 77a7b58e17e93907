/* The HTML page: the files in page/, with the results as JSON in their midst. */
#ifndef DEPICT_PAGE_H
#define DEPICT_PAGE_H

#include "depict/gallery_state.h"

/* `first` is a panel. `second` is the partner's panel, or else a number that rows share when their
 * atoms correspond. */
void page_begin_row(csia_gallery *gallery, size_t first, size_t second);
/* Appends the rest of a row: the atoms of each part, the bonds of the first, and the columns. */
void page_format_row(const csia_gallery *gallery, const struct highlight parts[2],
                     struct gallery_cells cells, struct buffer *out);
csia_status page_write(csia_gallery *gallery, char **document, csia_error *error);

#endif
