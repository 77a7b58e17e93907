#include "formats/detect.h"

#include "formats/compression.h"
#include "formats/molfile.h"
#include "formats/parsers.h"
#include "formats/table_layout.h"
#include "formats/xml.h"

/* Open Babel's are listed too, since asking it would mean loading all its plug-ins. */
static const struct {
    const char *names;
    struct format_choice choice;
} formats[] = {
    {"sdf sd mol mdl", {.format = INPUT_SDF}},
    {"smi smiles csv tsv can cxsmiles ism smy", {.format = INPUT_SMILES}},
    {"smarts sma", {.format = INPUT_SMARTS}},
    {"mol2 ml2 sy2", {.format = INPUT_MOL2}},
    {"pdb ent", {.format = INPUT_PDB}},
    {"cif mmcif", {.format = INPUT_CIF}},
    {"pdbqt", {.format = INPUT_PDBQT}},
    {"xyz extxyz", {.format = INPUT_XYZ}},
    {"cdxml", {.format = INPUT_CDXML}},
    {"cdx", {.format = INPUT_CDX, .binary = true}},
    {"inchi", {.format = INPUT_INCHI}},
    {"cml mrv", {.format = INPUT_CML}},
    {"abinit acesout acr adfband adfdftb adfout alc aoforce arc axsf bgf bs c09out c3d1 c3d2 "
     "caccrt "
     "car castep ccc cdjson cof crk2d crk3d ct dallog dalmol dmol fch fchk fck feat fhiaims fract "
     "g03 g09 g16 g92 g94 g98 gal gam gamess gamin gamout got gpr gro gukin gukout gzmat hin jin "
     "jout lpmd mae maegz mcdl mcif mmd mmod mold molden molf moo mop mopcrt mopin mopout mpc mpo "
     "mpqc msi nwo orca outmol pcjson pcm pqr pqs prep pwscf qcout t41 tmol txyz unixyz vmol wln "
     "xsf exyz",
     {.format = INPUT_OTHER}},
    {"yob", {.format = INPUT_OTHER, .binary = true}},
    {"box com config cub cube dat dx fa fasta fsa gau gjc gjf history inchikey inp ins log out "
     "output pc pos pov res svg",
     {.format = INPUT_OTHER, .vague = true}},
    {"png", {.format = INPUT_OTHER, .vague = true, .binary = true}}};

struct format_choice format_named(struct span name)
{
    struct format_choice choice = {0};
    if (name.length >= sizeof choice.id)
        return choice;
    char id[sizeof choice.id] = "";
    for (size_t i = 0; i < name.length; i++)
        id[i] = (char)(name.text[i] + (is_upper(name.text[i]) ? 'a' - 'A' : 0));
    for (size_t i = 0; !choice.format && i < sizeof formats / sizeof *formats; i++)
        for (struct span names = span_of(formats[i].names); names.length;)
            if (span_is(span_word(&names), id))
                choice = formats[i].choice;
    /* The source has undone the gzip. */
    memcpy(choice.id, id, strcmp(id, "maegz") == 0 ? 3 : sizeof id);
    return choice;
}

const char *input_format_title(enum input_format format)
{
    static const char *const titles[] = {
        [INPUT_DETECT] = "in a known format",
        [INPUT_SMILES] = "a list or table of SMILES",
        [INPUT_SMARTS] = "a list of SMARTS",
        [INPUT_SDF] = "a molfile or SD file",
        [INPUT_MOL2] = "a MOL2 file",
        [INPUT_PDB] = "a PDB file",
        [INPUT_CIF] = "a chemical-component CIF file",
        [INPUT_PDBQT] = "a PDBQT file",
        [INPUT_XYZ] = "an XYZ file",
        [INPUT_CDXML] = "a CDXML file with a structure",
        [INPUT_CDX] = "a CDX file with a structure",
        [INPUT_INCHI] = "a list of InChIs",
        [INPUT_CML] = "a CML file with a molecule",
        [INPUT_OTHER] = "in the format that its suffix or --input-format names"};
    return titles[format];
}

static bool is_atom_line(struct span line)
{
    double x;
    return (span_starts(line, "ATOM  ") || span_starts(line, "HETATM")) &&
           span_to_double(span_cut(line, 30, 8), &x);
}

static bool is_pdb_line(struct span line)
{
    return is_atom_line(line) || span_starts(line, "CRYST1 ") || span_starts(line, "REMARK   2") ||
           span_starts(line, "SEQRES ");
}

/* A torsion tree, or a partial charge and a type at the end of the first atom line. */
static bool is_pdbqt(struct span text)
{
    while (text.length) {
        struct span line = span_split(&text, '\n');
        if (span_is(span_trim(line), "ROOT"))
            return true;
        if (is_atom_line(line))
            return pdbqt_type(line).length;
    }
    return false;
}

/* A number alone, a title, and then a word and three numbers. */
static bool is_xyz(struct span text)
{
    int count;
    double xyz[3];
    if (!span_to_int(span_split(&text, '\n'), &count))
        return false;
    span_split(&text, '\n');
    struct span line = span_split(&text, '\n'), symbol = span_word(&line);
    return symbol.length && (is_upper(symbol.text[0]) || is_lower(symbol.text[0])) &&
           take_point(&line, xyz);
}

/* The first line may be a header. */
bool shows_inchis(const char *preview)
{
    struct span text = span_of(preview);
    for (int seen = 0; seen < 2 && text.length;) {
        struct span line = span_trim(span_split(&text, '\n'));
        if (!line.length || line.text[0] == '#')
            continue;
        if (span_contains(line, "InChI=1"))
            return (!seen && span_starts(line, "InChI=")) || !shows_smiles(preview);
        seen++;
    }
    return false;
}

/* The name of an XML document's format, or NULL. */
static const char *xml_format(struct span text)
{
    for (struct xml_tag tag; xml_next(&text, &tag);) {
        if (span_is(tag.name, "CDXML"))
            return "cdxml";
        if (span_is(tag.name, "cml") || span_is(tag.name, "molecule"))
            return "cml";
        if (span_is(tag.name, "PC-Compound"))
            return "pc";
    }
    return NULL;
}

/* The first line that only one format has decides. */
static enum input_format format_of_text(struct span text)
{
    bool in_block = false;
    int counts[2];
    const struct span whole = text;
    for (struct span before = {text.text, 0}, line; text.length; before = line) {
        line = span_split(&text, '\n');
        struct span trimmed = span_trim(line);
        if (span_begins(trimmed, "@<TRIPOS>"))
            return INPUT_MOL2;
        if (is_pdb_line(line))
            return is_pdbqt(whole) ? INPUT_PDBQT : INPUT_PDB;
        if (in_block && (span_starts(trimmed, "_") || span_is(trimmed, "loop_")))
            return INPUT_CIF;
        in_block |= span_begins(trimmed, "data_");
        if (span_is(trimmed, "$$$$") || molfile_is_end(line) || molfile_is_counts_line(line) ||
            (molfile_numbers(before, counts, 2, 2) && molfile_is_atom_line(line)))
            return INPUT_SDF;
    }
    return is_xyz(whole) ? INPUT_XYZ : INPUT_DETECT;
}

static const char *foreign_kind(struct span text)
{
    if (span_starts(text, "<?xml") || span_begins(text, "<!DOCTYPE") || span_begins(text, "<html"))
        return "XML or HTML";
    if (span_starts(text, "$RXN") || span_starts(text, "$RDFILE"))
        return "a reaction file";
    return span_starts(text, "{\"") || span_starts(text, "{\n") ? "JSON" : NULL;
}

/* A table may hold molfiles in a column beside its SMILES. */
static bool opens_as_table(struct span text)
{
    struct span line = span_split(&text, '\n');
    return span_contains(line, "smiles") && (span_has(line, ',') || span_has(line, '\t'));
}

/* Stricter than shows_smiles(), since a line that starts with an element's symbol passes that. */
static bool is_smiles_list(struct span text)
{
    size_t rows = 0, others = 0;
    while (text.length) {
        struct span line = span_split(&text, '\n');
        struct span cell = span_word(&line), smiles = span_split(&cell, ',');
        rows += smiles.length > 0;
        others += smiles.length && (!resembles_smiles(smiles) ||
                                    (smiles.length < 3 && span_has(span_word(&line), '.')));
    }
    return 2 * others < rows;
}

/* Whether the suffix decides, given what the text shows. */
static bool suffix_decides(struct format_choice suffix, enum input_format shown,
                           const char *preview)
{
    struct span text = span_of(preview);
    /* These have lines like PDB's, or like a molfile's or XYZ's. */
    if (shown != INPUT_DETECT)
        return (suffix.format == INPUT_OTHER && !suffix.vague &&
                (shown == INPUT_SDF ? !strstr(preview, "M  END") : shown != INPUT_MOL2)) ||
               (suffix.format == INPUT_SMILES && opens_as_table(text));
    if (suffix.format <= INPUT_CIF)
        return suffix.format == INPUT_SMARTS || (suffix.format && !shows_smiles(preview));
    struct table_layout layout;
    return !is_smiles_list(text) &&
           !(span_contains(text, "smiles") &&
             find_table_layout(preview, NULL, NULL, &layout, NULL) == CSIA_OK &&
             layout.header_line);
}

csia_status detect_format(const char *path, const char *preview, struct format_choice *choice,
                          csia_error *error)
{
    struct span text = span_of(preview);
    enum input_format shown = format_of_text(text);
    if (shown == INPUT_DETECT && shows_inchis(preview))
        shown = INPUT_INCHI;
    while (text.length && (is_blank(text.text[0]) || text.text[0] == '\n'))
        text = span_from(text, 1);
    const char *xml = span_starts(text, "<") ? xml_format(text) : NULL;
    *choice = format_named(xml ? span_of(xml) : path_suffix(path));
    if (xml)
        return CSIA_OK;
    const char *foreign = foreign_kind(text);
    bool named = choice->format == INPUT_OTHER && !choice->vague;
    if (foreign && ((shown == INPUT_DETECT && !named) || span_starts(text, "$R")))
        return FAIL(error, CSIA_ERR_FORMAT, "it is %s, which cannot be read; convert it to SDF",
                    foreign);
    if (!suffix_decides(*choice, shown, preview))
        choice->format = shown == INPUT_DETECT ? INPUT_SMILES : shown;
    return CSIA_OK;
}
