/* Reads the bonds, branches, rings and components of a SMARTS. */
#include "smarts/smarts_parser.h"

#include "base/buffer.h"
#include "base/error.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A bond expression is a set of classes for each direction: none, "/" and "\", 16 bits each. */
#define UNDIRECTED UINT64_C(1)
#define UP (UNDIRECTED << 16)
#define DOWN (UNDIRECTED << 32)
#define ANY_DIRECTION (UNDIRECTED | UP | DOWN)
#define ANY_BOND (CLASSES_ALL * ANY_DIRECTION)
#define NOT_WRITTEN (ANY_BOND + 1)

enum { PLAIN_CLASSES = CLASSES_SINGLE | CLASSES_AROMATIC };

struct written_atom {
    const char *where;
    uint32_t neighbours;
    bool follows;        /* whether its first neighbour is the atom before it */
    uint32_t beside;     /* the other end of a bond with a direction */
    uint64_t directions; /* of that bond, as read from `beside` to here */
    bool has_geometry;   /* it is an end of a double bond with directions at both */
};

/* A branch, or a ring bond, that is still open. */
struct opening {
    const char *where;
    uint64_t bond;
    uint32_t atom, slot;
    int ring;
};

struct openings {
    struct opening *items;
    size_t count, capacity;
};

struct builder {
    struct smarts_parser *parser;
    struct query_pattern pattern;
    struct written_atom *atoms;
    bool *directional; /* for each bond, whether it has a direction */
    size_t atom_capacity, directional_capacity;
    struct openings branches, rings;
    uint32_t previous;
    const char *group; /* the "(" of the open component-level group, or NULL */
};

bool smarts_fault(struct smarts_parser *parser, const char *where, const char *cause)
{
    enum { SHOWN = 60 };
    int position = (int)(where - parser->text),
        skipped = position > SHOWN ? position - SHOWN / 2 : 0;
    const char *shown = parser->text + skipped;
    parser->status = FAIL(parser->error, CSIA_ERR_ARGUMENT, "SMARTS '%s%.*s%s', position %d: %s",
                          skipped ? "..." : "", SHOWN + 1, shown,
                          strlen(shown) > SHOWN + 1 ? "..." : "", position + 1, cause);
    return false;
}

bool smarts_expected(struct smarts_parser *parser, const char *wanted)
{
    char cause[128], c = *parser->at;
    if (!c)
        snprintf(cause, sizeof cause, "expected %s, but the text ends", wanted);
    else if (c >= ' ' && c <= '~')
        snprintf(cause, sizeof cause, "expected %s, not '%c'", wanted, c);
    else
        snprintf(cause, sizeof cause, "expected %s, not the byte 0x%02x", wanted, (unsigned char)c);
    return smarts_fault(parser, parser->at, cause);
}

bool smarts_no_memory(struct smarts_parser *parser)
{
    parser->status = FAIL_MEMORY(parser->error);
    return false;
}

static bool starts_bond(char c)
{
    return c && strchr("-=#$:~@/\\!<", c);
}

static bool read_bond_primitive(struct smarts_parser *parser, uint64_t *bond)
{
    static const char symbols[] = "-=#$:~@";
    static const uint32_t classes[] = {CLASSES_SINGLE,    CLASSES_DOUBLE,   CLASSES_TRIPLE,
                                       CLASSES_QUADRUPLE, CLASSES_AROMATIC, CLASSES_ALL,
                                       CLASSES_RING};
    uint64_t flip = 0;
    while (smarts_accept(parser, '!'))
        flip ^= ANY_BOND;
    if (!starts_bond(*parser->at))
        return smarts_expected(parser, "a bond primitive");
    char c = *parser->at++;
    const char *symbol = strchr(symbols, c);
    if (c == '<' && !smarts_accept(parser, '-'))
        return smarts_expected(parser, "'-' after '<'");
    if (c == '<' || (c == '-' && smarts_accept(parser, '>')))
        *bond = (c == '<' ? CLASSES_ACCEPTS : CLASSES_DONATES) * ANY_DIRECTION;
    else if (symbol)
        *bond = classes[symbol - symbols] * ANY_DIRECTION;
    else
        *bond = PLAIN_CLASSES * ((c == '/' ? UP : DOWN) | (smarts_accept(parser, '?') ? 1U : 0U));
    *bond ^= flip;
    return true;
}

static bool read_bond(struct smarts_parser *parser, uint64_t *bond)
{
    *bond = NOT_WRITTEN;
    if (!starts_bond(*parser->at))
        return true;
    *bond = ANY_BOND;
    do {
        uint64_t any = 0;
        do {
            uint64_t all = ANY_BOND, primitive = 0;
            do {
                if (!read_bond_primitive(parser, &primitive))
                    return false;
                all &= primitive;
            } while (smarts_accept(parser, '&') || starts_bond(*parser->at));
            any |= all;
        } while (smarts_accept(parser, ','));
        *bond &= any;
    } while (smarts_accept(parser, ';'));
    return true;
}

static uint32_t classes_of(uint64_t bond, uint64_t direction)
{
    return (uint16_t)(bond / direction);
}

static uint64_t reversed(uint64_t bond)
{
    return classes_reversed(classes_of(bond, UNDIRECTED)) * UNDIRECTED |
           classes_reversed(classes_of(bond, UP)) * DOWN |
           classes_reversed(classes_of(bond, DOWN)) * UP;
}

/* Gives `atom` its next neighbour in the order of writing, and returns that neighbour's place. */
static uint32_t add_neighbour(struct builder *builder, uint32_t atom, uint32_t neighbour)
{
    uint32_t slot = builder->atoms[atom].neighbours++;
    if (slot < 4)
        builder->pattern.atoms[atom].around[slot] = neighbour;
    return slot;
}

static bool add_bond(struct builder *builder, uint32_t a, uint32_t b, uint64_t bond)
{
    if (bond == NOT_WRITTEN)
        bond = PLAIN_CLASSES * ANY_DIRECTION;
    uint32_t none = classes_of(bond, UNDIRECTED), up = classes_of(bond, UP),
             down = classes_of(bond, DOWN);
    uint64_t directions = (none ? UNDIRECTED : 0) | (up ? UP : 0) | (down ? DOWN : 0);
    bool directional = directions && directions != ANY_DIRECTION;
    size_t index = builder->pattern.bond_count;
    if (!array_reserve(&builder->directional, &builder->directional_capacity, index + 1,
                       sizeof(bool)))
        return smarts_no_memory(builder->parser);
    builder->directional[index] = directional;
    if (directional) {
        builder->atoms[b].beside = a;
        builder->atoms[b].directions = directions;
        builder->atoms[a].beside = b;
        builder->atoms[a].directions = reversed(directions);
    }
    return pattern_add_bond(&builder->pattern, a, b, none | up | down) ||
           smarts_no_memory(builder->parser);
}

static bool read_atom(struct builder *builder, uint64_t bond)
{
    struct smarts_parser *parser = builder->parser;
    struct query_pattern *pattern = &builder->pattern;
    const char *where = parser->at;
    uint32_t test = 0, atom = pattern->atom_count, previous = builder->previous;
    if (!smarts_read_atom(parser, &test))
        return false;
    if (!array_reserve(&builder->atoms, &builder->atom_capacity, atom + 1,
                       sizeof *builder->atoms) ||
        !pattern_add_atom(pattern, test, atom + 1))
        return smarts_no_memory(parser);
    builder->atoms[atom] = (struct written_atom){.where = where, .follows = previous != ATOM_NONE};
    builder->previous = atom;
    if (previous == ATOM_NONE) {
        pattern->atoms[atom].group = builder->group ? pattern->group_count : 0;
        return true;
    }
    add_neighbour(builder, previous, atom);
    add_neighbour(builder, atom, previous);
    return add_bond(builder, previous, atom, bond);
}

static bool push_opening(struct builder *builder, struct openings *list, struct opening opening)
{
    if (!array_reserve(&list->items, &list->capacity, list->count + 1, sizeof opening))
        return smarts_no_memory(builder->parser);
    list->items[list->count++] = opening;
    return true;
}

/* Reads 1, %12 or %(123). */
static bool read_ring_number(struct smarts_parser *parser, int *ring)
{
    *ring = -1;
    bool wide = smarts_accept(parser, '%');
    if (wide && smarts_accept(parser, '('))
        return smarts_read_number(parser, ring) &&
               (*ring >= 0 || smarts_expected(parser, "a ring number")) &&
               (smarts_accept(parser, ')') || smarts_expected(parser, "')'"));
    *ring = 0;
    for (int i = 0; i <= wide; i++) {
        if (*parser->at < '0' || *parser->at > '9')
            return smarts_expected(parser, "two digits after '%'");
        *ring = *ring * 10 + (*parser->at++ - '0');
    }
    return true;
}

static bool close_ring(struct builder *builder, struct opening open, struct opening here)
{
    struct query_pattern *pattern = &builder->pattern;
    if (open.atom == here.atom)
        return smarts_fault(builder->parser, here.where, "a ring bond joins an atom to itself");
    for (uint32_t i = 0; i < pattern->bond_count; i++) {
        const struct query_bond *bond = &pattern->bonds[i];
        if ((bond->a == open.atom && bond->b == here.atom) ||
            (bond->b == open.atom && bond->a == here.atom))
            return smarts_fault(builder->parser, here.where, "these atoms are bonded already");
    }
    uint64_t bond = open.bond;
    if (here.bond != NOT_WRITTEN) {
        bond = reversed(here.bond) & (bond == NOT_WRITTEN ? ANY_BOND : bond);
        if (!bond && open.bond != NOT_WRITTEN)
            return smarts_fault(builder->parser, here.where,
                                "the two ends of this ring bond contradict each other");
    }
    if (open.slot < 4)
        pattern->atoms[open.atom].around[open.slot] = here.atom;
    add_neighbour(builder, here.atom, open.atom);
    return add_bond(builder, open.atom, here.atom, bond);
}

static bool read_ring_bond(struct builder *builder, uint64_t bond)
{
    struct openings *rings = &builder->rings;
    struct opening here = {.where = builder->parser->at, .atom = builder->previous, .bond = bond};
    if (!read_ring_number(builder->parser, &here.ring))
        return false;
    for (size_t i = 0; i < rings->count; i++) {
        struct opening open = rings->items[i];
        if (open.ring == here.ring) {
            rings->items[i] = rings->items[--rings->count];
            return close_ring(builder, open, here);
        }
    }
    here.slot = add_neighbour(builder, here.atom, ATOM_NONE);
    return push_opening(builder, rings, here);
}

/* Reads atoms that are bonded to each other, up to what cannot continue them. */
static bool read_piece(struct builder *builder)
{
    struct smarts_parser *parser = builder->parser;
    struct openings *branches = &builder->branches;
    builder->previous = ATOM_NONE;
    bool ok = read_atom(builder, NOT_WRITTEN);
    while (ok && *parser->at && *parser->at != '.' && (*parser->at != ')' || branches->count)) {
        struct opening branch = {.where = parser->at, .atom = builder->previous};
        if (smarts_accept(parser, ')')) {
            builder->previous = branches->items[--branches->count].atom;
            continue;
        }
        if (*parser->at == '>')
            return smarts_fault(parser, parser->at, "a reaction cannot be searched for");
        uint64_t bond;
        bool opens = smarts_accept(parser, '(');
        if ((opens && !push_opening(builder, branches, branch)) || !read_bond(parser, &bond))
            return false;
        bool ring = !opens && (*parser->at == '%' || (*parser->at >= '0' && *parser->at <= '9'));
        ok = ring ? read_ring_bond(builder, bond) : read_atom(builder, bond);
    }
    if (ok && branches->count && *parser->at != '.')
        return smarts_fault(parser, branches->items[0].where, "this '(' is never closed");
    return ok;
}

static bool read_pieces(struct builder *builder)
{
    struct smarts_parser *parser = builder->parser;
    do {
        if (*parser->at == '(' && !builder->group && !builder->branches.count) {
            builder->group = parser->at++;
            builder->pattern.group_count++;
        }
        if (!read_piece(builder))
            return false;
        if (builder->group && smarts_accept(parser, ')'))
            builder->group = NULL;
    } while (smarts_accept(parser, '.'));
    if (builder->group)
        return smarts_fault(parser, builder->group, "this '(' is never closed");
    if (builder->rings.count)
        return smarts_fault(parser, builder->rings.items[0].where, "this ring is never closed");
    return true;
}

/* With three neighbours written, the fourth stands where SMILES puts a hydrogen. */
static bool settle_centres(struct builder *builder)
{
    for (uint32_t u = 0; u < builder->pattern.atom_count; u++) {
        struct query_atom *atom = &builder->pattern.atoms[u];
        const struct written_atom *written = &builder->atoms[u];
        if (!(test_flags(&builder->parser->query->pool, atom->test) & TEST_CHIRAL))
            continue;
        if (written->neighbours > 4)
            return smarts_fault(builder->parser, written->where,
                                "a tetrahedral centre has at most four neighbours");
        if (written->neighbours == 3) {
            for (int i = 3; i > written->follows; i--)
                atom->around[i] = atom->around[i - 1];
            atom->around[written->follows] = ATOM_NONE;
        }
    }
    return true;
}

static bool add_geometries(struct builder *builder)
{
    for (uint32_t i = 0; i < builder->pattern.bond_count; i++) {
        struct query_bond bond = builder->pattern.bonds[i];
        struct written_atom *a = &builder->atoms[bond.a], *b = &builder->atoms[bond.b];
        if (bond.classes & ~(uint32_t)CLASSES_DOUBLE || !a->directions || !b->directions)
            continue;
        a->has_geometry = b->has_geometry = true;
        struct query_geometry geometry = {bond.a, bond.b, a->beside, b->beside, 0};
        if ((a->directions | b->directions) & UNDIRECTED)
            geometry.accepted |= GEOMETRY_UNSPECIFIED;
        if (a->directions & b->directions & (UP | DOWN))
            geometry.accepted |= GEOMETRY_CIS;
        if (a->directions & reversed(b->directions) & (UP | DOWN))
            geometry.accepted |= GEOMETRY_TRANS;
        if (!pattern_add_geometry(&builder->pattern, geometry))
            return smarts_no_memory(builder->parser);
    }
    return true;
}

/* A directional bond is single. Only where it gives the geometry of a double bond may it be
 * aromatic, as SMILES has no other way to write C/N=c1/cccc[nH]1. */
static void settle_directional_bonds(struct builder *builder)
{
    for (uint32_t i = 0; i < builder->pattern.bond_count; i++) {
        struct query_bond *bond = &builder->pattern.bonds[i];
        if (builder->directional[i] && !builder->atoms[bond->a].has_geometry &&
            !builder->atoms[bond->b].has_geometry)
            bond->classes &= ~(uint32_t)CLASSES_AROMATIC;
    }
}

/* Hands over the pattern, even after a fault. */
static bool read_pattern(struct smarts_parser *parser, struct query_pattern *pattern)
{
    struct builder builder = {.parser = parser};
    bool ok = read_pieces(&builder) && settle_centres(&builder) && add_geometries(&builder);
    if (ok)
        settle_directional_bonds(&builder);
    *pattern = builder.pattern;
    free(builder.directional);
    free(builder.atoms);
    free(builder.branches.items);
    free(builder.rings.items);
    return ok;
}

bool smarts_read_recursive(struct smarts_parser *parser, uint32_t *test)
{
    struct query *query = parser->query;
    const char *start = parser->at++;
    if (!smarts_accept(parser, '('))
        return smarts_expected(parser, "'(' after '$'");
    if (++parser->nesting > SMARTS_MAX_NESTING) {
        char cause[64];
        snprintf(cause, sizeof cause, "$(...) is limited to %u levels", SMARTS_MAX_NESTING);
        smarts_fault(parser, start, cause);
        parser->status = CSIA_ERR_LIMIT;
        return false;
    }
    struct query_pattern pattern;
    bool ok = read_pattern(parser, &pattern) &&
              (smarts_accept(parser, ')') || smarts_expected(parser, "')'"));
    parser->nesting--;
    if (ok) {
        *test = pattern.atoms[0].test;
        if (pattern.atom_count > 1 || test_flags(&query->pool, *test) & TEST_CHIRAL) {
            *test = test_recursive(&query->pool, query->pattern_count, *test);
            ok = query_add_pattern(query, &pattern) || smarts_no_memory(parser);
        }
    }
    pattern_free(&pattern);
    return ok;
}

/* Hydrogens are added to the target for the atoms that name them, and for no others. */
static void settle_hydrogens(struct query *query)
{
    struct test_pool *pool = &query->pool;
    for (uint32_t i = 0; i < query->pattern_count; i++)
        for (uint32_t u = 0; u < query->patterns[i].atom_count; u++)
            if (test_flags(pool, query->patterns[i].atoms[u].test) & TEST_NAMES_HYDROGEN)
                query->hydrogens = true;
    if (!query->hydrogens)
        return;
    uint32_t not_added = test_not(pool, test_element(pool, ELEMENT_ADDED_H, EITHER_AROMATICITY));
    for (uint32_t i = 0; i < query->pattern_count; i++) {
        for (uint32_t u = 0; u < query->patterns[i].atom_count && !pool->failed; u++) {
            uint32_t *test = &query->patterns[i].atoms[u].test;
            if (!(test_flags(pool, *test) & TEST_NAMES_HYDROGEN) &&
                kinds_have(&pool->tests[*test].maybe, ELEMENT_ADDED_H))
                *test = test_and(pool, not_added, *test);
        }
    }
}

static bool read_whole(struct smarts_parser *parser)
{
    struct query_pattern pattern;
    bool ok = read_pattern(parser, &pattern);
    if (ok && *parser->at)
        ok = *parser->at == ')' ? smarts_fault(parser, parser->at, "this ')' closes nothing")
                                : smarts_expected(parser, "'.' after a component group");
    ok = ok && (query_add_pattern(parser->query, &pattern) || smarts_no_memory(parser));
    pattern_free(&pattern);
    return ok;
}

csia_status query_add_atom_test(struct query *query, const char *smarts, uint32_t *test,
                                csia_error *error)
{
    struct smarts_parser parser = {.text = smarts, .at = smarts, .query = query, .error = error};
    smarts_read_atom(&parser, test);
    free(parser.operands);
    return parser.status;
}

csia_status query_from_smarts(const char *smarts, enum match_kind kind, struct query **query,
                              csia_error *error)
{
    *query = NULL;
    if (strnlen(smarts, SMARTS_MAX_LENGTH + 1) > SMARTS_MAX_LENGTH)
        return FAIL(error, CSIA_ERR_LIMIT, "a SMARTS is limited to %u characters",
                    SMARTS_MAX_LENGTH);
    struct smarts_parser parser = {.text = smarts, .at = smarts, .error = error};
    parser.query = calloc(1, sizeof *parser.query);
    if (!parser.query)
        return FAIL_MEMORY(error);
    if (read_whole(&parser)) {
        settle_hydrogens(parser.query);
        parser.status = query_finish(parser.query, kind, error);
    }
    free(parser.operands);
    if (parser.status == CSIA_OK)
        *query = parser.query;
    else
        query_free(parser.query);
    return parser.status;
}
