#include "smarts/target.h"

#include "base/buffer.h"
#include "molecule/periodic.h"
#include "smarts/hybridisation.h"

#include <stdlib.h>
#include <string.h>

static uint32_t field(enum property property, uint32_t value)
{
    return field_code(property, (int)value) << FIELD_SHIFT(property);
}

/* Keeps the list sorted. Bonds come nearly in order, so little moves. */
static inline void insert_arc(struct adjacency *arcs, uint32_t *end, uint32_t from, uint32_t to,
                              uint32_t label)
{
    uint32_t at = end[from]++, first = arcs->first[from];
    for (; at > first && arcs->vertex[at - 1] > to; at--) {
        arcs->vertex[at] = arcs->vertex[at - 1];
        arcs->label[at] = arcs->label[at - 1];
    }
    arcs->vertex[at] = to;
    arcs->label[at] = label;
}

/* Leaves in the labels the number of neighbours that are hydrogen, times 256, and LABEL_AROMATIC
 * at the ends of aromatic bonds. */
static void count_bonds(struct target *target, uint32_t *degree)
{
    const csia_molecule *molecule = target->molecule;
    uint32_t *label = target->graph.label, *valence = target->valence;
    for (uint32_t i = 0; i < molecule->bond_count; i++) {
        struct bond bond = molecule->bonds[i];
        uint32_t aromatic = bond.flags & BOND_AROMATIC ? LABEL_AROMATIC : 0;
        degree[bond.a]++;
        degree[bond.b]++;
        valence[bond.a] += bond.flags & BOND_DATIVE ? 0 : bond.order;
        valence[bond.b] += bond.order;
        label[bond.a] = (label[bond.a] | aromatic) + (molecule->atoms[bond.b].element == 1) * 256U;
        label[bond.b] = (label[bond.b] | aromatic) + (molecule->atoms[bond.a].element == 1) * 256U;
    }
}

static uint32_t atom_label(const struct atom *atom, uint32_t counted, uint32_t degree,
                           uint32_t valence)
{
    return (atom->element & LABEL_ELEMENT) | (counted & LABEL_AROMATIC) |
           (atom->flags & ATOM_AROMATIC ? LABEL_AROMATIC : 0) |
           (atom->flags & ATOM_IN_RING ? LABEL_IN_RING : 0) |
           field(PROPERTY_HYDROGENS, atom->hydrogens + counted / 256) |
           field(PROPERTY_DEGREE, degree) | field(PROPERTY_CONNECTIONS, degree + atom->hydrogens) |
           field(PROPERTY_VALENCE, valence) | field(PROPERTY_CHARGE, (uint32_t)atom->charge);
}

static void attach_hydrogens(struct target *target, uint32_t *end)
{
    const csia_molecule *molecule = target->molecule;
    struct adjacency *arcs = &target->graph.out;
    const struct atom hydrogen = {.element = ELEMENT_ADDED_H};
    uint32_t vertex = molecule->atom_count;
    for (uint32_t atom = 0; atom < molecule->atom_count; atom++) {
        for (unsigned i = 0; i < molecule->atoms[atom].hydrogens; i++, vertex++) {
            target->graph.label[vertex] = atom_label(&hydrogen, 0, 1, 1);
            end[vertex] = arcs->first[vertex];
            arcs->first[vertex + 1] = arcs->first[vertex] + 1;
            insert_arc(arcs, end, atom, vertex, CLASS_SINGLE);
            insert_arc(arcs, end, vertex, atom, CLASS_SINGLE);
        }
    }
}

bool target_load(struct target *target, const csia_molecule *molecule, bool add_hydrogens)
{
    size_t added = 0;
    for (uint32_t atom = 0; add_hydrogens && atom < molecule->atom_count; atom++)
        added += molecule->atoms[atom].hydrogens;
    size_t vertices = molecule->atom_count + added, edges = molecule->bond_count + added;
    if (edges > GRAPH_MAX_SIZE || !array_reserve(&target->memory, &target->capacity,
                                                 4 * (vertices + edges) + 1, sizeof(uint32_t)))
        return false;

    csia_graph *graph = &target->graph;
    struct adjacency *arcs = &graph->out;
    target->molecule = molecule;
    target->rings_found = false;
    graph->vertex_count = (uint32_t)vertices;
    graph->edge_count = (uint32_t)edges;
    graph->label = target->memory;
    target->valence = graph->label + vertices;
    uint32_t *end = target->valence + vertices;
    arcs->first = end + vertices;
    arcs->vertex = arcs->first + vertices + 1;
    arcs->label = arcs->vertex + 2 * edges;
    graph->in = *arcs;
    memset(target->memory, 0, (3 * vertices + 1) * sizeof(uint32_t));

    count_bonds(target, end);
    for (uint32_t v = 0; v < molecule->atom_count; v++) {
        const struct atom *atom = &molecule->atoms[v];
        target->valence[v] += atom->hydrogens;
        graph->label[v] = atom_label(atom, graph->label[v], end[v], target->valence[v]);
        arcs->first[v + 1] = arcs->first[v] + end[v] + (add_hydrogens ? atom->hydrogens : 0);
        end[v] = arcs->first[v];
    }
    for (uint32_t i = 0; i < molecule->bond_count; i++) {
        const struct bond *bond = &molecule->bonds[i];
        uint32_t class = bond_class(bond);
        insert_arc(arcs, end, bond->a, bond->b, class);
        insert_arc(arcs, end, bond->b, bond->a, class + class_is_in(class, CLASSES_DONATES));
    }
    if (added)
        attach_hydrogens(target, end);
    return true;
}

csia_status target_find_rings(struct target *target, csia_error *error)
{
    if (target->rings_found)
        return CSIA_OK;
    csia_status status = ring_basis_find(&target->rings, &target->graph, CLASS_IN_RING, error);
    target->rings_found = status == CSIA_OK;
    return status;
}

void target_free(struct target *target)
{
    ring_basis_free(&target->rings);
    free(target->memory);
}

int target_count_bonds(const struct target *target, uint32_t atom, uint32_t classes)
{
    const struct adjacency *arcs = &target->graph.out;
    int count = 0;
    for (uint32_t arc = arcs->first[atom]; arc < arcs->first[atom + 1]; arc++)
        count += arcs->vertex[arc] < target->molecule->atom_count &&
                 class_is_in(arcs->label[arc], classes);
    return count;
}

static bool counts_towards(enum property property, uint32_t label)
{
    uint32_t element = label & LABEL_ELEMENT;
    if (element == HYDROGEN || element == ELEMENT_ADDED_H)
        return property == PROPERTY_HYDROGENS && element == HYDROGEN;
    if (property == PROPERTY_HYDROGENS || property == PROPERTY_HEAVY_DEGREE)
        return property == PROPERTY_HEAVY_DEGREE;
    return element != CARBON &&
           (property == PROPERTY_HETERO_NEIGHBOURS || !(label & LABEL_AROMATIC));
}

static int count_neighbours(const struct target *target, uint32_t vertex, enum property property)
{
    const struct adjacency *arcs = &target->graph.out;
    int count = 0;
    for (uint32_t arc = arcs->first[vertex]; arc < arcs->first[vertex + 1]; arc++) {
        uint32_t w = arcs->vertex[arc], label = target->graph.label[w];
        /* As in RDKit, deuterium and tritium are heavy. */
        if (property == PROPERTY_HEAVY_DEGREE && (label & LABEL_ELEMENT) == HYDROGEN)
            count += target->molecule->atoms[w].isotope > 1;
        else
            count += counts_towards(property, label);
    }
    return count;
}

static int value_of(const struct target *target, uint32_t vertex, enum property property)
{
    static const struct atom added = {.element = HYDROGEN};
    bool is_added = vertex >= target->molecule->atom_count;
    const struct atom *atom = is_added ? &added : &target->molecule->atoms[vertex];
    switch (property) {
    case PROPERTY_HYDROGENS:
        return is_added ? 0 : atom->hydrogens + count_neighbours(target, vertex, property);
    case PROPERTY_DEGREE:
        return target_count_bonds(target, vertex, CLASSES_ALL);
    case PROPERTY_CONNECTIONS:
        return target_count_bonds(target, vertex, CLASSES_ALL) + atom->hydrogens;
    case PROPERTY_VALENCE:
        return is_added ? 1 : (int)target->valence[vertex];
    case PROPERTY_CHARGE:
        return atom->charge;
    case PROPERTY_IMPLICIT_HYDROGENS:
        return atom->hydrogens;
    case PROPERTY_RING_BONDS:
        return target_count_bonds(target, vertex, CLASSES_RING);
    case PROPERTY_ISOTOPE:
        return atom->isotope;
    case PROPERTY_UNSATURATED:
        return target->graph.label[vertex] & LABEL_AROMATIC ||
               target_count_bonds(target, vertex, CLASSES_MULTIPLE);
    case PROPERTY_RING_UNSATURATED:
        return target_count_bonds(target, vertex, CLASSES_MULTIPLE & CLASSES_RING) > 0;
    case PROPERTY_HYBRIDISATION:
        return is_added ? HYBRID_S : (int)hybridisation_of(target, vertex);
    case PROPERTY_RING_COUNT:
        return (int)ring_basis_count(&target->rings, vertex);
    case PROPERTY_SMALLEST_RING:
    case PROPERTY_RING_SIZE:
        return (int)ring_basis_smallest(&target->rings, vertex, 0);
    default:
        return count_neighbours(target, vertex, property);
    }
}

bool target_has(const struct target *target, uint32_t vertex, enum property property, int least,
                int most)
{
    int value = property == PROPERTY_RING_SIZE && least > 0
                    ? (int)ring_basis_smallest(&target->rings, vertex, (uint32_t)least)
                    : value_of(target, vertex, property);
    return value >= least && value <= most;
}
