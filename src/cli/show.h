/* What the commands need to show results as structures (sdf, smi) and pictures (svg, html). */
#ifndef CLI_SHOW_H
#define CLI_SHOW_H

#include "table.h"

static inline bool format_is_picture(enum format format)
{
    return format == FORMAT_SVG || format == FORMAT_HTML;
}

/* Reports the molecules of an input that the field rmsd or --superpose cannot use. */
bool check_coordinates(struct run *run, const char *input, const struct molecules *molecules);

/* Writes a core in any format that is not a table. `cell` and `row` give its fields. */
bool show_core(struct table *table, cell_writer *cell, void *row, const csia_core *core,
               const struct molecules *set);

/* The pictures of a run. */
struct gallery;

/* For the hits of a search. */
struct gallery *gallery_for_hits(struct table *table);
/* Adds one entry of a hit, or only counts it once the gallery is full. */
bool gallery_add_hit(struct gallery *gallery, csia_hit *hit, size_t entry, cell_writer *cell,
                     void *row);
/* Writes the gallery unless the run has failed, and releases it. Accepts NULL. */
bool gallery_close(struct gallery *gallery);

#endif
