/* Matched vertices have equal labels, so two graphs share at most the lesser count of each label.
 *
 * An edge end's kind is its vertex's label, the edge's label, the far label, and its rank j among
 * the like ends at that vertex. A vertex with j such ends in the common subgraph has at least j in
 * both graphs, so the lesser counts of these kinds add up to at least twice the common edges. This
 * is the degree-sequence bound of Raymond, Gardiner and Willett (Comput. J. 45:631, 2002), taken
 * for each kind of edge. Kinds that share a column only weaken a bound. */
#include "pairs/label_counts.h"

#include "base/digest.h"

#include <stdlib.h>
#include <string.h>

enum { VERTEX_COLUMNS = 32, END_COLUMNS = 96, COLUMNS = 128, FULL = UINT8_MAX, KNOWN_KINDS = 4096 };

typedef void add_lesser_function(uint16_t *restrict sums, const uint8_t *restrict column,
                                 uint8_t mine, size_t count);

struct label_counts {
    size_t count;
    uint8_t *columns; /* COLUMNS of `count` each; a count stops at FULL */
    uint8_t *rows;    /* the same, by graph */
    add_lesser_function *add_lesser;
};

#define DEFINE_ADD_LESSER(name)                                                                    \
    static void name(uint16_t *restrict sums, const uint8_t *restrict column, uint8_t mine,        \
                     size_t count)                                                                 \
    {                                                                                              \
        for (size_t i = 0; i < count; i++)                                                         \
            sums[i] = (uint16_t)(sums[i] + (column[i] < mine ? column[i] : mine));                 \
    }

DEFINE_ADD_LESSER(add_lesser_portable)
#ifdef __x86_64__
__attribute__((target("avx2"))) DEFINE_ADD_LESSER(add_lesser_avx2)
#endif

    /* Gives the columns out in turn as kinds first appear, so the common kinds get one each. */
    struct kinds {
    uint8_t column[KNOWN_KINDS]; /* plus 1 */
    unsigned seen;
};

static unsigned column_of(struct kinds *kinds, uint64_t kind, unsigned columns)
{
    uint8_t *known = &kinds->column[digest_word(0, kind) % KNOWN_KINDS];
    if (!*known)
        *known = (uint8_t)(kinds->seen++ % columns + 1);
    return *known - 1U;
}

static uint64_t end_kind(const csia_graph *graph, uint32_t v, uint32_t arc)
{
    enum { HIGHEST_RANKED_DEGREE = 64 };
    const struct adjacency *arcs = &graph->out;
    uint32_t far = graph->label[arcs->vertex[arc]], rank = 0;
    for (uint32_t other = arcs->first[v]; other < arc && rank < HIGHEST_RANKED_DEGREE; other++)
        rank += arcs->label[other] == arcs->label[arc] && graph->label[arcs->vertex[other]] == far;
    return digest_word(
        digest_word(digest_word(0, (uint64_t)graph->label[v] << 32 | arcs->label[arc]), far), rank);
}

static void count_graph(const csia_graph *graph, struct kinds kinds[2], uint8_t *row)
{
    for (uint32_t v = 0; v < graph->vertex_count; v++) {
        uint8_t *cell = &row[column_of(&kinds[0], graph->label[v], VERTEX_COLUMNS)];
        *cell = (uint8_t)(*cell + (*cell < FULL));
        for (uint32_t arc = graph->out.first[v]; arc < graph->out.first[v + 1]; arc++) {
            cell =
                &row[VERTEX_COLUMNS + column_of(&kinds[1], end_kind(graph, v, arc), END_COLUMNS)];
            *cell = (uint8_t)(*cell + (*cell < FULL));
        }
    }
}

struct label_counts *label_counts_new(struct operand *const *operands, uint32_t count,
                                      bool portable)
{
    struct label_counts *label_counts = malloc(sizeof *label_counts);
    uint8_t *cells = calloc(count, 2 * (size_t)COLUMNS);
    if (!label_counts || !cells) {
        free(label_counts);
        free(cells);
        return NULL;
    }
    *label_counts =
        (struct label_counts){count, cells, cells + (size_t)count * COLUMNS, add_lesser_portable};
#ifdef __x86_64__
    if (!portable && __builtin_cpu_supports("avx2"))
        label_counts->add_lesser = add_lesser_avx2;
#else
    (void)portable;
#endif
    struct kinds kinds[2] = {0};
    for (size_t i = 0; i < count; i++) {
        uint8_t *row = label_counts->rows + i * COLUMNS;
        count_graph(operands[i]->graph, kinds, row);
        for (size_t column = 0; column < COLUMNS; column++)
            label_counts->columns[column * count + i] = row[column];
    }
    return label_counts;
}

void label_counts_free(struct label_counts *label_counts)
{
    if (label_counts)
        free(label_counts->columns);
    free(label_counts);
}

/* Sums over some columns; false when a count of `a` has run over. That of the other graph may:
 * the lesser of the two is still right. */
static bool sum_lesser(const struct label_counts *label_counts, struct pair_span span, size_t first,
                       size_t count, uint16_t *sums)
{
    const uint8_t *mine = label_counts->rows + (size_t)span.a * COLUMNS;
    memset(sums, 0, span.count * sizeof *sums);
    for (size_t column = first; column < first + count; column++) {
        if (mine[column] == FULL) {
            memset(sums, 0xff, span.count * sizeof *sums);
            return false;
        }
        if (mine[column])
            label_counts->add_lesser(
                sums, label_counts->columns + column * label_counts->count + span.first,
                mine[column], span.count);
    }
    return true;
}

void label_counts_compare(const struct label_counts *label_counts, struct pair_span span,
                          uint16_t *vertices, uint16_t *edges)
{
    sum_lesser(label_counts, span, 0, VERTEX_COLUMNS, vertices);
    if (sum_lesser(label_counts, span, VERTEX_COLUMNS, END_COLUMNS, edges))
        for (size_t i = 0; i < span.count; i++)
            edges[i] /= 2;
}
