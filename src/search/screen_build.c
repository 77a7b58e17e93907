/* A match maps every atom, bond, path and ring of the query onto one of the molecule, so the
 * molecule has a feature for one of the ways to read each. Leaving any demand out is safe. */
#include "search/screen.h"

#include "base/buffer.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_READINGS = 32, /* of one feature; with more, it demands nothing */
    MAX_CHOICES = 48,  /* features with several readings, in one conjunction */
    MAX_WORK = 20000   /* paths and branch points of one query */
};

/* `count` passes MAX_READINGS when there are too many. */
struct readings {
    uint32_t count;
    uint32_t items[MAX_READINGS];
};

struct paths {
    uint32_t count;
    struct path items[MAX_READINGS];
};

/* A conjunction being written. Its plain columns are gathered, to go first and once each. */
struct conjunction {
    struct fingerprint required, hashes; /* `hashes` stands for the choices written so far */
    size_t start;
    unsigned choices;
};

struct builder {
    struct screen *screen;
    const struct query *query;
    struct conjunction *open;
    const struct query_pattern *pattern;
    struct readings *elements; /* of each test, by its number */
    uint8_t *kinds;            /* the kinds of bond that each arc of the pattern is read as */
    size_t kind_capacity;
    uint32_t trail[MAX_PATH_BONDS + 1];
    long work;
    bool failed;
};

static void add_reading(struct readings *readings, uint32_t item)
{
    if (readings->count < MAX_READINGS)
        readings->items[readings->count] = item;
    readings->count++;
}

static bool is_usable(const struct readings *readings)
{
    return readings->count <= MAX_READINGS;
}

/* The kinds of a test, or its elements. Added hydrogens have no features. */
static void list_kinds(const struct builder *builder, uint32_t test, bool elements,
                       struct readings *readings)
{
    struct kinds kinds = builder->query->pool.tests[test].maybe;
    bool added = builder->query->hydrogens && kinds_have(&kinds, ELEMENT_ADDED_H);
    readings->count = added ? MAX_READINGS + 1 : 0;
    for (uint32_t word = 0; word < (elements ? 2U : 4U) && is_usable(readings); word++)
        for (uint64_t bits = kinds.words[word] | (elements ? kinds.words[word + 2] : 0); bits;
             bits &= bits - 1)
            add_reading(readings, word * 64 + (uint32_t)__builtin_ctzll(bits));
}

static const struct readings *elements_of(const struct builder *builder, uint32_t u)
{
    return &builder->elements[builder->pattern->atoms[u].test];
}

static bool may_be_aromatic(const struct builder *builder, uint32_t u)
{
    const struct kinds *kinds = &builder->query->pool.tests[builder->pattern->atoms[u].test].maybe;
    return kinds->words[2] || kinds->words[3];
}

static uint32_t lowest(uint32_t set)
{
    return (uint32_t)__builtin_ctz(set);
}

/* The ends of an aromatic bond are aromatic in every target. */
static uint32_t arc_classes(const struct builder *builder, uint32_t u, uint32_t arc)
{
    const struct adjacency *arcs = &builder->pattern->graph->out;
    bool aromatic = may_be_aromatic(builder, u) && may_be_aromatic(builder, arcs->vertex[arc]);
    uint32_t classes = 0;
    for (uint32_t set = arcs->label[arc]; set; set &= set - 1)
        classes |= 1U << feature_class(lowest(set));
    return classes & (aromatic ? CLASSES_ALL : CLASSES_ALL & ~CLASSES_AROMATIC);
}

static bool must_be_aromatic(const struct builder *builder, uint32_t u)
{
    const struct kinds *kinds = &builder->query->pool.tests[builder->pattern->atoms[u].test].maybe;
    return !kinds->words[0] && !kinds->words[1];
}

/* Returns whether the pattern has a bond that is known to be a biaryl link or aromatic. */
static bool read_arcs(struct builder *builder, bool blurred)
{
    enum { SINGLE = 1 << CLASS_SINGLE, EITHER = SINGLE | 1 << CLASS_AROMATIC };
    const csia_graph *graph = builder->pattern->graph;
    bool worth_blurring = false;
    for (uint32_t u = 0; u < graph->vertex_count; u++) {
        for (uint32_t arc = graph->out.first[u]; arc < graph->out.first[u + 1]; arc++) {
            uint32_t w = graph->out.vertex[arc], classes = arc_classes(builder, u, arc);
            uint32_t kinds = (classes | classes >> CLASS_IN_RING) % (1U << CLASS_IN_RING);
            bool aromatic = must_be_aromatic(builder, u) && must_be_aromatic(builder, w);
            worth_blurring |= aromatic && (kinds & EITHER) == EITHER;
            if (blurred && kinds & SINGLE && may_be_aromatic(builder, u) &&
                may_be_aromatic(builder, w))
                kinds = (kinds | EITHER) ^ (aromatic ? SINGLE : 0);
            builder->kinds[arc] = (uint8_t)kinds;
        }
    }
    return worth_blurring;
}

/* Opens a gap in the code; NULL after a failure. */
static uint32_t *insert(struct builder *builder, size_t at, size_t count)
{
    struct screen *screen = builder->screen;
    if (builder->failed || screen->length + count >= SCREEN_ALL ||
        !array_reserve(&screen->code, &screen->capacity, screen->length + count,
                       sizeof *screen->code)) {
        builder->failed = true;
        return NULL;
    }
    memmove(screen->code + at + count, screen->code + at, (screen->length - at) * sizeof(uint32_t));
    screen->length += count;
    return screen->code + at;
}

/* Demands one of the columns. A choice with the hash of an earlier one is taken for a repeat. */
static void demand(struct builder *builder, const struct readings *columns)
{
    struct conjunction *open = builder->open;
    if (columns->count == 1) {
        fingerprint_set(&open->required, columns->items[0]);
        return;
    }
    if (!is_usable(columns) || open->choices == MAX_CHOICES)
        return;
    uint64_t hash = 0;
    for (uint32_t i = 0; i < columns->count; i++)
        hash += feature_mix(columns->items[i] + 1);
    if (fingerprint_has(&open->hashes, hash % COLUMN_COUNT))
        return;
    fingerprint_set(&open->hashes, hash % COLUMN_COUNT);
    open->choices++;
    uint32_t *code = insert(builder, builder->screen->length, 1 + columns->count);
    if (code) {
        code[0] = SCREEN_ANY + columns->count;
        memcpy(code + 1, columns->items, columns->count * sizeof *code);
    }
}

static void demand_atom(struct builder *builder, uint32_t number)
{
    const struct atom_test *test = &builder->query->pool.tests[number];
    struct readings kinds, columns;
    list_kinds(builder, number, false, &kinds);
    for (unsigned facet = 0; facet < ATOM_FACETS && is_usable(&kinds); facet++) {
        if (atom_facets[facet] & ~test->mask)
            continue;
        columns.count = 0;
        for (uint32_t i = 0; i < kinds.count; i++)
            add_reading(&columns,
                        atom_column(kinds.items[i] | (test->value & atom_facets[facet]), facet));
        demand(builder, &columns);
    }
}

static void demand_bond(struct builder *builder, uint32_t u, uint32_t arc)
{
    const struct query_pattern *pattern = builder->pattern;
    struct readings a, b, columns = {0};
    list_kinds(builder, pattern->atoms[u].test, false, &a);
    list_kinds(builder, pattern->atoms[pattern->graph->out.vertex[arc]].test, false, &b);
    if (!is_usable(&a) || !is_usable(&b))
        return;
    for (uint32_t set = arc_classes(builder, u, arc); set; set &= set - 1)
        for (uint32_t i = 0; i < a.count * b.count && is_usable(&columns); i++) {
            uint32_t kind_a = a.items[i / b.count], kind_b = b.items[i % b.count];
            if (lowest(set) % CLASS_IN_RING != CLASS_AROMATIC || kind_a & kind_b & LABEL_AROMATIC)
                add_reading(&columns, bond_column(kind_a, lowest(set), kind_b));
        }
    demand(builder, &columns);
}

/* Extends each path in each way that the arc can be read. False if that makes too many. */
static bool extend(const struct builder *builder, const struct paths *paths, unsigned length,
                   uint32_t arc, struct paths *longer)
{
    const struct readings *elements =
        elements_of(builder, builder->pattern->graph->out.vertex[arc]);
    longer->count = 0;
    if (!is_usable(elements))
        return false;
    for (uint32_t set = builder->kinds[arc]; set; set &= set - 1) {
        if (longer->count + paths->count * elements->count > MAX_READINGS)
            return false;
        for (uint32_t i = 0; i < paths->count; i++)
            for (uint32_t j = 0; j < elements->count; j++)
                longer->items[longer->count++] =
                    path_extend(paths->items[i], length, lowest(set), elements->items[j]);
    }
    return true;
}

static void demand_ring(struct builder *builder, const struct paths *paths, unsigned length,
                        uint32_t arc)
{
    fingerprint_set(&builder->open->required, ring_size_column(length + 1));
    if (!paths)
        return;
    struct readings columns = {0};
    for (uint32_t set = builder->kinds[arc]; set; set &= set - 1)
        for (uint32_t i = 0; i < paths->count; i++)
            add_reading(&columns, ring_column(paths->items[i], lowest(set)));
    demand(builder, &columns);
}

/* `paths` are the readings of the trail, or NULL when there are too many. */
static void walk(struct builder *builder, const struct paths *paths, unsigned length)
{
    const struct adjacency *arcs = &builder->pattern->graph->out;
    uint32_t *trail = builder->trail, u = trail[length];
    for (uint32_t arc = arcs->first[u]; arc < arcs->first[u + 1] && builder->work < MAX_WORK;
         arc++) {
        uint32_t w = arcs->vertex[arc];
        if (w == trail[0] && length > 1)
            demand_ring(builder, paths, length, arc);
        bool refused = length == MAX_PATH_BONDS;
        for (unsigned i = 0; i < length; i++)
            refused |= trail[i] == w;
        if (refused)
            continue;
        builder->work++;
        struct paths longer;
        bool readable = paths && extend(builder, paths, length, arc, &longer);
        trail[length + 1] = w;
        walk(builder, readable ? &longer : NULL, length + 1);
        if (!readable || w < trail[0])
            continue;
        struct readings columns;
        for (columns.count = 0; columns.count < longer.count; columns.count++)
            columns.items[columns.count] = path_column(longer.items[columns.count], length + 1);
        demand(builder, &columns);
    }
}

/* Adds the columns of every reading of the `count` arms that are left. */
static void read_arms(const struct builder *builder, uint32_t u, const uint32_t *arms,
                      unsigned count, uint64_t sum, struct readings *columns)
{
    uint32_t atom = count ? builder->pattern->graph->out.vertex[*arms] : u;
    const struct readings *elements = elements_of(builder, atom);
    if (!is_usable(elements))
        columns->count = MAX_READINGS + 1;
    for (uint32_t i = 0; i < elements->count && is_usable(columns); i++) {
        if (!count)
            add_reading(columns, branch_column(elements->items[i], sum));
        for (uint32_t set = count ? builder->kinds[*arms] : 0; set; set &= set - 1)
            read_arms(builder, u, arms + 1, count - 1,
                      sum + arm_hash(lowest(set), elements->items[i]), columns);
    }
}

static void demand_surroundings(struct builder *builder, uint32_t u)
{
    const struct adjacency *arcs = &builder->pattern->graph->out;
    uint32_t arms[3], first = arcs->first[u];
    for (arms[0] = first; arms[0] < arcs->first[u + 1] && builder->work < MAX_WORK; arms[0]++) {
        if (arcs->vertex[arms[0]] > u)
            demand_bond(builder, u, arms[0]);
        for (arms[1] = first; arms[1] < arms[0]; arms[1]++) {
            for (arms[2] = first; arms[2] < arms[1]; arms[2]++, builder->work++) {
                struct readings columns = {0};
                read_arms(builder, u, arms, 3, 0, &columns);
                demand(builder, &columns);
            }
        }
    }
}

static void demand_paths(struct builder *builder, uint32_t u)
{
    const struct readings *elements = elements_of(builder, u);
    struct paths paths;
    for (paths.count = 0; is_usable(elements) && paths.count < elements->count; paths.count++)
        paths.items[paths.count] = path_start(elements->items[paths.count]);
    builder->trail[0] = u;
    walk(builder, is_usable(elements) ? &paths : NULL, 0);
}

static void demand_test(struct builder *builder, uint32_t number);

static void demand_pattern(struct builder *builder, const struct query_pattern *pattern)
{
    uint8_t counts[LABEL_ELEMENT + 1] = {0};
    for (uint32_t u = 0; u < pattern->atom_count; u++)
        demand_test(builder, pattern->atoms[u].test);
    builder->pattern = pattern;
    if (!array_reserve(&builder->kinds, &builder->kind_capacity, 2 * (size_t)pattern->bond_count,
                       1)) {
        builder->failed = true;
        return;
    }
    if (read_arcs(builder, false))
        read_arcs(builder, true);
    for (uint32_t u = 0; u < pattern->atom_count; u++) {
        const struct readings *elements = elements_of(builder, u);
        if (elements->count == 1 && counts[elements->items[0]] < MAX_COUNTED)
            fingerprint_set(&builder->open->required,
                            count_column(elements->items[0], ++counts[elements->items[0]]));
        demand_surroundings(builder, u);
    }
    for (uint32_t u = 0; u < pattern->atom_count; u++)
        demand_paths(builder, u);
}

#define WHOLE_QUERY UINT32_MAX

/* Writes the conjunction for a test, or for WHOLE_QUERY. */
static void write_conjunction(struct builder *builder, uint32_t test)
{
    struct conjunction conjunction = {.start = builder->screen->length}, *outer = builder->open;
    builder->open = &conjunction;
    if (test == WHOLE_QUERY)
        demand_pattern(builder, query_whole(builder->query));
    else
        demand_test(builder, test);
    builder->open = outer;

    size_t count = 0;
    for (size_t word = 0; word < COLUMN_COUNT / 64; word++)
        count += (size_t)__builtin_popcountll(conjunction.required.words[word]);
    uint32_t *code = insert(builder, conjunction.start, 1 + count);
    if (!code)
        return;
    *code++ = SCREEN_ALL + (uint32_t)(builder->screen->length - conjunction.start - 1);
    for (uint32_t word = 0; word < COLUMN_COUNT / 64; word++)
        for (uint64_t bits = conjunction.required.words[word]; bits; bits &= bits - 1)
            *code++ = word * 64 + (uint32_t)__builtin_ctzll(bits);
}

static void write_alternatives(struct builder *builder, uint32_t number)
{
    const struct atom_test *tests = builder->query->pool.tests;
    size_t start = builder->screen->length;
    for (; tests[number].operation == TEST_OR; number = tests[number].b)
        write_conjunction(builder, tests[number].a);
    write_conjunction(builder, number);
    uint32_t *code = insert(builder, start, 1);
    if (code)
        *code = SCREEN_ANY + (uint32_t)(builder->screen->length - start - 1);
}

static void demand_test(struct builder *builder, uint32_t number)
{
    const struct atom_test *tests = builder->query->pool.tests;
    demand_atom(builder, number);
    for (; tests[number].operation == TEST_AND; number = tests[number].b)
        demand_test(builder, tests[number].a);
    if (tests[number].operation == TEST_RECURSIVE)
        demand_pattern(builder, &builder->query->patterns[tests[number].a]);
    else if (tests[number].operation == TEST_OR)
        write_alternatives(builder, number);
}

bool screen_build(struct screen *screen, const struct query *query)
{
    struct builder builder = {.screen = screen, .query = query};
    builder.elements = malloc(query->pool.count * sizeof *builder.elements);
    if (!builder.elements)
        return false;
    for (uint32_t test = 0; test < query->pool.count; test++)
        list_kinds(&builder, test, true, &builder.elements[test]);
    write_conjunction(&builder, WHOLE_QUERY);
    free(builder.elements);
    free(builder.kinds);
    return !builder.failed;
}

void screen_free(struct screen *screen)
{
    free(screen->code);
}
