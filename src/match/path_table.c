/* A copy of the pattern keeps each pair's edges, cannot lengthen its distance, and cannot lose any
 * of its two-step paths. Distances and paths disregard the direction of edges. */
#include "match/path_table.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

/* Distances and counts of paths are told apart up to here. */
enum { HORIZON = 12 };

#define NO_EDGE UINT64_MAX

/* What a pair of pattern vertices (a, b) asks of their images (v, w). */
struct demand {
    uint64_t out, in;   /* the labels of the edges from a to b and back, or NO_EDGE */
    uint32_t two_steps; /* common neighbours, at least */
    uint32_t distance;  /* at most; 0 when the rest implies it, or it is past the horizon */
    int64_t order;      /* 1 when w must be above v, -1 when below */
};

/* A graph as rows of bits, without directions. */
struct bit_graph {
    uint32_t size;
    size_t words;
    uint64_t *rows, *scratch;
    /* About the vertex last measured: row i has the vertices that at least i two-step paths lead
     * to, and those at a distance of at most i. */
    uint64_t *two_steps, *within;
};

struct builder {
    struct match_search *search;
    struct path_table *table;
    struct bit_graph pattern, target;
    struct demand *demands; /* the distinct ones */
    size_t demand_count, demand_capacity, matrix_words;
    uint32_t most_two_steps, longest_distance;
};

static bool bit_graph_init(struct bit_graph *bits, const csia_graph *graph)
{
    uint32_t size = bits->size = graph->vertex_count;
    size_t words = bits->words = (size + 63) / 64;
    bits->rows = calloc((size + 2U * (HORIZON + 1) + 1) * words, sizeof *bits->rows);
    if (!bits->rows)
        return false;
    bits->two_steps = bits->rows + size * words;
    bits->within = bits->two_steps + (HORIZON + 1) * words;
    bits->scratch = bits->within + (HORIZON + 1) * words;
    for (uint32_t v = 0; v < size; v++) {
        for (uint32_t arc = graph->out.first[v]; arc < graph->out.first[v + 1]; arc++) {
            row_add(bits->rows + v * words, graph->out.vertex[arc]);
            if (graph->directed)
                row_add(bits->rows + graph->out.vertex[arc] * words, v);
        }
    }
    return true;
}

static void fill_row(uint64_t *row, uint32_t size)
{
    memset(row, 0xff, size / 64 * sizeof *row);
    if (size % 64)
        row[size / 64] = ~(UINT64_MAX << size % 64);
}

static bool is_full(const struct bit_graph *g, const uint64_t *row)
{
    return memcmp(row, g->two_steps, g->words * sizeof *row) == 0;
}

/* In a dense graph a few neighbours of v already give every vertex `enough` paths. */
static void count_two_steps(struct bit_graph *g, uint32_t v, uint32_t enough)
{
    size_t words = g->words;
    assert(enough <= HORIZON); /* the last row that was allocated */
    fill_row(g->two_steps, g->size);
    memset(g->two_steps + words, 0, enough * words * sizeof *g->rows);
    for (uint32_t via = 0; !is_full(g, g->two_steps + enough * words) &&
                           (via = row_next(g->rows + v * words, words, via)) != GRAPH_NONE;
         via++) {
        const uint64_t *restrict reached = g->rows + via * words;
        for (uint32_t count = enough; count; count--) {
            uint64_t *restrict row = g->two_steps + count * words;
            const uint64_t *restrict fewer = g->two_steps + (count - 1) * words;
            for (size_t word = 0; word < words; word++)
                row[word] |= fewer[word] & reached[word];
        }
    }
}

/* Breadth first from v. Call it after count_two_steps(). */
static void measure_distances(struct bit_graph *g, uint32_t v, uint32_t longest)
{
    size_t words = g->words;
    assert(longest <= HORIZON);
    uint64_t *frontier = g->scratch, *row = g->within;
    memset(row, 0, words * sizeof *row);
    row_add(row, v);
    memcpy(frontier, row, words * sizeof *row);
    for (uint32_t distance = 0; distance < longest; distance++, row += words) {
        uint64_t *next = memcpy(row + words, row, words * sizeof *row);
        for (uint32_t w = 0; !is_full(g, next) && (w = row_next(frontier, words, w)) != GRAPH_NONE;
             w++)
            for (size_t word = 0; word < words; word++)
                next[word] |= g->rows[w * words + word];
        for (size_t word = 0; word < words; word++)
            frontier[word] = next[word] & ~row[word];
    }
}

/* How many of the rows from 1 to HORIZON have x. */
static uint32_t rows_with(const struct bit_graph *g, const uint64_t *rows, uint32_t x)
{
    uint32_t count = 0;
    for (uint32_t i = 1; i <= HORIZON; i++)
        count += row_has(rows + i * g->words, x);
    return count;
}

static uint64_t edge_label(const csia_graph *graph, uint32_t from, uint32_t to)
{
    uint32_t arc = graph_find_arc(&graph->out, from, to);
    return arc == GRAPH_NONE ? NO_EDGE : graph->out.label[arc];
}

static bool must_exceed(const struct match_plan *plan, uint32_t u, uint32_t lower)
{
    while (u != plan->size && u != lower)
        u = plan->steps[plan->depth_of[u]].above;
    return u == lower;
}

static struct demand demand_of(const struct builder *b, uint32_t u, uint32_t x)
{
    const struct match_plan *plan = b->search->plan;
    uint32_t distance = HORIZON + 1 - rows_with(&b->pattern, b->pattern.within, x);
    struct demand demand = {.out = edge_label(plan->graph, u, x),
                            .in = plan->directed ? edge_label(plan->graph, x, u) : NO_EDGE,
                            .two_steps = rows_with(&b->pattern, b->pattern.two_steps, x),
                            .distance = distance > 2 && distance <= HORIZON ? distance : 0};
    if (b->search->break_symmetry)
        demand.order = must_exceed(plan, x, u) - must_exceed(plan, u, x);
    return demand;
}

/* Stores the demand's number. False when memory is short. */
static bool add_demand(struct builder *b, struct demand demand, size_t *number)
{
    for (*number = 0; *number < b->demand_count; ++*number)
        if (memcmp(&b->demands[*number], &demand, sizeof demand) == 0)
            return true;
    if (!search_reserve(b->search, &b->demands, &b->demand_capacity, *number + 1, sizeof demand))
        return false;
    b->demands[b->demand_count++] = demand;
    if (demand.two_steps > b->most_two_steps)
        b->most_two_steps = demand.two_steps;
    if (demand.distance > b->longest_distance)
        b->longest_distance = demand.distance;
    return true;
}

static bool list_demands(struct builder *b, uint64_t most_demands)
{
    const struct match_plan *plan = b->search->plan;
    size_t *number = b->table->matrix_of;
    for (const struct step *from = plan->steps; from < plan->steps + plan->size; from++) {
        count_two_steps(&b->pattern, from->vertex, HORIZON);
        measure_distances(&b->pattern, from->vertex, HORIZON);
        for (const struct step *to = plan->steps; to < plan->steps + plan->size; to++, number++)
            if (to != from && !add_demand(b, demand_of(b, from->vertex, to->vertex), number))
                return false;
        if (b->demand_count > most_demands ||
            !search_spend(b->search, plan->size * b->demand_count))
            return false;
    }
    return true;
}

/* Keeps in `row` the vertices whose arc from v is as `label` asks. */
static void keep_by_edge(const struct builder *b, const struct adjacency *arcs, uint32_t v,
                         uint64_t label, uint64_t *row)
{
    const struct match_plan *plan = b->search->plan;
    if (label == NO_EDGE && plan->kind == MATCH_MONOMORPHISM)
        return;
    uint64_t *joined = b->target.scratch;
    memset(joined, 0, b->target.words * sizeof *joined);
    for (uint32_t arc = arcs->first[v]; arc < arcs->first[v + 1]; arc++)
        if (label == NO_EDGE || edge_fits(plan->edge_sets, (uint32_t)label, arcs->label[arc]))
            row_add(joined, arcs->vertex[arc]);
    for (size_t word = 0; word < b->target.words; word++)
        row[word] &= label == NO_EDGE ? ~joined[word] : joined[word];
}

static void keep_by_order(uint64_t *row, size_t words, uint32_t v, int64_t order)
{
    for (size_t word = 0; order && word < words; word++) {
        uint64_t above = word == v / 64 ? UINT64_MAX << v % 64 : word > v / 64 ? UINT64_MAX : 0;
        row[word] &= order > 0 ? above : ~above;
    }
}

static void keep_by_paths(const struct bit_graph *g, const struct demand *demand, uint64_t *row)
{
    const uint64_t *allowed = demand->distance ? g->within + demand->distance * g->words
                                               : g->two_steps + demand->two_steps * g->words;
    for (size_t word = 0; word < g->words; word++)
        row[word] &= allowed[word];
}

/* Fills row v of every matrix with what the edges allow. */
static void fill_edge_rows(struct builder *b, uint32_t v)
{
    const csia_graph *target = b->search->target;
    uint64_t *rows = b->table->rows + v * b->target.words;
    for (size_t i = 0; i < b->demand_count; i++) {
        const struct demand *demand = &b->demands[i], *same = b->demands;
        uint64_t *row = rows + i * b->matrix_words;
        while (same->out != demand->out || same->in != demand->in)
            same++;
        if (same != demand) {
            memcpy(row, rows + (size_t)(same - b->demands) * b->matrix_words,
                   b->target.words * sizeof *row);
            continue;
        }
        fill_row(row, target->vertex_count);
        row_flip(row, v);
        keep_by_edge(b, &target->out, v, demand->out, row);
        if (target->directed)
            keep_by_edge(b, &target->in, v, demand->in, row);
    }
}

static bool fill_matrices(struct builder *b)
{
    struct bit_graph *g = &b->target;
    for (uint32_t v = 0; v < g->size; v++) {
        count_two_steps(g, v, b->most_two_steps);
        measure_distances(g, v, b->longest_distance);
        fill_edge_rows(b, v);
        for (size_t i = 0; i < b->demand_count; i++) {
            const struct demand *demand = &b->demands[i];
            uint64_t *row = b->table->rows + i * b->matrix_words + v * g->words;
            keep_by_order(row, g->words, v, demand->order);

            keep_by_paths(g, demand, row);
        }
        if (!search_spend(b->search, g->size + b->demand_count * g->words))
            return false;
    }
    return true;
}

/* Different demands often come to the same matrix, and then one copy stays in the cache. */
static void share_matrices(struct builder *b)
{
    const uint64_t *rows = b->table->rows;
    size_t *matrix_of = b->table->matrix_of, size = b->pattern.size, words = b->matrix_words;
    for (size_t i = 0; i < b->demand_count; i++) {
        size_t same = 0;
        while (same < i && memcmp(rows + same * words, rows + i * words, words * sizeof *rows) != 0)
            same++;
        for (size_t pair = 0; same < i && pair < size * size; pair++)
            matrix_of[pair] = matrix_of[pair] == i ? same : matrix_of[pair];
    }
    for (size_t pair = 0; pair < size * size; pair++)
        matrix_of[pair] *= words;
}

static bool lack_memory(struct match_search *search)
{
    search->status = CSIA_ERR_MEMORY;
    return false;
}

static bool build(struct builder *b)
{
    struct match_search *s = b->search;
    uint64_t pairs = (uint64_t)s->plan->size * s->plan->size;
    uint64_t most_words = words_allowed(s->target);
    uint64_t matrix_words = (uint64_t)s->target->vertex_count * s->row_words;
    if (matrix_words > most_words || pairs > most_words / s->row_words)
        return false;
    b->matrix_words = (size_t)matrix_words;
    b->table->matrix_of = calloc((size_t)pairs, sizeof(size_t));
    if (!b->table->matrix_of || !bit_graph_init(&b->pattern, s->plan->graph))
        return lack_memory(s);
    if (!list_demands(b, most_words / matrix_words))
        return false;
    b->table->rows = calloc(b->demand_count * b->matrix_words + 1, sizeof(uint64_t));
    if (!b->table->rows || !bit_graph_init(&b->target, s->target))
        return lack_memory(s);
    if (!fill_matrices(b))
        return false;
    share_matrices(b);
    return true;
}

bool path_table_fill(struct path_table *table, struct match_search *search)
{
    struct builder b = {.search = search, .table = table};
    bool filled = build(&b);
    free(b.pattern.rows);

    free(b.target.rows);

    free(b.demands);
    return filled;
}

void path_table_free(struct path_table *table)
{
    free(table->matrix_of);
    free(table->rows);
}
