/* An SVG document of molecules in rows and columns, all to one scale. */
#ifndef IO_SVG_GRID_H
#define IO_SVG_GRID_H

#include "io/svg.h"

struct panel {
    struct sketch sketch; /* without atoms for a molecule that is too large to draw */
    struct highlight highlight;
    char *title, *caption; /* either may be NULL */
};

struct grid {
    struct panel *panels;
    size_t count, columns;
    const char *note; /* may be NULL */
    unsigned flags;   /* of csia_picture_new() */
};

void svg_write_grid(const struct grid *grid, struct buffer *out);

#endif
