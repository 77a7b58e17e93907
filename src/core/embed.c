#include "core/embed.h"

#include "base/digest.h"
#include "compare/seed.h"
#include "rules/fusion.h"
#include "rules/geometry.h"

#include <string.h>

#define BY_REFERENCE UINT32_MAX

/* Which vertices of the part have an image yet: all but `vertex`, or with a `depth` those that come
 * earlier in the order. */
struct placing {
    const struct core_search *s;
    const struct core_target *target;
    const struct embedding *embedding;
    uint32_t vertex, depth;
    /* The earlier places that have ruled out an image, for conflict-directed backjumping (Prosser,
     * Comput. Intell. 9:268, 1993). Bit 0 is the place before; bit 63 includes all beyond it. */
    uint64_t conflicts;
};

static bool is_placed(const struct placing *p, uint32_t u)
{
    return u != p->vertex && p->s->part.has_vertex[u] &&
           (p->depth == GRAPH_NONE || p->s->position[u] < p->depth);
}

/* Notes that the image of u is in the way, and returns false. */
static bool blame(struct placing *p, uint32_t u)
{
    if (p->depth != GRAPH_NONE && u != p->vertex) {
        uint32_t before = p->depth - 1 - p->s->position[u];
        p->conflicts |= (uint64_t)1 << (before < 63 ? before : 63);
    }
    return false;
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

/* The steps that lead from u along the `present` arcs (NULL for all), hashed to 16 counts in unary.
 * An image has all the bits of its vertex. */
static uint64_t surroundings_of(const csia_graph *graph, const uint8_t *present, uint32_t u)
{
    uint64_t bits = 0;
    for (uint32_t arc = graph->out.first[u]; arc < graph->out.first[u + 1]; arc++) {
        uint64_t step =
            (uint64_t)graph->out.label[arc] << 32 | graph->label[graph->out.vertex[arc]];
        uint64_t lowest = (uint64_t)1 << 4 * (digest_word(0, step) >> 60);
        if (!present || present[arc])
            bits |= (bits << 1 | lowest) & 15 * lowest;
    }
    return bits;
}

void core_note_surroundings(struct core_target *target)
{
    for (uint32_t v = 0; v < target->operand->graph->vertex_count; v++)
        target->surroundings[v] = surroundings_of(target->operand->graph, NULL, v);
}

static bool configurations_agree(struct placing *p);

/* Gives the vertex the image v, if that fits. */
static bool place(struct placing *p, uint32_t v)
{
    const struct core_search *s = p->s;
    const struct operand *operand = p->target->operand;
    const struct adjacency *mine = &s->graph->out, *theirs = &operand->graph->out;
    uint32_t u = p->vertex, *image = p->embedding->image, *source = p->embedding->source;
    if (s->graph->label[u] != operand->graph->label[v] ||
        (p->depth != GRAPH_NONE && s->surroundings[p->depth] & ~p->target->surroundings[v]) ||
        (operand->leaves && operand->leaves[v] < s->part.hydrogens[u]) ||
        !near(s, s->reference, u, operand, v))
        return false;
    if (is_taken(p, v))
        return blame(p, source[v]);
    for (uint32_t arc = mine->first[u]; arc < mine->first[u + 1]; arc++) {
        if (!s->part.has_arc[arc] || !is_placed(p, mine->vertex[arc]))
            continue;
        uint32_t same = graph_find_arc(theirs, v, image[mine->vertex[arc]]);
        if (same == GRAPH_NONE || theirs->label[same] != mine->label[arc])
            return blame(p, mine->vertex[arc]);
    }
    for (uint32_t arc = theirs->first[v]; !s->by_edges && arc < theirs->first[v + 1]; arc++) {
        uint32_t w = theirs->vertex[arc];
        if (is_taken(p, w) && graph_find_arc(mine, u, source[w]) == GRAPH_NONE)
            return blame(p, source[w]);
    }
    image[u] = v;
    source[v] = u;
    return !s->reference->stereo || !operand->stereo || configurations_agree(p);
}

/* Tries, from `*cursor` on, the image that the vertex had last, and then the neighbours of the
 * anchor's image, or without one every vertex. */
static bool place_next(struct placing *p, uint32_t anchor, uint32_t *cursor)
{
    const csia_graph *graph = p->target->operand->graph;
    uint32_t beside = anchor == GRAPH_NONE ? GRAPH_NONE : p->embedding->image[anchor];
    uint32_t count = beside == GRAPH_NONE ? graph->vertex_count : graph_degree(&graph->out, beside);
    uint32_t last = p->target->witness.image[p->vertex];
    if (anchor != GRAPH_NONE)
        blame(p, anchor);
    if (*cursor == 0 && count) {
        ++*cursor;
        if ((beside == GRAPH_NONE || graph_find_arc(&graph->out, beside, last) != GRAPH_NONE) &&
            place(p, last))
            return true;
    }
    while (count && *cursor <= count) {
        uint32_t i = (*cursor)++ - 1;
        uint32_t v = beside == GRAPH_NONE ? i : graph->out.vertex[graph->out.first[beside] + i];
        if (v != last && place(p, v))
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

/* Whether u and its neighbours in the part have images. With `blamed`, it blames them. */
static bool is_surrounded(struct placing *p, uint32_t u, bool blamed)
{
    const struct adjacency *arcs = &p->s->graph->out;
    for (uint32_t arc = arcs->first[u]; arc <= arcs->first[u + 1]; arc++) {
        bool itself = arc == arcs->first[u + 1];
        uint32_t w = itself ? u : arcs->vertex[arc];
        if ((!itself && !p->s->part.has_arc[arc]) || w == p->vertex)
            continue;
        if (!is_placed(p, w))
            return false;
        if (blamed)
            blame(p, w);
    }
    return true;
}

/* Whether the target agrees with the reference at u and at its arcs, as far as they are placed. */
static bool agrees_at(struct placing *p, uint32_t u)
{
    const struct core_search *s = p->s;
    const struct adjacency *arcs = &s->graph->out;
    if (!is_surrounded(p, u, false))
        return true;
    for (uint32_t arc = arcs->first[u]; arc <= arcs->first[u + 1]; arc++) {
        bool itself = arc == arcs->first[u + 1];
        uint32_t w = itself ? u : arcs->vertex[arc], lower = w < u ? w : u;
        uint32_t site = itself ? GRAPH_NONE : w < u ? s->reverse[arc] : arc;
        int mine = configuration_at(s, s->reference->stereo, NULL, lower, site);
        if (mine && is_surrounded(p, w, false) &&
            configuration_at(s, p->target->operand->stereo, p->embedding->image, lower, site) ==
                -mine)
            return !(is_surrounded(p, u, true) && is_surrounded(p, w, true));
    }
    return true;
}

/* Looks at every configuration that the vertex just placed has a part in. */
static bool configurations_agree(struct placing *p)
{
    const struct adjacency *arcs = &p->s->graph->out;
    for (uint32_t arc = arcs->first[p->vertex]; arc < arcs->first[p->vertex + 1]; arc++)
        if (p->s->part.has_arc[arc] && !agrees_at(p, arcs->vertex[arc]))
            return false;
    return agrees_at(p, p->vertex);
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

bool core_extend_witness(struct core_search *s, struct core_target *target, uint32_t vertex,
                         uint32_t from)
{
    struct placing p = {s, target, &target->witness, vertex, GRAPH_NONE, 0};
    uint32_t cursor = 0;
    return from == vertex ? place(&p, target->witness.image[vertex])
                          : place_next(&p, from, &cursor);
}

static void append_to_order(struct core_search *s, uint32_t u, uint32_t anchor)
{
    if (u == GRAPH_NONE || !s->part.has_vertex[u] || s->position[u] != GRAPH_NONE)
        return;
    s->position[u] = s->order_count;
    s->anchor[s->order_count] = anchor;
    s->surroundings[s->order_count] = surroundings_of(s->graph, s->part.has_arc, u);
    s->order[s->order_count++] = u;
}

/* The vertex of the part that is likely to have the fewest images: it has many bonds, of rare
 * kinds. */
static uint32_t most_constrained(const struct core_search *s)
{
    enum { FOR_A_BOND = 16, FOR_RARITY = 128 };
    const struct adjacency *arcs = &s->graph->out;
    const uint32_t *quota = s->quota + s->graph->vertex_count;
    uint32_t best = GRAPH_NONE, most = 0;
    for (uint32_t u = 0; u < s->graph->vertex_count; u++) {
        uint32_t sum = 0;
        for (uint32_t arc = arcs->first[u]; arc < arcs->first[u + 1]; arc++)
            sum += s->part.has_arc[arc] ? FOR_A_BOND + FOR_RARITY / (quota[arc] + 1) : 0;
        best = sum > most ? u : best;
        most = sum > most ? sum : most;
    }
    return best;
}

/* Breadth first, from the seed if there is one. */
static void choose_order(struct core_search *s)
{
    const struct adjacency *arcs = &s->graph->out;
    const struct seeds *seeds = s->reference->seeds;
    memset(s->position, 0xff, s->graph->vertex_count * sizeof *s->position);
    for (uint32_t k = 0; seeds && k < seeds->width; k++)
        append_to_order(s, seeds_row(seeds, s->seed_place)[k], GRAPH_NONE);
    s->seed_count = s->order_count;
    if (!seeds)
        append_to_order(s, most_constrained(s), GRAPH_NONE);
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
        struct placing p = {s, target, &target->trial, 0, 0, 0};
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

/* From place `at`, which has no image left, back to the latest that is to blame. That one takes
 * over the other conflicts. Returns one more than its place, or `seed_count`. */
static uint32_t jump_back(struct core_search *s, uint32_t at)
{
    uint64_t conflicts = s->conflicts[at];
    if (!conflicts)
        return s->seed_count;
    uint32_t skipped = (uint32_t)__builtin_ctzll(conflicts);
    if (at <= skipped + s->seed_count)
        return s->seed_count;
    uint64_t beyond = conflicts >> 63 ? UINT64_MAX << (63 - skipped) : 0;
    s->conflicts[at - skipped - 1] |= conflicts >> skipped >> 1 | beyond;
    return at - skipped;
}

/* Puts the target's next embedding in its `trial`; false when there is no other, or after `steps`.
 */
static bool next_embedding(struct core_search *s, struct core_target *target, uint64_t steps)
{
    /* One more than the place in the order that is being tried. */
    uint32_t level = target->started ? s->order_count : s->seed_count;
    if (target->started) /* After a success, no place may be skipped. */
        memset(s->conflicts, 0xff, s->order_count * sizeof *s->conflicts);
    target->started = true;
    while (steps-- && core_step(s)) {
        if (level == s->seed_count) {
            if (!place_seed(s, target))
                return false;
        } else {
            uint32_t at = level - 1;
            struct placing p = {s, target, &target->trial, s->order[at], at, s->conflicts[at]};
            bool placed = place_next(&p, s->anchor[at], &target->cursor[at]);
            s->conflicts[at] = p.conflicts;
            if (!placed) {
                level = jump_back(s, at);
                continue;
            }
        }
        if (level == s->order_count)
            return true;
        s->conflicts[level] = 0;
        target->cursor[level++] = 0;
    }
    return false;
}

static bool embed(struct core_search *s, struct core_target *target, uint64_t steps)
{
    if (s->order_count == 0)
        choose_order(s);
    restart(target);
    if (!next_embedding(s, target, steps))
        return false;
    struct embedding found = target->trial;
    target->trial = target->witness;
    target->witness = found;
    return true;
}

bool core_embed(struct core_search *s, struct core_target *target)
{
    return embed(s, target, UINT64_MAX);
}

bool core_embed_within(struct core_search *s, struct core_target *target, uint64_t steps)
{
    s->free_steps = steps;
    bool found = embed(s, target, steps);
    s->free_steps = 0;
    return found;
}

bool core_targets_interact(const struct core_search *s)
{
    return s->options->rules.stereo || s->options->max_distance >= 0 || core_checks_fusion(s);
}

/* Whether the molecule keeps the rule, or is the one that may break it. A NULL `image` stands for
 * the reference itself. */
static bool settle_fusion(struct core_search *s, const struct operand *operand,
                          const uint32_t *image, uint32_t by)
{
    if (!core_checks_fusion(s))
        return true;
    const struct adjacency *arcs = &s->graph->out;
    size_t arc_count = 2 * (size_t)operand->graph->edge_count;
    memset(s->matched, false, arc_count);
    for (uint32_t u = 0; u < s->graph->vertex_count; u++)
        for (uint32_t arc = arcs->first[u]; arc < arcs->first[u + 1]; arc++)
            if (s->part.has_arc[arc])
                s->matched[image ? graph_find_arc(&operand->graph->out, image[u],
                                                  image[arcs->vertex[arc]])
                                 : arc] = true;
    if (rings_find_breach(operand->skeleton->rings, FUSION_STRICT, s->matched,
                          s->matched + arc_count) == GRAPH_NONE)
        return true;
    if (s->breached || s->options->rules.ring_fusion == FUSION_STRICT)
        return false;
    s->breached_by = by;
    return s->breached = true;
}

/* Withdraws all by which target t binds the later ones; false when that was nothing. */
static bool unbind(struct core_search *s, uint32_t t)
{
    bool broke_rule = s->breached && s->breached_by == t;
    s->breached &= !broke_rule;
    return unsettle(s, t) || broke_rule;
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
    if (target->choice != CHOICE_OPEN && !unbind(s, (uint32_t)t) && s->options->max_distance < 0)
        return false;
    while (next_embedding(s, target, UINT64_MAX)) {
        if (near_earlier_targets(s, t) &&
            settle(s, target->operand->stereo, target->trial.image, (uint32_t)t) &&
            settle_fusion(s, target->operand, target->trial.image, (uint32_t)t)) {
            target->choice = CHOICE_EMBEDDED;
            return true;
        }
        unbind(s, (uint32_t)t);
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
    choose_order(s);
    settle_reference(s);
    s->breached = false;
    if (!settle_fusion(s, s->reference, NULL, BY_REFERENCE))
        return false;
    size_t t = 0;
    for (bool fresh = true; t < s->alive.count;) {
        if (fresh) {
            restart(s->targets[t]);
            s->targets[t]->choice = CHOICE_OPEN;
        }
        fresh = choose_next(s, t, &spare);
        if (!fresh && (t == 0 || !core_step(s)))
            return false;
        t = fresh ? t + 1 : t - 1;
    }
    return true;
}
