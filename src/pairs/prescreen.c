#include "pairs/prescreen.h"

#include "base/error.h"
#include "pairs/label_counts.h"
#include "pairs/overlap.h"

#include <stdlib.h>

/* Listing a molecule's fragments costs about as much as this many searches. */
enum { PAIRS_TO_PAY_FOR_FRAGMENTS = 30, LEAST_FRAGMENT = 5, DEGREES = 8 };

struct outline {
    uint32_t vertices, edges, leaves;
    /* How many vertices have each degree; those above the last count as `highest`. */
    uint32_t highest, of_degree[DEGREES];
};

struct prescreen {
    bool by_edges, connected;
    uint32_t min_size;
    double min_similarity;
    struct outline *outlines;
    struct label_counts *label_counts;
    struct overlap *overlap; /* may be NULL */
};

struct prescreen_scratch {
    uint16_t vertices[PRESCREEN_SPAN], edges[PRESCREEN_SPAN];
    struct covers covers[PRESCREEN_SPAN];
};

static uint32_t lesser(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

static void draw_outline(const struct operand *operand, struct outline *outline)
{
    const csia_graph *graph = operand->graph;
    outline->vertices = graph->vertex_count;
    outline->edges = graph->edge_count;
    outline->leaves = operand->atoms - graph->vertex_count;
    for (uint32_t v = 0; v < graph->vertex_count; v++) {
        uint32_t degree = graph_degree(&graph->out, v);
        outline->of_degree[lesser(degree, DEGREES - 1)]++;
        outline->highest = degree > outline->highest ? degree : outline->highest;
    }
}

static bool has_relative_floor(const csia_options *options)
{
    return options->max_missing != OPTION_UNSET || options->min_similarity > 0 ||
           options->min_johnson > 0 || options->top;
}

/* Longer fragments reject more pairs, but there are more of them to list and keep. */
static unsigned fragment_size(const csia_options *options)
{
    const unsigned usual = 9;
    return has_relative_floor(options) || options->min_size > usual ? usual
                                                                    : (unsigned)options->min_size;
}

csia_status prescreen_new(struct operand *const *operands, uint32_t count,
                          const csia_options *options, uint64_t pairs, struct prescreen **screen,
                          csia_error *error)
{
    *screen = NULL;
    if (options->min_size < 2 && !has_relative_floor(options))
        return CSIA_OK;
    struct prescreen *made = malloc(sizeof *made);
    if (!made)
        return FAIL_MEMORY(error);
    *made = (struct prescreen){.by_edges = options->maximize == MAXIMIZE_BONDS,
                               .connected = !options->disconnected,
                               .min_size = (uint32_t)options->min_size,
                               .min_similarity = options->min_similarity,
                               .outlines = calloc(count, sizeof *made->outlines),
                               .label_counts = label_counts_new(operands, count, false)};
    csia_status status = made->outlines && made->label_counts ? CSIA_OK : FAIL_MEMORY(error);
    for (uint32_t i = 0; status == CSIA_OK && i < count; i++)
        draw_outline(operands[i], &made->outlines[i]);
    struct overlap_plan plan = {made->by_edges, fragment_size(options), made->min_size,
                                thread_count(options->threads), options->budget.cancel};
    if (status == CSIA_OK && made->connected && plan.size >= LEAST_FRAGMENT &&
        pairs >= (uint64_t)PAIRS_TO_PAY_FOR_FRAGMENTS * count)
        status = overlap_new(operands, count, plan, &made->overlap, error);
    if (status == CSIA_OK)
        *screen = made;
    else
        prescreen_free(made);
    return status;
}

void prescreen_free(struct prescreen *screen)
{
    if (!screen)
        return;
    overlap_free(screen->overlap);
    label_counts_free(screen->label_counts);
    free(screen->outlines);
    free(screen);
}

struct prescreen_scratch *prescreen_scratch_new(void)
{
    return calloc(1, sizeof(struct prescreen_scratch));
}

void prescreen_scratch_free(struct prescreen_scratch *scratch)
{
    free(scratch);
}

/* An induced subgraph loses an edge only with one of its ends, so to come down to `edges` it must
 * drop at least the vertices of highest degree that account for the surplus. */
static uint32_t vertices_left(const struct outline *outline, uint32_t edges)
{
    uint32_t left = outline->vertices, surplus = outline->edges - lesser(edges, outline->edges);
    for (uint32_t d = lesser(outline->highest, DEGREES - 1); surplus && d; d--) {
        uint32_t degree = d == DEGREES - 1 ? outline->highest : d;
        uint32_t dropped = lesser(outline->of_degree[d], (surplus + degree - 1) / degree);
        left -= dropped;
        surplus -= lesser(surplus, dropped * degree);
    }
    return left;
}

/* The bound for one pair from its shared counts. Leaves can add no more than the fewer of them. */
static uint32_t final_bound(const struct prescreen *screen, const struct outline *a,
                            const struct outline *b, uint32_t items, uint32_t edges)
{
    uint32_t bound =
        screen->by_edges ? lesser(a->edges, b->edges) : lesser(a->vertices, b->vertices);
    if (items != COUNT_UNKNOWN)
        bound = lesser(bound, items);
    if (!screen->by_edges && !screen->connected && edges != COUNT_UNKNOWN)
        bound = lesser(bound, lesser(vertices_left(a, edges), vertices_left(b, edges)));
    return bound + lesser(a->leaves, b->leaves);
}

/* How many items, leaves aside, any pair of `a` needs. A Tanimoto ratio is at most c / a. */
static uint32_t least_items(const struct prescreen *screen, const struct outline *a)
{
    uint32_t size = (screen->by_edges ? a->edges : a->vertices) + a->leaves;
    uint32_t least = (uint32_t)(screen->min_similarity * size);
    least = least > screen->min_size ? least : screen->min_size;
    return least - lesser(least, a->leaves);
}

void prescreen_span(const struct prescreen *screen, struct prescreen_scratch *scratch,
                    struct pair_span span, uint32_t *bounds)
{
    const struct outline *a = &screen->outlines[span.a], *b = &screen->outlines[span.first];
    uint16_t *items = screen->by_edges ? scratch->edges : scratch->vertices;
    uint32_t least = least_items(screen, a);
    label_counts_compare(screen->label_counts, span, scratch->vertices, scratch->edges);
    /* A connected graph has a spanning tree. */
    if (screen->connected && !screen->by_edges)
        for (uint32_t i = 0; i < span.count; i++)
            items[i] = (uint16_t)lesser(items[i], scratch->edges[i] + 1U);
    if (screen->overlap)
        overlap_tighten(screen->overlap, span, least, scratch->covers, items);
    for (uint32_t i = 0; i < span.count; i++)
        bounds[i] = items[i] < least && items[i] != COUNT_UNKNOWN
                        ? 0
                        : final_bound(screen, a, &b[i], items[i], scratch->edges[i]);
}
