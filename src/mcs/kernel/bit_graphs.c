#include "mcs/kernel/bit_graphs.h"

#include "mcs/kernel/constraints.h"

#include <assert.h>
#include <string.h>

enum { UNSHARED = MAX_LABELS };

/* For one graph's own labels and kinds of arc: their shared numbers, or UNSHARED. */
struct numbering {
    uint8_t label[KERNEL_MAX_KINDS], step[KERNEL_MAX_KINDS];
};

static int number_labels(const struct mcs_graph *a, const struct mcs_graph *b,
                         struct numbering *in_a, struct numbering *in_b)
{
    int shared = 0;
    for (uint32_t i = 0, j = 0; i < a->label_count && j < b->label_count;) {
        uint32_t x = a->labels[i], y = b->labels[j];
        in_a->label[i] = in_b->label[j] = (uint8_t)(x == y ? shared : UNSHARED);
        shared += x == y;
        i += x <= y;
        j += y <= x;
    }
    return shared;
}

static int number_steps(const struct mcs_graph *a, const struct mcs_graph *b,
                        struct numbering *in_a, struct numbering *in_b)
{
    int shared = 0;
    uint64_t last = 0;
    for (uint32_t i = 0, j = 0; i < a->kind_count && j < b->kind_count;) {
        int order = compare_kinds(a->kinds[i], b->kinds[j]);
        if (order == 0) {
            shared += shared == 0 || a->kinds[i].step != last;
            last = a->kinds[i].step;
            in_a->step[i] = in_b->step[j] = (uint8_t)(shared - 1);
        }
        i += order <= 0;
        j += order >= 0;
    }
    return shared;
}

static void fill_side(const struct bit_graphs *graphs, const struct numbering *shared,
                      struct side *side)
{
    const struct mcs_graph *g = side->source;
    const uint32_t *far_end = g->graph->out.vertex;
    const uint16_t *origin = g->origin;
    const uint8_t *kind_of = g->kind_of, *on_cycle = g->cyclic;
    int n = side->n = (int)g->graph->vertex_count, step_count = graphs->step_count;
    assert(n <= WIDTH && g->graph->edge_count <= MOST_EDGES); /* the variant was chosen so */
    side->leaves = g->leaves;
    memset(side->with_label, 0, (size_t)graphs->label_count * sizeof(set));
    memset(side->after_step, 0, (size_t)(n * step_count) * sizeof(set));
    for (int v = 0; v < n; v++) {
        side->adjacent[v] = side->usable[v] = side->ring[v] = EMPTY;
        side->steps[v] = 0;
    }
    for (uint32_t arc = 0, end = 2 * g->graph->edge_count; arc < end; arc++) {
        int v = origin[arc], step = shared->step[kind_of[arc]];
        set far = only((int)far_end[arc]), usable = far & -(uint64_t)(step != UNSHARED);
        side->adjacent[v] |= far;
        side->ring[v] |= far & -(uint64_t)on_cycle[arc];
        side->usable[v] |= usable;
        side->after_step[v * step_count + step % UNSHARED] |= usable;
        side->steps[v] |= (uint64_t)(step != UNSHARED) << step % UNSHARED;
    }
    set all = EMPTY, terminals = EMPTY, cyclic = EMPTY;
    for (int v = 0; v < n; v++) {
        uint8_t label = side->label_of[v] = shared->label[g->label_of[v]];
        side->with_label[label] |= only(v);
        all |= only(v) & -(uint64_t)(label != UNSHARED);
        terminals |= only(v) & -(uint64_t)(count(side->adjacent[v]) == 1);
        cyclic |= only(v) & -(uint64_t)any(side->ring[v]);
    }
    side->all = all;
    side->terminals = terminals;
    side->cyclic = cyclic;
}

/* Rows rest on equal labels, so a vertex test may only narrow them. */
static bool apply_vertex_test(struct bit_graphs *graphs, const struct mcs_problem *p)
{
    for (int u = 0; u < graphs->a.n; u++) {
        set equal = has(graphs->a.all, u) ? graphs->b.with_label[graphs->a.label_of[u]] : EMPTY;
        graphs->allowed[u] = p->tests.vertices ? EMPTY : equal;
        for (int v = 0; p->tests.vertices && v < graphs->b.n; v++) {
            uint32_t pair[] = {problem_vertex(&graphs->a, u), problem_vertex(&graphs->b, v)};
            if (vertices_match(p, pair[graphs->swapped], pair[!graphs->swapped]))
                graphs->allowed[u] |= only(v);
        }
        if (any(graphs->allowed[u] & ~equal))
            return false;
    }
    return true;
}

static int pinned_vertex(const struct side *side, uint32_t in_problem)
{
    int v = 0;
    while (problem_vertex(side, v) != in_problem)
        v++;
    return v;
}

static void apply_pins(struct bit_graphs *graphs, const struct mcs_problem *p)
{
    for (uint32_t i = 0; i < p->pin_count; i++) {
        int u = pinned_vertex(&graphs->a, p->pins[i][graphs->swapped]);
        int v = pinned_vertex(&graphs->b, p->pins[i][!graphs->swapped]);
        for (int w = 0; w < graphs->a.n; w++)
            graphs->allowed[w] &= w == u ? only(v) : ~only(v);
        graphs->pinned |= only(u);
    }
}

static void drop_partnerless(struct bit_graphs *graphs)
{
    set partners = EMPTY;
    for (int u = 0; u < graphs->a.n; u++) {
        partners |= graphs->allowed[u];
        if (!any(graphs->allowed[u]))
            graphs->a.all &= ~only(u);
    }
    graphs->b.all = partners;
}

bool bit_graphs_set_up(struct bit_graphs *graphs, const struct mcs_problem *problem,
                       const struct mcs_graph *const sources[2])
{
    /* The smaller graph is a: it is the one that the searches take apart. */
    bool swapped = sources[0]->graph->vertex_count > sources[1]->graph->vertex_count;
    const struct mcs_graph *a = sources[swapped], *b = sources[!swapped];
    struct numbering shared[2];
    memset(shared, UNSHARED, sizeof shared);
    graphs->label_count = number_labels(a, b, &shared[0], &shared[1]);
    graphs->step_count = number_steps(a, b, &shared[0], &shared[1]);
    if (graphs->label_count > MAX_LABELS || graphs->step_count > MAX_STEPS)
        return false;
    graphs->a.source = a;
    graphs->b.source = b;
    graphs->swapped = swapped;
    graphs->by_edges = problem->by_edges;
    graphs->has_leaves = a->leaf_count && b->leaf_count;
    fill_side(graphs, &shared[0], &graphs->a);
    fill_side(graphs, &shared[1], &graphs->b);
    if (problem->complete_cycles)
        mark_closing_edges(graphs, problem->cycle_bit);

    graphs->pinned = EMPTY;
    graphs->restricted = problem->tests.vertices || problem->pin_count;
    graphs->terminals_are_twins =
        !graphs->restricted && !graphs->has_leaves && !problem->tests.allows;
    if (graphs->restricted) {
        if (!apply_vertex_test(graphs, problem))
            return false;
        apply_pins(graphs, problem);
        drop_partnerless(graphs);
    }
    return true;
}

int leaf_bound(const struct bit_graphs *graphs, set a, set b)
{
    int total = 0;
    for (int label = 0; label < graphs->label_count; label++) {
        int in_a = 0, in_b = 0;
        FOR_EACH_BIT (u, a & graphs->a.with_label[label])
            in_a += graphs->a.leaves[u];
        FOR_EACH_BIT (v, b & graphs->b.with_label[label])
            in_b += graphs->b.leaves[v];
        total += least(in_a, in_b);
    }
    return total;
}
