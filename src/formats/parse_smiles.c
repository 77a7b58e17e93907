/* SMILES, as the OpenSMILES specification has it, with RDKit's arrows for coordinate bonds. */
#include "formats/parsers.h"

#include "molecule/periodic.h"

#include <stdlib.h>

#define MAX_BRANCH_DEPTH 1000
#define MAX_OPEN_RINGS 1000

/* A bond symbol. Type 0 means that none was written. */
struct link {
    uint8_t type, mark;
    bool backward; /* "<-" */
};

struct open_ring {
    uint32_t label, atom;
    uint32_t place; /* among the neighbours of `atom` */
    struct link link;
};

/* An atom with "@", whose neighbours are collected in the order they are written. */
struct chiral_atom {
    struct stereo_centre centre;
    uint32_t neighbours;
    bool clockwise, preceded;
};

struct parser {
    struct span smiles;
    const char *at, *end;
    struct ctab *ctab;
    csia_error *error;
    uint32_t previous; /* the atom that the next one bonds to, or ATOM_NONE */
    struct link link;
    struct chiral_atom *chirals; /* in the order of their atoms */
    size_t chiral_count, chiral_capacity;
    uint32_t depth, open_count;
    uint32_t *branches;
    struct open_ring *rings;
};

static csia_status refuse(const struct parser *p, const char *cause)
{
    return BAD_RECORD(p->error, "%s at character %zu of the SMILES \"%.*s\"", cause,
                      (size_t)(p->at - p->smiles.text) + (p->at < p->end), SPAN_QUOTE(p->smiles));
}

static char peek(const struct parser *p)
{
    return (char)(p->at < p->end ? *p->at : '\0');
}

static bool take(struct parser *p, char c)
{
    if (peek(p) != c)
        return false;
    p->at++;
    return true;
}

/* -1 when no digit follows. */
static int take_number(struct parser *p, int most_digits)
{
    int value = -1;
    for (; most_digits && is_digit(peek(p)); most_digits--)
        value = (value < 0 ? 0 : value * 10) + (*p->at++ - '0');
    return value;
}

static int compare_chirals(const void *atom, const void *item)
{
    uint32_t a = *(const uint32_t *)atom, b = ((const struct chiral_atom *)item)->centre.atom;
    return (a > b) - (a < b);
}

static struct chiral_atom *find_chiral(const struct parser *p, uint32_t atom)
{
    if (!p->chiral_count || p->ctab->atoms[atom].hydrogens == CTAB_UNSTATED)
        return NULL;
    return bsearch(&atom, p->chirals, p->chiral_count, sizeof *p->chirals, compare_chirals);
}

/* Returns the neighbour's place. */
static uint32_t add_neighbour(struct parser *p, uint32_t atom, uint32_t neighbour)
{
    struct chiral_atom *chiral = find_chiral(p, atom);
    if (!chiral)
        return 0;
    if (chiral->neighbours < 4)
        chiral->centre.around[chiral->neighbours] = neighbour;
    return chiral->neighbours++;
}

static csia_status join(struct parser *p, uint32_t a, uint32_t b, struct link link)
{
    const struct ctab_atom *from = &p->ctab->atoms[a], *to = &p->ctab->atoms[b];
    bool aromatic = (from->lower_case && (to->lower_case || !to->element)) ||
                    (to->lower_case && !from->element);
    /* "/" between aromatic atoms tells of a double bond outside the ring, not of this bond. */
    bool implied = !link.type || (link.mark && aromatic);
    if (implied)
        link.type = aromatic ? CTAB_AROMATIC : CTAB_SINGLE;
    csia_status status = ctab_add_bond(p->ctab, link.backward ? b : a, link.backward ? a : b,
                                       link.type, 0, p->error);
    if (status == CSIA_OK) {
        last_bond(p->ctab)->mark = link.mark;
        last_bond(p->ctab)->implied = implied;
    }
    return status;
}

/* Bonds the atom just added to the one before. */
static csia_status attach(struct parser *p)
{
    uint32_t atom = p->ctab->atom_count - 1, previous = p->previous;
    struct link link = p->link;
    p->previous = atom;
    p->link = (struct link){0};
    if (previous == ATOM_NONE)
        return CSIA_OK;
    add_neighbour(p, previous, atom);
    add_neighbour(p, atom, previous);
    return join(p, previous, atom, link);
}

/* The element of an atom that needs no brackets, moving past it; -1 if there is none. */
static int take_organic(const char **at, const char *end)
{
    static const uint8_t elements[128] = {
        ['B'] = BORON,    ['C'] = CARBON, ['N'] = NITROGEN,   ['O'] = OXYGEN, ['P'] = PHOSPHORUS,
        ['S'] = SULFUR,   ['I'] = IODINE, ['F'] = FLUORINE,   ['b'] = BORON,  ['c'] = CARBON,
        ['n'] = NITROGEN, ['o'] = OXYGEN, ['p'] = PHOSPHORUS, ['s'] = SULFUR};
    unsigned char c = (unsigned char)**at;
    if (c != '*' && (c >= 128 || !elements[c]))
        return -1;
    (*at)++;
    if (*at < end && ((c == 'C' && **at == 'l') || (c == 'B' && **at == 'r'))) {
        (*at)++;
        return c == 'C' ? CHLORINE : BROMINE;
    }
    return elements[c];
}

static int take_bracket_element(struct parser *p)
{
    if (take(p, '*'))
        return 0;
    if (take(p, '#')) {
        int number = take_number(p, 3);
        return number < (int)ELEMENT_COUNT ? number : -1;
    }
    size_t length = p->end - p->at > 1 && is_lower(p->at[1]) ? 2 : 1;
    unsigned element = p->at < p->end ? element_named((struct span){p->at, length}) : 0;
    if (!element || (is_lower(*p->at) && (element_is_metal(element) || element == HYDROGEN)))
        return -1;
    p->at += length;
    return (int)element;
}

/* 1 for "@", 2 for "@@", and 0 for none or for a shape other than a tetrahedron. */
static int take_winding(struct parser *p)
{
    if (!take(p, '@'))
        return 0;
    if (take(p, '@'))
        return 2;
    static const char *const shapes[] = {"TH", "AL", "SP", "TB", "OH"};
    for (size_t i = 0; i < sizeof shapes / sizeof *shapes; i++) {
        if (!span_starts((struct span){p->at, (size_t)(p->end - p->at)}, shapes[i]))
            continue;
        p->at += 2;
        int number = take_number(p, 2);
        return i == 0 && (number == 1 || number == 2) ? number : 0;
    }
    return take(p, '?') ? 0 : 1;
}

static int take_charge(struct parser *p)
{
    char sign = peek(p);
    if (sign != '+' && sign != '-')
        return 0;
    int size = 0;
    while (take(p, sign))
        size++;
    if (size == 1 && is_digit(peek(p)))
        size = take_number(p, 2);
    return sign == '+' ? size : -size;
}

static csia_status read_bracket_atom(struct parser *p)
{
    struct ctab *ctab = p->ctab;
    int isotope = take_number(p, 3);
    bool lower_case = is_lower(peek(p));
    int element = take_bracket_element(p);
    if (element < 0)
        return refuse(p, "unknown element");
    csia_status status = ctab_add_atom(ctab, (unsigned)element, 0, p->error);
    if (status != CSIA_OK)
        return status;
    struct ctab_atom *atom = last_atom(ctab);
    atom->lower_case = lower_case;
    atom->isotope = (uint16_t)(isotope < 0 ? 0 : isotope);
    int winding = take_winding(p);
    atom->hydrogens = (int8_t)(take(p, 'H') ? abs(take_number(p, 1)) : 0);
    status = set_charge(atom, take_charge(p), p->error);
    if (status != CSIA_OK)
        return status;
    if ((take(p, ':') && take_number(p, 9) < 0) || !take(p, ']'))
        return refuse(p, p->at < p->end ? "invalid character in brackets" : "open bracket");
    if (winding) {
        if (!array_reserve(&p->chirals, &p->chiral_capacity, p->chiral_count + 1,
                           sizeof *p->chirals))
            return FAIL_MEMORY(p->error);
        p->chirals[p->chiral_count++] = (struct chiral_atom){.centre.atom = ctab->atom_count - 1,
                                                             .clockwise = winding == 2,
                                                             .preceded = p->previous != ATOM_NONE};
    }
    return attach(p);
}

static csia_status close_ring(struct parser *p, struct open_ring *entry)
{
    struct open_ring ring = *entry;
    *entry = p->rings[--p->open_count];
    struct link link = p->link;
    p->link = (struct link){0};
    if (link.type && ring.link.type && link.type != ring.link.type)
        return refuse(p, "a ring closes with another bond than it opened with");
    struct chiral_atom *opener = find_chiral(p, ring.atom);
    if (opener && ring.place < 4)
        opener->centre.around[ring.place] = p->previous;
    add_neighbour(p, p->previous, ring.atom);
    if (link.mark || !ring.link.type)
        return join(p, p->previous, ring.atom, link);
    return join(p, ring.atom, p->previous, ring.link);
}

static csia_status read_ring_bond(struct parser *p)
{
    int label;
    if (!take(p, '%')) {
        label = take_number(p, 1);
    } else if (take(p, '(')) {
        label = take_number(p, 6);
        label = take(p, ')') ? label : -1;
    } else {
        label = take_number(p, 2);
    }
    if (label < 0 || p->previous == ATOM_NONE)
        return refuse(p, "misplaced ring number");
    for (uint32_t i = 0; i < p->open_count; i++)
        if (p->rings[i].label == (uint32_t)label)
            return close_ring(p, &p->rings[i]);
    if (p->open_count == MAX_OPEN_RINGS)
        return refuse(p, "more open rings than the limit of 1000");
    uint32_t place = add_neighbour(p, p->previous, ATOM_NONE);
    p->rings[p->open_count++] = (struct open_ring){(uint32_t)label, p->previous, place, p->link};
    p->link = (struct link){0};
    return CSIA_OK;
}

static csia_status read_bond(struct parser *p)
{
    if (p->link.type || p->previous == ATOM_NONE)
        return refuse(p, "misplaced bond");
    char c = *p->at++;
    if ((c == '-' && take(p, '>')) || (c == '<' && take(p, '-')))
        p->link = (struct link){.type = CTAB_COORDINATE, .backward = c == '<'};
    else if (c == '<')
        return refuse(p, "misplaced bond");
    else if (c == '/' || c == '\\')
        p->link = (struct link){.type = CTAB_SINGLE, .mark = c == '/' ? MARK_UP : MARK_DOWN};
    else if (c == '$')
        p->link.type = CTAB_QUADRUPLE;
    else if (c == ':')
        p->link.type = CTAB_AROMATIC;
    else
        p->link.type = c == '=' ? CTAB_DOUBLE : c == '#' ? CTAB_TRIPLE : CTAB_SINGLE;
    /* Exports that escape text double the backslash. */
    if (c == '\\')
        take(p, '\\');
    return CSIA_OK;
}

static csia_status read_punctuation(struct parser *p)
{
    char c = *p->at;
    if (p->link.type)
        return refuse(p, "a bond leads nowhere");
    if (c == '.') {
        p->previous = ATOM_NONE;
    } else if (c == ')') {
        if (!p->depth || p->at[-1] == '(')
            return refuse(p, "misplaced closing parenthesis");
        p->previous = p->branches[--p->depth];
    } else {
        if (p->previous == ATOM_NONE)
            return refuse(p, "misplaced parenthesis");
        if (p->depth == MAX_BRANCH_DEPTH)
            return refuse(p, "branches nest deeper than the limit of 1000");
        p->branches[p->depth++] = p->previous;
    }
    p->at++;
    return CSIA_OK;
}

static csia_status read_token(struct parser *p)
{
    char c = *p->at;
    int element = take_organic(&p->at, p->end);
    if (element >= 0) {
        csia_status status = ctab_add_atom(p->ctab, (unsigned)element, 0, p->error);
        if (status != CSIA_OK)
            return status;
        last_atom(p->ctab)->lower_case = is_lower(c);
        return attach(p);
    }
    if (c == '(' || c == ')' || c == '.')
        return read_punctuation(p);
    if (is_digit(c) || c == '%')
        return read_ring_bond(p);
    if (take(p, '['))
        return read_bracket_atom(p);
    if (c && strchr("-=#$:/\\<", c))
        return read_bond(p);
    return refuse(p, "invalid character");
}

/* A hydrogen or lone pair stands right after the atom that precedes the centre, if one does. */
static bool finish_centre(struct chiral_atom *chiral)
{
    uint32_t *around = chiral->centre.around;
    if (chiral->neighbours == 3) {
        memmove(around + 1, around, 3 * sizeof *around);
        around[chiral->preceded] = ATOM_NONE;
    }
    if (chiral->clockwise) {
        uint32_t third = around[2];
        around[2] = around[3];
        around[3] = third;
    }
    return chiral->neighbours == 3 || chiral->neighbours == 4;
}

static csia_status finish(struct parser *p)
{
    if (p->link.type)
        return refuse(p, "a bond leads nowhere");
    if (p->depth)
        return BAD_RECORD(p->error, "open parenthesis in the SMILES \"%.*s\"",
                          SPAN_QUOTE(p->smiles));
    if (p->open_count)
        return BAD_RECORD(p->error, "open ring %u in the SMILES \"%.*s\"", p->rings[0].label,
                          SPAN_QUOTE(p->smiles));
    for (size_t i = 0; i < p->chiral_count; i++)
        if (finish_centre(&p->chirals[i]) && !ctab_add_centre(p->ctab, &p->chirals[i].centre))
            return FAIL_MEMORY(p->error);
    return CSIA_OK;
}

csia_status parse_smiles(struct span smiles, struct ctab *ctab, csia_error *error)
{
    struct span block = smiles, first = span_split(&block, ' ');
    block = span_trim(block);
    bool extended = span_starts(block, "|");
    smiles = extended ? first : smiles;
    uint32_t branches[MAX_BRANCH_DEPTH];
    struct open_ring rings[MAX_OPEN_RINGS];
    struct parser p = {.smiles = smiles,
                       .at = smiles.text,
                       .end = smiles.text + smiles.length,
                       .ctab = ctab,
                       .error = error,
                       .previous = ATOM_NONE,
                       .branches = branches,
                       .rings = rings};
    csia_status status = CSIA_OK;
    while (status == CSIA_OK && p.at < p.end)
        status = read_token(&p);
    if (status == CSIA_OK)
        status = finish(&p);
    free(p.chirals);
    return status == CSIA_OK && extended ? parse_cxsmiles(block, ctab, error) : status;
}

bool resembles_smiles(struct span text)
{
    const char *at = text.text, *end = at + text.length;
    bool lower_case = false, ring = false;
    while (at < end) {
        char c = *at;
        if (c == '[') {
            for (at++; at < end && *at != ']'; at++)
                if (!is_digit(*at) && !is_upper(*at) && !is_lower(*at) && !strchr("@+-:#*?", *at))
                    return false;
            if (at == end)
                return false;
            at++;
        } else if (take_organic(&at, end) >= 0) {
            lower_case |= is_lower(c);
        } else if (at++ == text.text || !c || !strchr("0123456789%()-=#$:/\\.<>", c)) {
            return false;
        }
        ring |= is_digit(c);
    }
    return text.length && (ring || !lower_case);
}
