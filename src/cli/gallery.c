/* What all galleries share, and those of a search and of a core. */
#include "cluster.h"
#include "structure_output.h"

#include <inttypes.h>
#include <stdlib.h>

struct model {
    size_t query, panel;
    struct part part;
};

struct gallery *gallery_new(const struct table *table, const char *kind)
{
    struct run *run = table->run;
    struct gallery *gallery = allocate(1, sizeof *gallery);
    *gallery = (struct gallery){.run = run,
                                .table = {.run = run, .fields = table->fields},
                                .is_page = run->format == FORMAT_HTML,
                                .kind = kind};
    for (int i = 0; i < table->column_count; i++)
        if (run->fields || table->fields[table->columns[i]].kind != FIELD_LONG)
            gallery->table.columns[gallery->table.column_count++] = table->columns[i];
    gallery->picture = csia_picture_new((run->atom_numbers ? CSIA_PICTURE_ATOM_NUMBERS : 0U) |
                                        (gallery->is_page ? CSIA_PICTURE_HANDLES : 0U));
    if (!gallery->picture)
        fail(run, "out of memory");
    return gallery;
}

bool gallery_draw(struct gallery *gallery, const csia_molecule *molecule, struct part part,
                  const char *caption)
{
    struct run *run = gallery->run;
    const char *name = csia_molecule_name(molecule);
    bool grid = !gallery->is_page;
    if (run->failed || interrupted() ||
        !check(run, csia_picture_add(gallery->picture, molecule, part.pairs, grid ? part.length : 0,
                                     grid ? name : NULL, grid ? caption : NULL, run->error)))
        return false;
    text_puts(&gallery->names, gallery->panel_count++ ? "," : "");
    page_put_string(&gallery->names, name);
    return true;
}

void gallery_caption(const struct gallery *gallery, unsigned omitted, cell_writer *cell, void *row,
                     struct text *out)
{
    const struct table *table = &gallery->table;
    size_t start = out->length;
    for (int i = 0; i < table->column_count; i++) {
        int field = table->columns[i];
        size_t before = out->length;
        if (omitted >> field & 1)
            continue;
        text_printf(out, "%s%s ", before > start ? ", " : "", table->fields[field].name);
        size_t value = out->length;
        cell(row, field, out);
        out->length = out->length > value ? out->length : before;
    }
}

static bool write_grid(struct gallery *gallery)
{
    struct run *run = gallery->run;
    size_t count = gallery->panel_count, columns = gallery->columns;
    if (!columns)
        columns = count <= 3 ? count : count == 4 ? 2 : count <= 9 ? 3 : 4;
    char *svg = NULL;
    bool written =
        check(run, csia_picture_svg(gallery->picture, 0, count, columns,
                                    gallery->note.length ? text_string(&gallery->note) : NULL, &svg,
                                    run->error)) &&
        output_write(run, svg, strlen(svg));
    csia_string_free(svg);
    return written;
}

static void add_note(struct gallery *gallery)
{
    struct text *note = &gallery->note;
    size_t start = note->length;
    if (!gallery->total)
        text_puts(note, "Nothing matched.");
    if (gallery->shown == gallery->total)
        return;
    bool pairs = gallery->table.fields == pair_fields;
    text_printf(note, "%sOnly the %s %" PRIu64 " of %" PRIu64 " %s are shown.", start ? ". " : "",
                pairs ? "best" : "first", gallery->shown, gallery->total,
                pairs || !start ? "results" : "molecules");
    if (!gallery->run->quiet)
        say("the %s shows %" PRIu64 " of %" PRIu64 "; a table has them all",
            gallery->is_page ? "page" : "picture", gallery->shown, gallery->total);
}

bool gallery_close(struct gallery *gallery)
{
    if (!gallery)
        return true;
    const struct run *run = gallery->run;
    bool written = !run->failed && !interrupted();
    if (written && (!run->cluster || run->cluster->leads)) {
        add_note(gallery);
        written = gallery->is_page ? page_write(gallery) : write_grid(gallery);
    }
    for (size_t i = 0; i < gallery->model_count; i++)
        csia_part_free(gallery->models[i].part.pairs);
    free(gallery->models);
    csia_picture_free(gallery->picture);
    text_free(&gallery->note);
    text_free(&gallery->names);
    text_free(&gallery->rows);
    free(gallery);
    return written;
}

/* Draws the last panel like the first of its group, or makes it the first. Takes over the part. */
static bool align_in_group(struct gallery *gallery, size_t group, struct part part)
{
    size_t panel = gallery->panel_count - 1;
    const struct model *model = NULL;
    for (size_t i = 0; i < gallery->model_count && !model; i++)
        if (gallery->models[i].query == group)
            model = &gallery->models[i];
    if (!model) {
        gallery->models = reallocate(gallery->models, ++gallery->model_count, sizeof *model);
        gallery->models[gallery->model_count - 1] = (struct model){group, panel, part};
        return true;
    }
    size_t length = part.length < model->part.length ? part.length : model->part.length;
    csia_status status = csia_picture_align(gallery->picture, panel, part.pairs, model->panel,
                                            model->part.pairs, length, gallery->run->error);
    csia_part_free(part.pairs);
    return check(gallery->run, status);
}

/* Adds a row of one molecule, and takes over the part. `caption` is for a grid. */
static bool add_single(struct gallery *gallery, const csia_molecule *molecule, size_t group,
                       struct part part, const char *caption, cell_writer *cell, void *row)
{
    bool drawn = gallery_draw(gallery, molecule, part, caption);
    if (drawn && gallery->is_page) {
        struct text rest = {0};
        page_format_row(gallery, (struct part[2]){part}, false, 0, cell, row, &rest);
        page_add_row(gallery, gallery->panel_count - 1, group, rest.data, rest.length);
        text_free(&rest);
    }
    gallery->shown++;
    if (drawn && part.length)
        return align_in_group(gallery, group, part);
    csia_part_free(part.pairs);
    return drawn;
}

struct gallery *gallery_for_hits(struct table *table)
{
    return gallery_new(table, "search");
}

bool gallery_add_hit(struct gallery *gallery, csia_hit *hit, size_t entry, cell_writer *cell,
                     void *row)
{
    if (gallery->total++ >= gallery_most_panels(gallery))
        return true;
    struct run *run = gallery->run;
    struct part part;
    if (!check(run, csia_hit_part(hit, entry, &part.pairs, &part.length, run->error)))
        return false;
    unsigned omitted = 0;
    for (int field = 0; gallery->table.fields[field].name; field++)
        omitted |= (unsigned)(strcmp(gallery->table.fields[field].name, "target") == 0) << field;
    struct text caption = {0};
    gallery_caption(gallery, omitted, cell, row, &caption);
    bool added = add_single(gallery, csia_hit_target(hit), csia_hit_query(hit, entry), part,
                            text_string(&caption), cell, row);
    text_free(&caption);
    return added;
}

enum { MEMBER_NAME, MEMBER_INDEX, MEMBER_COVERED };

struct member {
    const csia_molecule *molecule;
    bool covered;
};

static void member_cell(void *row, int field, struct text *out)
{
    const struct member *member = row;
    if (field == MEMBER_NAME)
        text_puts(out, csia_molecule_name(member->molecule));
    else if (field == MEMBER_INDEX)
        text_number(out, csia_molecule_record_number(member->molecule));
    else
        text_puts(out, member->covered ? "yes" : "no");
}

static bool draw_core(struct table *table, cell_writer *cell, void *row, const csia_core *core,
                      const struct molecules *set)
{
    static const struct field fields[] = {[MEMBER_NAME] = {"molecule", FIELD_TEXT, true},
                                          [MEMBER_INDEX] = {"index", FIELD_NUMBER, true},
                                          [MEMBER_COVERED] = {"has_core", FIELD_TEXT, true},
                                          {0}};
    struct run *run = table->run;
    struct gallery *gallery = gallery_new(table, "core");
    text_puts(&gallery->note, "Core: ");
    gallery_caption(gallery, 0, cell, row, &gallery->note);
    gallery->table = (struct table){.run = run,
                                    .fields = fields,
                                    .columns = {MEMBER_NAME, MEMBER_INDEX, MEMBER_COVERED},
                                    .column_count = 3};
    gallery->total = set->count;
    bool going = true;
    for (size_t i = 0; going && i < set->count && i < gallery_most_panels(gallery); i++) {
        struct member member = {set->items[i], csia_core_covers(core, i)};
        struct part part;
        going = check(run, csia_core_part(core, i, &part.pairs, &part.length, run->error)) &&
                add_single(gallery, member.molecule, 0, part,
                           member.covered ? "" : "without the core", member_cell, &member);
    }
    return gallery_close(gallery);
}

bool show_core(struct table *table, cell_writer *cell, void *row, const csia_core *core,
               const struct molecules *set)
{
    struct run *run = table->run;
    if (format_is_picture(run->format))
        return draw_core(table, cell, row, core, set);
    char *structure = NULL;
    struct text record = {0};
    bool made =
        check(run, csia_core_structure(core, structure_format(run), &structure, run->error));
    if (made && csia_core_molecules(core))
        put_structure(table, structure, "core", cell, row, &record);
    csia_string_free(structure);
    made = made && output_write(run, record.data, record.length);
    text_free(&record);
    return made;
}
