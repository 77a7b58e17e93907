/* The value of a connected position, by CSIA on its independent parts.
 *
 * Independent parts. Rows that reach disjoint vertices in both graphs cannot hinder each other, so
 * their best extensions add up. Each is solved alone, which turns a product of searches into a sum.
 *
 * Remembered parts. A part's value depends only on its rows and the vertices they reach, however
 * the search got there. */
#include "mcs/kernel/kernel.h"

/* The functions below are compiled once for each of these, with its members as constants. */
struct mode {
    bool by_edges, duties;
};

static int branch_induced(struct kernel *, struct part *, const struct duties *, int, struct room);
static int branch_edges(struct kernel *, struct part *, const struct duties *, int, struct room);
static int branch_duties(struct kernel *, struct part *, const struct duties *, int, struct room);

HOT void reach_row(const struct kernel *k, bool by_edges, const struct position *p,
                   const struct row *row, struct region *a, struct region *b)
{
    reach(&k->board.a, &k->survey_a, by_edges, p->a, row->at.via_a, row->a, row->at.edges, a);
    reach(&k->board.b, &k->survey_b, by_edges, p->b, row->at.via_b, row->b, row->at.edges, b);
}

void position_reach(const struct kernel *k, const struct position *p, set *a, set *b)
{
    struct region in_a = {0}, in_b = {0};
    for (int i = 0; i < p->row_count; i++)
        reach_row(k, k->board.by_edges, p, &p->rows[i], &in_a, &in_b);
    *a = in_a.vertices;
    *b = in_b.vertices;
}

/* Gathers the part of the first of `total` rows, moving the rest of its rows behind that one. */
HOT void gather_part(const struct kernel *k, struct mode mode, const struct position *p, set tied,
                     struct row *rows, int total, struct part *part)
{
    struct region a = {0}, b = {0};
    int end = 1;
    part->tied = false;
    for (int i = 0; i < end; i++) {
        reach_row(k, mode.by_edges, p, &rows[i], &a, &b);
        if (mode.duties)
            part->tied |= any(rows[i].a & tied);
        set binding = mode.duties && part->tied ? a.vertices | tied : a.vertices;
        for (int j = end; j < total; j++) {
            if (any((rows[j].a & binding) | (rows[j].b & b.vertices))) {
                struct row joining = rows[j];
                rows[j] = rows[end];
                rows[end++] = joining;
            }
        }
    }
    int cycles = least(region_cycles(&k->survey_a, &a) + k->unmarked_cycles[0],
                       region_cycles(&k->survey_b, &b) + k->unmarked_cycles[1]);
    part->position = (struct position){a.vertices, b.vertices, rows, end};
    part->bound = value_bound(k, a.vertices, b.vertices, cycles);
    /* Any entry of any row is worth one vertex and one edge. */
    part->exact = !mode.duties && !k->board.restricted && part->bound == value_of(k, 1, 1);
}

HOT void recall(const struct kernel *k, struct mode mode, struct part *part)
{
    /* Small parts, and small searches, are quicker to repeat than to look up. */
    enum { WORTH_REMEMBERING = 4, NODES_BEFORE_MEMO = 200 };
    part->keyed =
        (k->search->nodes > NODES_BEFORE_MEMO || k->search->problem->engine == MCS_ENGINE_EAGER) &&
        !part->exact && !part->tied &&
        part->bound >= value_of(k, WORTH_REMEMBERING, WORTH_REMEMBERING) &&
        memo_key_of(&part->position, mode.duties && k->known_pairs, &part->key);
    const struct memo_entry *known = part->keyed ? memo_find(&k->memo, &part->key) : NULL;
    if (known) {
        part->bound = known->value;
        part->exact = known->exact;
    }
}

/* A part without ties may be remembered, so `allows` may see only the pairs that its key names.
 * Whatever it refuses then, it would refuse in the whole mapping. */
static int branch_forgetting(struct kernel *k, struct part *part, const struct duties *duties,
                             int need, struct room room)
{
    uint32_t known[WIDTH], *outer = k->known_pairs;
    memset(known, 0xff, k->search->problem->a->graph->vertex_count * sizeof *known);
    for (int i = 0; i < part->position.row_count; i++) {
        struct attachment at = part->position.rows[i].at;
        record_pair(&k->board, known, at.via_a, at.via_b, true);
    }
    k->known_pairs = known;
    int value = branch_duties(k, part, duties, need, room);
    k->known_pairs = outer;
    return value;
}

HOT int solve_part(struct kernel *k, struct mode mode, struct part *part,
                   const struct duties *duties, int need, struct room room)
{
    if (!mode.duties)
        return (mode.by_edges ? branch_edges : branch_induced)(k, part, NULL, need, room);
    struct duties own = part->tied ? *duties : (struct duties){0};
    own.pins = duties->pins & part->position.a;
    return (k->known_pairs && !part->tied ? branch_forgetting : branch_duties)(k, part, &own, need,
                                                                               room);
}

/* As position_value(), but it reorders and overwrites the position's rows. */
HOT int evaluate(struct kernel *k, struct mode mode, struct position *p,
                 const struct duties *duties, int need, struct room room)
{
    if (mode.duties && !cycles_can_close(&k->board, duties, p))
        return INFEASIBLE;
    set tied = mode.duties ? tied_vertices(&k->board, duties) : EMPTY, reached = EMPTY;
    struct part *parts = room.parts;
    int total = 0;
    for (int start = 0; start < p->row_count;) {
        struct part *part = room.parts;
        gather_part(k, mode, p, tied, p->rows + start, p->row_count - start, part);
        start += part->position.row_count;
        total += part->bound;
        reached |= part->position.a;
        room.parts += !part->exact;
    }
    if (mode.duties && any(duties->pins & ~reached))
        return INFEASIBLE;
    for (struct part *part = parts; part < room.parts && total >= need; part++) {
        total -= part->bound;
        recall(k, mode, part);
        total += part->bound;
        if (mode.duties && part->bound < 0)
            return INFEASIBLE;
    }
    /* Small parts come first: they are cheap, and their values tell the large ones what to aim at.
     */
    while (total >= need) {
        struct part *next = NULL;
        for (struct part *part = parts; part < room.parts; part++)
            if (!part->exact && (!next || part->bound < next->bound))
                next = part;
        if (!next)
            break;
        total -= next->bound;
        int value = solve_part(k, mode, next, duties, need - total, room);
        if (k->search->stopped)
            return INFEASIBLE;
        if (next->keyed)
            memo_store(&k->memo, &next->key, value, value >= need - total);
        if (value < 0)
            return INFEASIBLE;
        next->exact = true;
        total += value;
    }
    return total;
}

HOT int pick_row(const struct kernel *k, struct mode mode, const struct part *part,
                 const struct duties *duties)
{
    const struct position *p = &part->position;
    if (mode.duties && part->tied) {
        set tied = tied_vertices(&k->board, duties);
        for (int i = 0; i < p->row_count; i++)
            if (any(p->rows[i].a & tied))
                return i;
    }
    return shortest_row(p->rows, p->row_count);
}

HOT int value_with_pair(struct kernel *k, struct mode mode, const struct position *p,
                        const struct duties *duties, int u, int v, int edges, int need,
                        struct room room)
{
    const struct mcs_problem *problem = k->search->problem;
    struct duties after;
    if (mode.duties) {
        if (k->known_pairs && !try_pair(&k->board, &problem->tests, k->known_pairs, u, v))
            return INFEASIBLE;
        after = duties_after(&k->board, problem, *duties, p, u, v);
    }
    struct position child;
    edges = refine(&k->board, mode.by_edges, p, u, v, edges, room.rows, &child);
    room.rows += child.row_count;
    int gain = value_of_pair(k, u, v, edges);
    gain += evaluate(k, mode, &child, mode.duties ? &after : NULL, need - gain, room);
    if (mode.duties && k->known_pairs)
        record_pair(&k->board, k->known_pairs, u, v, false);
    return gain;
}

/* Tries one vertex on each entry of its row, then goes on without it.
 *
 * Twins. Two ends in one row hang from the same vertex in the same way, and may trade places in any
 * match. So one of them stands for all as an entry, and they leave the search together. */
HOT int branch(struct kernel *k, struct mode mode, struct part *part, const struct duties *duties,
               int need, struct room room)
{
    const struct board *board = &k->board;
    struct position *p = &part->position;
    int index = pick_row(k, mode, part, duties), best = INFEASIBLE;
    const struct row *row = &p->rows[index];
    set twins_a = board->ends_are_twins ? row->a & board->a.ends : EMPTY;
    set twins_b = board->ends_are_twins ? row->b & board->b.ends : EMPTY;
    set inner = row->a & ~twins_a;
    int u = first(any(inner) ? inner : twins_a);
    for (set left = allowed_partners(board, u, row->b); any(left);) {
        if (!search_step(k->search))
            return INFEASIBLE;
        int v = first(any(left & ~twins_b) ? left & ~twins_b : left);
        left &= has(twins_b, v) ? EMPTY : ~only(v);
        best = most(best, value_with_pair(k, mode, p, duties, u, v, row->at.edges, need, room));
        need = most(need, best + 1);
        if (need > part->bound)
            return part->bound;
    }
    exclude(mode.by_edges, p, index, any(inner) ? only(u) : twins_a);
    if (mode.duties || p->row_count)
        best = most(best, evaluate(k, mode, p, duties, need, room));
    return least(mode.duties ? best : most(best, 0), part->bound);
}

static int branch_induced(struct kernel *k, struct part *part, const struct duties *duties,
                          int need, struct room room)
{
    return branch(k, (struct mode){false, false}, part, duties, need, room);
}

static int branch_edges(struct kernel *k, struct part *part, const struct duties *duties, int need,
                        struct room room)
{
    return branch(k, (struct mode){true, false}, part, duties, need, room);
}

static int branch_duties(struct kernel *k, struct part *part, const struct duties *duties, int need,
                         struct room room)
{
    return branch(k, (struct mode){k->board.by_edges, true}, part, duties, need, room);
}

int position_value(struct kernel *k, const struct position *p, const struct duties *duties,
                   int need, struct room room)
{
    struct position copy = {p->a, p->b, room.rows, p->row_count};
    for (int i = 0; i < p->row_count; i++)
        *room.rows++ = p->rows[i];
    if (k->has_duties)
        return evaluate(k, (struct mode){k->board.by_edges, true}, &copy, duties, need, room);
    if (k->board.by_edges)
        return evaluate(k, (struct mode){true, false}, &copy, NULL, need, room);
    return evaluate(k, (struct mode){false, false}, &copy, NULL, need, room);
}
