#include "mcs/prepared.h"

#include "graph/cycles.h"
#include "mcs/walk/walk.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

/* Distinct kinds in order of appearance. Vertex labels pass through it too, as kinds without a
 * step. */
struct kind_table {
    uint32_t count;
    uint8_t slots[512]; /* open addressing; an index plus one */
    struct arc_kind kinds[KERNEL_MAX_KINDS + 1];
};

static_assert(KERNEL_MAX_KINDS + 1 <= UINT8_MAX, "a slot is a byte, and half of them stay empty");
static_assert(KERNEL_MAX_VERTICES - 1 <= UINT16_MAX, "an origin has 16 bits");

static void table_clear(struct kind_table *table)
{
    table->count = 0;
    memset(table->slots, 0, sizeof table->slots);
}

/* Once the table has overflowed, which its count shows, the index means nothing. */
static inline uint8_t table_index(struct kind_table *table, struct arc_kind kind)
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
    uint16_t origin[2 * KERNEL_MAX_EDGES + 4];
};

/* One loop over all arcs is faster than a loop at each vertex, whose end cannot be predicted. */
static void note_origins(const csia_graph *graph, uint16_t *origin)
{
    for (uint32_t u = 0; u < graph->vertex_count; u++) {
        uint32_t arc = graph->out.first[u];
        do {
            assert(arc <= 2 * KERNEL_MAX_EDGES); /* `origin` has four places beyond that */
            for (int i = 0; i < 4; i++)
                origin[arc + (size_t)i] = (uint16_t)u;
            arc += 4;
        } while (arc < graph->out.first[u + 1]);
    }
}

static bool collect_kinds(const csia_graph *graph, struct draft *draft)
{
    if (graph->directed || graph->vertex_count > KERNEL_MAX_VERTICES ||
        graph->edge_count > KERNEL_MAX_EDGES)
        return false;
    table_clear(&draft->labels);
    table_clear(&draft->kinds);
    note_origins(graph, draft->origin);
    for (uint32_t u = 0; u < graph->vertex_count; u++)
        draft->label_of[u] = table_index(&draft->labels, (struct arc_kind){0, graph->label[u]});
    for (uint32_t arc = 0; arc < 2 * graph->edge_count; arc++) {
        /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): every arc has an origin */
        uint16_t from = draft->origin[arc];
        uint64_t step =
            (uint64_t)graph->out.label[arc] << 32 | graph->label[graph->out.vertex[arc]];
        draft->kind_of[arc] =
            table_index(&draft->kinds, (struct arc_kind){step, graph->label[from]});
    }
    return draft->labels.count <= KERNEL_MAX_KINDS && draft->kinds.count <= KERNEL_MAX_KINDS;
}

/* Most molecules are numbered so that each atom after the first has an earlier neighbour, and the
 * first of those make a spanning tree. Each other edge flips a bit of its own at both its ends; a
 * tree edge is on a cycle when the bits below it do not cancel. False for any other graph. */
static bool mark_cycles_in_order(struct mcs_graph *g)
{
    const struct adjacency *arcs = &g->graph->out;
    uint32_t n = g->graph->vertex_count, arc_count = 2 * g->graph->edge_count;
    uint64_t bits[KERNEL_MAX_VERTICES], next_bit = 1;
    if (n == 0 || g->graph->edge_count >= n + 63)
        return false;
    for (uint32_t v = 1; v < n; v++)
        if (!graph_degree(arcs, v) || arcs->vertex[arcs->first[v]] > v)
            return false;
    memset(bits, 0, n * sizeof *bits);
    for (uint32_t arc = 0; arc < arc_count; arc++) {
        uint32_t v = g->origin[arc], w = arcs->vertex[arc];
        uint64_t bit = next_bit & -(uint64_t)((w < v) & (arc != arcs->first[v]));
        bits[v] ^= bit;
        bits[w] ^= bit;
        next_bit += bit;
    }
    for (uint32_t v = n - 1; v > 0; v--)
        bits[arcs->vertex[arcs->first[v]]] ^= bits[v];
    for (uint32_t arc = 0; arc < arc_count; arc++) {
        uint32_t v = g->origin[arc], w = arcs->vertex[arc], later = v > w ? v : w;
        g->cyclic[arc] = (bits[later] != 0) | (arcs->vertex[arcs->first[later]] != (v ^ w ^ later));
    }
    return true;
}

static void store_kinds(const struct draft *draft, struct mcs_graph *g)
{
    uint8_t rank[KERNEL_MAX_KINDS + 1];
    table_rank(&draft->labels, rank);
    for (uint32_t i = 0; i < g->label_count; i++) {
        g->labels[rank[i]] = draft->labels.kinds[i].from;
        g->label_sizes[i] = 0;
    }
    for (uint32_t u = 0; u < g->graph->vertex_count; u++) {
        g->label_of[u] = rank[draft->label_of[u]];
        g->label_sizes[g->label_of[u]]++;
        uint32_t degree = graph_degree(&g->graph->out, u);
        g->highest_degree = degree > g->highest_degree ? degree : g->highest_degree;
    }
    table_rank(&draft->kinds, rank);
    for (uint32_t i = 0; i < g->kind_count; i++) {
        g->kinds[rank[i]] = draft->kinds.kinds[i];
        g->kind_sizes[i] = 0;
    }
    for (uint32_t arc = 0; arc < 2 * g->graph->edge_count; arc++) {
        g->kind_of[arc] = rank[draft->kind_of[arc]];
        g->kind_sizes[g->kind_of[arc]]++;
    }
}

struct mcs_graph *mcs_graph_new(const csia_graph *graph, const uint8_t *leaves)
{
    struct draft draft;
    bool fits = collect_kinds(graph, &draft);
    size_t n = graph->vertex_count, arcs = fits ? 2 * (size_t)graph->edge_count : 0;
    uint32_t labels = fits ? draft.labels.count : 0, kinds = fits ? draft.kinds.count : 0;
    struct mcs_graph *g = malloc(sizeof *g + kinds * (sizeof *g->kinds + sizeof *g->kind_sizes) +
                                 2 * (size_t)labels * sizeof *g->labels + 2 * n + 4 * arcs);
    if (!g)
        return NULL;
    *g = (struct mcs_graph){.graph = graph, .label_count = labels, .kind_count = kinds};
    g->kinds = (struct arc_kind *)(g + 1);
    g->labels = (uint32_t *)(g->kinds + kinds);
    g->label_sizes = g->labels + labels;
    g->kind_sizes = g->label_sizes + labels;
    g->origin = (uint16_t *)(g->kind_sizes + kinds);
    g->leaves = (uint8_t *)(g->origin + arcs);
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
        memcpy(g->origin, draft.origin, arcs * sizeof *g->origin);
        if (!mark_cycles_in_order(g))
            graph_mark_cycles(graph, NULL, g->cyclic, scratch);
    }
    return g;
}

void mcs_graph_free(struct mcs_graph *graph)
{
    if (graph)
        walk_graph_free(graph->walk);
    free(graph);
}
