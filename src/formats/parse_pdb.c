/* PDB files. CONECT lines give the bonds, and their orders too where they repeat a partner. */
#include "formats/parsers.h"

#include "molecule/openbabel/guess.h"

#include <stdlib.h>

struct parser {
    struct ctab *ctab;
    csia_error *error;
    struct atom_labels labels;
    uint64_t *pairs; /* each mention in a CONECT line: lower atom, higher atom, direction */
    size_t pair_count, pair_capacity;
    struct span residue; /* of the last atom with alternative locations */
    char location;       /* the one kept in that residue */
    bool named;
};

/* Without the element column, the name tells: a one-letter element stands in its second place,
 * but a four-letter hydrogen starts in the first. */
static struct span symbol_of(struct span line)
{
    struct span symbol = span_trim(span_cut(line, 76, 2)), name = span_cut(line, 12, 4);
    if (symbol.length && !is_digit(symbol.text[0]) && !is_digit(symbol.text[symbol.length - 1]))
        return symbol;
    if (!is_upper(name.text[0]) && !is_lower(name.text[0]))
        return span_cut(span_trim(span_from(name, 1)), 0, 1);
    bool long_hydrogen = name.text[0] == 'H' && name.text[3] != ' ';
    bool two_letters = element_named(span_cut(name, 0, 2)) && !span_starts(line, "ATOM");
    if (span_begins(name, "CL") || span_begins(name, "BR") || (two_letters && !long_hydrogen))
        return span_cut(name, 0, 2);
    return span_cut(name, 0, 1);
}

/* Of a residue's alternative locations, the first is kept. */
static bool is_other_location(struct parser *p, struct span line)
{
    struct span residue = span_cut(line, 21, 6);
    if (line.text[16] == ' ')
        return false;
    if (!p->location || memcmp(residue.text, p->residue.text, residue.length) != 0) {
        p->residue = residue;
        p->location = line.text[16];
    }
    return line.text[16] != p->location;
}

static csia_status read_atom(struct parser *p, struct span line)
{
    double xyz[3];
    for (size_t axis = 0; axis < 3; axis++)
        if (line.length < 54 || !span_to_double(span_cut(line, 30 + 8 * axis, 8), &xyz[axis]))
            return BAD_RECORD(p->error, "atom %u is truncated or has no readable coordinates",
                              p->ctab->atom_count + 1);
    struct span symbol = symbol_of(line), charge = span_trim(span_cut(line, 78, 2));
    csia_status status = span_is(symbol, "X") || span_is(symbol, "*")
                             ? ctab_add_atom(p->ctab, 0, p->ctab->fault_line, p->error)
                             : add_element(p->ctab, symbol, p->error);
    if (status != CSIA_OK)
        return status;
    struct ctab_atom *atom = last_atom(p->ctab);
    memcpy(atom->xyz, xyz, sizeof xyz);
    atom->omitted = is_other_location(p, line);
    if (span_has(charge, '+') || span_has(charge, '-')) {
        char digit = charge.text[is_digit(charge.text[0]) ? 0 : charge.length - 1];
        int size = is_digit(digit) ? digit - '0' : 1;
        atom->charge = (int8_t)(span_has(charge, '-') ? -size : size);
    }
    return labels_add(&p->labels, span_trim(span_cut(line, 6, 5)), p->ctab, p->error);
}

/* A ligand cut out of a structure keeps CONECT lines to atoms that are gone. */
static uint32_t find_connected(struct parser *p, struct span line, size_t field)
{
    uint32_t atom;
    struct span label = span_trim(span_cut(line, 6 + 5 * field, 5));
    if (!label.length || span_is(label, "0"))
        return ATOM_NONE;
    if (labels_find(&p->labels, label, &atom, NULL) == CSIA_OK)
        return p->ctab->atoms[atom].omitted ? ATOM_NONE : atom;
    ctab_warn(p->ctab, "CONECT lines name atoms that are missing or numbered twice");
    return ATOM_NONE;
}

static csia_status read_connections(struct parser *p, struct span line)
{
    uint64_t from = find_connected(p, line, 0);
    for (size_t field = 1; from != ATOM_NONE && 6 + 5 * field < line.length && field < 13;
         field++) {
        uint64_t to = find_connected(p, line, field);
        if (to == ATOM_NONE || to == from)
            continue;
        if (!array_reserve(&p->pairs, &p->pair_capacity, p->pair_count + 1, sizeof *p->pairs))
            return FAIL_MEMORY(p->error);
        p->pairs[p->pair_count++] = from < to ? from << 32 | to << 1 : to << 32 | from << 1 | 1;
    }
    return CSIA_OK;
}

static int compare_pairs(const void *left, const void *right)
{
    uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

/* A bond's order is the number of times that one of its atoms lists the other. */
static csia_status add_stated_bonds(struct parser *p, bool *has_orders)
{
    csia_status status = CSIA_OK;
    if (p->pair_count)
        qsort(p->pairs, p->pair_count, sizeof *p->pairs, compare_pairs);
    for (size_t i = 0; status == CSIA_OK && i < p->pair_count;) {
        uint64_t pair = p->pairs[i] >> 1;
        unsigned mentions[2] = {0, 0};
        for (; i < p->pair_count && p->pairs[i] >> 1 == pair; i++)
            mentions[p->pairs[i] & 1]++;
        unsigned order = mentions[mentions[1] > mentions[0]];
        *has_orders |= order > 1;
        status = ctab_add_bond(p->ctab, (uint32_t)(pair >> 31), (uint32_t)pair & INT32_MAX,
                               order > 3 ? CTAB_SINGLE : order, 0, p->error);
    }
    return status;
}

static csia_status add_bonds(struct parser *p)
{
    struct ctab *ctab = p->ctab;
    bool has_orders = false;
    csia_status status = add_stated_bonds(p, &has_orders);
    uint32_t stated = ctab->bond_count;
    if (status == CSIA_OK)
        status = guess_connections(ctab, p->error);
    bool by_distance = ctab->bond_count > stated;
    if (status != CSIA_OK || !ctab->bond_count || (has_orders && !by_distance))
        return status;
    ctab_warn(ctab, "%s were guessed from the coordinates; an SD file would state them",
              by_distance ? "bonds and bond orders" : "bond orders");
    status = guess_orders(ctab, p->error);
    for (uint32_t i = 0; i < ctab->bond_count; i++)
        if (ctab->bonds[i].type == CTAB_COORDINATE)
            ctab_make_coordinate(ctab, &ctab->bonds[i]);
    return status;
}

/* "COMPND    aspirin", or "COMPND   2 MOLECULE: LYSOZYME;". */
static void read_name(struct parser *p, struct span line)
{
    int continuation;
    bool continued = span_starts(line, "COMPND ") && span_starts(span_from(line, 10), " ") &&
                     span_to_int(span_cut(line, 7, 3), &continuation);
    struct span name = span_trim(span_from(line, continued ? 10 : 6));
    if (p->named || !name.length || span_starts(name, "MOL_ID:") || span_is(name, "UNNAMED"))
        return;
    if (span_starts(name, "MOLECULE:")) {
        span_split(&name, ':');
        name = span_split(&name, ';');
    }
    set_name(p->ctab, name);
    p->named = true;
}

csia_status parse_pdb(struct span text, struct ctab *ctab, csia_error *error)
{
    struct parser p = {.ctab = ctab, .error = error};
    struct cursor cursor = {text, 0, ctab};
    csia_status status = CSIA_OK;
    for (struct span line; status == CSIA_OK && cursor_next(&cursor, &line);) {
        if (span_starts(line, "ATOM") || span_starts(line, "HETATM"))
            status = read_atom(&p, line);
        else if (span_starts(line, "CONECT"))
            status = read_connections(&p, line);
        else if (span_starts(line, "COMPND"))
            read_name(&p, line);
    }
    if (status == CSIA_OK) {
        ctab->fault_line = 0;
        ctab->charges_unstated = true;
        ctab_find_dimensions(ctab, true);
        status = add_bonds(&p);
    }
    labels_free(&p.labels);
    free(p.pairs);
    return status;
}
