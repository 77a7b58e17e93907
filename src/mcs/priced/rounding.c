#include "mcs/priced/rounding.h"

#include <stdlib.h>
#include <string.h>

/* These constants bear on speed alone. */
enum {
    ROUNDING_SPREAD = PRICE_UNIT / 4,
    DIVING_SPREAD = PRICE_UNIT / 14,
    PERCENT_PER_TURN = 44,  /* of the traced pairs, which a dive maps before it solves again */
    PAIRS_PER_CONFLICT = 10 /* that a piece must bring to be kept in part */
};
static const float DIVING_STEP_SCALE = 0.7F;

static struct relaxation *trace(struct priced_state *state, int spread)
{
    struct relaxation *r = &state->pricing.constraints.relaxation;
    memset(r->crowding, 0, (size_t)state->pair.b.n * sizeof *r->crowding);
    relaxation_trace(r, &state->matrix, spread);
    return r;
}

static void make_moves(struct priced_state *state, int moves)
{
    uint32_t size = (uint32_t)state->pricing.constraints.size, count = (uint32_t)state->ceiling;
    local_search_improve(&state->heuristic, &state->matrix, moves,
                         size ? (struct score){size, count} : (struct score){count, 0});
    state->node->random = state->heuristic.random;
}

static bool begin(struct priced_state *state)
{
    state->heuristic.random = state->node->random;
    return !state->search->report && !gap_is_closed(state);
}

void round_to_match(struct priced_state *state, int moves)
{
    if (!begin(state))
        return;
    const struct relaxation *r = trace(state, ROUNDING_SPREAD);
    local_search_start(&state->heuristic, &state->matrix);
    for (int i = 0; i < state->pair.a.n; i++)
        if (r->partner[r->order[i]] != NO_VERTEX)
            matching_add(&state->heuristic.matching, r->order[i], r->partner[r->order[i]], false);
    local_search_fill(&state->heuristic);
    make_moves(state, moves);
}

void improve_best_match(struct priced_state *state, int moves)
{
    if (!begin(state))
        return;
    local_search_start_from_best(&state->heuristic);
    make_moves(state, moves);
}

/* A piece is its size, a random number and its first vertex, in this order of significance. */
enum { SIZE_SHIFT = 32, VERTEX_BITS = 16 };

static int by_falling_size(const void *x, const void *y)
{
    uint64_t a = *(const uint64_t *)x, b = *(const uint64_t *)y;
    return (a < b) - (a > b);
}

/* Lists the traced pieces, the largest first, and chains each one's vertices by `next`. */
static int list_pieces(struct priced_state *state, const struct relaxation *r, int *next)
{
    int n = state->pair.a.n, *piece_of = next + n, *last = piece_of + n, count = 0;
    for (int i = 0; i < n; i++) {
        int u = r->order[i], up = r->up[u];
        if (r->partner[u] == NO_VERTEX)
            continue;
        next[u] = NO_VERTEX;
        if (up >= 0 && r->ends[up].arc != NO_ARC) {
            piece_of[u] = piece_of[r->ends[up ^ 1].vertex];
            next[last[piece_of[u]]] = u;
        } else {
            uint64_t chance = (uint64_t)draw_below(&state->heuristic.random, 1 << VERTEX_BITS);
            state->pieces[piece_of[u] = count++] = chance << VERTEX_BITS | (uint64_t)u;
        }
        last[piece_of[u]] = u;
        state->pieces[piece_of[u]] += UINT64_C(1) << SIZE_SHIFT;
    }
    qsort(state->pieces, (size_t)count, sizeof *state->pieces, by_falling_size);
    return count;
}

/* Adds traced pieces to the heuristic's matching, and to the matrix. Returns whether it could. */
static bool map_largest_pieces(struct priced_state *state)
{
    const struct relaxation *r = trace(state, DIVING_SPREAD);
    struct matrix *m = &state->matrix;
    struct matching *t = &state->heuristic.matching;
    int *next = state->scratch, count = list_pieces(state, r, next), traced = 0, added = 0;
    for (int u = 0; u < state->pair.a.n; u++)
        traced += r->partner[u] != NO_VERTEX && m->partner[u] == NO_VERTEX;
    local_search_start(&state->heuristic, m);
    int first = t->log_count;
    for (int i = 0; i < count && 100 * (t->log_count - first) <= PERCENT_PER_TURN * traced; i++) {
        int before = t->log_count, conflicts = 0;
        for (int u = (uint16_t)state->pieces[i]; u != NO_VERTEX; u = next[u])
            conflicts +=
                t->partner[0][u] != r->partner[u] && !matching_add(t, u, r->partner[u], false);
        if (before > first && conflicts * PAIRS_PER_CONFLICT > t->log_count - before)
            matching_undo(t, before);
    }
    for (int i = 0; i < t->log_count; i++) {
        const int *ends = t->log[i].ends;
        if (matrix_is_open(m, ends[0]) && matrix_has(m, ends[0], ends[1]))
            added += matrix_map(m, state->search->map, ends[0], ends[1]);
    }
    return added > 0;
}

void dive_to_match(struct priced_state *state, int steps, int moves)
{
    struct mcs_search *s = state->search;
    int need = needed_bound(state);
    if (!begin(state) || !state_save_node(state))
        return;
    while (map_largest_pieces(state) && matrix_propagate(&state->matrix, s->map, state->scratch)) {
        int goal = greater(need, state->node->bound - 2 * PRICE_UNIT);
        if (!search_step(s) || bound_node(state, goal, steps, DIVING_STEP_SCALE) < need)
            break;
    }
    local_search_fill(&state->heuristic);
    state_restore_node(state);
    make_moves(state, moves);
}
