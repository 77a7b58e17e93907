#include "depict/svg_grid.h"

#include <stdlib.h>
#include <string.h>

#define MARGIN 12.0
#define GAP 28.0
#define LINE 19.0
#define TITLE_FONT 14.0
#define CAPTION_FONT 12.0
#define BOLD 1.08         /* how much wider than regular type */
#define WIDEST_TEXT 420.0 /* beyond this, text widens a column no further */

struct cell {
    struct buffer drawing;
    struct box box;
};

struct sheet {
    const struct grid *grid;
    size_t columns;
    struct cell *cells;
    double *widths; /* of the columns */
    struct buffer body;
};

static void draw_cell(struct cell *cell, struct panel *panel, unsigned flags)
{
    struct pen pen = {&cell->drawing, EMPTY_BOX};
    if (panel->layout.ctab.atom_count) {
        svg_draw_molecule(&pen, &panel->layout, &panel->highlight, flags);
    } else {
        buffer_puts(pen.out, "<text fill=\"#555\">too large to draw</text>\n");
        pen.box = (struct box){-60, 60, -20, 10};
    }
    cell->box = pen.box;
}

/* How many columns the caption of a panel may use. */
static size_t span_of_caption(const struct sheet *sheet, size_t i)
{
    size_t span = 1;
    while ((i + span) % sheet->columns && i + span < sheet->grid->count &&
           !sheet->grid->panels[i + span].caption)
        span++;
    return span;
}

static double width_of_columns(const struct sheet *sheet, size_t first, size_t count)
{
    double width = -GAP;
    for (size_t c = first; c < first + count; c++)
        width += sheet->widths[c] + GAP;
    return width;
}

/* Widens the columns until they hold the text, within reason. */
static void make_ems(struct sheet *sheet, size_t first, size_t count, const char *text, double size)
{
    double needed = text ? fmin(svg_text_width(text) * size, WIDEST_TEXT * (double)count) : 0;
    double lacking = fmax(0, needed - width_of_columns(sheet, first, count));
    for (size_t c = first; c < first + count; c++)
        sheet->widths[c] += lacking / (double)count;
}

static void measure_columns(struct sheet *sheet)
{
    const struct grid *grid = sheet->grid;
    for (size_t i = 0; i < grid->count; i++) {
        double *width = &sheet->widths[i % sheet->columns];
        *width = fmax(*width, sheet->cells[i].box.right - sheet->cells[i].box.left);
    }
    for (size_t i = 0; i < grid->count; i++) {
        size_t column = i % sheet->columns;
        make_ems(sheet, column, 1, grid->panels[i].title, TITLE_FONT * BOLD);
        make_ems(sheet, column, span_of_caption(sheet, i), grid->panels[i].caption, CAPTION_FONT);
    }
    make_ems(sheet, 0, sheet->columns, grid->note, CAPTION_FONT);
}

/* Centres a line of text under some columns. What is cut short is kept whole as a tooltip. */
static void put_line_of_text(struct sheet *sheet, size_t first, size_t count, double y,
                             const char *text, bool is_title)
{
    struct buffer *out = &sheet->body;
    if (!text)
        return;
    double width = width_of_columns(sheet, first, count);
    double ems = width / (is_title ? TITLE_FONT * BOLD : CAPTION_FONT);
    buffer_puts(out, is_title ? "<text font-weight=\"bold\" fill=\"" SVG_INK "\""
                              : "<text fill=\"#444\"");
    svg_attribute(out, "font-size", is_title ? TITLE_FONT : CAPTION_FONT);
    svg_attribute(out, "x", MARGIN + width_of_columns(sheet, 0, first) + GAP + width / 2);
    svg_attribute(out, "y", y);
    buffer_putc(out, '>');
    svg_put_text(out, text, ems);
    if (svg_text_width(text) > ems + 1e-6) {
        buffer_puts(out, "<title>");
        svg_put_text(out, text, INFINITY);
        buffer_puts(out, "</title>");
    }
    buffer_puts(out, "</text>\n");
}

static void put_cell(struct sheet *sheet, size_t i, double middle)
{
    const struct cell *cell = &sheet->cells[i];
    struct buffer *out = &sheet->body;
    size_t column = i % sheet->columns;
    double x = MARGIN + width_of_columns(sheet, 0, column) + GAP + sheet->widths[column] / 2;
    buffer_puts(out, "<g class=\"molecule\" transform=\"translate");
    svg_step(out, '(',
             x - (cell->box.left + cell->box.right) / 2 +
                 (middle - (cell->box.bottom + cell->box.top) / 2) * I);
    buffer_puts(out, ")\">\n");
    buffer_append(out, cell->drawing.data, cell->drawing.length);
    buffer_puts(out, "</g>\n");
    out->failed |= cell->drawing.failed;
}

/* Returns the height of the row that starts with panel `first`. */
static double put_row(struct sheet *sheet, size_t first, double top)
{
    const struct panel *panels = sheet->grid->panels;
    size_t end =
        first + sheet->columns < sheet->grid->count ? first + sheet->columns : sheet->grid->count;
    double height = 0, titles = 0, captions = 0;
    for (size_t i = first; i < end; i++) {
        height = fmax(height, sheet->cells[i].box.top - sheet->cells[i].box.bottom);
        titles = panels[i].title ? LINE + 4 : titles;
        captions = panels[i].caption ? LINE : captions;
    }
    for (size_t i = first; i < end; i++) {
        put_cell(sheet, i, top + height / 2);
        put_line_of_text(sheet, i - first, 1, top + height + titles, panels[i].title, true);
        put_line_of_text(sheet, i - first, span_of_caption(sheet, i),
                         top + height + titles + captions, panels[i].caption, false);
    }
    return height + titles + captions;
}

static void put_document(struct sheet *sheet, struct buffer *out)
{
    const struct grid *grid = sheet->grid;
    double y = MARGIN;
    for (size_t first = 0; first < grid->count; first += sheet->columns) {
        y += first ? GAP : 0;
        y += put_row(sheet, first, y);
    }
    y += grid->note ? GAP : 0;
    put_line_of_text(sheet, 0, sheet->columns, y, grid->note, false);
    long width = lround(width_of_columns(sheet, 0, sheet->columns) + 2 * MARGIN);
    long height = lround(y + MARGIN);
    buffer_printf(out,
                  "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%ld\" height=\"%ld\" "
                  "viewBox=\"0 0 %ld %ld\" font-family=\"Helvetica, Arial, 'Liberation Sans', "
                  "FreeSans, sans-serif\" font-size=\"%d\" text-anchor=\"middle\" "
                  "stroke-width=\"1.3\" stroke-linecap=\"round\" stroke-linejoin=\"round\">\n"
                  "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n",
                  width, height, width, height, (int)SVG_FONT);
    buffer_append(out, sheet->body.data, sheet->body.length);
    buffer_puts(out, "</svg>\n");
    out->failed |= sheet->body.failed;
}

void svg_write_grid(const struct grid *grid, struct buffer *out)
{
    struct sheet sheet = {.grid = grid,
                          .columns = grid->columns < grid->count ? grid->columns : grid->count};
    sheet.columns += !sheet.columns;
    sheet.cells = calloc(grid->count + 1, sizeof *sheet.cells);
    sheet.widths = calloc(sheet.columns, sizeof *sheet.widths);
    if (sheet.cells && sheet.widths) {
        for (size_t i = 0; i < grid->count; i++)
            draw_cell(&sheet.cells[i], &grid->panels[i], grid->flags);
        measure_columns(&sheet);
        put_document(&sheet, out);
        for (size_t i = 0; i < grid->count; i++)
            buffer_free(&sheet.cells[i].drawing);
    } else {
        out->failed = true;
    }
    free(sheet.cells);
    free(sheet.widths);
    buffer_free(&sheet.body);
}
