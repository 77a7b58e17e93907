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
    uint32_t trail[MAX_PATH_BONDS + 1], arcs[MAX_PATH_BONDS + 1]; /* each leads on from its atom */
    uint64_t beside_start; /* bit v % 64 for each neighbour of trail[0] */
    /* Up to 64 atoms: those above trail[0], and those within i + 1 bonds of each. */
    uint64_t above_start, within[MAX_PATH_BONDS - 1][64];
    bool linked; /* whether there is a biaryl link */
    long work;
};

static uint32_t element_at(const csia_graph *graph, uint32_t v)
{
    return graph->label[v] & LABEL_ELEMENT;
}

static bool is_biaryl_link(const csia_graph *graph, uint32_t v, uint32_t arc)
{
    return (feature_class(graph->out.label[arc]) % CLASS_IN_RING == CLASS_SINGLE) &
           !!(graph->label[v] & graph->label[graph->out.vertex[arc]] & LABEL_AROMATIC);
}

static uint32_t class_at(const csia_graph *graph, uint32_t v, uint32_t arc, bool blurred)
{
    return blurred && is_biaryl_link(graph, v, arc) ? CLASS_AROMATIC
                                                    : feature_class(graph->out.label[arc]);
}

/* The first `length` bonds of the trail. */
static struct path read_trail(const struct walker *walker, unsigned length, bool blurred)
{
    const csia_graph *graph = walker->graph;
    struct path path = path_start(element_at(graph, walker->trail[0]));
    for (unsigned i = 0; i < length; i++)
        path = path_extend(path, i, class_at(graph, walker->trail[i], walker->arcs[i], blurred),
                           element_at(graph, walker->trail[i + 1]));
    return path;
}

/* A ring is met from each of its atoms, and entered from one that is lower than both beside it. */
static void close_ring(struct walker *walker, unsigned length)
{
    const uint32_t *trail = walker->trail;
    uint32_t v = trail[length];
    if (v < trail[1] || trail[1] < trail[0])
        return;
    uint32_t arc = graph_find_arc(&walker->graph->out, v, trail[0]);
    for (int blurred = 0; arc != GRAPH_NONE && blurred <= walker->linked; blurred++) {
        fingerprint_set(walker->fingerprint, ring_column(read_trail(walker, length, blurred),
                                                         class_at(walker->graph, v, arc, blurred)));
        fingerprint_set(walker->fingerprint, ring_size_column(length + 1));
    }
}

static bool is_on_trail(const struct walker *walker, uint32_t v, unsigned length)
{
    bool found = false;
    for (unsigned i = 0; i < length; i++)
        found |= walker->trail[i] == v;
    return found;
}

/* A path's text from either end, and the bits by which the blurred texts differ from those. */
struct texts {
    uint64_t forward, backward, forward_blur, backward_blur;
};

static inline void add_path(struct walker *walker, struct texts path, unsigned length)
{
    fingerprint_set(walker->fingerprint,
                    path_column((struct path){path.forward, path.backward, 0}, length));
    if (path.forward_blur)
        fingerprint_set(walker->fingerprint,
                        path_column((struct path){path.forward ^ path.forward_blur,
                                                  path.backward ^ path.backward_blur, 0},
                                    length));
}

static inline struct texts extend(const struct walker *walker, struct texts path, unsigned length,
                                  uint32_t v, uint32_t arc)
{
    const csia_graph *graph = walker->graph;
    struct path plain = path_extend((struct path){path.forward, path.backward, 0}, length,
                                    feature_class(graph->out.label[arc]),
                                    element_at(graph, graph->out.vertex[arc]));
    struct path blur = {0};
    if (walker->linked)
        blur = path_extend((struct path){path.forward_blur, path.backward_blur, 0}, length,
                           is_biaryl_link(graph, v, arc) * (CLASS_SINGLE ^ CLASS_AROMATIC), 0);
    return (struct texts){plain.forward, plain.backward, blur.forward, blur.backward};
}

/* Extends the path that ends at trail[length] in every way. `visited` has bit v % 64 for each of
 * its atoms. A path is met from both ends, and entered from the lower. */
static inline void walk(struct walker *walker, struct texts path, unsigned length, uint64_t visited)
{
    const csia_graph *graph = walker->graph;
    const struct adjacency *arcs = &graph->out;
    uint32_t v = walker->trail[length], start = walker->trail[0];
    bool last = length + 1 == MAX_PATH_BONDS;
    if ((walker->work += graph_degree(arcs, v)) > MAX_FEATURES)
        return;
    /* The arcs are in rising order, so those to lower atoms come last here. */
    for (uint32_t arc = arcs->first[v + 1], first = arcs->first[v]; arc-- > first;) {
        uint32_t w = arcs->vertex[arc];
        uint64_t bit = (uint64_t)1 << w % 64;
        if (last && w < start)
            return;
        if (visited & bit && (graph->vertex_count <= 64 || is_on_trail(walker, w, length)))
            continue;
        walker->arcs[length] = arc;
        walker->trail[length + 1] = w;
        struct texts longer = extend(walker, path, length, v, arc);
        if (w > start)
            add_path(walker, longer, length + 1);
        if (length && walker->beside_start & bit)
            close_ring(walker, length + 1);
        if (!last && (graph->vertex_count > 64 || walker->within[MAX_PATH_BONDS - 2 - length][w] &
                                                      ~(visited | bit) & walker->above_start))
            walk(walker, longer, length + 1, visited | bit);
    }
}

static uint64_t arm_at(const csia_graph *graph, uint32_t v, uint32_t arc, bool blurred)
{
    return arm_hash(class_at(graph, v, arc, blurred), element_at(graph, graph->out.vertex[arc]));
}

static void add_branches(struct walker *walker, uint32_t v, bool blurred)
{
    const csia_graph *graph = walker->graph;
    uint32_t element = element_at(graph, v), first = graph->out.first[v];
    for (uint32_t i = first + 2; i < graph->out.first[v + 1] && walker->work <= MAX_FEATURES; i++) {
        for (uint32_t j = first; j < i; j++) {
            for (uint32_t k = first; k < j; k++, walker->work++) {
                uint64_t arms = arm_at(graph, v, i, blurred) + arm_at(graph, v, j, blurred) +
                                arm_at(graph, v, k, blurred);
                fingerprint_set(walker->fingerprint, branch_column(element, arms));
            }
        }
    }
}

/* Lets walk() turn back where no path can end above its start. */
static void find_surroundings(struct walker *walker)
{
    const struct adjacency *arcs = &walker->graph->out;
    for (unsigned i = 0; walker->graph->vertex_count <= 64 && i < MAX_PATH_BONDS - 1; i++)
        for (uint32_t v = 0; v < walker->graph->vertex_count; v++)
            for (uint32_t arc = arcs->first[v]; arc < arcs->first[v + 1]; arc++)
                walker->within[i][v] |= (uint64_t)1 << arcs->vertex[arc] |
                                        (i ? walker->within[i - 1][arcs->vertex[arc]] : 0);
}

static void add_paths(struct walker *walker)
{
    find_surroundings(walker);
    const struct adjacency *arcs = &walker->graph->out;
    for (uint32_t v = 0; v < walker->graph->vertex_count && walker->work <= MAX_FEATURES; v++) {
        add_branches(walker, v, false);
        if (walker->linked)
            add_branches(walker, v, true);
        walker->trail[0] = v;
        walker->above_start = ~(uint64_t)1 << v % 64;
        walker->beside_start = 0;
        for (uint32_t arc = arcs->first[v]; arc < arcs->first[v + 1]; arc++)
            walker->beside_start |= (uint64_t)1 << arcs->vertex[arc] % 64;
        uint64_t element = element_at(walker->graph, v);
        walk(walker, (struct texts){element, element, 0, 0}, 0, (uint64_t)1 << v % 64);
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
    walker.linked = add_atoms_and_bonds(&target->graph, fingerprint);
    add_paths(&walker);
    if (walker.work > MAX_FEATURES)
        memset(fingerprint, 0xff, sizeof *fingerprint);
}
