/* The common substructure as SDF or SMILES, the field rmsd, and --superpose. */
#include "structure_output.h"

/* One line that no reader takes for the end of a record or the start of a field. */
static void make_safe_line(struct text *out, size_t start)
{
    text_escape(out, start, ESCAPE_TERMINAL);
    const char *line = text_string(out) + start;
    if (strncmp(line, "$$$$", 4) == 0 || strncmp(line, "M  END", 6) == 0 || *line == '>') {
        char *end = text_reserve(out, 1);
        memmove(out->data + start + 1, out->data + start, (size_t)(end - out->data) - start);
        out->data[start] = ' ';
        out->length++;
    }
}

static void put_data_field(const struct table *table, int field, const char *prefix,
                           cell_writer *cell, void *row, struct text *out)
{
    text_printf(out, ">  <%s%s>\n", prefix, table->fields[field].name);
    size_t start = out->length;
    cell(row, field, out);
    make_safe_line(out, start);
    text_puts(out, out->length > start ? "\n\n" : "\n");
}

static void put_title(const char *title, struct text *out)
{
    size_t start = out->length;
    text_puts(out, title);
    make_safe_line(out, start);
}

void put_structure(const struct table *table, const char *structure, const char *title,
                   cell_writer *cell, void *row, struct text *out)
{
    bool molfile = table->run->format == FORMAT_SDF;
    if (!molfile)
        text_printf(out, "%s\t", structure);
    put_title(title, out);
    if (molfile)
        text_puts(out, structure);
    for (int i = 0; i < table->column_count; i++) {
        if (molfile) {
            put_data_field(table, table->columns[i], "", cell, row, out);
        } else if (table->run->fields) {
            text_putc(out, '\t');
            size_t start = out->length;
            cell(row, table->columns[i], out);
            text_escape(out, start, ESCAPE_TERMINAL);
        }
    }
    text_puts(out, molfile ? "$$$$\n" : "\n");
}

void pair_smiles_cell(struct pair_row *row, struct text *out)
{
    char *smiles = NULL;
    if (row->status == CSIA_OK && !csia_molecule_graph(row->a))
        row->status = csia_result_structure(row->result, row->match, "smi", &smiles, row->error);
    text_puts(out, smiles ? smiles : "");
    csia_string_free(smiles);
}

/* Empty without 3D coordinates, which check_coordinates() has reported. */
void pair_rmsd_cell(struct pair_row *row, struct text *out)
{
    double rmsd;
    if (csia_result_rmsd(row->result, row->match, &rmsd, NULL) == CSIA_OK)
        text_decimal(out, rmsd);
}

bool check_coordinates(struct run *run, const char *input, const struct molecules *molecules)
{
    size_t flat = 0, first = 0;
    for (size_t i = 0; i < molecules->count; i++)
        if (csia_molecule_dimensions(molecules->items[i]) != 3 && !flat++)
            first = i;
    if (flat == molecules->count && run->superpose)
        return fail(run, "%s has no 3D coordinates, which --superpose needs", input);
    if (flat == molecules->count)
        say("warning: %s has no 3D coordinates, so rmsd is left empty", input);
    else if (flat && !run->superpose)
        say("warning: %s: rmsd is left empty for records without 3D coordinates: %s and %zu more",
            input, csia_molecule_name(molecules->items[first]), flat - 1);
    for (size_t i = 0; run->superpose && !run->failed && i < molecules->count; i++) {
        const csia_molecule *molecule = molecules->items[i];
        if (csia_molecule_dimensions(molecule) == 3)
            continue;
        struct text message = {0};
        text_printf(&message, "%s: record ", input);
        text_number(&message, csia_molecule_record_number(molecule));
        text_printf(&message, ": %s has no 3D coordinates", csia_molecule_name(molecule));
        bad_record(run, text_string(&message));
        text_free(&message);
    }
    return !run->failed;
}

static bool begin(struct run *run, struct table *table, const struct molecules *a,
                  const struct molecules *b, void **state)
{
    (void)run, (void)a, (void)b;
    *state = table;
    return true;
}

static void substructure_row(void *state, struct pair_row *row, struct text *out)
{
    const struct table *table = state;
    char *structure;
    row->status = csia_result_structure(row->result, row->match, structure_format(table->run),
                                        &structure, row->error);
    if (row->status != CSIA_OK)
        return;
    struct text title = {0};
    text_printf(&title, "%s~%s", csia_molecule_name(row->a), csia_molecule_name(row->b));
    /* A line without a SMILES would not be one. */
    if (*structure)
        put_structure(table, structure, text_string(&title), pair_cell, row, out);
    text_free(&title);
    csia_string_free(structure);
}

static bool configure_superposed(struct run *run)
{
    if (run->format != FORMAT_SDF)
        return fail(run, "--superpose writes sdf, not %s; for the figure alone, use --fields rmsd",
                    format_names[run->format]);
    return option_set(run, "keep-records", "yes");
}

/* Copies a molfile without the fields that an earlier superposition added. */
static void put_without_own_fields(const char *molfile, struct text *out)
{
    for (const char *field; (field = strstr(molfile, "\n>  <csia_"));) {
        text_append(out, molfile, (size_t)(field - molfile));
        molfile = strstr(field, "\n\n") + 1;
    }
    text_puts(out, molfile);
}

static void superposed_row(void *state, struct pair_row *row, struct text *out)
{
    static const int usual[] = {PAIR_A,      PAIR_ATOMS, PAIR_BONDS,  PAIR_SIMILARITY,
                                PAIR_PROVEN, PAIR_RMSD,  PAIR_MAPPING};
    const struct table *table = state;
    char *molfile;
    if (csia_molecule_dimensions(row->a) != 3 || csia_molecule_dimensions(row->b) != 3)
        return;
    row->status = csia_result_superpose(row->result, row->match, &molfile, row->error);
    if (row->status != CSIA_OK)
        return;
    put_title(csia_molecule_name(row->b), out);
    put_without_own_fields(molfile, out);
    bool chosen = table->run->fields;
    for (int i = 0; i < (chosen ? table->column_count : (int)(sizeof usual / sizeof *usual)); i++)
        put_data_field(table, chosen ? table->columns[i] : usual[i], "csia_", pair_cell, row, out);
    text_puts(out, "$$$$\n");
    csia_string_free(molfile);
}

const struct pair_output *pair_output_for(const struct run *run)
{
    static const struct pair_output substructure = {.begin = begin, .row = substructure_row};
    static const struct pair_output superposed = {
        .configure = configure_superposed, .begin = begin, .row = superposed_row};
    if (run->superpose)
        return &superposed;
    return format_is_picture(run->format) ? &pair_pictures : &substructure;
}
