/* Lays out the price bound for a pair of graphs: slots and resources in b, a spanning tree in a. */
#include "mcs/kernel/relaxation.h"

#include <assert.h>
#include <string.h>

static int usable_edges(const struct side *side)
{
    int half_edges = 0;
    FOR_EACH_BIT (v, side->all)
        half_edges += count(side->usable[v] & side->all);
    return half_edges / 2;
}

bool relaxation_fits(const struct bit_graphs *graphs)
{
    return most(usable_edges(&graphs->a), usable_edges(&graphs->b)) <= MOST_USABLE_EDGES;
}

/* -1 when the edge is not usable. */
static int step_between(const struct bit_graphs *graphs, const struct side *side, int from, int to)
{
    for (uint64_t steps = side->steps[from]; steps; steps &= steps - 1)
        if (has(steps_from(graphs, side, from)[__builtin_ctzll(steps)], to))
            return __builtin_ctzll(steps);
    return -1;
}

/* Gives each vertex of b a chain of empty blocks, long enough for its usable edges. */
static void lay_out_blocks(struct relaxation *r)
{
    const struct side *b = &r->graphs->b;
    int spare = b->n;
    r->high_degree = EMPTY;
    for (int v = 0; v < b->n; v++) {
        int block = v, degree = has(b->all, v) ? count(b->usable[v] & b->all) : 0;
        r->high_degree |= degree > SLOTS ? only(v) : EMPTY;
        r->owner[v] = v;
        for (; degree > SLOTS; degree -= SLOTS) {
            assert(spare + 1 < MOST_BLOCKS);
            block = r->next_block[block] = spare++;
            r->owner[block] = v;
        }
        r->next_block[block] = NO_BLOCK;
    }
    r->owner[spare] = NO_VERTEX;
    r->block_count = spare + 1;
    for (int block = 0; block < r->block_count; block++) {
        r->step[block] = (lanes){0} - 1;
        r->opposite[block] = (lanes){0} + SLOTS * spare;
        r->price_of[block] = (lanes){0} + NO_PRICE;
    }
}

/* Fills v's next slot with its edge to x, and returns the arc. */
static int add_arc(struct relaxation *r, int *next_arc, int v, int x, int price, int *frequency)
{
    int arc = next_arc[v], step = step_between(r->graphs, &r->graphs->b, v, x);
    assert(arc >= 0 && step >= 0); /* lay_out_blocks() gave v a slot for each usable edge */
    next_arc[v] = arc % SLOTS < SLOTS - 1 ? arc + 1 : SLOTS * r->next_block[arc / SLOTS];
    AT_ARC(r->step, arc) = step;
    AT_ARC(r->price_of, arc) = price;
    frequency[step]++;
    return arc;
}

/* Lists the resources and arcs of b, and counts the arcs that take each step. */
static void lay_out_b(struct relaxation *r, int *frequency)
{
    const struct bit_graphs *graphs = r->graphs;
    const struct side *b = &graphs->b;
    int next_arc[WIDTH];
    for (int v = 0; v < WIDTH; v++)
        next_arc[v] = SLOTS * v;
    r->resource_count = 0;
    set later = b->all;
    FOR_EACH_BIT (v, b->all) {
        later ^= only(v);
        if (graphs->by_edges || !any(b->adjacent[v] & b->all))
            r->resources[r->resource_count++] = (struct resource){{(uint8_t)v, (uint8_t)v}};
        FOR_EACH_BIT (x, b->adjacent[v] & later) {
            int price = graphs->by_edges ? NO_PRICE : r->resource_count++;
            if (!graphs->by_edges)
                r->resources[price] = (struct resource){{(uint8_t)v, (uint8_t)x}};
            if (!has(b->usable[v], x))
                continue;
            int there = add_arc(r, next_arc, v, x, price, frequency);
            int back = add_arc(r, next_arc, x, v, price, frequency);
            AT_ARC(r->opposite, there) = back;
            AT_ARC(r->opposite, back) = there;
        }
    }
    assert(r->resource_count <= MOST_EDGES + WIDTH); /* at most one for each edge and vertex */
}

/* Adds u's end of its edge to w. A usable end takes its `if_matched` from `*free_values`. */
static void add_end(struct relaxation *r, int u, int w, bool complete_cycles, lanes **free_values)
{
    const struct side *a = &r->graphs->a;
    assert(r->end_count < 2 * MOST_EDGES);
    struct end *end = &r->ends[r->end_count++];
    *end = (struct end){.vertex = u,
                        .step = step_between(r->graphs, a, u, w),
                        .must_match = complete_cycles && has(r->graphs->closing[u], w) &&
                                      count(r->graphs->closing[u] & a->usable[u]) <= 2 &&
                                      has(a->usable[u], w)};
    r->vertices[u].count++;
    if (end->step >= 0) {
        r->vertices[u].usable++;
        end->if_matched = *free_values;
        *free_values += r->block_count;
        /* relaxation_fits() limits the usable edges. */
        assert(*free_values <= r->values + sizeof r->values / sizeof *r->values);
    }
}

/* Lists the ends of the edges of a, and sorts them by vertex. */
static void lay_out_ends(struct relaxation *r, bool complete_cycles)
{
    const struct side *a = &r->graphs->a;
    lanes *free_values = r->values;
    r->end_count = 0;
    set later = a->all;
    FOR_EACH_BIT (u, a->all) {
        later &= ~only(u);
        FOR_EACH_BIT (w, later & (r->graphs->by_edges ? a->usable[u] : a->adjacent[u])) {
            add_end(r, u, w, complete_cycles, &free_values);
            add_end(r, w, u, complete_cycles, &free_values);
        }
    }
    int next_usable[WIDTH], next_unusable[WIDTH], first_end = 0;
    for (int u = 0; u < a->n; u++) {
        next_usable[u] = r->vertices[u].first = first_end;
        next_unusable[u] = first_end + r->vertices[u].usable;
        first_end += r->vertices[u].count;
    }
    for (int e = 0; e < r->end_count; e++) {
        int *next = r->ends[e].step >= 0 ? next_usable : next_unusable;
        r->ends_by_vertex[next[r->ends[e].vertex]++] = e;
    }
}

/* About how many arcs of b an edge of a could match. */
static int commonness(const struct relaxation *r, int end, const int *frequency)
{
    int step = r->ends[end].step;
    return step < 0 ? 0 : least(frequency[step], frequency[r->ends[end ^ 1].step]);
}

/* A cut edge needs a price for each arc that it may match, so the tree takes common edges first
 * (Prim's method) and leaves the rare ones to be cut. */
static void grow_tree(struct relaxation *r, const int *frequency)
{
    int open[MOST_EDGES], open_count = 0;
    r->vertex_count = r->cut_count = 0;
    for (set left = r->graphs->a.all; any(left) || open_count;) {
        int up = -1, best = 0;
        for (int i = 1; i < open_count; i++)
            if (commonness(r, open[i], frequency) > commonness(r, open[best], frequency))
                best = i;
        if (open_count) {
            up = open[best];
            open[best] = open[--open_count];
        }
        int u = up < 0 ? first(left) : r->ends[up].vertex;
        if (!has(left, u)) {
            r->cuts[r->cut_count++].end = up;
            continue;
        }
        left &= ~only(u);
        r->order[r->vertex_count++] = u;
        r->vertices[u].up = up;
        for (int i = 0; i < r->vertices[u].count; i++) {
            int far = r->ends_by_vertex[r->vertices[u].first + i] ^ 1;
            if (!has(left, r->ends[far].vertex))
                continue;
            assert(open_count < MOST_EDGES); /* an edge enters once, from its earlier end */
            open[open_count++] = far;
        }
    }
}

/* Gives the cut edges their places in `prices`. */
static void number_prices(struct relaxation *r)
{
    int next = r->resource_count + r->ring_limit_count;
    for (int i = 0; i < r->cut_count; i++)
        r->cuts[i].price = r->graphs->by_edges ? NO_PRICE : next++;
    r->unsigned_count = next;
    for (int i = 0; i < r->cut_count; i++) {
        bool usable = r->ends[r->cuts[i].end].step >= 0;
        r->cuts[i].first_price = usable ? next : -1;
        next += usable ? SLOTS * r->block_count : 0;
    }
    r->price_count = next;
    assert(r->price_count <= NO_PRICE);
}

void relaxation_set_up(struct relaxation *r, const struct bit_graphs *graphs,
                       const struct mcs_problem *problem, int ring_limit_count)
{
    int frequency[MAX_STEPS] = {0};
    assert(relaxation_fits(graphs) && ring_limit_count <= MOST_RING_LIMITS);
    r->graphs = graphs;
    r->ring_limit_count = ring_limit_count;
    r->prices[NO_PRICE] = 0;
    memset(r->cost_in_a, 0, (size_t)graphs->a.n * sizeof *r->cost_in_a);
    memset(r->vertices, 0, (size_t)graphs->a.n * sizeof *r->vertices);
    for (int u = 0; u < graphs->a.n; u++)
        r->vertices[u].needs_edge = graphs->by_edges || problem->min_fragment > 1 ||
                                    (problem->complete_cycles && has(graphs->must_close, u));
    lay_out_blocks(r);
    lay_out_b(r, frequency);
    lay_out_ends(r, problem->complete_cycles);
    grow_tree(r, frequency);
    number_prices(r);
}
