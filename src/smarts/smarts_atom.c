/* Reads the atoms of a SMARTS. */
#include "smarts/smarts_parser.h"

#include "base/buffer.h"
#include "molecule/elements.h"
#include "smarts/hybridisation.h"

#include <limits.h>
#include <string.h>

enum { MAX_NUMBER = 99999999 };

static const char digits[] = "0123456789";

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

bool smarts_read_number(struct smarts_parser *parser, int *value)
{
    const char *start = parser->at;
    for (int number = 0; is_digit(*parser->at); parser->at++) {
        *value = number = number * 10 + (*parser->at - '0');
        if (number > MAX_NUMBER)
            return smarts_fault(parser, start, "the number is too large");
    }
    return true;
}

/* Reads {2-3}, {2-} or {-3}. */
static bool read_range(struct smarts_parser *parser, int *least, int *most)
{
    const char *start = parser->at++;
    *least = -INT_MAX;
    *most = INT_MAX;
    if (!smarts_read_number(parser, least) ||
        !(smarts_accept(parser, '-') || smarts_expected(parser, "'-' in a range")) ||
        !smarts_read_number(parser, most) ||
        !(smarts_accept(parser, '}') || smarts_expected(parser, "'}'")))
        return false;
    if (*least == -INT_MAX && *most == INT_MAX)
        return smarts_fault(parser, start, "a range needs a number");
    return *least <= *most || smarts_fault(parser, start, "this range ends before it starts");
}

/* The elements whose case says whether they are aromatic, longer symbols first. */
static const struct {
    char aromatic[3];
    uint8_t element;
} cased[] = {{"se", 34}, {"as", 33}, {"te", 52}, {"si", 14}, {"b", 5},
             {"c", 6},   {"n", 7},   {"o", 8},   {"p", 15},  {"s", 16}};

static bool read_aromatic(struct smarts_parser *parser, size_t longest, uint32_t *test)
{
    for (size_t i = 0; i < sizeof cased / sizeof *cased; i++) {
        size_t length = strlen(cased[i].aromatic);
        if (length <= longest && strncmp(parser->at, cased[i].aromatic, length) == 0) {
            parser->at += length;
            *test = test_element(&parser->query->pool, cased[i].element, AROMATIC);
            return true;
        }
    }
    return false;
}

static bool read_capitalised(struct smarts_parser *parser, size_t length, uint32_t *test)
{
    const char *at = parser->at;
    if (at[0] < 'A' || at[0] > 'Z' || (length == 2 && (at[1] < 'a' || at[1] > 'z')))
        return false;
    int element = element_from_symbol(at, length);
    /* H counts hydrogens, and Nh is a nitrogen that has some. */
    if (element <= 1 || element == 113)
        return false;
    enum aromaticity which = EITHER_AROMATICITY;
    for (size_t i = 0; i < sizeof cased / sizeof *cased; i++)
        if (cased[i].element == element)
            which = ALIPHATIC;
    parser->at += length;
    *test = test_element(&parser->query->pool, (unsigned)element, which);
    return true;
}

static bool read_wildcard(struct smarts_parser *parser, uint32_t *test)
{
    enum aromaticity which = EITHER_AROMATICITY;
    if (smarts_accept(parser, 'a'))
        which = AROMATIC;
    else if (smarts_accept(parser, 'A'))
        which = ALIPHATIC;
    else if (!smarts_accept(parser, '*'))
        return false;
    *test = test_any(&parser->query->pool, which);
    return true;
}

static bool read_charge(struct smarts_parser *parser, uint32_t *test)
{
    char sign = *parser->at;
    int size = 0;
    while (smarts_accept(parser, sign))
        size++;
    int most = size;
    if (size == 1 && *parser->at == '{') {
        if (!read_range(parser, &size, &most))
            return false;
    } else if (size == 1) {
        if (!smarts_read_number(parser, &size))
            return false;
        most = size;
    }
    *test = test_range(&parser->query->pool, PROPERTY_CHARGE, sign == '+' ? size : -most,
                       sign == '+' ? most : -size);
    return true;
}

static bool read_chirality(struct smarts_parser *parser, uint32_t *test)
{
    const char *start = parser->at++;
    bool clockwise = smarts_accept(parser, '@');
    static const char *const classes[] = {"TH", "AL", "SP", "TB", "OH"};
    for (size_t i = 0; !clockwise && i < sizeof classes / sizeof *classes; i++) {
        const char *at = parser->at;
        if (strncmp(at, classes[i], 2) != 0 || !is_digit(at[2]))
            continue;
        if (i > 0 || (at[2] != '1' && at[2] != '2'))
            return smarts_fault(parser, start, "only tetrahedral chirality can be searched for");
        clockwise = at[2] == '2';
        parser->at += 3;
    }
    uint32_t windings = clockwise ? WINDING_CLOCKWISE : WINDING_ANTICLOCKWISE;
    if (smarts_accept(parser, '?'))
        windings |= WINDING_UNSPECIFIED;
    *test = test_winding(&parser->query->pool, windings);
    return true;
}

static bool read_atomic_number(struct smarts_parser *parser, uint32_t *test)
{
    const char *start = ++parser->at;
    int element = -1;
    if (!smarts_read_number(parser, &element))
        return false;
    if (element < 0)
        return smarts_expected(parser, "an atomic number");
    if (element >= (int)ELEMENT_COUNT)
        return smarts_fault(parser, start, "no element has this number");
    *test = test_element(&parser->query->pool, (unsigned)element, EITHER_AROMATICITY);
    return true;
}

static bool read_hybridisation(struct smarts_parser *parser, uint32_t *test)
{
    int number = *++parser->at - '0';
    if (number < HYBRID_S || number > HYBRID_SP3D2)
        return smarts_expected(parser, "a hybridisation from 0 to 5");
    parser->at++;
    *test = test_property(&parser->query->pool, PROPERTY_HYBRIDISATION, number);
    return true;
}

static bool read_count(struct smarts_parser *parser, uint32_t *test)
{
    static const struct {
        char letter;
        bool some; /* without a number it means "at least one", not "one" */
        enum property property;
    } counts[] = {
        {'H', false, PROPERTY_HYDROGENS},        {'D', false, PROPERTY_DEGREE},
        {'X', false, PROPERTY_CONNECTIONS},      {'v', false, PROPERTY_VALENCE},
        {'R', true, PROPERTY_RING_COUNT},        {'r', true, PROPERTY_RING_SIZE},
        {'x', true, PROPERTY_RING_BONDS},        {'h', true, PROPERTY_IMPLICIT_HYDROGENS},
        {'k', true, PROPERTY_RING_SIZE},         {'d', false, PROPERTY_HEAVY_DEGREE},
        {'z', true, PROPERTY_HETERO_NEIGHBOURS}, {'Z', true, PROPERTY_ALIPHATIC_HETERO_NEIGHBOURS}};
    struct test_pool *pool = &parser->query->pool;
    for (size_t i = 0; i < sizeof counts / sizeof *counts; i++) {
        if (!smarts_accept(parser, counts[i].letter))
            continue;
        int value = counts[i].some ? -1 : 1, most;
        if (*parser->at == '{') {
            if (!read_range(parser, &value, &most))
                return false;
            *test = test_range(
                pool, counts[i].letter == 'r' ? PROPERTY_SMALLEST_RING : counts[i].property, value,
                most);
            return true;
        }
        if (!smarts_read_number(parser, &value))
            return false;
        *test = value < 0 ? test_not(pool, test_property(pool, counts[i].property, 0))
                          : test_property(pool, counts[i].property, value);
        return true;
    }
    return smarts_expected(parser, "an element or an atom primitive");
}

/* H is the element, not a count, in [H], [2H], [H+] and the like. */
static bool is_hydrogen_atom(const struct smarts_parser *parser)
{
    const char *before = parser->at - 1, *after = parser->at + 1;
    if (*parser->at != 'H')
        return false;
    while (is_digit(*before))
        before--;
    if (*after == '+' || *after == '-') {
        after += strspn(after, "+-");
        after += strspn(after, digits);
    }
    return *before == '[' && (*after == ']' || *after == ':');
}

static bool read_primitive(struct smarts_parser *parser, uint32_t *test)
{
    char c = *parser->at;
    if (c == '$')
        return smarts_read_recursive(parser, test);
    if (c == '#')
        return read_atomic_number(parser, test);
    if (c == '+' || c == '-')
        return read_charge(parser, test);
    if (c == '@')
        return read_chirality(parser, test);
    if (c == '^')
        return read_hybridisation(parser, test);
    if (is_digit(c)) {
        int mass = 0;
        bool ok = smarts_read_number(parser, &mass);
        *test = test_property(&parser->query->pool, PROPERTY_ISOTOPE, mass);
        return ok;
    }
    if (is_hydrogen_atom(parser)) {
        parser->at++;
        *test = test_element(&parser->query->pool, 1, EITHER_AROMATICITY);
        return true;
    }
    return read_capitalised(parser, 2, test) || read_capitalised(parser, 1, test) ||
           read_aromatic(parser, 2, test) || read_wildcard(parser, test) ||
           read_count(parser, test);
}

/* The operators from the loosest to the tightest; "!" binds tighter still. */
static const char operators[] = ";,&";

static bool read_expression(struct smarts_parser *parser, unsigned level, uint32_t *test)
{
    struct test_pool *pool = &parser->query->pool;
    char symbol = operators[level];
    if (!symbol) {
        bool negated = false;
        while (smarts_accept(parser, '!'))
            negated = !negated;
        if (!read_primitive(parser, test))
            return false;
        if (negated)
            *test = test_not(pool, *test);
        return true;
    }
    size_t base = parser->operand_count;
    while (read_expression(parser, level + 1, test)) {
        if (!smarts_accept(parser, symbol) && (symbol != '&' || strchr(";,:]", *parser->at))) {
            while (parser->operand_count > base)
                *test = (symbol == ',' ? test_or : test_and)(
                    pool, parser->operands[--parser->operand_count], *test);
            return true;
        }
        if (!array_reserve(&parser->operands, &parser->operand_capacity, parser->operand_count + 1,
                           sizeof *parser->operands))
            return smarts_no_memory(parser);
        parser->operands[parser->operand_count++] = *test;
    }
    return false;
}

static bool read_bracket_atom(struct smarts_parser *parser, uint32_t *test)
{
    const char *start = parser->at++;
    if (!read_expression(parser, 0, test))
        return false;
    if (smarts_accept(parser, ':')) { /* an atom class asks for nothing */
        smarts_accept(parser, '?');
        if (!is_digit(*parser->at))
            return smarts_expected(parser, "the number of an atom class");
        parser->at += strspn(parser->at, digits);
    }
    if (!*parser->at)
        return smarts_fault(parser, start, "this '[' is never closed");
    return smarts_accept(parser, ']') || smarts_expected(parser, "']'");
}

bool smarts_read_atom(struct smarts_parser *parser, uint32_t *test)
{
    const char *at = parser->at;
    if (*at == '[')
        return read_bracket_atom(parser, test);
    if (strncmp(at, "Cl", 2) == 0 || strncmp(at, "Br", 2) == 0)
        return read_capitalised(parser, 2, test);
    if (*at && strchr("BCNOPSFI", *at))
        return read_capitalised(parser, 1, test);
    if (*at == 'H')
        return smarts_fault(parser, at, "a hydrogen atom is written [H]");
    return read_aromatic(parser, 1, test) || read_wildcard(parser, test) ||
           smarts_expected(parser, "an atom");
}
