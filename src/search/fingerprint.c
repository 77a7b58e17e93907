#include "search/fingerprint.h"

#include <string.h>

/* Far more than any drug-like molecule has; proteins and metal clusters pass it. */
enum { MAX_FEATURES = 200000 };

const uint32_t atom_facets[ATOM_FACETS] = {0,
                                           LABEL_IN_RING,
                                           FIELD_MASK(PROPERTY_HYDROGENS),
                                           FIELD_MASK(PROPERTY_DEGREE),
                                           FIELD_MASK(PROPERTY_CONNECTIONS),
                                           FIELD_MASK(PROPERTY_CHARGE)};

struct walker {
    const csia_graph *graph;
    struct fingerprint *fingerprint;
    uint32_t trail[MAX_PATH_BONDS + 1];
    long work;
    bool blurred;
};

static uint32_t element_at(const csia_graph *graph, uint32_t v)
{
    return graph->label[v] & LABEL_ELEMENT;
}

static bool is_biaryl_link(const csia_graph *graph, uint32_t v, uint32_t arc)
{
    return feature_class(graph->out.label[arc]) % CLASS_IN_RING == CLASS_SINGLE &&
           graph->label[v] & graph->label[graph->out.vertex[arc]] & LABEL_AROMATIC;
}

static uint32_t class_at(const struct walker *walker, uint32_t v, uint32_t arc)
{
    return walker->blurred && is_biaryl_link(walker->graph, v, arc)
               ? CLASS_AROMATIC
               : feature_class(walker->graph->out.label[arc]);
}

/* Extends the path that ends at trail[length] in every way. */
static void walk(struct walker *walker, struct path path, unsigned length)
{
    const struct adjacency *arcs = &walker->graph->out;
    uint32_t *trail = walker->trail, v = trail[length];
    walker->work += graph_degree(arcs, v);
    for (uint32_t arc = arcs->first[v]; arc < arcs->first[v + 1]; arc++) {
        uint32_t w = arcs->vertex[arc];
        if (w == trail[0] && length > 1) {
            fingerprint_set(walker->fingerprint, ring_column(path, class_at(walker, v, arc)));
            fingerprint_set(walker->fingerprint, ring_size_column(length + 1));
        }
        bool refused = length == MAX_PATH_BONDS || walker->work > MAX_FEATURES;
        for (unsigned i = 0; i < length; i++)
            refused |= trail[i] == w;
        if (refused)
            continue;
        struct path longer =
            path_extend(path, length, class_at(walker, v, arc), element_at(walker->graph, w));
        fingerprint_set(walker->fingerprint, path_column(longer, length + 1));
        trail[length + 1] = w;
        walk(walker, longer, length + 1);
    }
}

static uint64_t arm_at(const struct walker *walker, uint32_t v, uint32_t arc)
{
    const csia_graph *graph = walker->graph;
    return arm_hash(class_at(walker, v, arc), element_at(graph, graph->out.vertex[arc]));
}

static void add_branches(struct walker *walker, uint32_t v)
{
    uint32_t element = element_at(walker->graph, v), first = walker->graph->out.first[v];
    for (uint32_t i = first; i < walker->graph->out.first[v + 1] && walker->work <= MAX_FEATURES;
         i++) {
        for (uint32_t j = first; j < i; j++) {
            for (uint32_t k = first; k < j; k++, walker->work++) {
                uint64_t arms = arm_at(walker, v, i) + arm_at(walker, v, j) + arm_at(walker, v, k);
                fingerprint_set(walker->fingerprint, branch_column(element, arms));
            }
        }
    }
}

static void add_paths(struct walker *walker)
{
    for (uint32_t v = 0; v < walker->graph->vertex_count && walker->work <= MAX_FEATURES; v++) {
        add_branches(walker, v);
        walker->trail[0] = v;
        walk(walker, path_start(element_at(walker->graph, v)), 0);
    }
}

/* Returns whether there is a biaryl link. */
static bool add_atoms_and_bonds(const csia_graph *graph, struct fingerprint *fingerprint)
{
    const struct adjacency *arcs = &graph->out;
    uint8_t counts[LABEL_ELEMENT + 1] = {0};
    bool linked = false;
    for (uint32_t v = 0; v < graph->vertex_count; v++) {
        uint32_t label = graph->label[v], element = label & LABEL_ELEMENT;
        if (counts[element] < MAX_COUNTED)
            fingerprint_set(fingerprint, count_column(element, ++counts[element]));
        for (unsigned facet = 0; facet < ATOM_FACETS; facet++)
            fingerprint_set(fingerprint, atom_column(label, facet));
        for (uint32_t arc = arcs->first[v]; arc < arcs->first[v + 1]; arc++) {
            fingerprint_set(fingerprint,
                            bond_column(label & LABEL_KIND, feature_class(arcs->label[arc]),
                                        graph->label[arcs->vertex[arc]] & LABEL_KIND));
            linked |= is_biaryl_link(graph, v, arc);
        }
    }
    return linked;
}

void fingerprint_of(const struct target *target, struct fingerprint *fingerprint)
{
    struct walker walker = {.graph = &target->graph, .fingerprint = fingerprint};
    *fingerprint = (struct fingerprint){{0}};
    add_paths(&walker);
    walker.blurred = add_atoms_and_bonds(&target->graph, fingerprint);
    if (walker.blurred)
        add_paths(&walker);
    if (walker.work > MAX_FEATURES)
        memset(fingerprint, 0xff, sizeof *fingerprint);
}
