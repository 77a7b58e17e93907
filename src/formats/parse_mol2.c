/* Tripos MOL2. It has atom types in place of formal charges, so most charges follow from those
 * and from valences. */
#include "formats/mol2_types.h"

#include <stdlib.h>

enum section { SECTION_MOLECULE, SECTION_ATOM, SECTION_BOND, SECTION_ATTRIBUTE, SECTION_OTHER };

struct parser {
    struct ctab *ctab;
    csia_error *error;
    struct atom_labels labels;
    struct mol2_atom *typed; /* of each atom */
    size_t typed_capacity;
    int atoms, bonds, bond_lines;
    uint32_t attributed; /* the atom whose attributes follow */
};

static csia_status read_atom(struct parser *p, struct span rest)
{
    struct ctab *ctab = p->ctab;
    struct span label = span_word(&rest), name = span_word(&rest), type;
    double xyz[3];
    if (!take_point(&rest, xyz) || !(type = span_word(&rest)).length)
        return BAD_RECORD(p->error, "atom %u is unreadable or truncated", ctab->atom_count + 1);
    csia_status status = ctab_add_atom(ctab, 0, ctab->fault_line, p->error);
    if (status != CSIA_OK)
        return status;
    if (!array_reserve(&p->typed, &p->typed_capacity, ctab->atom_count, sizeof *p->typed))
        return FAIL_MEMORY(p->error);
    struct mol2_atom *typed = &p->typed[ctab->atom_count - 1];
    *typed = (struct mol2_atom){.name = name, .type = type};
    span_word(&rest); /* the number and the name of its substructure */
    span_word(&rest);
    if (!span_to_double(span_word(&rest), &typed->partial_charge))
        typed->partial_charge = 0;
    memcpy(last_atom(ctab)->xyz, xyz, sizeof xyz);
    last_atom(ctab)->omitted = span_begins(type, "LP") || span_is(type, "EP");
    return labels_add(&p->labels, label, ctab, p->error);
}

static csia_status read_bond(struct parser *p, struct span rest)
{
    uint32_t ends[2];
    span_word(&rest);
    for (int i = 0; i < 2; i++) {
        csia_status status = labels_find(&p->labels, span_word(&rest), &ends[i], p->error);
        if (status != CSIA_OK)
            return status;
    }
    struct span type = span_word(&rest);
    int order = CTAB_SINGLE;
    p->bond_lines++;
    if (span_is(type, "nc") || p->ctab->atoms[ends[0]].omitted || p->ctab->atoms[ends[1]].omitted)
        return CSIA_OK;
    if (span_is(type, "ar"))
        order = CTAB_AROMATIC;
    else if (span_is(type, "un") || span_is(type, "du"))
        ctab_warn(p->ctab, "a bond of unknown order is taken as single");
    else if (!span_is(type, "am") && (!span_to_int(type, &order) || order < 1 || order > 4))
        return BAD_RECORD(p->error, "unknown bond type \"%.*s\"", SPAN_QUOTE(type));
    return ctab_add_bond(p->ctab, ends[0], ends[1], (enum ctab_bond_type)order, p->ctab->fault_line,
                         p->error);
}

/* A line with an atom and a count, then lines such as "charge -1" or "AtomExpr +1;". */
static csia_status read_attribute(struct parser *p, struct span rest)
{
    struct span first = span_word(&rest);
    int value;
    if (is_digit(first.text[0]))
        return labels_find(&p->labels, first, &p->attributed, p->error);
    if (p->attributed == ATOM_NONE || !(span_is(first, "charge") || span_is(first, "AtomExpr")) ||
        !span_to_int(span_split(&rest, ';'), &value))
        return CSIA_OK;
    return set_charge(&p->ctab->atoms[p->attributed], value, p->error);
}

static enum section section_named(struct span name)
{
    static const char *const names[] = {"MOLECULE", "ATOM", "BOND", "UNITY_ATOM_ATTR"};
    enum section section = SECTION_MOLECULE;
    while (section < SECTION_OTHER && !span_is(name, names[section]))
        section++;
    return section;
}

static csia_status read_sections(struct parser *p, struct cursor *cursor)
{
    enum section section = SECTION_MOLECULE;
    csia_status status = CSIA_OK;
    for (struct span line; status == CSIA_OK && cursor_next(cursor, &line);) {
        line = span_trim(line);
        if (!line.length || line.text[0] == '#')
            continue;
        if (span_begins(line, "@<TRIPOS>"))
            section = section_named(span_from(line, strlen("@<TRIPOS>")));
        else if (section == SECTION_ATOM)
            status = read_atom(p, line);
        else if (section == SECTION_BOND)
            status = read_bond(p, line);
        else if (section == SECTION_ATTRIBUTE)
            status = read_attribute(p, line);
    }
    if (status == CSIA_OK && ((int)p->ctab->atom_count != p->atoms || p->bond_lines != p->bonds))
        return BAD_RECORD(p->error,
                          "truncated or miscounted: %d atoms and %d bonds are announced, but %u "
                          "and %d follow",
                          p->atoms, p->bonds, p->ctab->atom_count, p->bond_lines);
    return status;
}

csia_status parse_mol2(struct span text, struct ctab *ctab, csia_error *error)
{
    struct parser p = {.ctab = ctab, .error = error, .attributed = ATOM_NONE};
    struct cursor cursor = {text, 0, ctab};
    struct span header[3];
    for (int i = 0; i < 3; i++)
        if (!cursor_next(&cursor, &header[i]))
            return BAD_RECORD(error, "truncated in the header");
    if (!span_starts(span_trim(header[1]), "****"))
        set_name(ctab, header[1]);
    if (!span_to_int(span_word(&header[2]), &p.atoms))
        return BAD_RECORD(error, "unreadable atom count");
    span_to_int(span_word(&header[2]), &p.bonds);
    csia_status status = read_sections(&p, &cursor);
    if (status == CSIA_OK && p.typed)
        status = mol2_apply_types(ctab, p.typed, error);
    ctab->charges_unstated = true;
    ctab_find_dimensions(ctab, false);
    labels_free(&p.labels);
    free(p.typed);
    return status;
}
