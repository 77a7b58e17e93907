/* Tripos MOL2. It has atom types in place of formal charges, so most charges follow from those
 * and from valences. */
#include "formats/parsers.h"

#include "molecule/periodic.h"

#include <stdlib.h>

enum section { SECTION_MOLECULE, SECTION_ATOM, SECTION_BOND, SECTION_ATTRIBUTE, SECTION_OTHER };

struct parser {
    struct ctab *ctab;
    csia_error *error;
    struct atom_labels labels;
    struct span *types; /* of each atom */
    size_t type_capacity;
    bool sybyl; /* some type has a dot */
    int atoms, bonds, bond_lines;
    uint32_t attributed; /* the atom whose attributes follow */
};

/* Force fields write their own types, in which "ca" and "NA" are no metals. */
static struct span symbol_of_type(const struct parser *p, struct span type, struct span name)
{
    struct span rest = type, symbol = span_split(&rest, '.');
    if (p->sybyl || span_is(symbol, "Cl") || span_is(symbol, "Br") || symbol.length < 2)
        return symbol;
    bool spelled_as_element = is_upper(symbol.text[0]) && is_lower(symbol.text[1]);
    bool named_so = symbol.length == 2 && name.length >= 2 && !strchr("CHNOcho", symbol.text[0]) &&
                    span_begins(name, (char[]){symbol.text[0], symbol.text[1], '\0'});
    return spelled_as_element || named_so ? symbol : span_cut(symbol, 0, 1);
}

static csia_status read_atom(struct parser *p, struct span rest)
{
    struct ctab *ctab = p->ctab;
    struct span label = span_word(&rest), name = span_word(&rest), type;
    double xyz[3];
    if (!take_point(&rest, xyz) || !(type = span_word(&rest)).length)
        return BAD_RECORD(p->error, "atom %u is unreadable or truncated", ctab->atom_count + 1);
    bool lone_pair = span_is(type, "LP"), dummy = span_begins(type, "Du") || span_is(type, "*");
    csia_status status = lone_pair || dummy
                             ? ctab_add_atom(ctab, 0, ctab->fault_line, p->error)
                             : add_element(ctab, symbol_of_type(p, type, name), p->error);
    if (status != CSIA_OK)
        return status;
    if (!array_reserve(&p->types, &p->type_capacity, ctab->atom_count, sizeof type))
        return FAIL_MEMORY(p->error);
    p->types[ctab->atom_count - 1] = type;
    memcpy(last_atom(ctab)->xyz, xyz, sizeof xyz);
    last_atom(ctab)->omitted = lone_pair;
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

/* A line with an atom and a count, then lines such as "charge -1". */
static csia_status read_attribute(struct parser *p, struct span rest)
{
    struct span first = span_word(&rest);
    int value;
    if (is_digit(first.text[0]))
        return labels_find(&p->labels, first, &p->attributed, p->error);
    if (p->attributed == ATOM_NONE || !span_is(first, "charge") || !span_to_int(rest, &value))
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

static bool is_shared_oxygen(const struct parser *p, uint32_t v)
{
    return ctab_degree(p->ctab, v) == 1 && span_is(p->types[v], "O.co2");
}

/* The O.co2 atoms of a carboxylate, phosphate or sulfonate share its double bonds and charges. */
static void settle_acid(const struct parser *p, uint32_t v)
{
    struct ctab *ctab = p->ctab;
    bool shared = false;
    FOR_EACH_ARC (arc, ctab, v) {
        bool stated = ctab->atoms[arc->atom].charge != 0;
        if (is_shared_oxygen(p, arc->atom) && stated && ctab->bonds[arc->bond].type == CTAB_SINGLE)
            continue;
        if (is_shared_oxygen(p, arc->atom)) {
            ctab->bonds[arc->bond].type = CTAB_SINGLE;
            shared = true;
        }
    }
    if (!shared)
        return;
    unsigned element = ctab->atoms[v].element;
    int valence = element == PHOSPHORUS || element == ARSENIC     ? 5
                  : element == SULFUR && ctab_degree(ctab, v) > 3 ? 6
                                                                  : 4;
    int doubles = valence - ctab_bond_sum(ctab, v);
    FOR_EACH_ARC (arc, ctab, v) {
        if (!is_shared_oxygen(p, arc->atom) || ctab->atoms[arc->atom].charge)
            continue;
        if (doubles-- > 0)
            ctab->bonds[arc->bond].type = CTAB_DOUBLE;
        else
            ctab->atoms[arc->atom].charge = -1;
    }
}

/* The carbon of an amidinium ion may come with single bonds only. */
static void settle_amidinium(struct ctab *ctab, uint32_t v)
{
    if (ctab_degree(ctab, v) != 3 || ctab_bond_sum(ctab, v) != 3)
        return;
    FOR_EACH_ARC (arc, ctab, v)
        if (ctab->atoms[arc->atom].element == NITROGEN)
            ctab->bonds[arc->bond].type = CTAB_AROMATIC;
}

static csia_status apply_types(const struct parser *p)
{
    struct ctab *ctab = p->ctab;
    csia_status status = ctab_link(ctab, p->error);
    for (uint32_t v = 0; status == CSIA_OK && v < ctab->atom_count; v++) {
        if (span_is(p->types[v], "N.4"))
            ctab->atoms[v].charge = 1;
        else if (span_is(p->types[v], "C.cat"))
            settle_amidinium(ctab, v);
        else if (ctab_degree(ctab, v) > 1)
            settle_acid(p, v);
    }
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
    p.sybyl = memmem(text.text, text.length, " C.", 3) || memmem(text.text, text.length, " O.", 3);
    csia_status status = read_sections(&p, &cursor);
    if (status == CSIA_OK && p.types)
        status = apply_types(&p);
    ctab->charges_unstated = true;
    ctab_find_dimensions(ctab, false);
    labels_free(&p.labels);
    free(p.types);
    return status;
}
