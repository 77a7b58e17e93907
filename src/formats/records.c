#include "formats/splitters.h"

#include "formats/detect.h"
#include "formats/parsers.h"

#include <inttypes.h>
#include <stdlib.h>

static const char *unless_empty(const char *text)
{
    return text && text[0] ? text : NULL;
}

csia_status records_open(struct lines *lines, const struct read_settings *settings,
                         struct records **opened, csia_error *error)
{
    struct records *records = *opened = calloc(1, sizeof *records);
    if (!records) {
        lines_free(lines);
        return FAIL_MEMORY(error);
    }
    records->lines = lines;
    records->settings = *settings;
    records->settings.name_field = unless_empty(settings->name_field);
    records->settings.smiles_column = unless_empty(settings->smiles_column);
    csia_status status = CSIA_OK;
    if (settings->format == INPUT_DETECT)
        status = detect_format(lines_name(lines), lines_preview(lines), &records->settings.format,
                               error);
    if (status == CSIA_OK && records->settings.format == INPUT_SMILES)
        status = find_table_layout(lines_preview(lines), records->settings.smiles_column,
                                   records->settings.name_field, &records->layout, error);
    if (status != CSIA_OK) {
        error_prefix(error, "%s: ", lines_name(lines));
        records_free(records);
        *opened = NULL;
    }
    return status;
}

void records_free(struct records *records)
{
    if (!records)
        return;
    lines_free(records->lines);
    buffer_free(&records->text);
    buffer_free(&records->carried);
    buffer_free(&records->header);
    buffer_free(&records->scratch);
    buffer_free(&records->name);
    free(records);
}

enum input_format records_format(const struct records *records)
{
    return records->settings.format;
}

const char *records_name(const struct records *records)
{
    return lines_name(records->lines);
}

csia_status keep_line(const struct records *records, struct buffer *text, const struct line *line,
                      csia_error *error)
{
    if (text->length + line->length >= RECORD_LIMIT)
        return FAIL(error, CSIA_ERR_LIMIT,
                    "%s: record %" PRIu64 ", line %" PRIu64
                    ": the record is larger than the limit of %d MiB",
                    records_name(records), records->count + 1, line->number, RECORD_LIMIT >> 20);
    buffer_append(text, line->text, line->length);
    buffer_putc(text, '\n');
    return text->failed ? FAIL_MEMORY(error) : CSIA_OK;
}

/* What a line means for the record in hand, in the formats whose records start at a marker. */
enum role { ROLE_SKIP, ROLE_KEEP, ROLE_LAST, ROLE_NEXT_RECORD };

struct split_state {
    bool started; /* it is a record by now */
    bool in_text; /* CIF: within a text field */
    bool closed;  /* PDB: after ENDMDL */
};

static enum role marked_role(struct split_state *state, bool marker)
{
    if (marker && state->started)
        return ROLE_NEXT_RECORD;
    state->started |= marker;
    return state->started ? ROLE_KEEP : ROLE_SKIP;
}

static enum role mol2_role(struct split_state *state, struct span line)
{
    return marked_role(state, span_begins(span_trim(line), "@<TRIPOS>MOLECULE"));
}

/* A restraint dictionary opens with a block that only lists the others. */
static enum role cif_role(struct split_state *state, struct span line)
{
    state->in_text ^= span_starts(line, ";");
    line = span_trim(line);
    return marked_role(state, !state->in_text && span_begins(line, "data_") &&
                                  !span_is(line, "data_comp_list"));
}

/* CONECT lines may follow ENDMDL, so only what opens another model ends this one. */
static enum role pdb_role(struct split_state *state, struct span line)
{
    bool atom = span_starts(line, "ATOM") || span_starts(line, "HETATM");
    bool opens =
        span_starts(line, "MODEL") || span_starts(line, "HEADER") || span_starts(line, "COMPND");
    if (state->started && (opens || (atom && state->closed)))
        return ROLE_NEXT_RECORD;
    state->started |= atom;
    state->closed |= state->started && span_starts(line, "ENDMDL");
    if (span_is(span_word(&line), "END"))
        return state->started ? ROLE_LAST : ROLE_SKIP;
    return ROLE_KEEP;
}

static csia_status split_by_role(struct records *records, struct record *record,
                                 enum role (*role_of)(struct split_state *, struct span),
                                 csia_error *error)
{
    struct split_state state = {0};
    struct line line;
    csia_status status;
    while ((status = lines_next(records->lines, &line, error)) == CSIA_OK) {
        enum role role = role_of(&state, line_span(&line));
        if (role == ROLE_SKIP) {
            buffer_clear(&records->text);
            continue;
        }
        if (role == ROLE_NEXT_RECORD) {
            lines_unread(records->lines);
            break;
        }
        if (!records->text.length)
            record->line = line.number;
        status = keep_line(records, &records->text, &line, error);
        if (status != CSIA_OK || role == ROLE_LAST)
            break;
    }
    return status == CSIA_END && state.started ? CSIA_OK : status;
}

static csia_status split(struct records *records, struct record *record, csia_error *error)
{
    switch (records->settings.format) {
    case INPUT_SDF:
        record->format = RECORD_MOLFILE;
        return split_sdf(records, record, error);
    case INPUT_MOL2:
        record->format = RECORD_MOL2;
        return split_by_role(records, record, mol2_role, error);
    case INPUT_PDB:
        record->format = RECORD_PDB;
        return split_by_role(records, record, pdb_role, error);
    case INPUT_CIF:
        record->format = RECORD_CIF;
        return split_by_role(records, record, cif_role, error);
    case INPUT_SMARTS:
        return split_smarts(records, record, error);
    default:
        return split_table(records, record, error);
    }
}

csia_status records_next(struct records *records, struct record *record, csia_error *error)
{
    *record = (struct record){.format = RECORD_SMILES, .number = records->count + 1, .name = ""};
    buffer_clear(&records->text);
    bool guessed = lines_guessed_encoding(records->lines);
    csia_status status = split(records, record, error);
    record->guessed_encoding = !guessed && lines_guessed_encoding(records->lines);
    if (status == CSIA_END && !records->count)
        return FAIL(error, CSIA_ERR_FORMAT, "%s: no records: it is empty, or not %s",
                    records_name(records), input_format_title(records->settings.format));
    if (status == CSIA_OK && records->text.failed)
        return FAIL_MEMORY(error);
    if (status == CSIA_ERR_RECORD)
        record_locate(records_name(records), record, 0, error);
    records->count += status == CSIA_OK || status == CSIA_ERR_RECORD;
    record->text = records->text.data;
    record->length = records->text.length;
    return status;
}

void record_locate(const char *file, const struct record *record, size_t offset, csia_error *error)
{
    int64_t lines = offset ? (int64_t)offset + record->shift : 0;
    error_prefix(error, "%s: record %" PRIu64 ", line %" PRIu64 ": ", file, record->number,
                 record->line + (uint64_t)(lines > 0 ? lines : 0));
}

void converter_free(struct converter *converter)
{
    ctab_free(&converter->ctab);
    aromaticity_cache_free(&converter->cache);
}

static csia_status parse(struct converter *converter, const struct record *record,
                         csia_error *error)
{
    struct ctab *ctab = &converter->ctab;
    struct span text = {record->text, record->length};
    const char *name_field = unless_empty(converter->settings.name_field);
    switch (record->format) {
    case RECORD_MOLFILE:
        return parse_molfile(text, name_field, ctab, error);
    case RECORD_MOL2:
        return parse_mol2(text, ctab, error);
    case RECORD_PDB:
        return parse_pdb(text, ctab, error);
    case RECORD_CIF:
        return parse_cif(text, name_field, ctab, error);
    default:
        set_name(ctab, span_of(record->name));
        return parse_smiles(span_cut(text, 0, record->notation_length), ctab, error);
    }
}

static csia_status locate(const struct converter *converter, const struct record *record,
                          csia_status status, csia_error *error)
{
    if (status == CSIA_ERR_RECORD)
        record_locate(converter->file, record, converter->ctab.fault_line, error);
    return status;
}

csia_status record_to_ctab(struct converter *converter, const struct record *record,
                           csia_error *error)
{
    struct ctab *ctab = &converter->ctab;
    ctab_clear(ctab);
    converter->warning.message[0] = '\0';
    csia_status status = parse(converter, record, error);
    if (status != CSIA_OK)
        return locate(converter, record, status, error);
    ctab->fault_line = 0;
    if (record->guessed_encoding)
        ctab_warn(ctab, "the text is not UTF-8, so it is read as Windows-1252; if names look "
                        "wrong, save the file as UTF-8");
    if (!ctab->name.length)
        buffer_printf(&ctab->name, "%s#%" PRIu64, converter->file, record->number);
    return ctab->name.failed ? FAIL_MEMORY(error) : CSIA_OK;
}

csia_status record_to_molecule(struct converter *converter, const struct record *record,
                               csia_molecule **molecule, csia_error *error)
{
    struct ctab *ctab = &converter->ctab;
    *molecule = NULL;
    csia_status status = record_to_ctab(converter, record, error);
    if (status == CSIA_OK)
        status = locate(converter, record, perceive(ctab, &converter->cache, error), error);
    if (status != CSIA_OK)
        return status;
    if (ctab->warning[0]) {
        error_write(&converter->warning, "%s", ctab->warning);
        record_locate(converter->file, record, 0, &converter->warning);
    }
    csia_molecule origin = {.record_number = record->number, .format = record->format};
    if (converter->settings.keep_records) {
        origin.record = (char *)record->text;
        origin.record_length = record->length;
    }
    return molecule_from_ctab(ctab, &origin, converter->settings.largest_fragment, molecule, error);
}
