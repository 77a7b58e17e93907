/* The domains of RI-Ds and RI-DsPm: for each step, the target vertices it may take. */
#include "match/search.h"

#include <string.h>

static uint64_t *domain_of(const struct match_search *s, uint32_t pattern_vertex)
{
    return s->matcher->words + s->plan->depth_of[pattern_vertex] * s->row_words;
}

static const struct adjacency *arcs_of(const csia_graph *graph, bool incoming)
{
    return incoming && graph->directed ? &graph->in : &graph->out;
}

static bool fill_domain(struct match_search *s, const struct step *step)
{
    uint64_t *domain = domain_of(s, step->vertex);
    uint32_t count = s->target->vertex_count;
    memset(domain, 0, s->row_words * sizeof *domain);
    if (s->plan->rooted && step == s->plan->steps) {
        if (vertex_fits(s, step, s->request->root))
            row_flip(domain, s->request->root);
    } else {
        for (uint32_t v = 0; v < count; v++)
            if (vertex_fits(s, step, v))
                row_flip(domain, v);
    }
    return row_next(domain, s->row_words, 0) != GRAPH_NONE && search_spend(s, count);
}

/* Keeps the vertices with at least `wanted` neighbours that have the label of `model`. */
static bool keep_by_neighbour_label(struct match_search *s, uint64_t *domain, bool incoming,
                                    const struct step *model, uint32_t wanted)
{
    const struct adjacency *arcs = arcs_of(s->target, incoming);
    uint64_t work = s->row_words;
    for (uint32_t v = 0; (v = row_next(domain, s->row_words, v)) != GRAPH_NONE; v++) {
        uint32_t count = 0, arc = arcs->first[v];
        for (; arc < arcs->first[v + 1] && count < wanted; arc++)
            count += label_fits(s, model, arcs->vertex[arc]);
        if (count < wanted)
            row_flip(domain, v);
        work += 1 + arc - arcs->first[v];
    }
    return search_spend(s, work);
}

static bool filter_by_neighbour_labels(struct match_search *s, uint32_t u, bool incoming)
{
    const csia_graph *pattern = s->plan->graph;
    const struct adjacency *arcs = arcs_of(pattern, incoming);
    uint32_t *tally = s->matcher->scratch;
    for (uint32_t arc = arcs->first[u]; arc < arcs->first[u + 1]; arc++)
        tally[pattern->label[arcs->vertex[arc]]] = 0;
    for (uint32_t arc = arcs->first[u]; arc < arcs->first[u + 1]; arc++)
        tally[pattern->label[arcs->vertex[arc]]]++;
    for (uint32_t arc = arcs->first[u]; arc < arcs->first[u + 1]; arc++) {
        uint32_t model = pattern->label[arcs->vertex[arc]];
        if (tally[model] &&
            !keep_by_neighbour_label(s, domain_of(s, u), incoming,
                                     &s->plan->steps[s->plan->depth_of[model]], tally[model]))
            return false;
        tally[model] = 0;
    }
    return true;
}

/* Keeps the images of u that have an arc with this label into the domain of `other`. */
static bool keep_supported(struct match_search *s, uint32_t u, uint32_t other, uint32_t label,
                           bool incoming)
{
    const struct adjacency *arcs = arcs_of(s->target, incoming);
    uint64_t *domain = domain_of(s, u), work = s->row_words;
    const uint64_t *support = domain_of(s, other);
    bool any = false, edge_sets = s->plan->edge_sets;
    for (uint32_t v = 0; (v = row_next(domain, s->row_words, v)) != GRAPH_NONE; v++) {
        uint32_t arc = arcs->first[v], end = arcs->first[v + 1];
        while (arc < end && !(row_has(support, arcs->vertex[arc]) &&
                              edge_fits(edge_sets, label, arcs->label[arc])))
            arc++;
        if (arc == end)
            row_flip(domain, v);
        any |= arc < end;
        work += 1 + arc - arcs->first[v];
    }
    return any && search_spend(s, work);
}

/* Checks each pattern edge once from either end. Starting from the last step lets what the leaves
 * rule out reach the root. */
static bool filter_by_edges(struct match_search *s)
{
    const struct step *first = s->plan->steps, *end = first + s->plan->size;
    for (const struct step *step = end; step-- != first;)
        for (const struct link *link = step->links; link < step->links + step->link_count; link++)
            if (!keep_supported(s, link->vertex, step->vertex, link->label, !link->incoming))
                return false;
    for (const struct step *step = first; step < end; step++)
        for (const struct link *link = step->links; link < step->links + step->link_count; link++)
            if (!keep_supported(s, step->vertex, link->vertex, link->label, link->incoming))
                return false;
    return true;
}

bool search_domains(struct match_search *search, bool neighbour_labels)
{
    const struct match_plan *plan = search->plan;
    struct matcher *m = search->matcher;

    if (!search_reserve(search, &m->words, &m->word_capacity, plan->size * search->row_words,
                        sizeof *m->words) ||
        !search_reserve(search, &m->scratch, &m->scratch_capacity, plan->size, sizeof *m->scratch))
        return false;
    for (const struct step *step = plan->steps; step < plan->steps + plan->size; step++) {
        if (!fill_domain(search, step))
            return false;
        if (neighbour_labels &&
            (!filter_by_neighbour_labels(search, step->vertex, false) ||
             (plan->directed && !filter_by_neighbour_labels(search, step->vertex, true))))
            return false;
    }
    search->domains = m->words;
    return filter_by_edges(search);
}
