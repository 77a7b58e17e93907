#include "mcs/prepared.h"

#include "graph/cycles.h"

#include <stdlib.h>
#include <string.h>

/* Distinct kinds in order of appearance. Vertex labels pass through it too, as kinds without a
 * step. */
struct kind_table {
    uint32_t count;
    uint8_t slots[512]; /* open addressing; an index plus one */
    struct arc_kind kinds[KERNEL_MAX_KINDS + 1];
};

static void table_clear(struct kind_table *table)
{
    table->count = 0;
    memset(table->slots, 0, sizeof table->slots);
}

/* Once the table has overflowed, which its count shows, the index means nothing. */
static uint8_t table_index(struct kind_table *table, struct arc_kind kind)
{
    uint64_t slot = (kind.step * 0x9e3779b97f4a7c15U + kind.from) * 0xbf58476d1ce4e5b9U >> 55;
    for (; table->slots[slot]; slot = (slot + 1) % sizeof table->slots) {
        const struct arc_kind *known = &table->kinds[table->slots[slot] - 1];
        if (known->step == kind.step && known->from == kind.from)
            return (uint8_t)(table->slots[slot] - 1);
    }
    if (table->count > KERNEL_MAX_KINDS)
        return 0;
    table->kinds[table->count++] = kind;
    table->slots[slot] = (uint8_t)table->count;
    return (uint8_t)(table->count - 1);
}

/* rank[i] becomes the place of kind i in rising order. */
static void table_rank(const struct kind_table *table, uint8_t *rank)
{
    for (uint32_t i = 0; i < table->count; i++) {
        struct arc_kind kind = table->kinds[i];
        int smaller = 0;
        for (uint32_t j = 0; j < table->count; j++)
            smaller += (table->kinds[j].step < kind.step) |
                       ((table->kinds[j].step == kind.step) & (table->kinds[j].from < kind.from));
        rank[i] = (uint8_t)smaller;
    }
}

struct draft {
    struct kind_table labels, kinds;
    uint8_t label_of[KERNEL_MAX_VERTICES], kind_of[2 * KERNEL_MAX_EDGES];
};

static bool collect_kinds(const csia_graph *graph, struct draft *draft)
{
    if (graph->directed || graph->vertex_count > KERNEL_MAX_VERTICES ||
        graph->edge_count > KERNEL_MAX_EDGES)
        return false;
    table_clear(&draft->labels);
    table_clear(&draft->kinds);
    for (uint32_t u = 0; u < graph->vertex_count; u++) {
        draft->label_of[u] = table_index(&draft->labels, (struct arc_kind){0, graph->label[u]});
        for (uint32_t arc = graph->out.first[u]; arc < graph->out.first[u + 1]; arc++) {
            uint64_t step =
                (uint64_t)graph->out.label[arc] << 32 | graph->label[graph->out.vertex[arc]];
            draft->kind_of[arc] =
                table_index(&draft->kinds, (struct arc_kind){step, graph->label[u]});
        }
    }
    return draft->labels.count <= KERNEL_MAX_KINDS && draft->kinds.count <= KERNEL_MAX_KINDS;
}

static void store_kinds(const struct draft *draft, struct mcs_graph *g)
{
    uint8_t rank[KERNEL_MAX_KINDS + 1];
    table_rank(&draft->labels, rank);
    for (uint32_t i = 0; i < g->label_count; i++)
        g->labels[rank[i]] = draft->labels.kinds[i].from;
    for (uint32_t u = 0; u < g->graph->vertex_count; u++)
        g->label_of[u] = rank[draft->label_of[u]];
    table_rank(&draft->kinds, rank);
    for (uint32_t i = 0; i < g->kind_count; i++)
        g->kinds[rank[i]] = draft->kinds.kinds[i];
    for (uint32_t arc = 0; arc < 2 * g->graph->edge_count; arc++)
        g->kind_of[arc] = rank[draft->kind_of[arc]];
}

struct mcs_graph *mcs_graph_new(const csia_graph *graph, const uint8_t *leaves)
{
    struct draft draft;
    bool fits = collect_kinds(graph, &draft);
    size_t n = graph->vertex_count, arcs = fits ? 2 * (size_t)graph->edge_count : 0;
    uint32_t labels = fits ? draft.labels.count : 0, kinds = fits ? draft.kinds.count : 0;
    struct mcs_graph *g = malloc(sizeof *g + kinds * sizeof *g->kinds + labels * sizeof *g->labels +
                                 2 * n + 2 * arcs);
    if (!g)
        return NULL;
    *g = (struct mcs_graph){.graph = graph, .label_count = labels, .kind_count = kinds};
    g->kinds = (struct arc_kind *)(g + 1);
    g->labels = (uint32_t *)(g->kinds + kinds);
    g->leaves = (uint8_t *)(g->labels + labels);
    g->label_of = g->leaves + n;
    g->kind_of = g->label_of + n;
    g->cyclic = g->kind_of + arcs;
    for (size_t v = 0; v < n; v++) {
        g->leaves[v] = leaves ? leaves[v] : 0;
        g->leaf_count += g->leaves[v];
    }
    g->fits_kernels = fits && g->leaf_count <= KERNEL_MAX_LEAVES;
    if (g->fits_kernels) {
        uint32_t scratch[3 * KERNEL_MAX_VERTICES];
        uint32_t for_edges =
            (graph->edge_count + KERNEL_EDGES_PER_VERTEX - 1) / KERNEL_EDGES_PER_VERTEX;
        g->width = for_edges > n ? for_edges : (uint32_t)n;
        store_kinds(&draft, g);
        graph_mark_cycles(graph, NULL, g->cyclic, scratch);
    }
    return g;
}

void mcs_graph_free(struct mcs_graph *graph)
{
    free(graph);
}
