/* Pictures of pairs. The most similar rows are kept as they come, and drawn at the end. */
#include "gallery.h"

#include <stdlib.h>

enum { PAGE_MOST_ROWS = 125000, PAGE_MOST_BYTES = 32 << 20 };

#define NAME_FIELDS (1U << PAIR_A | 1U << PAIR_B)

/* A row as it travels from a worker. The two parts follow, and then a caption or a page's row. */
struct kept_row {
    uint64_t arrival;
    double similarity;
    uint32_t molecules[2], part_length, text_length;
    uint32_t parts[];
};

struct numbered {
    const csia_molecule *molecule;
    uint32_t number;
};

struct pair_gallery {
    struct gallery *gallery;
    bool induced;
    const csia_molecule **molecules; /* those of a, then those of b */
    struct numbered *by_address;
    size_t molecule_count;
    struct kept_row **rows;
    size_t count, most;
    double least; /* a row must be more similar than this to be kept */
};

static int compare_addresses(const void *left, const void *right)
{
    uintptr_t a = (uintptr_t)((const struct numbered *)left)->molecule;
    uintptr_t b = (uintptr_t)((const struct numbered *)right)->molecule;
    return (a > b) - (a < b);
}

static uint32_t number_of(const struct pair_gallery *pairs, const csia_molecule *molecule)
{
    const struct numbered key = {molecule, 0};
    const struct numbered *found =
        bsearch(&key, pairs->by_address, pairs->molecule_count, sizeof key, compare_addresses);
    return found->number;
}

static bool begin(struct run *run, struct table *table, const struct molecules *a,
                  const struct molecules *b, void **state)
{
    size_t count = a->count + (b ? b->count : 0);
    struct pair_gallery *pairs = *state = allocate(1, sizeof *pairs);
    *pairs = (struct pair_gallery){.gallery = gallery_new(table, b ? "pairs" : "all"),
                                   .induced = !option_is(run, "maximize", "bonds"),
                                   .molecules = allocate(count, sizeof(csia_molecule *)),
                                   .by_address = allocate(count, sizeof(struct numbered)),
                                   .molecule_count = count,
                                   .least = -1};
    struct table *shown = &pairs->gallery->table;
    if (!b && pairs->gallery->is_page && !table_has(shown, PAIR_SIMILARITY))
        shown->columns[shown->column_count++] = PAIR_SIMILARITY; /* for the heat map */
    pairs->gallery->columns = 2;
    pairs->most = pairs->gallery->is_page ? PAGE_MOST_ROWS : GRID_MOST_PANELS / 2;
    pairs->rows = allocate(2 * pairs->most, sizeof(struct kept_row *));
    for (size_t i = 0; i < count; i++) {
        pairs->molecules[i] = b && i >= a->count ? b->items[i - a->count] : a->items[i];
        pairs->by_address[i] = (struct numbered){pairs->molecules[i], (uint32_t)i};
    }
    qsort(pairs->by_address, count, sizeof *pairs->by_address, compare_addresses);
    return true;
}

static void put_count(struct text *out, size_t count, const char *noun)
{
    text_printf(out, "%zu %s%s", count, noun, count == 1 ? "" : "s");
}

static void put_caption(const struct gallery *gallery, struct pair_row *row, struct text *out)
{
    if (gallery->run->fields) {
        gallery_caption(gallery, NAME_FIELDS, pair_cell, row, out);
        return;
    }
    put_count(out, csia_result_atoms(row->result, row->match), "atom");
    text_puts(out, " and ");
    put_count(out, csia_result_bonds(row->result, row->match), "bond");
    text_printf(out, " in common, similarity %.2f%s",
                csia_result_similarity(row->result, row->match),
                csia_result_proven(row->result) ? "" : " (not proven the largest)");
}

static void pack_row(void *state, struct pair_row *row, struct text *out)
{
    const struct pair_gallery *pairs = state;
    struct part parts[2] = {{0}};
    for (int side = 0; side < 2 && row->status == CSIA_OK; side++)
        row->status = csia_result_part(row->result, row->match, side, &parts[side].pairs,
                                       &parts[side].length, row->error);
    if (row->status == CSIA_OK) {
        struct kept_row head = {.similarity = csia_result_similarity(row->result, row->match),
                                .molecules = {number_of(pairs, row->a), number_of(pairs, row->b)},
                                .part_length = (uint32_t)parts[0].length};
        size_t start = out->length;
        text_append(out, &head, sizeof head);
        for (int side = 0; side < 2; side++)
            text_append(out, parts[side].pairs, 2 * sizeof(uint32_t) * parts[side].length);
        size_t text = out->length;
        if (pairs->gallery->is_page)
            page_format_row(pairs->gallery, parts, pairs->induced, NAME_FIELDS, pair_cell, row,
                            out);
        else
            put_caption(pairs->gallery, row, out);
        text_putc(out, '\0');
        head.text_length = (uint32_t)(out->length - text);
        memcpy(out->data + start, &head, sizeof head);
    }
    csia_part_free(parts[0].pairs);
    csia_part_free(parts[1].pairs);
}

static struct part part_of(struct kept_row *row, int side)
{
    return (struct part){row->parts + 2 * (size_t)row->part_length * (size_t)side,
                         row->part_length};
}

static const char *text_of(const struct kept_row *row)
{
    return (const char *)(row->parts + 4 * (size_t)row->part_length);
}

static int by_arrival(const void *left, const void *right)
{
    const struct kept_row *a = *(struct kept_row *const *)left;
    const struct kept_row *b = *(struct kept_row *const *)right;
    return (a->arrival > b->arrival) - (a->arrival < b->arrival);
}

static int best_first(const void *left, const void *right)
{
    double a = (*(struct kept_row *const *)left)->similarity;
    double b = (*(struct kept_row *const *)right)->similarity;
    return a != b ? (a < b) - (a > b) : by_arrival(left, right);
}

/* Sorts the rows, and drops those from the first that is one too many or needs a panel too many. */
static void keep_best(struct pair_gallery *pairs)
{
    bool *needed = allocate(pairs->molecule_count, sizeof *needed);
    size_t kept = 0, panels = 0, bytes = 0;
    qsort(pairs->rows, pairs->count, sizeof(struct kept_row *), best_first);
    for (; kept < pairs->count && kept < pairs->most; kept++) {
        for (int side = 0; side < 2; side++) {
            panels += !needed[pairs->rows[kept]->molecules[side]];
            needed[pairs->rows[kept]->molecules[side]] = true;
        }
        bytes += pairs->rows[kept]->text_length;
        if (panels > gallery_most_panels(pairs->gallery) || bytes > PAGE_MOST_BYTES)
            break;
    }
    if (kept < pairs->count)
        pairs->least = pairs->rows[kept]->similarity;
    while (pairs->count > kept)
        free(pairs->rows[--pairs->count]);
    free(needed);
}

static bool take_rows(void *state, const char *bytes, size_t length)
{
    struct pair_gallery *pairs = state;
    for (size_t size; length; bytes += size, length -= size) {
        struct kept_row head;
        memcpy(&head, bytes, sizeof head);
        size = sizeof head + 4 * sizeof(uint32_t) * head.part_length + head.text_length;
        pairs->gallery->total++;
        if (head.similarity <= pairs->least)
            continue;
        struct kept_row *row = memcpy(allocate(1, size), bytes, size);
        row->arrival = pairs->gallery->total;
        pairs->rows[pairs->count++] = row;
        if (pairs->count == 2 * pairs->most)
            keep_best(pairs);
    }
    return true;
}

/* Draws one side of a row like the other, whose panel is `model`. */
static bool align_last(struct gallery *gallery, struct kept_row *row, int side, size_t model)
{
    return check(gallery->run,
                 csia_picture_align(gallery->picture, gallery->panel_count - 1,
                                    part_of(row, side).pairs, model, part_of(row, !side).pairs,
                                    row->part_length, gallery->run->error));
}

static void fill_grid(struct pair_gallery *pairs)
{
    struct gallery *gallery = pairs->gallery;
    qsort(pairs->rows, pairs->count, sizeof(struct kept_row *), by_arrival);
    bool going = true;
    for (size_t i = 0; going && i < pairs->count; i++) {
        struct kept_row *row = pairs->rows[i];
        for (int side = 0; going && side < 2; side++)
            going = gallery_draw(gallery, pairs->molecules[row->molecules[side]],
                                 part_of(row, side), side ? NULL : text_of(row));
        going = going && align_last(gallery, row, 1, 2 * i);
    }
}

/* Each molecule is drawn once. The next is always the one that is most similar to any drawn so far,
 * and is drawn like that (Prim's algorithm). `panels` counts from 1. */
static bool draw_molecules(struct pair_gallery *pairs, size_t *panels)
{
    struct gallery *gallery = pairs->gallery;
    size_t open = 0; /* the rows before it have both their panels */
    while (open < pairs->count) {
        struct kept_row *row = pairs->rows[open];
        if (panels[row->molecules[0]] && panels[row->molecules[1]]) {
            open++;
            continue;
        }
        size_t i = open;
        while (i < pairs->count &&
               !panels[pairs->rows[i]->molecules[0]] == !panels[pairs->rows[i]->molecules[1]])
            i++;
        row = i < pairs->count ? pairs->rows[i] : row;
        int side = panels[row->molecules[0]] != 0;
        size_t model = panels[row->molecules[!side]];
        if (!gallery_draw(gallery, pairs->molecules[row->molecules[side]], (struct part){0},
                          NULL) ||
            (model && !align_last(gallery, row, side, model - 1)))
            return false;
        panels[row->molecules[side]] = gallery->panel_count;
        progress(gallery->panel_count, 0, "drawings");
    }
    return true;
}

static void fill_page(struct pair_gallery *pairs)
{
    size_t *panels = allocate(pairs->molecule_count, sizeof *panels);
    bool drawn = draw_molecules(pairs, panels);
    for (size_t i = 0; drawn && i < pairs->count; i++) {
        const struct kept_row *row = pairs->rows[i];
        page_add_row(pairs->gallery, panels[row->molecules[0]] - 1, panels[row->molecules[1]] - 1,
                     text_of(row), row->text_length - 1);
    }
    free(panels);
}

static bool end(void *state)
{
    struct pair_gallery *pairs = state;
    struct gallery *gallery = pairs->gallery;
    keep_best(pairs);
    gallery->shown = pairs->count;
    (gallery->is_page ? fill_page : fill_grid)(pairs);
    bool written = gallery_close(gallery);
    for (size_t i = 0; i < pairs->count; i++)
        free(pairs->rows[i]);
    free(pairs->rows);
    free(pairs->molecules);
    free(pairs->by_address);
    free(pairs);
    return written;
}

const struct pair_output pair_pictures = {
    .begin = begin, .row = pack_row, .write = take_rows, .end = end};
