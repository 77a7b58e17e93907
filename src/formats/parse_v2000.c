#include "formats/molfile.h"

#include "molecule/periodic.h"

#include <stdlib.h>

/* Columns are tried first, since wide numbers touch. `rest` gets what follows the symbol. */
static bool split_atom_line(struct span line, double xyz[3], struct span *symbol, struct span *rest)
{
    bool columns = line.length > 31 && line.text[30] == ' ';
    for (size_t axis = 0; columns && axis < 3; axis++)
        columns = span_to_double(span_cut(line, 10 * axis, 10), &xyz[axis]);
    *symbol = span_trim(span_cut(line, 31, 3));
    *rest = span_from(line, 34);
    if (!columns || !symbol->length || span_has(*symbol, ' ')) {
        *rest = line;
        if (!take_point(rest, xyz))
            return false;
        *symbol = span_word(rest);
    }
    return symbol->length && !is_digit(symbol->text[0]) && symbol->text[0] != '-';
}

bool molfile_is_atom_line(struct span line)
{
    double xyz[3];
    struct span symbol, rest;
    return split_atom_line(line, xyz, &symbol, &rest) && symbol.length <= 3;
}

enum { MASS_DIFFERENCE, CHARGE_CODE, PARITY, HYDROGEN_QUERY, STEREO_CARE, VALENCE, ATOM_FIELDS };

/* The first field is two wide and the others three; a blank one is 0. */
static bool read_atom_fields(struct span rest, int *fields)
{
    bool columns = true;
    for (size_t i = 0; columns && i < ATOM_FIELDS; i++) {
        struct span field = i ? span_cut(rest, 3 * i - 1, 3) : span_cut(rest, 0, 2);
        fields[i] = 0;
        if (span_trim(field).length)
            columns = !is_blank(field.text[field.length - 1]) && span_to_int(field, &fields[i]);
    }
    for (size_t i = 0; !columns && i < ATOM_FIELDS; i++) {
        struct span word = span_word(&rest);
        fields[i] = 0;
        if (word.length && !span_to_int(word, &fields[i]))
            return false;
    }
    return true;
}

static csia_status read_atom(struct ctab *ctab, struct span line, csia_error *error)
{
    double xyz[3];
    int fields[ATOM_FIELDS];
    struct span symbol, rest;
    if (!split_atom_line(line, xyz, &symbol, &rest) || !read_atom_fields(rest, fields))
        return BAD_RECORD(error, "atom %u is unreadable, or the atom count is too high: \"%.*s\"",
                          ctab->atom_count + 1, SPAN_QUOTE(line));
    csia_status status = molfile_add_atom(ctab, symbol, error);
    if (status != CSIA_OK)
        return status;
    struct ctab_atom *atom = last_atom(ctab);
    memcpy(atom->xyz, xyz, sizeof xyz);
    int code = fields[CHARGE_CODE];
    if (code < 0 || code > 7)
        return BAD_RECORD(error, "unknown charge code %d", code);
    atom->charge = (int8_t)(code ? 4 - code : 0);
    atom->unpaired = code == 4;
    atom->parity = (uint8_t)(fields[PARITY] & 3);
    int hydrogens = fields[HYDROGEN_QUERY]; /* one more than are asked for */
    if (hydrogens > 0)
        molfile_set_property(atom, span_of("HCOUNT"), hydrogens == 1 ? -1 : hydrogens - 1, NULL);
    if (fields[VALENCE])
        status = molfile_set_property(atom, span_of("VAL"), fields[VALENCE], error);
    if (status == CSIA_OK && fields[MASS_DIFFERENCE] && atom->element && !atom->isotope)
        status = molfile_set_property(atom, span_of("ISO"),
                                      element_mass_number(atom->element) + fields[MASS_DIFFERENCE],
                                      error);
    return status;
}

static csia_status read_bond(struct ctab *ctab, struct span line, csia_error *error)
{
    enum { FROM, TO, TYPE, STEREO, UNUSED, TOPOLOGY, BOND_FIELDS };
    static const uint8_t marks[] = {MARK_NONE,   MARK_WEDGE, MARK_NONE, MARK_EITHER,
                                    MARK_EITHER, MARK_NONE,  MARK_HASH, MARK_NONE};
    int fields[BOND_FIELDS];
    if (!molfile_numbers(line, fields, 3, BOND_FIELDS) || fields[FROM] < 0 || fields[TO] < 0) {
        if (molfile_is_atom_line(line))
            return BAD_RECORD(error, "the atom count of %u is too low", ctab->atom_count);
        return BAD_RECORD(error, "a bond is unreadable, or the bond count is too high: \"%.*s\"",
                          SPAN_QUOTE(line));
    }
    return molfile_add_bond(ctab, (uint32_t)fields[FROM] - 1, (uint32_t)fields[TO] - 1,
                            fields[TYPE], marks[fields[STEREO] & 7], fields[TOPOLOGY], error);
}

static csia_status find_atom(const struct ctab *ctab, struct span number, struct ctab_atom **atom,
                             csia_error *error)
{
    int value;
    if (!span_to_int(number, &value) || value < 1 || (uint32_t)value > ctab->atom_count)
        return BAD_RECORD(error, "property of atom \"%.*s\", but there are %u atoms",
                          SPAN_QUOTE(number), ctab->atom_count);
    *atom = &ctab->atoms[value - 1];
    return CSIA_OK;
}

/* "M  CHG  2   1  -1   2   1": a count, then pairs of an atom and a value. */
static csia_status read_pairs(struct ctab *ctab, struct span name, struct span rest,
                              csia_error *error)
{
    int count, value, read = 0;
    bool counted = span_to_int(span_word(&rest), &count);
    for (struct span number; counted && (number = span_word(&rest)).length; read++) {
        struct ctab_atom *atom;
        csia_status status = find_atom(ctab, number, &atom, error);
        if (status != CSIA_OK)
            return status;
        if (!span_to_int(span_word(&rest), &value))
            break;
        status = molfile_set_property(atom, name, value, error);
        if (status != CSIA_OK)
            return status;
    }
    if (!counted || read != count)
        return BAD_RECORD(error, "the line \"M  %.*s\" is truncated or miscounted",
                          SPAN_QUOTE(name));
    return CSIA_OK;
}

/* "M  ALS   1  2 F F   Cl", or in the older block "  1 F    2   9  17". */
static csia_status read_list(struct ctab *ctab, struct span rest, bool older, csia_error *error)
{
    struct ctab_atom *atom;
    csia_status status = find_atom(ctab, span_word(&rest), &atom, error);
    if (status != CSIA_OK)
        return status;
    struct span second = span_word(&rest), third = span_word(&rest);
    bool negated = span_is(older ? second : third, "T");
    molfile_start_list(atom, negated);
    for (struct span word; status == CSIA_OK && (word = span_word(&rest)).length;) {
        int number;
        if (older && span_to_int(word, &number))
            word = span_of(element_symbol((unsigned)number));
        status = molfile_extend_list(atom, word, negated, error);
    }
    return status;
}

static csia_status read_alias(struct cursor *cursor, struct span number, csia_error *error)
{
    struct ctab_atom *atom;
    struct span label;
    csia_status status = find_atom(cursor->ctab, number, &atom, error);
    if (status == CSIA_OK && cursor_next(cursor, &label))
        note_alias(cursor->ctab, (uint32_t)(atom - cursor->ctab->atoms), span_trim(label));
    return status;
}

static void read_orders(struct ctab *ctab, struct span rest)
{
    int bond, order;
    span_word(&rest);
    while (span_to_int(span_word(&rest), &bond) && span_to_int(span_word(&rest), &order))
        molfile_set_order(ctab, bond, order);
}

enum { MAX_SGROUPS = 1000 };

struct properties {
    bool superseded;
    struct sgroup *groups; /* by number; NULL until one is met */
    int group_count;
};

/* The lines of an Sgroup come in any order, each with its number first. */
static csia_status read_sgroup_line(struct properties *read, struct span name, struct span rest,
                                    csia_error *error)
{
    int number;
    if (!span_to_int(span_word(&rest), &number) || number < 0 || number >= MAX_SGROUPS)
        return CSIA_OK;
    if (!read->groups && !(read->groups = calloc(MAX_SGROUPS, sizeof *read->groups)))
        return FAIL_MEMORY(error);
    for (; read->group_count <= number; read->group_count++)
        read->groups[read->group_count] = (struct sgroup){{"", 0}, {"", 0}, {"", 0}, {"", 0}};
    struct sgroup *group = &read->groups[number];
    if (span_is(name, "SED")) {
        group->data = span_trim(rest);
    } else if (span_is(name, "SDT")) {
        group->field = span_word(&rest);
    } else {
        span_word(&rest);
        *(span_is(name, "SAL") ? &group->atoms : &group->bonds) = rest;
    }
    return CSIA_OK;
}

static bool has_pairs(struct span name)
{
    static const char *const names[] = {"ISO", "HYD", "ZCH", "SUB", "UNS", "RBC"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (span_is(name, names[i]))
            return true;
    return false;
}

/* The first "M  CHG" or "M  RAD" line sets aside all charges and radicals of the atom block. */
static csia_status read_m_line(struct ctab *ctab, struct span rest, struct properties *read,
                               csia_error *error)
{
    rest = span_trim(rest);
    struct span name = span_cut(rest, 0, 3);
    rest = span_from(rest, 3);
    bool charge = span_is(name, "CHG") || span_is(name, "RAD");
    for (uint32_t v = 0; charge && !read->superseded && v < ctab->atom_count; v++) {
        ctab->atoms[v].charge = 0;
        ctab->atoms[v].unpaired = 0;
    }
    read->superseded |= charge;
    if (charge || has_pairs(name))
        return read_pairs(ctab, name, rest, error);
    if (span_is(name, "ALS"))
        return read_list(ctab, rest, false, error);
    if (span_is(name, "SAL") || span_is(name, "SBL") || span_is(name, "SDT") ||
        span_is(name, "SED"))
        return read_sgroup_line(read, name, rest, error);
    if (span_is(name, "ZBO"))
        read_orders(ctab, rest);
    while (span_is(name, "STY") && rest.length)
        molfile_note_sgroup(ctab, span_word(&rest));
    if (span_is(name, "LIN"))
        ctab_warn(ctab, WARN_OF_LINK_NODE);
    if (span_is(name, "LOG"))
        ctab_warn(ctab, WARN_OF_MEMBERS);
    if (span_is(name, "V30"))
        return BAD_RECORD(error, "V3000 lines follow a counts line that does not say V3000");
    return CSIA_OK;
}

static csia_status read_properties(struct cursor *cursor, struct properties *read,
                                   csia_error *error)
{
    struct ctab *ctab = cursor->ctab;
    csia_status status = CSIA_OK;
    for (struct span line; status == CSIA_OK && cursor_next(cursor, &line);) {
        if (molfile_is_end(line))
            return CSIA_OK;
        struct span rest = line, first = span_word(&rest), second = span_cut(line, 3, 3);
        int numbers[3];
        if (span_is(first, "M"))
            status = read_m_line(ctab, rest, read, error);
        else if (span_is(first, "A"))
            status = read_alias(cursor, rest, error);
        else if (span_is(first, "G"))
            cursor_next(cursor, &line);
        else if (span_is(second, " T ") || span_is(second, " F "))
            status = read_list(ctab, line, true, error);
        else if (molfile_is_atom_line(line))
            status = BAD_RECORD(error, "the atom count of %u is too low", ctab->atom_count);
        else if (molfile_numbers(line, numbers, 3, 3))
            status = BAD_RECORD(error, "the bond count of %u is too low", ctab->bond_count);
        else if (first.length && !span_is(first, "V") && !span_is(first, "S"))
            status = BAD_RECORD(error, "unexpected line \"%.*s\"", SPAN_QUOTE(line));
    }
    ctab->unterminated = true;
    return status;
}

csia_status parse_v2000(struct cursor *cursor, struct span counts_line, csia_error *error)
{
    int counts[2];
    if (!molfile_numbers(counts_line, counts, 2, 2) || counts[0] < 0 || counts[1] < 0)
        return BAD_RECORD(error, "unreadable counts line \"%.*s\"", SPAN_QUOTE(counts_line));
    for (int i = 0; i < counts[0] + counts[1]; i++) {
        bool atom = i < counts[0];
        struct span line;
        bool whole = cursor_next(cursor, &line);
        csia_status status = !whole ? CSIA_ERR_RECORD
                             : atom ? read_atom(cursor->ctab, line, error)
                                    : read_bond(cursor->ctab, line, error);
        if (status == CSIA_ERR_RECORD && !cursor->rest.length && !(whole && molfile_is_end(line)))
            return BAD_RECORD(error, "truncated at %s %d of %d", atom ? "atom" : "bond",
                              atom ? i + 1 : i + 1 - counts[0], counts[!atom]);
        if (status != CSIA_OK)
            return status;
    }
    struct properties read = {0};
    csia_status status = read_properties(cursor, &read, error);
    for (int i = 0; status == CSIA_OK && i < read.group_count; i++)
        status = molfile_apply_sgroup(cursor->ctab, read.groups[i], NULL, error);
    free(read.groups);
    return status;
}
