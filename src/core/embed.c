#include "core/embed.h"

#include "compare/seed.h"
#include "rules/geometry.h"

#include <string.h>

#define BY_REFERENCE UINT32_MAX

/* Which vertices of the part have an image yet: all but `vertex`, or with a `depth` those that come
 * earlier in the order. */
struct placing {
    const struct core_search *s;
    const struct operand *operand;
    const struct embedding *embedding;
    uint32_t vertex, depth;
};

static bool is_placed(const struct placing *p, uint32_t u)
{
    return u != p->vertex && p->s->part.has_vertex[u] &&
           (p->depth == GRAPH_NONE || p->s->position[u] < p->depth);
}

static bool is_taken(const struct placing *p, uint32_t v)
{
    uint32_t u = p->embedding->source[v];
    return is_placed(p, u) && p->embedding->image[u] == v;
}

static bool near(const struct core_search *s, const struct operand *a, uint32_t u,
                 const struct operand *b, uint32_t v)
{
    if (s->options->max_distance < 0)
        return true;
    const struct geometry both = {
        .a = a->skeleton, .b = b->skeleton, .max_distance = s->options->max_distance};
    return geometry_near(&both, u, v);
}

/* Gives the vertex the image v, if that fits. */
static bool place(const struct placing *p, uint32_t v)
{
    const struct core_search *s = p->s;
    const struct adjacency *mine = &s->graph->out, *theirs = &p->operand->graph->out;
    uint32_t u = p->vertex, bonds = 0;
    if (s->graph->label[u] != p->operand->graph->label[v] || is_taken(p, v) ||
        (p->operand->leaves && p->operand->leaves[v] < s->part.hydrogens[u]) ||
        !near(s, s->reference, u, p->operand, v))
        return false;
    for (uint32_t arc = mine->first[u]; arc < mine->first[u + 1]; arc++) {
        if (!s->part.has_arc[arc] || !is_placed(p, mine->vertex[arc]))
            continue;
        uint32_t image = graph_find_arc(theirs, v, p->embedding->image[mine->vertex[arc]]);
        if (image == GRAPH_NONE || theirs->label[image] != mine->label[arc])
            return false;
        bonds++;
    }
    for (uint32_t arc = theirs->first[v]; !s->by_edges && arc < theirs->first[v + 1]; arc++)
        if (is_taken(p, theirs->vertex[arc]) && bonds-- == 0)
            return false;
    p->embedding->image[u] = v;
    p->embedding->source[v] = u;
    return true;
}

/* Tries the neighbours of the anchor's image, or without one every vertex, from `*cursor` on. */
static bool place_next(const struct placing *p, uint32_t anchor, uint32_t *cursor)
{
    const csia_graph *graph = p->operand->graph;
    uint32_t beside = anchor == GRAPH_NONE ? GRAPH_NONE : p->embedding->image[anchor];
    uint32_t count = beside == GRAPH_NONE ? graph->vertex_count : graph_degree(&graph->out, beside);
    while (*cursor < count) {
        uint32_t i = (*cursor)++;
        if (place(p, beside == GRAPH_NONE ? i : graph->out.vertex[graph->out.first[beside] + i]))
            return true;
    }
    return false;
}

/* Lists the images of up to three neighbours of u in the part, other than `except`, and then its
 * hydrogen as GRAPH_NONE. A NULL `image` stands for the reference itself. */
static unsigned list_neighbours(const struct core_search *s, const uint32_t *image, uint32_t u,
                                uint32_t except, uint32_t neighbours[3])
{
    const struct adjacency *arcs = &s->graph->out;
    unsigned count = 0;
    for (uint32_t arc = arcs->first[u]; count < 3 && arc < arcs->first[u + 1]; arc++)
        if (s->part.has_arc[arc] && arcs->vertex[arc] != except)
            neighbours[count++] = image ? image[arcs->vertex[arc]] : arcs->vertex[arc];
    if (count < 3 && s->part.hydrogens[u])
        neighbours[count++] = GRAPH_NONE;
    return count;
}

/* The configuration that a molecule gives vertex u of the part, or the arc from it unless that is
 * GRAPH_NONE: 1 or -1, or 0 for none. */
static int configuration_at(const struct core_search *s, const struct stereo *stereo,
                            const uint32_t *image, uint32_t u, uint32_t arc)
{
    uint32_t around[3], beyond[3], v = image ? image[u] : u;
    if (arc == GRAPH_NONE)
        return list_neighbours(s, image, u, GRAPH_NONE, around) == 3
                   ? stereo_winding(stereo, v, around)
                   : 0;
    uint32_t w = s->graph->out.vertex[arc];
    if (w < u || !s->part.has_arc[arc] || !list_neighbours(s, image, u, w, around) ||
        !list_neighbours(s, image, w, u, beyond))
        return 0;
    return stereo_side(stereo, v, image ? image[w] : w, around[0], beyond[0]);
}

static size_t site_count(const struct core_search *s)
{
    return s->graph->vertex_count + 2 * (size_t)s->graph->edge_count;
}

/* Withdraws the configurations that one molecule settled; false when there were none. */
static bool unsettle(struct core_search *s, uint32_t by)
{
    bool any = false;
    for (size_t site = 0; s->options->rules.stereo && site < site_count(s); site++) {
        if (s->configuration[site] && s->settled_by[site] == by) {
            s->configuration[site] = 0;
            any = true;
        }
    }
    return any;
}

static bool settle_site(struct core_search *s, size_t site, int configuration, uint32_t by)
{
    if (configuration && !s->configuration[site]) {
        s->configuration[site] = (int8_t)configuration;
        s->settled_by[site] = by;
    }
    return !configuration || s->configuration[site] == configuration;
}

/* Adds a molecule's configurations to those settled; false, and none added, on a conflict. */
static bool settle(struct core_search *s, const struct stereo *stereo, const uint32_t *image,
                   uint32_t by)
{
    const struct adjacency *arcs = &s->graph->out;
    uint32_t vertices = s->graph->vertex_count;
    bool agrees = true;
    for (uint32_t u = 0; stereo && agrees && u < vertices; u++) {
        if (!s->part.has_vertex[u])
            continue;
        agrees = settle_site(s, u, configuration_at(s, stereo, image, u, GRAPH_NONE), by);
        for (uint32_t arc = arcs->first[u]; agrees && arc < arcs->first[u + 1]; arc++)
            agrees = settle_site(s, vertices + arc, configuration_at(s, stereo, image, u, arc), by);
    }
    if (!agrees)
        unsettle(s, by);
    return agrees;
}

static void settle_reference(struct core_search *s)
{
    memset(s->configuration, 0, site_count(s));
    settle(s, s->reference->stereo, NULL, BY_REFERENCE);
}

static bool agrees_with_reference(struct core_search *s, const struct core_target *target,
                                  const struct embedding *embedding)
{
    if (!s->reference->stereo || !target->operand->stereo)
        return true;
    settle_reference(s);
    return settle(s, target->operand->stereo, embedding->image, 0);
}

bool core_extend_witness(struct core_search *s, struct core_target *target, uint32_t vertex,
                         uint32_t from)
{
    const struct placing p = {s, target->operand, &target->witness, vertex, GRAPH_NONE};
    uint32_t cursor = 0;
    bool placed =
        from == vertex ? place(&p, target->witness.image[vertex]) : place_next(&p, from, &cursor);
    return placed && agrees_with_reference(s, target, &target->witness);
}

static void append_to_order(struct core_search *s, uint32_t u, uint32_t anchor)
{
    if (u == GRAPH_NONE || !s->part.has_vertex[u] || s->position[u] != GRAPH_NONE)
        return;
    s->position[u] = s->order_count;
    s->anchor[s->order_count] = anchor;
    s->order[s->order_count++] = u;
}

/* The seed comes first. Otherwise the order spreads from `first`, where the part has just changed,
 * since that is where it is likeliest not to fit. */
static void choose_order(struct core_search *s, uint32_t first)
{
    const struct adjacency *arcs = &s->graph->out;
    const struct seeds *seeds = s->reference->seeds;
    memset(s->position, 0xff, s->graph->vertex_count * sizeof *s->position);
    for (uint32_t k = 0; seeds && k < seeds->width; k++)
        append_to_order(s, seeds_row(seeds, s->seed_place)[k], GRAPH_NONE);
    s->seed_count = s->order_count;
    if (!seeds)
        append_to_order(s, first, GRAPH_NONE);
    for (uint32_t done = 0, root = 0; root < s->graph->vertex_count; root++) {
        for (; done < s->order_count; done++)
            for (uint32_t u = s->order[done], arc = arcs->first[u]; arc < arcs->first[u + 1]; arc++)
                if (s->part.has_arc[arc])
                    append_to_order(s, arcs->vertex[arc], u);
        append_to_order(s, root, GRAPH_NONE);
    }
}

/* Lays the seed on its next place in the target that fits. */
static bool place_seed(struct core_search *s, struct core_target *target)
{
    const struct seeds *mine = s->reference->seeds, *theirs = target->operand->seeds;
    if (!mine)
        return target->seed_place++ == 0;
    while (target->seed_place < theirs->count && core_step(s)) {
        const uint32_t *from = seeds_row(mine, s->seed_place);
        const uint32_t *to = seeds_row(theirs, target->seed_place++);
        struct placing p = {s, target->operand, &target->trial, 0, 0};
        bool fits = true;
        for (uint32_t k = 0; fits && k < mine->width; k++) {
            p.vertex = from[k];
            fits =
                from[k] == GRAPH_NONE || to[k] == GRAPH_NONE ? from[k] == to[k] : place(&p, to[k]);
            p.depth += from[k] != GRAPH_NONE;
        }
        if (fits)
            return true;
    }
    return false;
}

static void restart(struct core_target *target)
{
    target->started = false;
    target->seed_place = 0;
}

/* Puts the target's next embedding in its `trial`; false when there is no other. */
static bool next_embedding(struct core_search *s, struct core_target *target)
{
    /* One more than the place in the order that is being tried. */
    uint32_t level = target->started ? s->order_count : s->seed_count;
    target->started = true;
    while (core_step(s)) {
        if (level == s->seed_count) {
            if (!place_seed(s, target))
                return false;
        } else {
            uint32_t at = level - 1;
            const struct placing p = {s, target->operand, &target->trial, s->order[at], at};
            if (!place_next(&p, s->anchor[at], &target->cursor[at])) {
                level--;
                continue;
            }
        }
        if (level == s->order_count)
            return true;
        target->cursor[level++] = 0;
    }
    return false;
}

bool core_embed(struct core_search *s, struct core_target *target, uint32_t vertex)
{
    if (s->order_count == 0)
        choose_order(s, vertex);
    restart(target);
    while (next_embedding(s, target)) {
        if (agrees_with_reference(s, target, &target->trial)) {
            struct embedding found = target->trial;
            target->trial = target->witness;
            target->witness = found;
            return true;
        }
    }
    return false;
}

bool core_targets_interact(const struct core_search *s)
{
    return s->options->rules.stereo || s->options->max_distance >= 0;
}

static bool near_earlier_targets(const struct core_search *s, size_t t)
{
    const struct core_target *target = s->targets[t];
    for (size_t earlier = 0; s->options->max_distance >= 0 && earlier < t; earlier++) {
        const struct core_target *other = s->targets[earlier];
        for (uint32_t i = 0; other->choice != CHOICE_LEFT_OUT && i < s->order_count; i++)
            if (!near(s, target->operand, target->trial.image[s->order[i]], other->operand,
                      other->trial.image[s->order[i]]))
                return false;
    }
    return true;
}

/* Moves target t on to its next choice: an embedding that agrees with the earlier targets, or last
 * of all being left out. An embedding that binds no later target needs no alternative. */
static bool choose_next(struct core_search *s, size_t t, size_t *spare)
{
    struct core_target *target = s->targets[t];
    if (target->choice == CHOICE_LEFT_OUT) {
        ++*spare;
        return false;
    }
    if (target->choice != CHOICE_OPEN && !unsettle(s, (uint32_t)t) && s->options->max_distance < 0)
        return false;
    while (next_embedding(s, target)) {
        if (near_earlier_targets(s, t) &&
            settle(s, target->operand->stereo, target->trial.image, (uint32_t)t)) {
            target->choice = CHOICE_EMBEDDED;
            return true;
        }
    }
    if (*spare == 0)
        return false;
    --*spare;
    target->choice = CHOICE_LEFT_OUT;
    return true;
}

bool core_agree(struct core_search *s, size_t spare)
{
    s->order_count = 0;
    choose_order(s, GRAPH_NONE);
    settle_reference(s);
    size_t t = 0;
    for (bool fresh = true; t < s->alive && !s->stopped;) {
        if (fresh) {
            restart(s->targets[t]);
            s->targets[t]->choice = CHOICE_OPEN;
        }
        fresh = choose_next(s, t, &spare);
        if (!fresh && t == 0)
            return false;
        t = fresh ? t + 1 : t - 1;
    }
    return !s->stopped;
}
