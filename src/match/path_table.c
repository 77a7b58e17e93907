/* A copy of the pattern keeps each pair's edges, cannot lengthen its distance, and cannot lose any
 * of its two-step paths. Distances and paths disregard the direction of edges. */
#include "match/paths.h"

#include <stdlib.h>
#include <string.h>

/* The table may always take so many words (32 MB), and so many more for each arc of the target. */
enum { FREE_WORDS = 1 << 22, WORDS_PER_ARC = 4 };

#define NO_EDGE UINT64_MAX

/* What a pair of pattern vertices (a, b) asks of their images (v, w). */
struct demand {
    uint64_t out, in;   /* the labels of the edges from a to b and back, or NO_EDGE */
    uint32_t two_steps; /* common neighbours, at least */
    uint32_t distance;  /* at most; 0 when the rest implies it, or there is no path */
    int64_t order;      /* 1 when w must be above v, -1 when below */
};

/* A graph as rows of bits, without directions. */
struct bit_graph {
    uint32_t size;
    size_t words;
    uint64_t *rows;
    uint64_t *unreached;
    uint32_t *queue;
    uint32_t *two_steps, *distance; /* from the vertex last measured */
};

struct builder {
    struct search *search;
    struct path_table *table;
    struct bit_graph pattern, target;
    struct demand *demands; /* the distinct ones */
    size_t demand_count, demand_room, matrix_words;
    uint32_t most_two_steps, longest_distance;
};

static bool bit_graph_init(struct bit_graph *bits, const csia_graph *graph)
{
    uint32_t size = bits->size = graph->vertex_count;
    size_t words = bits->words = (size + 63) / 64;
    bits->rows = calloc((size + 1U) * words, sizeof *bits->rows);
    bits->queue = calloc(3 * (size_t)size, sizeof *bits->queue);
    if (!bits->rows || !bits->queue)
        return false;
    bits->unreached = bits->rows + size * words;
    bits->two_steps = bits->queue + size;
    bits->distance = bits->two_steps + size;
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

/* Counts the two-step paths from v to each vertex, up to `enough`. Returns the least count. */
static uint32_t count_two_steps(struct bit_graph *g, uint32_t v, uint32_t enough)
{
    const uint64_t *from = g->rows + v * g->words;
    uint32_t least = enough;
    for (uint32_t w = 0; w < g->size; w++) {
        const uint64_t *to = g->rows + w * g->words;
        uint32_t count = 0;
        for (size_t word = 0; word < g->words && count < enough; word++)
            count += (uint32_t)__builtin_popcountll(from[word] & to[word]);
        g->two_steps[w] = count;
        least = count < least ? count : least;
    }
    return least;
}

/* Breadth first from v, as far as `longest`; beyond it the distance is GRAPH_NONE. */
static void measure_distances(struct bit_graph *g, uint32_t v, uint32_t longest)
{
    memset(g->distance, 0xff, g->size * sizeof *g->distance);
    fill_row(g->unreached, g->size);
    row_flip(g->unreached, v);
    g->distance[v] = 0;
    g->queue[0] = v;
    for (uint32_t head = 0, tail = 1; head < tail && tail < g->size; head++) {
        uint32_t from = g->queue[head];
        for (size_t word = 0; word < g->words && g->distance[from] < longest; word++) {
            uint64_t fresh = g->rows[from * g->words + word] & g->unreached[word];
            g->unreached[word] ^= fresh;
            for (; fresh; fresh &= fresh - 1) {
                uint32_t w = g->queue[tail++] = lowest_member(word, fresh);
                g->distance[w] = g->distance[from] + 1;
            }
        }
    }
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
    uint32_t distance = b->pattern.distance[x];
    struct demand demand = {.out = edge_label(plan->graph, u, x),
                            .in = plan->directed ? edge_label(plan->graph, x, u) : NO_EDGE,
                            .two_steps = b->pattern.two_steps[x],
                            .distance = distance > 2 && distance != GRAPH_NONE ? distance : 0};
    if (b->search->break_symmetry)
        demand.order = must_exceed(plan, x, u) - must_exceed(plan, u, x);
    return demand;
}

/* Stores the demand's number. False when there is no room for it. */
static bool add_demand(struct builder *b, struct demand demand, size_t *number)
{
    for (*number = 0; *number < b->demand_count; ++*number)
        if (memcmp(&b->demands[*number], &demand, sizeof demand) == 0)
            return true;
    if (!search_reserve(b->search, &b->demands, &b->demand_room, *number + 1, sizeof demand))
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
        count_two_steps(&b->pattern, from->vertex, UINT32_MAX);
        measure_distances(&b->pattern, from->vertex, UINT32_MAX);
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
    uint64_t *joined = b->target.unreached;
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
    for (uint32_t w = 0; (w = row_next(row, g->words, w)) != GRAPH_NONE; w++)
        if (g->two_steps[w] < demand->two_steps ||
            (demand->distance && g->distance[w] > demand->distance))
            row_flip(row, w);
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
        /* With a two-step path to every vertex, no distance is above 2. */
        uint32_t least = count_two_steps(g, v, b->most_two_steps);
        if (!least && b->longest_distance)
            measure_distances(g, v, b->longest_distance);
        fill_edge_rows(b, v);
        for (size_t i = 0; i < b->demand_count; i++) {
            const struct demand *demand = &b->demands[i];
            uint64_t *row = b->table->rows + i * b->matrix_words + v * g->words;
            keep_by_order(row, g->words, v, demand->order);
            if (demand->two_steps > least || (demand->distance && !least))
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

static bool lack_memory(struct search *search)
{
    search->status = CSIA_ERR_MEMORY;
    return false;
}

static bool build(struct builder *b)
{
    struct search *s = b->search;
    uint64_t pairs = (uint64_t)s->plan->size * s->plan->size;
    uint64_t room = FREE_WORDS + WORDS_PER_ARC * (uint64_t)count_arcs(s->target);
    uint64_t matrix_words = (uint64_t)s->target->vertex_count * s->row_words;
    if (matrix_words > room || pairs > room / s->row_words)
        return false;
    b->matrix_words = (size_t)matrix_words;
    b->table->matrix_of = calloc((size_t)pairs, sizeof(size_t));
    if (!b->table->matrix_of || !bit_graph_init(&b->pattern, s->plan->graph))
        return lack_memory(s);
    if (!list_demands(b, room / matrix_words))
        return false;
    b->table->rows = calloc(b->demand_count * b->matrix_words + 1, sizeof(uint64_t));
    if (!b->table->rows || !bit_graph_init(&b->target, s->target))
        return lack_memory(s);
    if (!fill_matrices(b))
        return false;
    share_matrices(b);
    return true;
}

bool path_table_fill(struct path_table *table, struct search *search)
{
    struct builder b = {.search = search, .table = table};
    bool filled = build(&b);
    free(b.pattern.rows);
    free(b.pattern.queue);
    free(b.target.rows);
    free(b.target.queue);
    free(b.demands);
    return filled;
}

void path_table_free(struct path_table *table)
{
    free(table->matrix_of);
    free(table->rows);
}
