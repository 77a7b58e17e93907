/* AutoDock's PDBQT: PDB atom lines that end in a partial charge and an atom type, with no bonds and
 * usually no hydrogens on carbon. Meeko adds the SMILES, and which atom of it each line is. */
#include "formats/parsers.h"

#include "molecule/ctab_geometry.h"
#include "molecule/periodic.h"

#include <stdlib.h>

/* Another type is an element's symbol. G closes a ring that was opened, and W is a water site. */
static csia_status add_typed_atom(struct span type, struct ctab *ctab, csia_error *error)
{
    static const char *const types[][2] = {
        {"A", "C"},  {"NA", "N"}, {"NS", "N"}, {"NX", "N"}, {"OA", "O"}, {"OS", "O"}, {"OX", "O"},
        {"SA", "S"}, {"HD", "H"}, {"HS", "H"}, {"CG", "C"}, {"G", ""},   {"W", ""},   {"TZ", ""}};
    struct span symbol = type;
    while (symbol.length > 1 && is_digit(symbol.text[symbol.length - 1]))
        symbol.length--;
    for (size_t i = 0; i < sizeof types / sizeof *types; i++) {
        if (symbol.length == strlen(types[i][0]) && span_starts(symbol, types[i][0])) {
            symbol = span_of(types[i][1]);
            break;
        }
    }
    csia_status status = symbol.length ? add_element(ctab, symbol, error)
                                       : ctab_add_atom(ctab, 0, ctab->fault_line, error);
    if (status == CSIA_OK) {
        last_atom(ctab)->omitted = !symbol.length;
        last_atom(ctab)->lower_case = span_is(type, "A");
    }
    return status;
}

struct span pdbqt_type(struct span line)
{
    struct span rest = span_from(line, 68);
    double charge;
    if (span_trim(span_cut(line, 66, 2)).length || !span_has(span_cut(line, 68, 8), '.') ||
        !span_to_double(span_word(&rest), &charge))
        return span_of("");
    return span_word(&rest);
}

static csia_status read_atom(struct span line, struct atom_labels *labels, struct ctab *ctab,
                             csia_error *error)
{
    struct span type = span_trim(span_from(line, 76));
    double xyz[3];
    type = pdbqt_type(line).length ? pdbqt_type(line) : span_word(&type);
    for (size_t axis = 0; axis < 3; axis++)
        if (!type.length || !span_to_double(span_cut(line, 30 + 8 * axis, 8), &xyz[axis]))
            return BAD_RECORD(error, "atom %u lacks its coordinates or its AutoDock type",
                              ctab->atom_count + 1);
    csia_status status = add_typed_atom(type, ctab, error);
    if (status != CSIA_OK)
        return status;
    memcpy(last_atom(ctab)->xyz, xyz, sizeof xyz);
    return labels_add(labels, span_trim(span_cut(line, 6, 5)), ctab, error);
}

/* What Meeko's remarks say: `stated` is the SMILES, and place[v] the table's atom for its atom v.
 */
struct remarks {
    struct ctab stated;
    uint32_t *place;
    struct atom_labels *labels;
};

/* Takes the next pair of a SMILES atom's number and a serial number. */
static bool take_pair(struct remarks *r, struct span *rest, uint32_t *stated, uint32_t *atom)
{
    int number;
    if (!span_to_int(span_word(rest), &number) || number < 1 ||
        (uint32_t)number > r->stated.atom_count)
        return false;
    *stated = (uint32_t)number - 1;
    return labels_find(r->labels, span_word(rest), atom, NULL) == CSIA_OK;
}

/* Gives the atoms what the SMILES says of them. False if the two do not pair off. */
static bool pair_atoms(struct remarks *r, struct span text, struct ctab *ctab)
{
    memset(r->place, 0xff, r->stated.atom_count * sizeof *r->place);
    while (text.length) {
        struct span line = span_split(&text, '\n'), pairs = span_from(line, 17);
        for (uint32_t v, w; span_starts(line, "REMARK SMILES IDX") && span_trim(pairs).length;) {
            if (!take_pair(r, &pairs, &v, &w) || r->place[v] != ATOM_NONE ||
                ctab->atoms[w].element != r->stated.atoms[v].element || ctab->atoms[w].number)
                return false;
            struct ctab_atom atom = r->stated.atoms[v];
            memcpy(atom.xyz, ctab->atoms[w].xyz, sizeof atom.xyz);
            atom.line = ctab->atoms[w].line;
            atom.number = w + 1;
            ctab->atoms[r->place[v] = w] = atom;
        }
    }
    for (uint32_t w = 0; w < ctab->atom_count; w++) {
        struct ctab_atom *atom = &ctab->atoms[w];
        if (!atom->number && atom->element > HYDROGEN)
            return false;
        atom->omitted = !atom->number; /* the SMILES counts the hydrogens */
        atom->number = 0;
    }
    for (uint32_t v = 0; v < r->stated.atom_count; v++)
        if (r->place[v] == ATOM_NONE && r->stated.atoms[v].element != HYDROGEN)
            return false;
    return true;
}

/* Configurations are left to the pose's coordinates. */
static csia_status copy_bonds(const struct remarks *r, struct ctab *ctab, csia_error *error)
{
    csia_status status = CSIA_OK;
    for (uint32_t i = 0; status == CSIA_OK && i < r->stated.bond_count; i++) {
        const struct ctab_bond *bond = &r->stated.bonds[i];
        uint32_t a = r->place[bond->a], b = r->place[bond->b];
        if (a != ATOM_NONE && b != ATOM_NONE) {
            status = ctab_add_bond(ctab, a, b, bond->type, 0, error);
        } else if (a != b) {
            int8_t *hydrogens = &ctab->atoms[a == ATOM_NONE ? b : a].hydrogens;
            if (*hydrogens != CTAB_UNSTATED && *hydrogens < CTAB_MAX_HYDROGENS)
                ++*hydrogens;
        }
    }
    return status;
}

static csia_status follow_smiles(struct span smiles, struct span text, struct atom_labels *labels,
                                 struct ctab *ctab, csia_error *error)
{
    struct remarks r = {.labels = labels};
    csia_status status = parse_smiles(smiles, &r.stated, error);
    if (status == CSIA_ERR_RECORD)
        error_prefix(error, "in REMARK SMILES: ");
    if (status == CSIA_OK && !(r.place = calloc(r.stated.atom_count + 1, sizeof *r.place)))
        status = FAIL_MEMORY(error);
    if (status == CSIA_OK && !pair_atoms(&r, text, ctab))
        status = BAD_RECORD(error, "the atoms do not fit REMARK SMILES and REMARK SMILES IDX");
    if (status == CSIA_OK)
        status = copy_bonds(&r, ctab, error);
    ctab_find_dimensions(ctab, true);
    free(r.place);
    ctab_free(&r.stated);
    return status;
}

csia_status parse_pdbqt(struct span text, struct ctab *ctab, csia_error *error)
{
    struct cursor cursor = {text, 0, ctab};
    struct atom_labels labels = {0};
    struct span smiles = span_of("");
    bool indexed = false, flexible = false, unfinished = false;
    csia_status status = CSIA_OK;
    for (struct span line; status == CSIA_OK && cursor_next(&cursor, &line);) {
        struct span rest = line, key = span_word(&rest);
        /* A receptor's flexible side chains follow the ligand. */
        flexible = span_is(key, "BEGIN_RES") ? ctab->atom_count > 0 : flexible;
        if (flexible)
            continue;
        unfinished = span_is(key, "ROOT") ||
                     (unfinished && !span_is(key, "TORSDOF") && !span_is(key, "END_RES"));
        if (span_starts(line, "ATOM") || span_starts(line, "HETATM"))
            status = read_atom(line, &labels, ctab, error);
        else if (span_starts(line, "REMARK SMILES IDX"))
            indexed = true;
        else if (span_starts(line, "REMARK SMILES "))
            smiles = span_trim(span_from(line, 14));
        else if (span_is(key, "REMARK") && span_starts(span_trim(rest), "Name ="))
            set_name(ctab, span_from(span_trim(rest), 6));
    }
    if (status == CSIA_OK && unfinished)
        status = BAD_RECORD(error, "truncated: TORSDOF is missing");
    if (status == CSIA_OK) {
        ctab->fault_line = 0;
        if (flexible)
            ctab_warn(ctab, "the flexible residues after the ligand are left out");
        status = smiles.length && indexed
                     ? follow_smiles(span_word(&smiles), text, &labels, ctab, error)
                     : ctab_bonds_from_geometry(ctab, error);
    }
    labels_free(&labels);
    return status;
}
