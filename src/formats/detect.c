#include "formats/detect.h"

#include "formats/compression.h"
#include "formats/molfile.h"
#include "formats/table_layout.h"

static enum input_format format_named(struct span name)
{
    static const struct {
        const char *name;
        enum input_format format;
    } names[] = {{"smi", INPUT_SMILES}, {"smiles", INPUT_SMILES},  {"csv", INPUT_SMILES},
                 {"tsv", INPUT_SMILES}, {"smarts", INPUT_SMARTS},  {"sma", INPUT_SMARTS},
                 {"sdf", INPUT_SDF},    {"sd", INPUT_SDF},         {"mol", INPUT_SDF},
                 {"mdl", INPUT_SDF},    {"mol2", INPUT_MOL2},      {"pdb", INPUT_PDB},
                 {"ent", INPUT_PDB},    {"cif", INPUT_CIF},        {"mmcif", INPUT_CIF},
                 {"can", INPUT_SMILES}, {"cxsmiles", INPUT_SMILES}};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (span_is(name, names[i].name))
            return names[i].format;
    return INPUT_DETECT;
}

enum input_format input_format_named(const char *name)
{
    return format_named(span_of(name));
}

enum input_format input_format_of_path(const char *path)
{
    return format_named(path_suffix(path));
}

const char *input_format_title(enum input_format format)
{
    static const char *const titles[] = {[INPUT_DETECT] = "in a known format",
                                         [INPUT_SMILES] = "a list or table of SMILES",
                                         [INPUT_SMARTS] = "a list of SMARTS",
                                         [INPUT_SDF] = "a molfile or SD file",
                                         [INPUT_MOL2] = "a MOL2 file",
                                         [INPUT_PDB] = "a PDB file",
                                         [INPUT_CIF] = "a chemical-component CIF file"};
    return titles[format];
}

static bool is_pdb_line(struct span line)
{
    double x;
    if (span_starts(line, "ATOM  ") || span_starts(line, "HETATM"))
        return span_to_double(span_cut(line, 30, 8), &x);
    return span_starts(line, "CRYST1 ") || span_starts(line, "REMARK   2") ||
           span_starts(line, "SEQRES ");
}

/* The first line that only one format has decides. */
static enum input_format format_of_text(struct span text)
{
    bool in_block = false;
    int counts[2];
    for (struct span before = {text.text, 0}, line; text.length; before = line) {
        line = span_split(&text, '\n');
        struct span trimmed = span_trim(line);
        if (span_begins(trimmed, "@<TRIPOS>"))
            return INPUT_MOL2;
        if (is_pdb_line(line))
            return INPUT_PDB;
        if (in_block && (span_starts(trimmed, "_") || span_is(trimmed, "loop_")))
            return INPUT_CIF;
        in_block |= span_begins(trimmed, "data_");
        if (span_is(trimmed, "$$$$") || molfile_is_end(line) || molfile_is_counts_line(line) ||
            (molfile_numbers(before, counts, 2, 2) && molfile_is_atom_line(line)))
            return INPUT_SDF;
    }
    return INPUT_DETECT;
}

static const char *foreign_kind(struct span text)
{
    while (text.length && (is_blank(text.text[0]) || text.text[0] == '\n'))
        text = span_from(text, 1);
    if (span_starts(text, "<?xml") || span_begins(text, "<!DOCTYPE") || span_begins(text, "<html"))
        return "XML or HTML";
    if (span_starts(text, "$RXN") || span_starts(text, "$RDFILE"))
        return "a reaction file";
    if (span_starts(text, "InChI="))
        return "a list of InChIs";
    return span_starts(text, "{\"") || span_starts(text, "{\n") ? "JSON" : NULL;
}

/* A table may hold molfiles in a column beside its SMILES. */
static bool opens_as_table(struct span text)
{
    struct span line = span_split(&text, '\n');
    return span_contains(line, "smiles") && (span_has(line, ',') || span_has(line, '\t'));
}

csia_status detect_format(const char *path, const char *preview, enum input_format *format,
                          csia_error *error)
{
    struct span text = span_of(preview);
    enum input_format suffix = input_format_of_path(path);
    const char *foreign = foreign_kind(text);
    *format = format_of_text(text);
    if (foreign && (*format == INPUT_DETECT || span_starts(text, "$R")))
        return FAIL(error, CSIA_ERR_FORMAT, "it is %s, which cannot be read; convert it to SDF",
                    foreign);
    if (suffix == INPUT_SMILES && opens_as_table(text))
        *format = INPUT_SMILES;
    if (*format != INPUT_DETECT)
        return CSIA_OK;
    bool by_suffix = suffix == INPUT_SMARTS || (suffix != INPUT_DETECT && !shows_smiles(preview));
    *format = by_suffix ? suffix : INPUT_SMILES;
    return CSIA_OK;
}
