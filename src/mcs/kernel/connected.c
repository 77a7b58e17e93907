/* The top of a connected search: which pairs to grow from.
 *
 * Central roots. Once every match through a vertex of a is dealt with, that vertex leaves the
 * graph. Taking the centre of a piece halves it, and soon no piece is large enough to matter. */
#include "mcs/kernel/domains.h"
#include "mcs/kernel/kernel.h"
#include "mcs/team.h"

enum { NODES_BEFORE_THREADS = 30000 };

struct root {
    struct piece a, b;
    int u, v;
};

struct roots {
    struct kernel *kernel;
    /* Those of a are in rising order of their bounds. */
    struct piece a[WIDTH], b[WIDTH];
    int bounds[WIDTH];
    int count_a, count_b, most_cycles_b;
    /* A root whose value is the best so far, and whose mapping is not yet spelt out. */
    struct root best;
    int best_value;
    uint64_t threads_at;
};

static void add_pieces_of_a(struct roots *r, set vertices)
{
    struct kernel *k = r->kernel;
    int need = wanted_value(k);
    while (any(vertices) && value_bound(k, vertices, k->board.b.all, r->most_cycles_b) >= need) {
        struct piece piece = survey_piece(&k->board.a, vertices, &k->survey_a);
        vertices &= ~piece.vertices;
        if (any(k->board.pinned & ~piece.vertices))
            continue;
        int cycles = least(piece.cycles, r->most_cycles_b), at = r->count_a++;
        int bound = value_bound(k, piece.vertices, k->board.b.all, cycles - 1);
        for (; at > 0 && r->bounds[at - 1] >= bound; at--) {
            r->a[at] = r->a[at - 1];
            r->bounds[at] = r->bounds[at - 1];
        }
        r->a[at] = piece;
        r->bounds[at] = bound;
    }
}

/* PickVertex for a root: it has few partners to try and many neighbours, and leaves little that is
 * large enough to need roots of its own. */
static int pick_root(const struct kernel *k, set piece)
{
    const struct board *board = &k->board;
    const struct survey *survey = &k->survey_a;
    enum { SMALL = 5 };
    int harmless = most((int)score_of_value(k, wanted_value(k)).size - 1, SMALL);
    int best = first(piece), lowest = INT32_MAX;
    FOR_EACH_BIT (u, piece & ~board->a.ends) {
        int left = most(count(piece & ~survey->hanging[u]) - harmless, 0);
        FOR_EACH_BIT (w, board->a.usable[u] & piece & ~board->a.ring[u] & ~board->a.ends)
            left += most(count(piece & beyond(survey, u, w)) - harmless, 0);
        int cost = 3 * left + count(board->b.with_label[board->a.label_of[u]]) -
                   3 * count(board->a.usable[u] & piece);
        best = cost < lowest ? u : best;
        lowest = least(cost, lowest);
    }
    return best;
}

static struct position enter(struct kernel *k, const struct root *root)
{
    k->unmarked_cycles[0] = root->a.unmarked_cycles;
    k->unmarked_cycles[1] = root->b.unmarked_cycles;
    return (struct position){root->a.vertices, root->b.vertices, NULL, 0};
}

static int root_value(struct kernel *k, const struct root *root, set pins, int need)
{
    struct search *s = k->search;
    struct position top = enter(k, root), child;
    struct duties duties = {.pins = pins};
    if (k->has_duties) {
        if (!try_pair(&k->board, &s->problem->tests, s->map, root->u, root->v))
            return INFEASIBLE;
        duties = duties_after(&k->board, s->problem, duties, &top, root->u, root->v);
    }
    struct room room = k->room;
    refine(&k->board, k->board.by_edges, &top, root->u, root->v, 0, room.rows, &child);
    room.rows += child.row_count;
    int value = value_of_pair(k, root->u, root->v, 0);
    value += position_value(k, &child, &duties, need - value, room);
    record_pair(&k->board, s->map, root->u, root->v, false);
    return value;
}

/* Returns the root's value if that is now the best, without its mapping; else 0. */
static int search_root(struct kernel *k, const struct root *root)
{
    enum { CHEAP_TO_REPEAT = 2048 };
    struct search *s = k->search;
    const struct mcs_problem *p = s->problem;
    int value = root_value(k, root, k->board.pinned, wanted_value(k));
    if (value < wanted_value(k) || s->stopped)
        return 0;
    bool certain = !k->has_duties && !p->tests.lost_leaves && p->min_fragment <= 1 && !s->report;
    if (certain && (p->goal == MCS_SIZE || (s->nodes < CHEAP_TO_REPEAT && !s->team))) {
        search_raise(s, score_of_value(k, value));
        return value;
    }
    struct position top = enter(k, root);
    if (!s->report)
        walk_from(k, &top, root->u, root->v, value, value);
    walk_from(k, &top, root->u, root->v, 0, value);
    return 0;
}

void connected_resume(struct kernel *k, void *task)
{
    const struct root *root = task;
    survey_piece(&k->board.a, root->a.vertices, &k->survey_a);
    survey_piece(&k->board.b, root->b.vertices, &k->survey_b);
    search_root(k, root);
}

static void take_root(struct roots *r, const struct root *root)
{
    struct search *s = r->kernel->search;
    s->stamp++;
    if (s->nodes >= r->threads_at) {
        r->threads_at = UINT64_MAX;
        team_start(s, &VARIANT(kernel), sizeof *root);
    }
    if (s->team && team_has_room(s->team, true) && team_give(s, s->stamp, root, sizeof *root))
        return;
    int value = search_root(r->kernel, root);
    if (value) {
        r->best = *root;
        r->best_value = value;
    }
}

static void search_piece(struct roots *r, struct piece piece, int u)
{
    struct kernel *k = r->kernel;
    const struct board *board = &k->board;
    set partners = allowed_partners(board, u, board->b.with_label[board->a.label_of[u]]);
    for (int i = 0; i < r->count_b; i++) {
        struct root root = {piece, r->b[i], u, 0};
        int excess = least(piece.cycles, root.b.cycles) - 1;
        int bound = value_bound(k, piece.vertices, root.b.vertices, excess);
        for (set left = partners & root.b.vertices; any(left) && bound >= wanted_value(k);) {
            if (!search_step(k->search))
                return;
            root.v = take_first(&left);
            take_root(r, &root);
        }
    }
}

/* Finds the mapping behind the best value. That repeats work already counted, so it is free of the
 * budget. */
static void spell_out(struct roots *r)
{
    struct kernel *k = r->kernel;
    struct search *s = k->search;
    struct search_pause pause = search_pause(s, UINT32_MAX);
    s->wanted = s->best;
    survey_piece(&k->board.a, r->best.a.vertices, &k->survey_a);
    struct position top = enter(k, &r->best);
    walk_from(k, &top, r->best.u, r->best.v, r->best_value, r->best_value);
    search_resume(s, pause);
}

void drop_pieceless_pairs(struct kernel *k, int smallest, struct domains *d)
{
    const struct board *board = &k->board;
    int vertex_value = k->vertex_value, edge_value = k->edge_value;
    k->vertex_value = 1;
    k->edge_value = 0;
    struct root root;
    for (set in_a = board->a.all; any(in_a); in_a &= ~root.a.vertices) {
        root.a = survey_piece(&board->a, in_a, &k->survey_a);
        for (set in_b = board->b.all; any(in_b); in_b &= ~root.b.vertices) {
            root.b = survey_piece(&board->b, in_b, &k->survey_b);
            FOR_EACH_BIT (u, root.a.vertices) {
                FOR_EACH_BIT (v, d->row[u] & root.b.vertices) {
                    root.u = u;
                    root.v = v;
                    if (search_step(k->search) && root_value(k, &root, EMPTY, smallest) < smallest)
                        domains_narrow(d, u, ~only(v));
                }
            }
        }
    }
    k->vertex_value = vertex_value;
    k->edge_value = edge_value;
}

void connected_search(struct kernel *k)
{
    struct search *s = k->search;
    const struct board *board = &k->board;
    struct roots r;
    r.kernel = k;
    r.count_a = r.count_b = r.most_cycles_b = r.best_value = 0;
    r.threads_at = !search_may_use_threads(s)               ? UINT64_MAX
                   : s->problem->engine == MCS_ENGINE_EAGER ? 0
                                                            : NODES_BEFORE_THREADS;
    for (set left = board->b.all; any(left); r.count_b++) {
        r.b[r.count_b] = survey_piece(&board->b, left, &k->survey_b);
        r.most_cycles_b = most(r.most_cycles_b, r.b[r.count_b].cycles);
        left &= ~r.b[r.count_b].vertices;
    }
    add_pieces_of_a(&r, board->a.all);
    while (r.count_a && r.bounds[r.count_a - 1] >= wanted_value(k) && !s->stopped) {
        struct piece piece = r.a[--r.count_a];
        /* Helpers may still be in an earlier piece. */
        if (!s->team)
            search_lower_ceiling(s, score_of_value(k, r.bounds[r.count_a]).size);
        int u = any(board->pinned) ? first(board->pinned) : pick_root(k, piece.vertices);
        search_piece(&r, piece, u);
        add_pieces_of_a(&r, piece.vertices & ~only(u));
    }
    if (s->team) {
        team_wait(s, k);
        team_end(s);
    }
    if (r.best_value && !s->best_is_mapped && s->problem->goal != MCS_SIZE)
        spell_out(&r);
}
