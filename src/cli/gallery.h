/* The pictures of a run, on their way to an SVG grid or an HTML page. */
#ifndef CLI_GALLERY_H
#define CLI_GALLERY_H

#include "pair_row.h"
#include "show.h"

enum { GRID_MOST_PANELS = 200, PAGE_MOST_PANELS = 1000 };

struct part {
    uint32_t *pairs;
    size_t length;
};

struct gallery {
    struct run *run;
    struct table table; /* the columns shown */
    bool is_page;
    csia_picture *picture;
    size_t panel_count, columns;
    uint64_t shown, total; /* rows */
    struct text note;

    /* For the page, as JSON. */
    const char *kind; /* "pairs", "all", "search" or "core" */
    struct text names, rows;

    /* For a search: the first hit of each query, which the others are drawn like. */
    struct model *models;
    size_t model_count;
};

/* Without --fields, the long fields are left out: the picture stands in for them. */
struct gallery *gallery_new(const struct table *table, const char *kind);
static inline size_t gallery_most_panels(const struct gallery *gallery)
{
    return gallery->is_page ? PAGE_MOST_PANELS : GRID_MOST_PANELS;
}
/* Adds the next panel. A page highlights for itself and has no captions. */
bool gallery_draw(struct gallery *gallery, const csia_molecule *molecule, struct part part,
                  const char *caption);
/* Appends the columns that are not among the bits of `omitted`, as "name value, name value". */
void gallery_caption(const struct gallery *gallery, unsigned omitted, cell_writer *cell, void *row,
                     struct text *out);

/* gallery_pairs.c */
extern const struct pair_output pair_pictures;

/* page.c */

/* Appends what follows the two numbers of a row: the atoms of each part, the bonds of the first
 * unless they are `induced`, and the columns that are not `omitted`. Any thread may call it. */
void page_format_row(const struct gallery *gallery, const struct part parts[2], bool induced,
                     unsigned omitted, cell_writer *cell, void *row, struct text *out);
/* `first` is a panel. `second` is the partner's panel, or else a number that rows share when their
 * atoms correspond. */
void page_add_row(struct gallery *gallery, size_t first, size_t second, const char *rest,
                  size_t length);
void page_put_string(struct text *out, const char *string);
bool page_write(struct gallery *gallery);

#endif
