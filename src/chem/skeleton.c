#include "chem/skeleton.h"

#include "base/error.h"

#include <stdlib.h>

/* What building a skeleton needs for a while, in one block. */
struct draft {
    uint32_t *degree, *parent; /* of each atom; `parent` is ATOM_NONE for a vertex */
    uint32_t *hydrogens;       /* on each atom, whatever their isotope */
    uint32_t *labels, *ends, *edge_labels, *edge_bond;
    uint32_t vertex_count, edge_count, leaf_count;
};

static bool draft_allocate(struct draft *draft, size_t atoms, size_t bonds)
{
    draft->degree = calloc(4 * atoms + 4 * bonds + 1, sizeof(uint32_t));
    if (!draft->degree)
        return false;
    draft->parent = draft->degree + atoms;
    draft->hydrogens = draft->parent + atoms;
    draft->labels = draft->hydrogens + atoms;
    draft->ends = draft->labels + atoms;
    draft->edge_labels = draft->ends + 2 * bonds;
    draft->edge_bond = draft->edge_labels + bonds;
    return true;
}

static void hang_if_hydrogen(struct draft *draft, const csia_molecule *molecule,
                             const struct rules *rules, uint32_t index, uint32_t parent)
{
    const struct atom *atom = &molecule->atoms[index];
    if (atom->element != 1 || draft->degree[index] != 1 || molecule->atoms[parent].element == 1)
        return;
    draft->hydrogens[parent]++;
    if (!rules->isotopes || !atom->isotope) {
        draft->parent[index] = parent;
        draft->vertex_count--;
        draft->edge_count--;
        draft->leaf_count++;
    }
}

static void find_hydrogens(struct draft *draft, const csia_molecule *molecule,
                           const struct rules *rules)
{
    draft->vertex_count = molecule->atom_count;
    draft->edge_count = molecule->bond_count;
    for (uint32_t i = 0; i < molecule->atom_count; i++) {
        draft->parent[i] = ATOM_NONE;
        draft->hydrogens[i] = molecule->atoms[i].hydrogens;
        draft->leaf_count += molecule->atoms[i].hydrogens;
    }
    for (uint32_t i = 0; i < molecule->bond_count; i++) {
        draft->degree[molecule->bonds[i].a]++;
        draft->degree[molecule->bonds[i].b]++;
    }
    for (uint32_t i = 0; i < molecule->bond_count; i++) {
        hang_if_hydrogen(draft, molecule, rules, molecule->bonds[i].a, molecule->bonds[i].b);
        hang_if_hydrogen(draft, molecule, rules, molecule->bonds[i].b, molecule->bonds[i].a);
    }
}

static struct skeleton *skeleton_allocate(const csia_molecule *molecule, const struct draft *draft,
                                          bool with_leaves)
{
    size_t vertices = draft->vertex_count, arcs = 2 * (size_t)draft->edge_count;
    size_t words = molecule->atom_count + 2 * vertices + arcs;
    if (with_leaves)
        words += vertices + 2 * (size_t)draft->leaf_count + vertices / sizeof(uint32_t) + 1;
    struct skeleton *skeleton = calloc(1, sizeof *skeleton + words * sizeof(uint32_t));
    if (!skeleton)
        return NULL;
    skeleton->molecule = molecule;
    skeleton->word_count = words;
    skeleton->vertex = skeleton->words;
    skeleton->atom = skeleton->vertex + molecule->atom_count;
    skeleton->number = skeleton->atom + vertices;
    skeleton->bond = skeleton->number + vertices;
    if (with_leaves) {
        skeleton->leaf_count = draft->leaf_count;
        skeleton->first_leaf = skeleton->bond + arcs;
        skeleton->leaf_number = skeleton->first_leaf + vertices;
        skeleton->leaf_place = skeleton->leaf_number + draft->leaf_count;
        skeleton->leaves = (uint8_t *)(skeleton->leaf_place + draft->leaf_count);
    }
    return skeleton;
}

static csia_status build_graph(struct skeleton *skeleton, struct draft *draft,
                               const struct rules *rules, csia_error *error)
{
    const csia_molecule *molecule = skeleton->molecule;
    for (uint32_t i = 0, v = 0; i < molecule->atom_count; i++) {
        skeleton->vertex[i] = ATOM_NONE;
        if (draft->parent[i] != ATOM_NONE)
            continue;
        skeleton->vertex[i] = v;
        skeleton->atom[v] = i;
        skeleton->number[v] = molecule->atoms[i].number;
        draft->labels[v++] = rules_atom_label(rules, &molecule->atoms[i], draft->hydrogens[i]);
    }
    for (uint32_t i = 0, e = 0; i < molecule->bond_count; i++) {
        const struct bond *bond = &molecule->bonds[i];
        if (skeleton->vertex[bond->a] == ATOM_NONE || skeleton->vertex[bond->b] == ATOM_NONE)
            continue;
        draft->ends[2 * e] = skeleton->vertex[bond->a];
        draft->ends[2 * e + 1] = skeleton->vertex[bond->b];
        draft->edge_bond[e] = i;
        draft->edge_labels[e++] = rules_bond_label(rules, bond);
    }
    csia_status status =
        csia_graph_new(draft->vertex_count, draft->labels, draft->edge_count, draft->ends,
                       draft->edge_labels, 0, &skeleton->graph, error);
    for (uint32_t e = 0; status == CSIA_OK && e < draft->edge_count; e++) {
        uint32_t u = draft->ends[2 * e], v = draft->ends[2 * e + 1];
        skeleton->bond[graph_find_arc(&skeleton->graph->out, u, v)] = draft->edge_bond[e];
        skeleton->bond[graph_find_arc(&skeleton->graph->out, v, u)] = draft->edge_bond[e];
    }
    return status;
}

static void add_leaf(struct skeleton *skeleton, uint32_t parent, uint32_t number, uint32_t place)
{
    uint32_t v = skeleton->vertex[parent];
    uint32_t at = skeleton->first_leaf[v] + skeleton->leaves[v]++;
    skeleton->leaf_number[at] = number;
    skeleton->leaf_place[at] = place;
}

static csia_status list_leaves(struct skeleton *skeleton, const struct draft *draft,
                               csia_error *error)
{
    const csia_molecule *molecule = skeleton->molecule;
    const struct atom *atoms = molecule->atoms;
    for (uint32_t i = 0; i < molecule->atom_count; i++) {
        bool hung = draft->parent[i] != ATOM_NONE;
        if (draft->hydrogens[i] > UINT8_MAX || (hung && atoms[i].hydrogens))
            return FAIL(error, CSIA_ERR_RECORD, "atom %u has too many hydrogens", atoms[i].number);
        if (hung)
            skeleton->first_leaf[skeleton->vertex[draft->parent[i]]]++;
    }
    for (uint32_t v = 0, first = 0; v < draft->vertex_count; v++) {
        uint32_t count = skeleton->first_leaf[v] + atoms[skeleton->atom[v]].hydrogens;
        skeleton->first_leaf[v] = first;
        first += count;
    }
    for (uint32_t h = 0; h < molecule->hydrogen_count; h++)
        add_leaf(skeleton, molecule->hydrogens[h].parent, molecule->hydrogens[h].number,
                 molecule->atom_count + h);
    uint32_t number = molecule->record_atoms;
    for (uint32_t v = 0; v < draft->vertex_count; v++)
        while (skeleton->leaves[v] < atoms[skeleton->atom[v]].hydrogens)
            add_leaf(skeleton, skeleton->atom[v], ++number, ATOM_NONE);
    for (uint32_t i = 0; i < molecule->atom_count; i++)
        if (draft->parent[i] != ATOM_NONE)
            add_leaf(skeleton, draft->parent[i], atoms[i].number, i);
    return CSIA_OK;
}

csia_status skeleton_new(const csia_molecule *molecule, const struct rules *rules,
                         struct skeleton **skeleton, csia_error *error)
{
    *skeleton = NULL;
    struct draft draft = {0};
    if (!draft_allocate(&draft, molecule->atom_count, molecule->bond_count))
        return FAIL_MEMORY(error);
    find_hydrogens(&draft, molecule, rules);
    bool with_leaves = rules->hydrogens == HYDROGENS_EXPLICIT;
    struct skeleton *made = skeleton_allocate(molecule, &draft, with_leaves);
    csia_status status = made ? build_graph(made, &draft, rules, error) : (csia_status)FAIL_MEMORY(error);
    if (status == CSIA_OK && with_leaves)
        status = list_leaves(made, &draft, error);
    free(draft.degree);
    if (status == CSIA_OK)
        *skeleton = made;
    else
        skeleton_free(made);
    return status;
}

void skeleton_free(struct skeleton *skeleton)
{
    if (skeleton)
        csia_graph_free(skeleton->graph);
    free(skeleton);
}
