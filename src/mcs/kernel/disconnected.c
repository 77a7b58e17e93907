/* CSIA for an induced subgraph in any number of pieces, the paper's own problem. Every live vertex
 * is in exactly one row. */
#include "mcs/kernel/kernel.h"
#include "mcs/maximal.h"

struct descent {
    struct kernel *kernel;
    uint64_t last_node;
    bool skip_extendable, use_twins;
    /* The ends of edges that have no counterpart in the other graph. */
    set clashing_a, clashing_b;
};

static set clashing_vertices(const struct side *side)
{
    set clashing = EMPTY;
    for (int v = 0; v < side->n; v++)
        clashing |= any(side->adjacent[v] & side->all & ~side->usable[v]) ? only(v) : EMPTY;
    return clashing & side->all;
}

/* Clashing edges. An edge without a counterpart costs one of its ends. Disjoint ones cost one each,
 * and the cost counts when the ends' rows have no vertices to spare. */
HOT int clash_cost(const struct side *side, set scarce)
{
    int cost = 0;
    while (any(scarce)) {
        int v = take_first(&scarce);
        set clash = side->adjacent[v] & ~side->usable[v] & scarce;
        if (any(clash)) {
            scarce ^= only(first(clash));
            cost++;
        }
    }
    return cost;
}

static int edge_bound(const struct side *side, set live)
{
    int half_edges = 0;
    FOR_EACH_BIT (v, live)
        half_edges += count(side->usable[v] & live);
    return half_edges / 2;
}

/* Extendable: a row adds at most as many vertices as its shorter side has. */
HOT int rows_bound(const struct descent *d, const struct row *rows, int row_count, int need)
{
    const struct kernel *k = d->kernel;
    const struct board *board = &k->board;
    set a = EMPTY, b = EMPTY, scarce_a = EMPTY, scarce_b = EMPTY;
    int vertices = 0, edges = 0;
    for (const struct row *row = rows; row < rows + row_count; row++) {
        int in_a = count(row->a), in_b = count(row->b);
        vertices += least(in_a, in_b);
        edges += least(in_a, in_b) * row->at.edges;
        a |= row->a;
        b |= row->b;
        scarce_a |= in_a <= in_b ? row->a : EMPTY;
        scarce_b |= in_b <= in_a ? row->b : EMPTY;
    }
    int leaves = board->has_leaves ? leaf_bound(board, a, b) : 0;
    int loose = value_of(k, vertices + leaves, SIZE_UNIT / 2);
    if (loose < need)
        return loose;
    vertices -= most(clash_cost(&board->a, scarce_a & d->clashing_a),
                     clash_cost(&board->b, scarce_b & d->clashing_b));
    if (k->edge_value)
        edges += least(edge_bound(&board->a, a), edge_bound(&board->b, b));
    return value_of(k, vertices + leaves, edges + leaves);
}

/* PickVertex: in a shortest row, the vertex with the most neighbours. */
HOT int pick_vertex(const struct side *side, set row)
{
    int best = 0, highest = -1;
    FOR_EACH_BIT (u, row) {
        int degree = count(side->adjacent[u]);
        best = degree > highest ? u : best;
        highest = most(degree, highest);
    }
    return best;
}

/* Whether a pair that was passed over still fits and can clash with nothing that is left. It would
 * then extend every mapping from here on. `ghosts` are rows whose vertices of a were passed over.
 */
static bool haunted(const struct board *board, const struct position *p,
                    const struct position *ghosts)
{
    set a = EMPTY, b = EMPTY;
    for (int i = 0; i < p->row_count; i++) {
        a |= p->rows[i].a;
        b |= p->rows[i].b;
    }
    for (int i = 0; i < ghosts->row_count; i++) {
        int u = first(ghosts->rows[i].a);
        if (any(board->a.adjacent[u] & a))
            continue;
        FOR_EACH_BIT (v, allowed_partners(board, u, ghosts->rows[i].b & ~b))
            if (!any(board->b.adjacent[v] & b))
                return true;
    }
    return false;
}

HOT struct position refine_all(const struct board *board, const struct position *p, int u, int v,
                               struct row *room)
{
    struct row *end = room;
    for (int i = 0; i < p->row_count; i++)
        end = split_row(board, &p->rows[i], u, v, end);
    return (struct position){EMPTY, EMPTY, room, (int)(end - room)};
}

/* The rows of `ghosts` come last in the room, so that they can grow. */
static void extend(struct descent *d, struct position *p, struct position *ghosts, int value)
{
    struct kernel *k = d->kernel;
    struct search *s = k->search;
    const struct board *board = &k->board;
    while (p->row_count) {
        int need = wanted_value(k) - value, bound = rows_bound(d, p->rows, p->row_count, need);
        if (bound < need || (d->skip_extendable && haunted(board, p, ghosts)))
            return;
        int index = shortest_row(p->rows, p->row_count);
        struct row row = p->rows[index];
        int u = pick_vertex(&board->a, row.a);
        /* Next to the mapping, ends in one row are twins: see value.c. */
        bool twins = d->use_twins && row.at.edges;
        for (set left = allowed_partners(board, u, row.b); any(left);) {
            if (s->nodes >= d->last_node || !search_step(s))
                return;
            int v = take_first(&left);
            if (twins && has(board->b.ends, v))
                left &= ~board->b.ends;
            if (!try_pair(board, &s->problem->tests, s->map, u, v))
                continue;
            struct position child = refine_all(board, p, u, v, ghosts->rows + ghosts->row_count);
            struct position passed = refine_all(board, ghosts, u, v, child.rows + child.row_count);
            int sum = value + value_of_pair(k, u, v, row.at.edges);
            if (sum >= wanted_value(k) && !(d->use_twins && child.row_count))
                search_offer(s, s->map);
            extend(d, &child, &passed, sum);
            record_pair(board, s->map, u, v, false);
            if (value + bound < wanted_value(k))
                return;
        }
        if (has(board->pinned, u))
            return;
        if (d->skip_extendable)
            ghosts->rows[ghosts->row_count++] = (struct row){only(u), row.b, row.at};
        exclude(false, p, index, twins && has(board->a.ends, u) ? row.a : only(u));
    }
}

bool disconnected_search(struct kernel *k, uint64_t node_limit)
{
    struct search *s = k->search;
    const struct board *board = &k->board;
    bool simple = grows_pair_by_pair(s->problem) && !s->problem->tests.allows;
    struct descent d = {.kernel = k,
                        .last_node = s->nodes + node_limit,
                        .skip_extendable = s->only_maximal && simple,
                        .use_twins = board->ends_are_twins && simple && !s->report,
                        .clashing_a = clashing_vertices(&board->a),
                        .clashing_b = clashing_vertices(&board->b)};
    /* A pin is a row of its own, so it is picked early and fails early. */
    struct row *end = k->room.rows;
    set a = board->a.all, b = board->b.all;
    FOR_EACH_BIT (u, board->pinned) {
        if (!any(board->allowed[u]))
            return true;
        end = keep_row(end, only(u), board->allowed[u], (struct attachment){0});
        a &= ~only(u);
        b &= ~board->allowed[u];
    }
    for (int label = 0; label < board->label_count; label++)
        end = keep_row(end, a & board->a.with_label[label], b & board->b.with_label[label],
                       (struct attachment){0});
    struct position top = {EMPTY, EMPTY, k->room.rows, (int)(end - k->room.rows)};
    struct position ghosts = {EMPTY, EMPTY, end, 0};
    search_lower_ceiling(s, score_of_value(k, rows_bound(&d, top.rows, top.row_count, 0)).size);
    extend(&d, &top, &ghosts, 0);
    return s->nodes < d.last_node;
}
