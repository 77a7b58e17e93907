#include "core/search.h"

#include "base/buffer.h"
#include "base/error.h"
#include "compare/seed.h"
#include "core/bound.h"
#include "core/embed.h"

#include <stdlib.h>

/* One step by which the part grows. An induced part takes a vertex with all its bonds. */
struct move {
    enum { MOVE_NONE, MOVE_VERTEX, MOVE_ARC, MOVE_HYDROGEN } kind;
    uint32_t vertex; /* where the part changes */
    uint32_t from;   /* as for core_extend_witness() */
    uint32_t arc;    /* that leads to `vertex` */
};

struct core_level {
    struct move move;
    size_t alive;  /* before the move */
    uint8_t gate;  /* what declining the move overwrites */
    bool declined; /* whether the search has gone on to do without it */
};

static void set_arc(struct core_search *s, uint32_t arc, bool present)
{
    s->part.bonds += (uint32_t)present - s->part.has_arc[arc];
    s->part.has_arc[arc] = s->part.has_arc[s->reverse[arc]] = present;
}

static void set_vertex(struct core_search *s, uint32_t u, bool present)
{
    const struct adjacency *arcs = &s->graph->out;
    s->part.atoms += (uint32_t)present - s->part.has_vertex[u];
    s->part.has_vertex[u] = present;
    for (uint32_t arc = arcs->first[u]; arc < arcs->first[u + 1]; arc++)
        if (!present || (!s->by_edges && s->part.has_vertex[arcs->vertex[arc]]))
            set_arc(s, arc, present);
}

static void set_move(struct core_search *s, const struct move *move, bool made)
{
    if (move->kind == MOVE_HYDROGEN) {
        uint32_t change = made ? 1 : UINT32_MAX;
        s->part.hydrogens[move->vertex] = (uint8_t)(s->part.hydrogens[move->vertex] + change);
        s->part.atoms += change;
        s->part.bonds += change;
    }
    if (move->kind == MOVE_ARC)
        set_arc(s, move->arc, made);
    if (move->from != move->vertex)
        set_vertex(s, move->vertex, made);
    s->order_count = 0;
}

static void consider(const struct core_search *s, struct move *chosen, struct move move)
{
    if (chosen->kind == MOVE_NONE || s->failures[move.vertex] > s->failures[chosen->vertex])
        *chosen = move;
}

/* Grows where that has failed most often, so that what cannot be had is closed near the root.
 * A new piece starts only when the old ones are finished. */
static struct move choose_move(struct core_search *s)
{
    const struct adjacency *arcs = &s->graph->out;
    struct move bond = {.kind = MOVE_NONE}, hydrogen = {.kind = MOVE_NONE},
                piece = {.kind = MOVE_NONE};
    for (uint32_t u = 0; u < s->graph->vertex_count; u++) {
        if (!s->part.has_vertex[u]) {
            if (s->vertex_open[u] && piece.kind == MOVE_NONE)
                piece = (struct move){MOVE_VERTEX, u, GRAPH_NONE, GRAPH_NONE};
            continue;
        }
        if (s->part.hydrogens[u] < s->most_hydrogens[u])
            consider(s, &hydrogen, (struct move){MOVE_HYDROGEN, u, u, GRAPH_NONE});
        for (uint32_t arc = arcs->first[u]; arc < arcs->first[u + 1]; arc++) {
            uint32_t w = arcs->vertex[arc];
            if (!s->part.has_arc[arc] && s->vertex_open[w] && (s->arc_open[arc] || !s->by_edges))
                consider(s, &bond,
                         (struct move){s->by_edges ? MOVE_ARC : MOVE_VERTEX, w,
                                       s->part.has_vertex[w] ? w : u, arc});
        }
    }
    if (hydrogen.kind != MOVE_NONE &&
        (bond.kind == MOVE_NONE || s->failures[hydrogen.vertex] > s->failures[bond.vertex]))
        return hydrogen;
    if (bond.kind != MOVE_NONE)
        return bond;
    bool may_start = s->part.atoms == 0 || (s->options->disconnected && core_is_complete(s));
    return may_start ? piece : bond;
}

static void swap_targets(struct core_search *s, size_t i, size_t j)
{
    struct core_target *target = s->targets[i];
    s->targets[i] = s->targets[j];
    s->targets[j] = target;
}

/* Drops the targets that do not contain the part; false when too few are left. They go behind the
 * living, so that restoring `alive` brings them back. A NULL `move` has no witnesses to go on. */
static bool drop_targets(struct core_search *s, const struct move *move)
{
    for (size_t t = 0; t < s->alive && core_step(s);) {
        struct core_target *target = s->targets[t];
        if ((move && core_extend_witness(s, target, move->vertex, move->from)) ||
            core_embed(s, target, move ? move->vertex : GRAPH_NONE)) {
            t++;
        } else if (s->alive < s->needed) {
            swap_targets(s, t, 0); /* It is likely to fail again, so it is asked first. */
            return false;
        } else {
            swap_targets(s, t, --s->alive);
        }
    }
    return !s->stopped;
}

static void record_molecule(struct core_search *s, size_t m, const csia_graph *graph,
                            const uint32_t *image)
{
    struct core_answer *best = &s->best;
    const struct adjacency *arcs = &s->graph->out;
    size_t vertex = m, edge = m;
    for (uint32_t u = 0; u < s->graph->vertex_count; u++) {
        if (!s->part.has_vertex[u])
            continue;
        best->vertices[vertex] = image ? image[u] : u;
        vertex += best->support;
        for (uint32_t arc = arcs->first[u]; arc < arcs->first[u + 1]; arc++) {
            uint32_t w = arcs->vertex[arc];
            if (w < u || !s->part.has_arc[arc])
                continue;
            best->arcs[edge] = image ? graph_find_arc(&graph->out, image[u], image[w]) : arc;
            edge += best->support;
        }
    }
}

/* With `agreed`, the embeddings are those that core_agree() chose. */
static void record(struct core_search *s, bool agreed)
{
    struct core_answer *best = &s->best;
    uint32_t hydrogens = 0;
    for (uint32_t u = 0; u < s->graph->vertex_count; u++)
        hydrogens += s->part.hydrogens[u];
    best->atoms = s->part.atoms;
    best->bonds = s->part.bonds;
    best->rank = core_rank(s, best->atoms, best->bonds);
    best->vertex_count = best->atoms - hydrogens;
    best->edge_count = best->bonds - hydrogens;
    best->support = 1;
    for (size_t t = 0; t < s->alive; t++)
        best->support += !agreed || s->targets[t]->choice != CHOICE_LEFT_OUT;
    if (!array_reserve(&best->vertices, &best->capacity,
                       best->support * ((size_t)best->vertex_count + best->edge_count),
                       sizeof *best->vertices)) {
        s->status = FAIL_MEMORY(s->error);
        s->stopped = true;
        return;
    }
    best->arcs = best->vertices + best->support * best->vertex_count;
    best->covered[0] = s->reference_index;
    record_molecule(s, 0, s->graph, NULL);
    for (size_t t = 0, m = 1; t < s->alive; t++) {
        const struct core_target *target = s->targets[t];
        if (agreed && target->choice == CHOICE_LEFT_OUT)
            continue;
        best->covered[m] = target->index;
        record_molecule(s, m++, target->operand->graph,
                        agreed ? target->trial.image : target->witness.image);
    }
    core_count_equals(s);
}

/* How many molecules must contain the part for it to replace the best core. */
static size_t support_wanted(const struct core_search *s)
{
    uint64_t rank = core_rank(s, s->part.atoms, s->part.bonds);
    if (rank < s->best.rank)
        return SIZE_MAX;
    return rank == s->best.rank && s->best.support ? s->best.support + 1 : s->needed;
}

/* Records the part if it is the best so far. False when the targets cannot agree on it, and so on
 * nothing that grows from it. */
static bool offer(struct core_search *s)
{
    size_t wanted = support_wanted(s);
    if (s->alive + 1 < wanted || !core_is_complete(s))
        return true;
    if (!core_targets_interact(s)) {
        record(s, false);
        return true;
    }
    if (!core_agree(s, s->alive + 1 - wanted))
        return wanted > s->needed;
    do
        record(s, true);
    while (!s->stopped && s->best.support <= s->alive && core_agree(s, s->alive - s->best.support));
    return true;
}

static uint8_t *gate_of(struct core_search *s, const struct move *move)
{
    if (move->kind == MOVE_HYDROGEN)
        return &s->most_hydrogens[move->vertex];
    return move->kind == MOVE_ARC ? &s->arc_open[move->arc] : &s->vertex_open[move->vertex];
}

static void set_gate(struct core_search *s, const struct move *move, uint8_t value)
{
    *gate_of(s, move) = value;
    if (move->kind == MOVE_ARC)
        s->arc_open[s->reverse[move->arc]] = value;
}

/* Makes the move; false when nothing can come of that. */
static bool advance(struct core_search *s, const struct move *move)
{
    set_move(s, move, true);
    if (!core_promising(s))
        return false;
    if (drop_targets(s, move))
        return offer(s);
    s->failures[move->vertex]++;
    return false;
}

/* The levels are an array, not calls, since a part may be thousands of moves deep. */
static void grow(struct core_search *s, struct core_level *levels)
{
    size_t depth = 0;
    for (bool deeper = true;;) {
        struct core_level *level = &levels[depth];
        if (deeper) {
            level->move = core_step(s) ? choose_move(s) : (struct move){.kind = MOVE_NONE};
            deeper = level->move.kind != MOVE_NONE;
            if (!deeper)
                continue;
            level->alive = s->alive;
            level->gate = *gate_of(s, &level->move);
            level->declined = false;
            depth++;
            deeper = advance(s, &level->move);
        } else if (depth == 0) {
            return;
        } else if (!(--level)->declined) {
            const struct move *move = &level->move;
            set_move(s, move, false);
            s->alive = level->alive;
            level->declined = true;
            set_gate(s, move, move->kind == MOVE_HYDROGEN ? s->part.hydrogens[move->vertex] : 0);
            deeper = !s->stopped && core_promising(s);
        } else {
            set_gate(s, &level->move, level->gate);
            depth--;
        }
    }
}

static void set_seed(struct core_search *s, bool present)
{
    const struct seeds *seeds = s->reference->seeds;
    const uint32_t *row = seeds_row(seeds, s->seed_place);
    for (uint32_t k = 0; k < seeds->width; k++)
        if (row[k] != GRAPH_NONE)
            set_vertex(s, row[k], present);
    for (uint32_t k = 0; present && k < seeds->bond_count; k++) {
        uint32_t arc = seeds_arc(seeds, s->seed_place, k);
        if (arc != GRAPH_NONE)
            set_arc(s, arc, true);
    }
    s->order_count = 0;
}

static void grow_from_each_seed(struct core_search *s, struct core_level *levels)
{
    for (size_t place = 0; place < s->reference->seeds->count && core_step(s); place++) {
        s->seed_place = place;
        s->alive = s->target_count;
        set_seed(s, true);
        if (s->part.atoms && core_promising(s) && drop_targets(s, NULL) && offer(s))
            grow(s, levels);
        set_seed(s, false);
    }
}

void core_search_reference(struct core_search *s)
{
    /* Each level settles one vertex, edge or hydrogen. */
    struct core_level *levels =
        malloc(((size_t)s->reference->atoms + s->reference->bonds + 1) * sizeof *levels);
    if (!levels) {
        s->status = FAIL_MEMORY(s->error);
        s->stopped = true;
        return;
    }
    s->alive = s->target_count;
    core_set_quotas(s);
    if (s->reference->seeds)
        grow_from_each_seed(s, levels);
    else
        grow(s, levels);
    free(levels);
}
