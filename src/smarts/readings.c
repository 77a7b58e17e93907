#include "smarts/readings.h"

#include "graph/cycles.h"
#include "molecule/periodic.h"

#include <stdlib.h>

/* Toolkits agree on conjugated rings of these sizes, when their atoms are ordinary. */
enum { LEAST_PLAIN_RING = 5, MOST_PLAIN_RING = 6 };
/* In a system of more rings, they may find a path round one that is not aromatic by itself. */
enum { MOST_PLAIN_RINGS = 3 };

struct widening {
    const struct skeleton *skeleton;
    const struct adjacency *arcs;
    struct readings *readings;
    uint8_t *conjugated; /* for each arc, whether it lies on a ring that could be aromatic */
    uint32_t *scratch;   /* three for each vertex */
};

static const struct atom *atom_at(const struct widening *s, uint32_t v)
{
    return &s->skeleton->molecule->atoms[s->skeleton->atom[v]];
}

static const struct bond *bond_at(const struct widening *s, uint32_t arc)
{
    return &s->skeleton->molecule->bonds[s->skeleton->bond[arc]];
}

static unsigned multiple_bonds(const struct widening *s, uint32_t v)
{
    unsigned count = 0;
    for (uint32_t arc = s->arcs->first[v]; arc < s->arcs->first[v + 1]; arc++)
        count += bond_at(s, arc)->order > 1;
    return count;
}

/* Whether the reader has changed the order of a bond on v, or RDKit would. */
static bool gets_redrawn(const struct widening *s, uint32_t v)
{
    for (uint32_t arc = s->arcs->first[v]; arc < s->arcs->first[v + 1]; arc++)
        if (bond_at(s, arc)->flags & BOND_REDRAWN)
            return true;
    unsigned element = atom_at(s, v)->element;
    if (element == CHLORINE || element == BROMINE || element == IODINE)
        return multiple_bonds(s, v) > 0;
    return element == PHOSPHORUS && multiple_bonds(s, v) > 1;
}

static void widen_redrawn_group(struct widening *s, uint32_t v)
{
    for (uint32_t arc = s->arcs->first[v]; arc < s->arcs->first[v + 1]; arc++) {
        uint32_t w = s->arcs->vertex[arc];
        unsigned element = atom_at(s, w)->element;
        bool end_oxygen = element == OXYGEN && graph_degree(s->arcs, w) == 1;
        if (!end_oxygen && !(bond_at(s, arc)->flags & BOND_REDRAWN))
            continue;
        bool may_be_triple =
            !end_oxygen && bond_at(s, arc)->order > 1 && !(bond_at(s, arc)->flags & BOND_IN_RING);
        s->readings->kinds[s->skeleton->bond[arc]] |=
            KIND_DOUBLE | (may_be_triple ? KIND_TRIPLE : KIND_SINGLE);
        s->readings->unsettled[s->skeleton->atom[v]] = true;
        s->readings->unsettled[s->skeleton->atom[w]] = true;
    }
}

static bool could_be_aromatic(const struct widening *s, uint32_t v)
{
    const struct atom *atom = atom_at(s, v);
    unsigned neighbours = graph_degree(s->arcs, v) + atom->hydrogens;
    return (atom->flags & ATOM_AROMATIC) || ((atom->flags & ATOM_IN_RING) && neighbours <= 3);
}

static bool has_outward_multiple_bond(const struct widening *s, uint32_t v)
{
    for (uint32_t arc = s->arcs->first[v]; arc < s->arcs->first[v + 1]; arc++)
        if (bond_at(s, arc)->order > 1 && !(bond_at(s, arc)->flags & BOND_IN_RING))
            return true;
    return false;
}

static bool is_ordinary(const struct widening *s, uint32_t v)
{
    const struct atom *atom = atom_at(s, v);
    if (s->readings->unsettled[s->skeleton->atom[v]])
        return false;
    if (atom->element == NITROGEN)
        return atom->charge == 0 ||
               (multiple_bonds(s, v) == (atom->charge > 0) && !has_outward_multiple_bond(s, v));
    if (atom->element == OXYGEN || atom->element == SULFUR)
        return graph_degree(s->arcs, v) == 2;
    return atom->element == CARBON && atom->charge == 0 && multiple_bonds(s, v) == 1;
}

/* Whether a path of `steps` conjugated arcs leads from v, not straight back, to `goal`. */
static bool has_path(const struct widening *s, uint32_t before, uint32_t v, uint32_t goal,
                     unsigned steps)
{
    if (v == goal)
        return true;
    for (uint32_t arc = s->arcs->first[v]; steps && arc < s->arcs->first[v + 1]; arc++)
        if (s->conjugated[arc] && s->arcs->vertex[arc] != before &&
            has_path(s, v, s->arcs->vertex[arc], goal, steps - 1))
            return true;
    return false;
}

/* Lists the conjugated ring system of `root` in `members`, and says whether toolkits agree on it.
 */
static bool is_ordinary_system(const struct widening *s, uint32_t root, uint32_t *seen,
                               uint32_t *members, uint32_t *count)
{
    bool plain = true, all_aromatic = true;
    uint32_t arcs = 0;
    seen[root] = 1;
    members[0] = root;
    *count = 1;
    for (uint32_t i = 0; i < *count; i++) {
        uint32_t v = members[i];
        plain = plain && is_ordinary(s, v);
        for (uint32_t arc = s->arcs->first[v]; arc < s->arcs->first[v + 1]; arc++) {
            uint32_t w = s->arcs->vertex[arc];
            if (!s->conjugated[arc])
                continue;
            arcs++;
            all_aromatic &= (bond_at(s, arc)->flags & BOND_AROMATIC) != 0;
            plain = plain && (w < v || (has_path(s, v, w, v, MOST_PLAIN_RING - 1) &&
                                        !has_path(s, v, w, v, LEAST_PLAIN_RING - 2)));
            if (!seen[w])
                members[(*count)++] = w;
            seen[w] = 1;
        }
    }
    return plain && (all_aromatic || arcs / 2 + 1 - *count <= MOST_PLAIN_RINGS);
}

static void widen_doubtful_rings(struct widening *s)
{
    uint32_t vertices = s->skeleton->graph->vertex_count;
    uint32_t *seen = s->scratch, *members = seen + vertices, count;
    for (uint32_t v = 0; v < vertices; v++)
        seen[v] = !(atom_at(s, v)->flags & ATOM_IN_RING);
    for (uint32_t root = 0; root < vertices; root++) {
        if (seen[root] || is_ordinary_system(s, root, seen, members, &count))
            continue;
        for (uint32_t i = 0; i < count; i++) {
            uint32_t v = members[i];
            for (uint32_t arc = s->arcs->first[v]; arc < s->arcs->first[v + 1]; arc++) {
                uint8_t *kinds = &s->readings->kinds[s->skeleton->bond[arc]];
                if (s->conjugated[arc])
                    *kinds |= bond_at(s, arc)->flags & BOND_AROMATIC ? KIND_SINGLE | KIND_DOUBLE
                                                                     : KIND_AROMATIC;
            }
        }
    }
}

bool readings_find(const struct skeleton *skeleton, struct readings *readings)
{
    const csia_molecule *molecule = skeleton->molecule;
    const csia_graph *graph = skeleton->graph;
    size_t arcs = 2 * (size_t)graph->edge_count, words = 3 * (size_t)graph->vertex_count;
    struct widening s = {.skeleton = skeleton,
                         .arcs = &graph->out,
                         .readings = readings,
                         .scratch = malloc(words * sizeof(uint32_t) + 2 * arcs + 1)};
    readings->kinds =
        s.scratch ? calloc((size_t)molecule->bond_count + molecule->atom_count + 1, 1) : NULL;
    if (!readings->kinds) {
        free(s.scratch);
        return false;
    }
    readings->unsettled = readings->kinds + molecule->bond_count;
    for (uint32_t i = 0; i < molecule->bond_count; i++) {
        const struct bond *bond = &molecule->bonds[i];
        readings->kinds[i] =
            bond->flags & BOND_AROMATIC ? KIND_AROMATIC : (uint8_t)(1U << (bond->order - 1));
        if (bond->flags & BOND_DATIVE)
            readings->kinds[i] |= KIND_DATIVE;
        if (bond->flags & BOND_IONISED)
            readings->kinds[i] |= KIND_SINGLE | KIND_DOUBLE | KIND_AROMATIC | KIND_ANYWHERE;
    }
    for (uint32_t i = 0; i < molecule->atom_count; i++)
        readings->unsettled[i] = (molecule->atoms[i].flags & ATOM_IONISED) != 0;
    s.conjugated = (uint8_t *)(s.scratch + words);
    uint8_t *candidate = s.conjugated + arcs;
    for (uint32_t v = 0; v < graph->vertex_count; v++) {
        if (gets_redrawn(&s, v))
            widen_redrawn_group(&s, v);
        for (uint32_t arc = graph->out.first[v]; arc < graph->out.first[v + 1]; arc++)
            candidate[arc] = could_be_aromatic(&s, v) && could_be_aromatic(&s, s.arcs->vertex[arc]);
    }
    graph_mark_cycles(graph, candidate, s.conjugated, s.scratch);
    widen_doubtful_rings(&s);
    free(s.scratch);
    return true;
}

void readings_free(struct readings *readings)
{
    free(readings->kinds);
}
