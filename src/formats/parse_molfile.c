#include "formats/molfile.h"

#include "molecule/periodic.h"

bool molfile_numbers(struct span line, int *numbers, int needed, int count)
{
    int read = 0;
    while (read < count && span_to_int(span_cut(line, 3 * (size_t)read, 3), &numbers[read]))
        read++;
    if (read < needed)
        for (read = 0; read < count && span_to_int(span_word(&line), &numbers[read]);)
            read++;
    for (int i = read; i < count; i++)
        numbers[i] = 0;
    return read >= needed;
}

bool molfile_is_counts_line(struct span line)
{
    int counts[2];
    struct span trimmed = span_trim(line);
    if (trimmed.length < 9)
        return false;
    struct span version = span_from(trimmed, trimmed.length - 5);
    return (span_is(version, "V2000") || span_is(version, "V3000")) &&
           molfile_numbers(line, counts, 2, 2);
}

bool molfile_is_end(struct span line)
{
    return span_is(span_word(&line), "M") && span_is(span_word(&line), "END");
}

static void allow(struct ctab_atom *atom, unsigned element, bool allowed)
{
    uint64_t bit = (uint64_t)1 << element % 64;
    atom->allowed[element / 64] = (atom->allowed[element / 64] & ~bit) | (allowed ? bit : 0);
}

void molfile_start_list(struct ctab_atom *atom, bool negated)
{
    atom->element = 0;
    strcpy(atom->query, "L");
    for (unsigned element = 0; element < ELEMENT_COUNT; element++)
        allow(atom, element, negated && element > HYDROGEN);
}

csia_status molfile_extend_list(struct ctab_atom *atom, struct span symbol, bool negated,
                                csia_error *error)
{
    symbol = span_trim(symbol);
    unsigned element = element_named(symbol);
    if (!element)
        return BAD_RECORD(error, "unknown element %.*s in an atom list", SPAN_QUOTE(symbol));
    allow(atom, element, !negated);
    return CSIA_OK;
}

/* A is any atom, Q a heteroatom, X a halogen and M a metal. "H" after the letter adds hydrogen. */
static void set_query(struct ctab_atom *atom, struct span symbol)
{
    char kind = symbol.text[0];
    memcpy(atom->query, symbol.text, symbol.length);
    for (unsigned element = HYDROGEN + 1; element < ELEMENT_COUNT; element++)
        allow(atom, element,
              kind == 'A' || (kind == 'Q' && element != CARBON) ||
                  (kind == 'X' && element_is_halogen(element)) ||
                  (kind == 'M' && element_is_metal(element)));
    allow(atom, HYDROGEN, symbol.length == 2);
}

static bool is_query(struct span symbol)
{
    return (symbol.length == 1 && strchr("AQXML", symbol.text[0])) ||
           (symbol.length == 2 && strchr("AQXM", symbol.text[0]) && symbol.text[1] == 'H');
}

static bool is_dummy(struct span symbol)
{
    int number;
    if (span_starts(symbol, "R"))
        return symbol.length == 1 || span_is(symbol, "R#") ||
               span_to_int(span_from(symbol, 1), &number);
    return span_is(symbol, "*") || span_is(symbol, "Du");
}

csia_status molfile_add_atom(struct ctab *ctab, struct span symbol, csia_error *error)
{
    bool query = is_query(symbol), lone_pair = span_is(symbol, "LP");
    if (!query && !lone_pair && !is_dummy(symbol))
        return add_element(ctab, symbol, error);
    csia_status status = ctab_add_atom(ctab, 0, ctab->fault_line, error);
    if (status != CSIA_OK)
        return status;
    last_atom(ctab)->omitted = lone_pair;
    if (query)
        set_query(last_atom(ctab), symbol);
    return CSIA_OK;
}

csia_status molfile_add_bond(struct ctab *ctab, uint32_t a, uint32_t b, int type,
                             enum ctab_mark mark, int topology, csia_error *error)
{
    if (type < MOLFILE_ZERO_ORDER || type > MOLFILE_HYDROGEN_BOND)
        return BAD_RECORD(error, "unknown bond type %d", type);
    csia_status status =
        ctab_add_bond(ctab, a, b, type <= CTAB_ANY ? (enum ctab_bond_type)type : CTAB_COORDINATE,
                      ctab->fault_line, error);
    if (status != CSIA_OK)
        return status;
    last_bond(ctab)->mark = (uint8_t)mark;
    if (topology == TOPOLOGY_RING || topology == TOPOLOGY_CHAIN)
        last_bond(ctab)->topology = (uint8_t)topology;
    if (type == MOLFILE_ZERO_ORDER)
        ctab_make_coordinate(ctab, last_bond(ctab));
    if (type == MOLFILE_HYDROGEN_BOND || ctab->atoms[a].omitted || ctab->atoms[b].omitted)
        last_bond(ctab)->type = CTAB_NO_BOND;
    return CSIA_OK;
}

static void set_demand(struct ctab_demands *demands, struct span name, int value)
{
    int8_t demand = (int8_t)(value < -2 ? -2 : value > 15 ? 15 : value);
    if (span_is(name, "HCOUNT"))
        demands->hydrogens = demand;
    else if (span_is(name, "SUB") || span_is(name, "SUBST"))
        demands->substituents = demand;
    else if (span_is(name, "RBC") || span_is(name, "RBCNT"))
        demands->ring_bonds = demand;
    else if (span_is(name, "UNS") || span_is(name, "UNSAT"))
        demands->unsaturated = demand;
}

csia_status molfile_set_property(struct ctab_atom *atom, struct span name, int value,
                                 csia_error *error)
{
    bool valid = true;
    if (span_is(name, "CHG") || span_is(name, "ZCH"))
        return set_charge(atom, value, error);
    if (span_is(name, "RAD")) {
        valid = value >= 0 && value <= 3;
        atom->unpaired = value == 2 ? 1 : value ? 2 : 0;
    } else if (span_is(name, "ISO") || span_is(name, "MASS")) {
        valid = value >= 0 && value <= CTAB_MAX_ISOTOPE;
        atom->isotope = (uint16_t)value;
    } else if (span_is(name, "VAL")) {
        valid = value >= -1 && value <= 15;
        atom->valence = (int8_t)(value == 0 ? CTAB_UNSTATED : value < 0 || value == 15 ? 0 : value);
    } else if (span_is(name, "HYD")) {
        valid = value >= -1 && value <= CTAB_MAX_HYDROGENS;
        atom->hydrogens = (int8_t)value;
    } else if (span_is(name, "CFG")) {
        atom->parity = (uint8_t)(value & 3);
    } else {
        set_demand(&atom->demands, name, value);
    }
    return valid ? CSIA_OK
                 : BAD_RECORD(error, "%.*s value %d is out of range", SPAN_QUOTE(name), value);
}

/* The first line of a data field's value. */
static bool find_field(struct span data, const char *tag, struct span *value)
{
    while (data.length) {
        struct span line = span_split(&data, '\n');
        if (!span_starts(line, ">"))
            continue;
        span_split(&line, '<');
        if (span_is(span_trim(span_split(&line, '>')), tag)) {
            *value = span_trim(span_split(&data, '\n'));
            return value->length > 0;
        }
    }
    return false;
}

csia_status parse_molfile(struct span text, const char *name_field, struct ctab *ctab,
                          csia_error *error)
{
    struct cursor cursor = {text, 0, ctab};
    struct span header[4], value;
    for (int i = 0; i < 4; i++)
        if (!cursor_next(&cursor, &header[i]))
            return BAD_RECORD(error, "truncated in the header");
    set_name(ctab, header[0]);
    csia_status status = span_contains(header[3], "V3000") ? parse_v3000(&cursor, error)
                                                           : parse_v2000(&cursor, header[3], error);
    if (status != CSIA_OK)
        return status;
    ctab->fault_line = 0;
    ctab_drop_non_bonds(ctab);
    ctab_find_dimensions(ctab, span_is(span_cut(header[1], 20, 2), "3D"));
    if (ctab->unterminated)
        ctab_warn(ctab, "the input ends without \"M  END\", so it may be truncated");
    if (name_field && find_field(cursor.rest, name_field, &value))
        set_name(ctab, value);
    else if (name_field)
        ctab_warn(ctab, "no value for the field <%.*s>, so the title is the name",
                  SPAN_QUOTE(span_of(name_field)));
    return CSIA_OK;
}
