/* The search of RI (Bonnici et al., BMC Bioinformatics 14(S7):S13, 2013). */
#include "match/search.h"

#include <string.h>

/* A pattern of several components is searched plainly for so many nodes. Beyond them it is worth
 * asking whether the components that are still to come can fit at all. */
enum { PLAIN_NODES = 256 };

enum mode {
    MODE_PLAIN,   /* gives up after PLAIN_NODES if it has several components and no match yet */
    MODE_PROBE,   /* ends at the first mapping of a range of steps, and reports nothing */
    MODE_GUARDED, /* checks for room before each component */
};

enum outcome { EXHAUSTED, STOPPED, GAVE_UP };

/* What the inner loops read, copied so that it can stay in registers. The flags are constants in
 * the variant for molecules. */
struct walk {
    struct search *search;
    struct adjacency out, in;
    const uint32_t *labels;
    const uint64_t *const *given; /* the request's domains */
    uint32_t *mapping;
    bool *used;
    bool general; /* directed, induced, exact, RI-Ds, or with `accept` */
    bool edge_sets;
};

static uint32_t count_used(const struct walk *w, const struct adjacency *arcs, uint32_t v,
                           uint32_t depth)
{
    uint32_t count = 0;
    if (graph_degree(arcs, v) <= 16 * (uint64_t)depth) {
        for (uint32_t arc = arcs->first[v]; arc < arcs->first[v + 1]; arc++)
            count += w->used[arcs->vertex[arc]];
        return count;
    }
    for (const struct step *step = w->search->plan->steps; depth--; step++) {
        uint32_t image = w->mapping[step->vertex];
        count += image != GRAPH_NONE && graph_find_arc(arcs, v, image) != GRAPH_NONE;
    }
    return count;
}

ALWAYS_INLINE bool links_fit(const struct walk *w, const struct step *step, uint32_t v)
{
    for (uint32_t i = 1; i < step->link_count; i++) {
        const struct link *link = &step->links[i];
        /* Searching the earlier image's arcs keeps one list in the cache for all candidates. */
        const struct adjacency *arcs = !w->general || link->incoming ? &w->out : &w->in;
        uint32_t arc = graph_find_arc(arcs, w->mapping[link->vertex], v);
        if (arc == GRAPH_NONE || !edge_fits(w->edge_sets, link->label, arcs->label[arc]))
            return false;
    }
    return true;
}

ALWAYS_INLINE bool candidate_fits(const struct walk *w, const struct step *step, uint32_t depth,
                                  uint32_t v)
{
    const struct search *s = w->search;
    if (!w->general)
        return (w->given ? row_has(w->given[step->vertex], v)
                         : (w->labels[v] & step->mask) == step->label) &&
               !w->used[v] && graph_degree(&w->out, v) >= step->out_degree &&
               links_fit(w, step, v) && passes_test(s, step, v);
    if (!(s->domains ? row_has(s->domains + depth * s->row_words, v) : vertex_fits(s, step, v)) ||
        w->used[v] || !links_fit(w, step, v))
        return false;
    return s->plan->kind != MATCH_INDUCED ||
           step->link_count == count_used(w, &w->out, v, depth) +
                                   (s->plan->directed ? count_used(w, &w->in, v, depth) : 0);
}

/* The arcs of the parent's image that lead to a step's candidates. */
ALWAYS_INLINE const struct adjacency *parent_arcs(const struct walk *w, const struct step *step)
{
    return !w->general || step->links->incoming ? &w->out : &w->in;
}

ALWAYS_INLINE struct frame open_frame(const struct walk *w, const struct step *step)
{
    const struct search *s = w->search;
    uint32_t lowest = s->break_symmetry ? w->mapping[step->above] + 1 : 0;
    if (!step->link_count) {
        if (s->plan->rooted && step == s->plan->steps)
            return (struct frame){s->request->root, s->request->root + 1};
        return (struct frame){lowest, s->target->vertex_count};
    }
    const struct adjacency *arcs = parent_arcs(w, step);
    uint32_t parent = w->mapping[step->links->vertex];
    struct frame frame = {arcs->first[parent], arcs->first[parent + 1]};
    while (lowest && frame.at < frame.end && arcs->vertex[frame.at] < lowest)
        frame.at++;
    return frame;
}

ALWAYS_INLINE uint32_t next_candidate(const struct walk *w, const struct step *step, uint32_t depth,
                                      struct frame *frame)
{
    if (!step->link_count) {
        const struct search *s = w->search;
        const uint64_t *domain = w->given ? w->given[step->vertex] : NULL;
        if (w->general && s->domains)
            domain = s->domains + depth * s->row_words;
        while (frame->at < frame->end) {
            uint32_t v = domain ? row_next(domain, s->row_words, frame->at) : frame->at;
            if (v >= frame->end)
                break;
            frame->at = v + 1;
            if (candidate_fits(w, step, depth, v))
                return v;
        }
        return GRAPH_NONE;
    }
    const struct adjacency *arcs = parent_arcs(w, step);
    while (frame->at < frame->end) {
        uint32_t arc = frame->at++;
        if (edge_fits(w->edge_sets, step->links->label, arcs->label[arc]) &&
            candidate_fits(w, step, depth, arcs->vertex[arc]))
            return arcs->vertex[arc];
    }
    return GRAPH_NONE;
}

/* Searches the steps from `first` to `last`. */
ALWAYS_INLINE enum outcome walk_steps(const struct walk *w, uint32_t first, uint32_t last,
                                      enum mode mode)
{
    struct search *s = w->search;
    const struct step *steps = s->plan->steps;
    struct frame *frames = s->matcher->frames;
    struct frame frame = open_frame(w, &steps[first]);
    enum outcome outcome = STOPPED;
    uint32_t depth = first;
    for (;;) {
        uint32_t v = next_candidate(w, &steps[depth], depth, &frame);
        if (v == GRAPH_NONE) {
            if (depth == first)
                return EXHAUSTED;
            if (w->general)
                w->mapping[steps[depth].vertex] = GRAPH_NONE;
            frame = frames[--depth];
            w->used[w->mapping[steps[depth].vertex]] = false;
            continue;
        }
        if (!search_take_node(s))
            break;
        w->mapping[steps[depth].vertex] = v;
        if (w->general && !is_accepted(s, &steps[depth]))
            continue;
        if (depth == last) {
            if (mode == MODE_PROBE || !(s->count_only ? ++s->found < s->wanted : search_report(s)))
                break;
            continue;
        }
        w->used[v] = true;
        frames[depth++] = frame;
        frame = open_frame(w, &steps[depth]);
        if (!steps[depth].link_count && s->nodes > PLAIN_NODES) {
            if (mode == MODE_PLAIN && !s->found) {
                outcome = GAVE_UP;
                break;
            }
            if (depth < last && !search_has_room(s, depth))
                frame.at = frame.end;
            if (search_ended(s))
                break;
        }
        if (!search_spend(s, 1 + frame.end - frame.at))
            break;
    }
    while (depth > first)
        w->used[w->mapping[steps[--depth].vertex]] = false;
    return outcome;
}

ALWAYS_INLINE struct walk walk_of(struct search *s, bool general, bool edge_sets)
{
    const csia_graph *target = s->target;
    return (struct walk){.search = s,
                         .out = target->out,
                         .in = general && target->directed ? target->in : target->out,
                         .labels = target->label,
                         .given = s->request->domains,
                         .mapping = s->matcher->mapping,
                         .used = s->matcher->used,
                         .general = general,
                         .edge_sets = edge_sets};
}

static enum outcome walk_general(struct search *s, uint32_t first, uint32_t last, enum mode mode)
{
    struct walk walk = walk_of(s, true, s->plan->edge_sets);
    memset(walk.mapping, 0xff, s->plan->size * sizeof *walk.mapping);
    return walk_steps(&walk, first, last, mode);
}

static enum outcome walk_plain(struct search *s)
{
    const struct match_plan *plan = s->plan;
    if (plan->directed || plan->kind != MATCH_MONOMORPHISM || s->domains || s->request->accept)
        return walk_general(s, 0, plan->size - 1, MODE_PLAIN);
    if (plan->edge_sets) {
        struct walk walk = walk_of(s, false, true);
        return walk_steps(&walk, 0, plan->size - 1, MODE_PLAIN);
    }
    struct walk walk = walk_of(s, false, false);
    return walk_steps(&walk, 0, plan->size - 1, MODE_PLAIN);
}

static bool each_component_fits(struct search *s)
{
    const struct match_plan *plan = s->plan;

    for (uint32_t first = 0, last = 0; first < plan->size; first = ++last) {
        while (last + 1 < plan->size && plan->steps[last + 1].link_count)
            last++;
        if (walk_general(s, first, last, MODE_PROBE) == EXHAUSTED || search_ended(s))
            return false;
    }
    return true;
}

void search_ri(struct search *search)
{
    if (walk_plain(search) == GAVE_UP && each_component_fits(search) && search_has_room(search, 0))
        walk_general(search, 0, search->plan->size - 1, MODE_GUARDED);
}
