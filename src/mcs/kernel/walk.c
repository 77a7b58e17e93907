/* CSIA over whole connected mappings, each met once. Its Extendable is position_value(), so it
 * seldom takes a step that leads to nothing. */
#include "mcs/kernel/kernel.h"
#include "mcs/maximal.h"

struct walk {
    struct kernel *kernel;
    int aim, ceiling;
    bool skip_extendable;
    set mapped_a, mapped_b;
    int partner[WIDTH];
    /* For an edge subgraph: the partners that would match an edge that was given up. */
    set refused[WIDTH];
    int ghost_count;
};

static bool pair_fits(const struct walk *w, int u, int v)
{
    const struct board *board = &w->kernel->board;
    if (board->by_edges)
        return true;
    const set *from_u = steps_from(board, &board->a, u), *from_v = steps_from(board, &board->b, v);
    int matched = 0;
    for (int step = 0; step < board->step_count; step++)
        FOR_EACH_BIT (near, from_u[step] & w->mapped_a)
            matched += has(from_v[step], w->partner[near]);
    return matched == count(board->a.adjacent[u] & w->mapped_a) &&
           matched == count(board->b.adjacent[v] & w->mapped_b);
}

/* Ghosts. When a pair that was passed over still fits, and nothing within reach can take its place
 * or clash with it, it would extend every mapping from here on: none of them is maximal. */
static bool haunted(const struct walk *w, const struct position *p)
{
    const struct board *board = &w->kernel->board;
    set a, b;
    position_reach(w->kernel, p, &a, &b);
    for (int i = 0; i < w->ghost_count; i++) {
        int u = w->kernel->ghosts[i].u;
        if (has(a | w->mapped_a, u) || (!board->by_edges && any(board->a.adjacent[u] & a)))
            continue;
        FOR_EACH_BIT (v, w->kernel->ghosts[i].partners & ~b & ~w->mapped_b)
            if ((board->by_edges || !any(board->b.adjacent[v] & b)) && pair_fits(w, u, v))
                return true;
    }
    return false;
}

static bool extendable(struct walk *w, const struct position *p, const struct duties *duties,
                       int value, struct room room)
{
    struct kernel *k = w->kernel;
    int need = most(wanted_value(k), w->aim);
    if (need > w->ceiling || k->search->stopped || (w->skip_extendable && haunted(w, p)))
        return false;
    return (value >= need && !k->has_duties) ||
           value + position_value(k, p, duties, need - value, room) >= need;
}

static void map_pair(struct walk *w, const struct position *p, const struct duties *duties, int u,
                     int v, int edges, int value, struct room room);

static void extend(struct walk *w, struct position *p, const struct duties *duties, int value,
                   struct room room)
{
    struct kernel *k = w->kernel;
    int ghost_count = w->ghost_count;
    while (p->row_count && extendable(w, p, duties, value, room)) {
        int index = shortest_row(p->rows, p->row_count), u = first(p->rows[index].a);
        set partners = allowed_partners(&k->board, u, p->rows[index].b) & ~w->refused[u];
        FOR_EACH_BIT (v, partners)
            map_pair(w, p, duties, u, v, p->rows[index].at.edges, value, room);
        k->ghosts[w->ghost_count++] = (struct ghost){u, partners};
        w->refused[u] |= partners;
        exclude(k->board.by_edges, p, index, only(u));
    }
    while (w->ghost_count > ghost_count) {
        const struct ghost *ghost = &k->ghosts[--w->ghost_count];
        w->refused[ghost->u] &= ~ghost->partners;
    }
}

static void map_pair(struct walk *w, const struct position *p, const struct duties *duties, int u,
                     int v, int edges, int value, struct room room)
{
    struct kernel *k = w->kernel;
    struct search *s = k->search;
    if (wanted_value(k) > w->ceiling || !search_step(s) ||
        !try_pair(&k->board, &s->problem->tests, s->map, u, v))
        return;
    w->mapped_a ^= only(u);
    w->mapped_b ^= only(v);
    w->partner[u] = v;
    struct duties after = duties_after(&k->board, s->problem, *duties, p, u, v);
    struct position child;
    edges = refine(&k->board, k->board.by_edges, p, u, v, edges, room.rows, &child);
    room.rows += child.row_count;
    value += value_of_pair(k, u, v, edges);
    bool complete = !any(after.pins | after.lacks_one);
    bool extends = w->skip_extendable && child.row_count && !k->board.restricted;
    if (value >= most(wanted_value(k), w->aim) && complete && !extends)
        search_offer(s, s->map);
    extend(w, &child, &after, value, room);
    w->mapped_a ^= only(u);
    w->mapped_b ^= only(v);
    record_pair(&k->board, s->map, u, v, false);
}

void walk_from(struct kernel *k, const struct position *root, int u, int v, int aim, int ceiling)
{
    const struct mcs_problem *problem = k->search->problem;
    struct walk w;
    w.kernel = k;
    w.aim = aim;
    w.ceiling = ceiling;
    w.skip_extendable =
        k->search->only_maximal && grows_pair_by_pair(problem) && !problem->tests.allows;
    w.mapped_a = w.mapped_b = EMPTY;
    w.ghost_count = 0;
    memset(w.refused, 0, (size_t)k->board.a.n * sizeof *w.refused);
    map_pair(&w, root, &(struct duties){.pins = k->board.pinned}, u, v, 0, 0, k->room);
}
