#include "formats/molfile.h"

enum block { BLOCK_NONE, BLOCK_ATOM, BLOCK_BOND, BLOCK_SGROUP, BLOCK_OTHER };

struct parser {
    struct cursor *cursor;
    struct ctab *ctab;
    csia_error *error;
    struct buffer joined;
    struct atom_labels labels;
    enum block block;
    int atoms, bonds; /* as the COUNTS line has them */
    int bond_lines;
    bool counted, ended;
};

/* What follows "M  V30 ", or false for another kind of line. */
static bool strip_prefix(struct span *line)
{
    if (!span_is(span_word(line), "M") || !span_is(span_word(line), "V30"))
        return false;
    *line = span_from(*line, 1);
    while (line->length && is_blank(line->text[line->length - 1]))
        line->length--;
    return true;
}

static bool continues(struct span line)
{
    return line.length && line.text[line.length - 1] == '-';
}

/* A line that ends in "-" goes on in the next, even within a word. */
static csia_status join_lines(struct parser *p, struct span *line)
{
    buffer_clear(&p->joined);
    while (continues(*line)) {
        buffer_append(&p->joined, line->text, line->length - 1);
        if (!cursor_next(p->cursor, line) || !strip_prefix(line))
            return BAD_RECORD(p->error, "truncated: a continued line has no continuation");
    }
    buffer_append(&p->joined, line->text, line->length);
    *line = (struct span){p->joined.data, p->joined.length};
    return p->joined.failed ? FAIL_MEMORY(p->error) : CSIA_OK;
}

/* A word, in which quotes, parentheses and brackets may enclose blanks. */
static struct span take_item(struct span *rest)
{
    *rest = span_trim(*rest);
    size_t length = 0;
    for (char closer = 0; length < rest->length; length++) {
        char c = rest->text[length];
        if (closer)
            closer = (char)(c == closer ? 0 : closer);
        else if (is_blank(c))
            break;
        else
            closer = (char)(c == '"' ? '"' : c == '(' ? ')' : c == '[' ? ']' : 0);
    }
    struct span item = span_cut(*rest, 0, length);
    *rest = span_from(*rest, length);
    return item;
}

/* "C", "[F,Cl]", "NOT [F,Cl]", or any of them in quotes. */
static csia_status add_atom_of_type(struct parser *p, struct span *rest)
{
    struct span type = take_item(rest);
    if (span_starts(type, "\"") && type.length >= 2)
        type = span_cut(type, 1, type.length - 2);
    bool negated = span_begins(type, "NOT");
    if (span_is(type, "NOT"))
        type = take_item(rest);
    if (!span_has(type, '['))
        return molfile_add_atom(p->ctab, type, p->error);
    csia_status status = molfile_add_atom(p->ctab, span_of("L"), p->error);
    if (status != CSIA_OK)
        return status;
    molfile_start_list(last_atom(p->ctab), negated);
    span_split(&type, '[');
    for (struct span list = span_split(&type, ']'); status == CSIA_OK && list.length;)
        status = molfile_extend_list(last_atom(p->ctab), span_split(&list, ','), negated, p->error);
    return status;
}

/* `label` lies in the record itself, which outlasts a joined line. */
static csia_status read_atom(struct parser *p, struct span label, struct span rest)
{
    span_word(&rest);
    if (span_contains(rest, " CLASS="))
        return BAD_RECORD(p->error,
                          "template (SCSR) atoms are not expanded, and atom %u is one; "
                          "save the structure with all its atoms",
                          p->ctab->atom_count + 1);
    csia_status status = add_atom_of_type(p, &rest);
    if (status != CSIA_OK)
        return status;
    struct ctab_atom *atom = last_atom(p->ctab);
    if (!take_point(&rest, atom->xyz))
        return BAD_RECORD(p->error, "atom %u has no readable coordinates", p->ctab->atom_count);
    for (struct span item; status == CSIA_OK && (item = take_item(&rest)).length;) {
        struct span key = span_split(&item, '=');
        double value;
        if (span_to_double(item, &value) && value > -1e6 && value < 1e6)
            status =
                molfile_set_property(atom, key, (int)(value + (value < 0 ? -0.5 : 0.5)), p->error);
        else if (span_is(key, "CHG") || span_is(key, "MASS"))
            status = BAD_RECORD(p->error, "unreadable value of %.*s", SPAN_QUOTE(key));
    }
    return status == CSIA_OK ? labels_add(&p->labels, label, p->ctab, p->error) : status;
}

static csia_status read_bond(struct parser *p, struct span rest)
{
    static const uint8_t marks[] = {MARK_NONE, MARK_WEDGE, MARK_EITHER, MARK_HASH};
    int type, configuration = 0, topology = 0;
    uint32_t ends[2];
    span_word(&rest);
    if (!span_to_int(span_word(&rest), &type))
        return BAD_RECORD(p->error, "a bond has no readable type");
    for (int i = 0; i < 2; i++) {
        csia_status status = labels_find(&p->labels, span_word(&rest), &ends[i], p->error);
        if (status != CSIA_OK)
            return status;
    }
    for (struct span item; (item = take_item(&rest)).length;) {
        struct span key = span_split(&item, '=');
        if (span_is(key, "CFG"))
            span_to_int(item, &configuration);
        else if (span_is(key, "TOPO"))
            span_to_int(item, &topology);
        else if (span_is(key, "ENDPTS"))
            ctab_warn(p->ctab, WARN_OF_MULTICENTRE);
    }
    p->bond_lines++;
    return molfile_add_bond(p->ctab, ends[0], ends[1], type, marks[configuration & 3], topology,
                            p->error);
}

/* A value without its quotes, or a list without its parentheses and count. */
static struct span unwrap(struct span value)
{
    if (value.length < 2 || (value.text[0] != '"' && value.text[0] != '('))
        return value;
    struct span inside = span_cut(value, 1, value.length - 2);
    if (value.text[0] == '(')
        span_word(&inside);
    return span_trim(inside);
}

/* `rest` follows the number and the type. */
static csia_status read_sgroup(struct parser *p, struct span rest)
{
    struct sgroup group = {{"", 0}, {"", 0}, {"", 0}, {"", 0}};
    for (struct span item; (item = take_item(&rest)).length;) {
        struct span key = span_split(&item, '=');
        if (span_is(key, "FIELDNAME"))
            group.field = unwrap(item);
        else if (span_is(key, "FIELDDATA"))
            group.data = unwrap(item);
        else if (span_is(key, "ATOMS"))
            group.atoms = unwrap(item);
        else if (span_is(key, "CBONDS") || span_is(key, "XBONDS"))
            group.bonds = unwrap(item);
    }
    return molfile_apply_sgroup(p->ctab, group, &p->labels, p->error);
}

static csia_status end_table(struct parser *p)
{
    p->ended = true;
    if (!p->counted)
        return BAD_RECORD(p->error, "no COUNTS line");
    if ((int)p->ctab->atom_count != p->atoms)
        return BAD_RECORD(p->error, "the atom count is %d, but %u atoms follow", p->atoms,
                          p->ctab->atom_count);
    if (p->bond_lines != p->bonds)
        return BAD_RECORD(p->error, "the bond count is %d, but %d bonds follow", p->bonds,
                          p->bond_lines);
    return CSIA_OK;
}

static csia_status read_line(struct parser *p, struct span line)
{
    struct span whole = line, label = span_word(&whole);
    csia_status status = continues(line) ? join_lines(p, &line) : CSIA_OK;
    if (status != CSIA_OK)
        return status;
    struct span rest = line, first = span_word(&rest), second = span_word(&rest);
    if (span_is(first, "BEGIN")) {
        p->block = span_is(second, "ATOM")     ? BLOCK_ATOM
                   : span_is(second, "BOND")   ? BLOCK_BOND
                   : span_is(second, "SGROUP") ? BLOCK_SGROUP
                                               : BLOCK_OTHER;
    } else if (span_is(first, "END")) {
        p->block = BLOCK_NONE;
        return span_is(second, "CTAB") ? end_table(p) : CSIA_OK;
    } else if (span_is(first, "COUNTS")) {
        p->counted = span_to_int(second, &p->atoms) && span_to_int(span_word(&rest), &p->bonds);
    } else if (p->block == BLOCK_ATOM) {
        return read_atom(p, label, line);
    } else if (p->block == BLOCK_BOND) {
        return read_bond(p, line);
    } else if (p->block == BLOCK_SGROUP) {
        molfile_note_sgroup(p->ctab, second);
        return read_sgroup(p, rest);
    } else if (span_is(first, "LINKNODE")) {
        ctab_warn(p->ctab, WARN_OF_LINK_NODE);
    }
    return CSIA_OK;
}

/* What follows the first table, such as the members of R groups, is not part of the molecule. */
csia_status parse_v3000(struct cursor *cursor, csia_error *error)
{
    struct parser p = {.cursor = cursor, .ctab = cursor->ctab, .error = error};
    csia_status status = CSIA_OK;
    bool closed = false;
    for (struct span line; status == CSIA_OK && !closed && cursor_next(cursor, &line);) {
        closed = molfile_is_end(line);
        if (!strip_prefix(&line))
            continue;
        if (!p.ended)
            status = read_line(&p, line);
        else if (span_begins(line, "BEGIN RGROUP"))
            ctab_warn(p.ctab, WARN_OF_MEMBERS);
    }
    if (status != CSIA_ERR_MEMORY && !p.ended && !closed && !cursor->rest.length)
        status = BAD_RECORD(error, "truncated before \"END CTAB\"");
    else if (status == CSIA_OK && !p.ended)
        status = end_table(&p);
    buffer_free(&p.joined);
    labels_free(&p.labels);
    return status;
}
