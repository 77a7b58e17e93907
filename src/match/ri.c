/* The search of RI (Bonnici et al., BMC Bioinformatics 14(S7):S13, 2013). */
#include "match/packing.h"

#include <assert.h>
#include <string.h>

/* A pattern of several components is searched plainly for PLAIN_NODES. Beyond them it is worth
 * asking whether the components that are still to come can fit at all: for GUARDED_NODES more by
 * counting vertices, and then by packing, if LISTING_NODES are enough to list the placements. */
enum { PLAIN_NODES = 256, GUARDED_NODES = 512, LISTING_NODES = 1 << 18 };

enum mode {
    MODE_MATCH, /* reports matches, and tests what is left before each component */
    MODE_PROBE, /* ends at the first mapping of a range of steps, and reports nothing */
    MODE_LIST,  /* hands each mapping of a range of steps to the packing */
};

enum outcome { EXHAUSTED, STOPPED, GAVE_UP };

/* What the inner loops read, copied so that it can stay in registers. The flags are constants in
 * the variant for molecules. */
struct ri_state {
    struct match_search *search;
    struct adjacency out, in;
    const uint32_t *labels;
    const uint64_t *const *given; /* the request's domains */
    uint32_t *mapping;
    bool *used;
    bool general; /* directed, induced, exact, RI-Ds, or with `accept` */
    bool edge_sets;
};

static uint32_t count_used(const struct ri_state *ri, const struct adjacency *arcs, uint32_t v,
                           uint32_t depth)
{
    uint32_t count = 0;
    if (graph_degree(arcs, v) <= 16 * (uint64_t)depth) {
        for (uint32_t arc = arcs->first[v]; arc < arcs->first[v + 1]; arc++)
            count += ri->used[arcs->vertex[arc]];
        return count;
    }
    for (const struct step *step = ri->search->plan->steps; depth--; step++) {
        uint32_t image = ri->mapping[step->vertex];
        count += image != GRAPH_NONE && graph_find_arc(arcs, v, image) != GRAPH_NONE;
    }
    return count;
}

ALWAYS_INLINE bool links_fit(const struct ri_state *ri, const struct step *step, uint32_t v)
{
    for (uint32_t i = 1; i < step->link_count; i++) {
        const struct link *link = &step->links[i];
        /* Searching the earlier image's arcs keeps one list in the cache for all candidates. */
        const struct adjacency *arcs = !ri->general || link->incoming ? &ri->out : &ri->in;
        uint32_t arc = graph_find_arc(arcs, ri->mapping[link->vertex], v);
        if (arc == GRAPH_NONE || !edge_fits(ri->edge_sets, link->label, arcs->label[arc]))
            return false;
    }
    return true;
}

ALWAYS_INLINE bool candidate_fits(const struct ri_state *ri, const struct step *step,
                                  uint32_t depth, uint32_t v)
{
    const struct match_search *s = ri->search;
    if (!ri->general)
        return (ri->given ? row_has(ri->given[step->vertex], v)
                          : (ri->labels[v] & step->mask) == step->label) &&
               !ri->used[v] && graph_degree(&ri->out, v) >= step->out_degree &&
               links_fit(ri, step, v) && passes_test(s, step, v);
    if (!(s->domains ? row_has(s->domains + depth * s->row_words, v) : vertex_fits(s, step, v)) ||
        ri->used[v] || !links_fit(ri, step, v))
        return false;
    return s->plan->kind != MATCH_INDUCED ||
           step->link_count == count_used(ri, &ri->out, v, depth) +
                                   (s->plan->directed ? count_used(ri, &ri->in, v, depth) : 0);
}

/* The arcs of the parent's image that lead to a step's candidates. */
ALWAYS_INLINE const struct adjacency *parent_arcs(const struct ri_state *ri,
                                                  const struct step *step)
{
    return !ri->general || step->links->incoming ? &ri->out : &ri->in;
}

ALWAYS_INLINE struct frame open_frame(const struct ri_state *ri, const struct step *step)
{
    const struct match_search *s = ri->search;
    uint32_t lowest = s->break_symmetry ? ri->mapping[step->above] + 1 : 0;
    if (!step->link_count) {
        if (s->plan->rooted && step == s->plan->steps)
            return (struct frame){s->request->root, s->request->root + 1};
        return (struct frame){lowest, s->target->vertex_count};
    }
    const struct adjacency *arcs = parent_arcs(ri, step);
    uint32_t parent = ri->mapping[step->links->vertex];
    struct frame frame = {arcs->first[parent], arcs->first[parent + 1]};
    while (lowest && frame.at < frame.end && arcs->vertex[frame.at] < lowest)
        frame.at++;
    return frame;
}

ALWAYS_INLINE uint32_t next_candidate(const struct ri_state *ri, const struct step *step,
                                      uint32_t depth, struct frame *frame)
{
    if (!step->link_count) {
        const struct match_search *s = ri->search;
        const uint64_t *domain = ri->given ? ri->given[step->vertex] : NULL;
        if (ri->general && s->domains)
            domain = s->domains + depth * s->row_words;
        while (frame->at < frame->end) {
            uint32_t v = domain ? row_next(domain, s->row_words, frame->at) : frame->at;
            if (v >= frame->end)
                break;
            frame->at = v + 1;
            if (candidate_fits(ri, step, depth, v))
                return v;
        }
        return GRAPH_NONE;
    }
    const struct adjacency *arcs = parent_arcs(ri, step);
    while (frame->at < frame->end) {
        uint32_t arc = frame->at++;
        if (edge_fits(ri->edge_sets, step->links->label, arcs->label[arc]) &&
            candidate_fits(ri, step, depth, arcs->vertex[arc]))
            return arcs->vertex[arc];
    }
    return GRAPH_NONE;
}

/* Counts or reports a complete mapping. False when the search should end. */
ALWAYS_INLINE bool take_match(struct match_search *s)
{
    if (!s->count_only)
        return search_report(s);
    s->found++;
    return s->found < s->wanted;
}

/* For lone vertices of a monomorphism, which come last, the pigeonhole test is exact. */
static bool needs_packing(const struct match_plan *plan, uint32_t depth)
{
    const struct step *step = &plan->steps[depth];
    return plan->kind == MATCH_INDUCED || step->out_degree || step->in_degree ||
           (plan->rooted && !depth);
}

static bool rest_may_fit(struct match_search *s, uint32_t depth)
{
    return search_has_enough_vertices(s, depth) &&
           (!s->matcher->packing || !needs_packing(s->plan, depth) ||
            packing_fits(s->matcher->packing, depth));
}

/* Searches the steps from `first` to `last`. */
ALWAYS_INLINE enum outcome backtrack(const struct ri_state *ri, uint32_t first, uint32_t last,
                                     enum mode mode)
{
    struct match_search *s = ri->search;
    const struct step *steps = s->plan->steps;
    struct frame *frames = s->matcher->frames;
    struct frame frame = open_frame(ri, &steps[first]);
    enum outcome outcome = STOPPED;
    uint32_t depth = first;
    for (;;) {
        uint32_t v = next_candidate(ri, &steps[depth], depth, &frame);
        if (v == GRAPH_NONE) {
            if (depth == first)
                return EXHAUSTED;
            if (ri->general)
                ri->mapping[steps[depth].vertex] = GRAPH_NONE;
            frame = frames[--depth];
            ri->used[ri->mapping[steps[depth].vertex]] = false;
            continue;
        }
        if (!search_take_node(s))
            break;
        ri->mapping[steps[depth].vertex] = v;
        if (ri->general && !is_accepted(s, &steps[depth]))
            continue;
        if (depth == last) {
            if (mode == MODE_LIST ? !packing_add(s->matcher->packing, first, last)
                                  : mode == MODE_PROBE || !take_match(s))
                break;
            continue;
        }
        ri->used[v] = true;
        assert(depth < last && last < s->matcher->frame_capacity); /* a frame for each step */
        frames[depth++] = frame;
        frame = open_frame(ri, &steps[depth]);
        if (mode == MODE_LIST && s->nodes > s->matcher->give_up_at)
            break;
        if (!steps[depth].link_count && s->nodes > PLAIN_NODES) {
            if (s->nodes > s->matcher->give_up_at && !s->found) {
                outcome = GAVE_UP;
                break;
            }
            if (depth < last && !rest_may_fit(s, depth))
                frame.at = frame.end;
            if (search_ended(s))
                break;
        }
        if (!search_spend(s, 1 + frame.end - frame.at))
            break;
    }
    while (depth > first)
        ri->used[ri->mapping[steps[--depth].vertex]] = false;
    return outcome;
}

ALWAYS_INLINE struct ri_state ri_state_of(struct match_search *s, bool general, bool edge_sets)
{
    const csia_graph *target = s->target;
    return (struct ri_state){.search = s,
                             .out = target->out,
                             .in = general && target->directed ? target->in : target->out,
                             .labels = target->label,
                             .given = s->request->domains,
                             .mapping = s->matcher->mapping,
                             .used = s->matcher->used,
                             .general = general,
                             .edge_sets = edge_sets};
}

static enum outcome backtrack_general(struct match_search *s, uint32_t first, uint32_t last,
                                      enum mode mode)
{
    struct ri_state ri = ri_state_of(s, true, s->plan->edge_sets);
    memset(ri.mapping, 0xff, s->plan->size * sizeof *ri.mapping);
    return backtrack(&ri, first, last, mode);
}

static enum outcome backtrack_plain(struct match_search *s)
{
    const struct match_plan *plan = s->plan;
    if (plan->directed || plan->kind != MATCH_MONOMORPHISM || s->domains || s->request->accept)
        return backtrack_general(s, 0, plan->size - 1, MODE_MATCH);
    if (plan->edge_sets) {
        struct ri_state ri = ri_state_of(s, false, true);
        return backtrack(&ri, 0, plan->size - 1, MODE_MATCH);
    }
    struct ri_state ri = ri_state_of(s, false, false);
    return backtrack(&ri, 0, plan->size - 1, MODE_MATCH);
}

/* Whether the search of each component by itself has this outcome. */
static bool each_component(struct match_search *s, enum mode mode, enum outcome outcome)
{
    const struct match_plan *plan = s->plan;
    for (uint32_t first = 0, last = 0; first < plan->size; first = ++last) {
        while (last + 1 < plan->size && plan->steps[last + 1].link_count)
            last++;
        if (backtrack_general(s, first, last, mode) != outcome || search_ended(s))
            return false;
    }
    return true;
}

static enum outcome backtrack_guarded(struct match_search *s, uint64_t give_up_at)
{
    s->matcher->give_up_at = give_up_at;
    if (search_ended(s) || !rest_may_fit(s, 0))
        return EXHAUSTED;
    return backtrack_general(s, 0, s->plan->size - 1, MODE_MATCH);
}

/* Leaves the search without a packing when the placements are too many to list. */
static void list_placements(struct match_search *s)
{
    if (s->target->vertex_count > PACKING_MAX_VERTICES || !needs_packing(s->plan, 0))
        return;
    s->matcher->packing = packing_new(s);
    s->matcher->give_up_at = s->nodes + LISTING_NODES;
    if (s->matcher->packing && each_component(s, MODE_LIST, EXHAUSTED) &&
        packing_prepare(s->matcher->packing))
        return;
    packing_free(s->matcher->packing);
    s->matcher->packing = NULL;
}

void search_ri(struct match_search *search)
{
    search->matcher->give_up_at = PLAIN_NODES;
    if (backtrack_plain(search) != GAVE_UP || !each_component(search, MODE_PROBE, STOPPED) ||
        backtrack_guarded(search, search->nodes + GUARDED_NODES) != GAVE_UP)
        return;
    list_placements(search);
    backtrack_guarded(search, UINT64_MAX);
    packing_free(search->matcher->packing);
    search->matcher->packing = NULL;
}
