/* One <fragment> of a ChemDraw document. An abbreviation is a node with a fragment inside it, whose
 * connection points stand for the bonds of that node. Open Babel reads such a node as one atom. */
#include "formats/parsers.h"
#include "formats/xml.h"

#include <math.h>
#include <stdlib.h>

#define NO_NODE UINT32_MAX

struct node {
    struct span id, type;
    struct span bond_order, point_order; /* an abbreviation's bonds and its points, as ids */
    double xy[2];
    uint32_t line;
    uint32_t parent; /* the abbreviation that it lies in, or NO_NODE */
    uint32_t end;    /* the nodes inside it come next, up to this one */
    uint32_t atom;   /* ATOM_NONE for an abbreviation and its points */
    uint32_t inner;  /* of a point: the node that it is bonded to */
    uint32_t points_used;
    bool has_text;
    struct xml_tag tag;
};

struct parser {
    struct ctab *ctab;
    csia_error *error;
    struct node *nodes;
    struct drawn_bond {
        struct xml_tag tag;
        uint32_t line;
    } * bonds;
    struct node **by_id;
    size_t node_count, node_capacity, bond_count, bond_capacity;
};

static bool is_point(const struct node *node)
{
    return node->parent != NO_NODE && span_is(node->type, "ExternalConnectionPoint");
}

static bool is_abbreviation(const struct parser *p, const struct node *node)
{
    return p->nodes + node->end > node + 1;
}

static csia_status add_node(struct parser *p, const struct xml_tag *tag, uint32_t parent)
{
    if (p->node_count == CTAB_MAX_ATOMS)
        return BAD_RECORD(p->error, "more nodes than the limit of %u", CTAB_MAX_ATOMS);
    if (!array_reserve(&p->nodes, &p->node_capacity, p->node_count + 1, sizeof *p->nodes))
        return FAIL_MEMORY(p->error);
    struct node *node = &p->nodes[p->node_count++];
    *node = (struct node){.id = xml_attribute(tag, "id"),
                          .type = xml_attribute(tag, "NodeType"),
                          .bond_order = xml_attribute(tag, "BondOrdering"),
                          .point_order = span_of(""),
                          .line = p->ctab->fault_line,
                          .parent = parent,
                          .end = (uint32_t)p->node_count,
                          .atom = ATOM_NONE,
                          .inner = NO_NODE,
                          .tag = *tag};
    struct span place = xml_attribute(tag, "p");
    for (int axis = 0; place.length && axis < 2; axis++)
        if (!span_to_double(span_word(&place), &node->xy[axis]))
            return BAD_RECORD(p->error, "node %.*s has no readable position", SPAN_QUOTE(node->id));
    return CSIA_OK;
}

static csia_status collect(struct parser *p, struct span text)
{
    csia_status status = CSIA_OK;
    uint32_t open = NO_NODE;
    const char *counted = text.text;
    for (struct xml_tag tag; status == CSIA_OK && xml_next(&text, &tag);) {
        for (; counted < tag.start; counted++)
            p->ctab->fault_line += *counted == '\n';
        if (span_is(tag.name, "n") && tag.opens) {
            status = add_node(p, &tag, open);
            open = tag.closes ? open : (uint32_t)p->node_count - 1;
        } else if (span_is(tag.name, "b") && tag.opens) {
            if (!array_reserve(&p->bonds, &p->bond_capacity, p->bond_count + 1, sizeof *p->bonds))
                return FAIL_MEMORY(p->error);
            p->bonds[p->bond_count++] = (struct drawn_bond){tag, p->ctab->fault_line};
        } else if (span_is(tag.name, "n") && open != NO_NODE) {
            p->nodes[open].end = (uint32_t)p->node_count;
            open = p->nodes[open].parent;
        } else if (span_is(tag.name, "fragment") && tag.opens && open != NO_NODE) {
            p->nodes[open].point_order = xml_attribute(&tag, "ConnectionOrder");
        } else if (span_is(tag.name, "t") && open != NO_NODE) {
            p->nodes[open].has_text = true;
        }
    }
    return status == CSIA_OK && open != NO_NODE ? BAD_RECORD(p->error, "a node is not closed")
                                                : status;
}

/* Leaves `value` as it is when the attribute is absent. */
static bool read_number(const struct node *node, const char *name, int least, int most, int *value)
{
    struct span text = xml_attribute(&node->tag, name);
    return !text.length || (span_to_int(text, value) && *value >= least && *value <= most);
}

/* A label that is no element, and has no atoms inside it. */
static void read_label(struct parser *p, const struct node *node, struct ctab_atom *atom)
{
    struct span label = xml_attribute(&node->tag, "GenericNickname");
    int number;
    if (label.length == 1 && strchr("AQXM", label.text[0]))
        atom->query[0] = label.text[0];
    else if (!span_is(label, "R") &&
             !(span_starts(label, "R") && span_to_int(span_from(label, 1), &number)))
        ctab_warn(p->ctab, "atom %u is a label without a structure, and is read as a dummy",
                  p->ctab->atom_count);
}

static csia_status add_atom(struct parser *p, struct node *node)
{
    struct span type = node->type, radical = xml_attribute(&node->tag, "Radical");
    bool unspecified = span_is(type, "Unspecified");
    bool label = span_is(type, "Nickname") || span_is(type, "GenericNickname") ||
                 span_is(type, "Fragment") || (unspecified && node->has_text);
    bool dummy = label || span_is(type, "ExternalConnectionPoint");
    int element = 6, charge = 0, isotope = 0, hydrogens = CTAB_UNSTATED;
    p->ctab->fault_line = node->line;
    if (type.length && !dummy && !unspecified && !span_is(type, "Element"))
        return BAD_RECORD(p->error, "a node of the type %.*s cannot be read; save it as a molfile",
                          SPAN_QUOTE(type));
    if (!read_number(node, "Element", 0, 118, &element) ||
        !read_number(node, "Charge", -CTAB_MAX_CHARGE, CTAB_MAX_CHARGE, &charge) ||
        !read_number(node, "Isotope", 0, CTAB_MAX_ISOTOPE, &isotope) ||
        !read_number(node, "NumHydrogens", 0, CTAB_MAX_HYDROGENS, &hydrogens))
        return BAD_RECORD(p->error,
                          "node %.*s has an impossible element, charge, isotope or "
                          "hydrogen count",
                          SPAN_QUOTE(node->id));
    node->atom = p->ctab->atom_count;
    csia_status status =
        ctab_add_atom(p->ctab, dummy ? 0 : (unsigned)element, node->line, p->error);
    if (status != CSIA_OK)
        return status;
    struct ctab_atom *atom = last_atom(p->ctab);
    atom->charge = (int8_t)charge;
    atom->isotope = (uint16_t)isotope;
    atom->hydrogens = (int8_t)(dummy ? CTAB_UNSTATED : hydrogens);
    if (radical.length && !span_is(radical, "None"))
        atom->unpaired = span_is(radical, "Doublet") ? 1 : 2;
    if (label)
        read_label(p, node, atom);
    return CSIA_OK;
}

static int compare_spans(struct span a, struct span b)
{
    return a.length != b.length ? (a.length < b.length ? -1 : 1) : memcmp(a.text, b.text, a.length);
}

static int compare_ids(const void *left, const void *right)
{
    return compare_spans((*(struct node *const *)left)->id, (*(struct node *const *)right)->id);
}

static struct node *node_of(const struct parser *p, struct span id)
{
    struct node key = {.id = id}, *wanted = &key;
    struct node **found =
        bsearch(&wanted, p->by_id, p->node_count, sizeof(struct node *), compare_ids);
    return found ? *found : NULL;
}

static csia_status sort_nodes(struct parser *p)
{
    p->by_id = calloc(p->node_count + 1, sizeof(struct node *));
    if (!p->by_id)
        return FAIL_MEMORY(p->error);
    for (size_t i = 0; i < p->node_count; i++)
        p->by_id[i] = &p->nodes[i];
    qsort(p->by_id, p->node_count, sizeof(struct node *), compare_ids);
    for (size_t i = 1; i < p->node_count; i++)
        if (compare_ids(&p->by_id[i - 1], &p->by_id[i]) == 0)
            return BAD_RECORD(p->error, "two nodes have the id %.*s", SPAN_QUOTE(p->by_id[i]->id));
    return CSIA_OK;
}

/* The abbreviation's point for this bond: as the two orderings pair them, or else the next. */
static const struct node *point_for(struct parser *p, struct node *group, struct span bond_id)
{
    struct span bonds = group->bond_order, points = group->point_order;
    while (bonds.length && points.length) {
        struct span bond = span_word(&bonds), point = span_word(&points);
        if (compare_spans(bond, bond_id) == 0)
            return node_of(p, point);
    }
    if (group->points_used)
        ctab_warn(p->ctab, "which way round an abbreviation is bonded was guessed");
    uint32_t passed = group->points_used++;
    for (const struct node *node = group + 1; node < p->nodes + group->end;
         node = p->nodes + node->end)
        if (is_point(node) && passed-- == 0)
            return node;
    return NULL;
}

/* The atom that a bond to the node reaches, or ATOM_NONE. An abbreviation's atoms are moved so
 * that this one has the node's place, on which the configurations beside it rest. */
static uint32_t atom_reached(struct parser *p, struct node *node, struct span bond_id)
{
    while (is_abbreviation(p, node)) {
        const struct node *point = point_for(p, node, bond_id);
        if (!point || point->inner == NO_NODE || p->nodes + point->inner <= node)
            return ATOM_NONE;
        struct node *inner = p->nodes + point->inner;
        double shift[2] = {node->xy[0] - inner->xy[0], node->xy[1] - inner->xy[1]};
        for (struct node *moved = node + 1; moved < p->nodes + node->end; moved++)
            for (int axis = 0; axis < 2; axis++)
                moved->xy[axis] += shift[axis];
        node = inner;
        bond_id = point->bond_order;
    }
    return node->atom;
}

/* "WedgeEnd" has its narrow end at the bond's end. */
static void read_display(struct parser *p, struct span display, struct ctab_bond *bond)
{
    if (span_contains(display, "Wedge"))
        bond->mark = span_contains(display, "Hash") ? MARK_HASH : MARK_WEDGE;
    else if (span_is(display, "Wavy"))
        bond->mark = MARK_EITHER;
    else if (span_is(display, "Bold") || span_is(display, "Hash"))
        ctab_warn(p->ctab, "bold and hashed bonds that are no wedges give no configuration");
    if (bond->type == CTAB_SINGLE && span_contains(display, "End")) {
        uint32_t first = bond->a;
        bond->a = bond->b;
        bond->b = first;
    }
}

static csia_status add_bond(struct parser *p, const struct xml_tag *tag, struct node *const ends[2])
{
    static const char *const orders[] = {[CTAB_SINGLE] = "1",
                                         [CTAB_DOUBLE] = "2",
                                         [CTAB_TRIPLE] = "3",
                                         [CTAB_AROMATIC] = "1.5",
                                         [CTAB_SINGLE_OR_DOUBLE] = "1 2",
                                         [CTAB_SINGLE_OR_AROMATIC] = "1 1.5",
                                         [CTAB_DOUBLE_OR_AROMATIC] = "2 1.5",
                                         [CTAB_ANY] = "any",
                                         [CTAB_COORDINATE] = "dative"};
    struct span order = xml_attribute(tag, "Order"), id = xml_attribute(tag, "id");
    if (span_is(order, "hydrogen") || span_is(order, "ionic"))
        return CSIA_OK;
    unsigned type = CTAB_SINGLE;
    while (order.length && !(orders[type] && span_is(order, orders[type])))
        if (++type == sizeof orders / sizeof *orders)
            return BAD_RECORD(p->error, "a bond of the order %.*s cannot be read",
                              SPAN_QUOTE(order));
    uint32_t a = atom_reached(p, ends[0], id), b = atom_reached(p, ends[1], id);
    if (a == ATOM_NONE || b == ATOM_NONE)
        return BAD_RECORD(p->error, "an abbreviation has no connection point for its bond");
    csia_status status = ctab_add_bond(p->ctab, a, b, type, p->ctab->fault_line, p->error);
    if (status == CSIA_OK)
        read_display(p, xml_attribute(tag, "Display"), last_bond(p->ctab));
    return status;
}

/* The first pass notes the bond of each connection point, and the second adds the others. */
static csia_status read_bond(struct parser *p, const struct drawn_bond *bond, int pass)
{
    struct node *ends[2] = {node_of(p, xml_attribute(&bond->tag, "B")),
                            node_of(p, xml_attribute(&bond->tag, "E"))};
    p->ctab->fault_line = bond->line;
    if (!ends[0] || !ends[1])
        return BAD_RECORD(p->error, "bond to a node that is not in the structure");
    for (int end = 0; end < 2; end++) {
        if (is_point(ends[end])) {
            ends[end]->inner = (uint32_t)(ends[!end] - p->nodes);
            ends[end]->bond_order = xml_attribute(&bond->tag, "id");
            return CSIA_OK;
        }
    }
    return pass ? add_bond(p, &bond->tag, ends) : CSIA_OK;
}

/* A page's y runs downwards. Bonds get the mean length that molfiles have. */
static void place_atoms(const struct parser *p)
{
    struct ctab *ctab = p->ctab;
    for (const struct node *node = p->nodes; node < p->nodes + p->node_count; node++)
        if (node->atom != ATOM_NONE)
            memcpy(ctab->atoms[node->atom].xyz, node->xy, sizeof node->xy);
    double sum = 0;
    for (uint32_t i = 0; i < ctab->bond_count; i++) {
        const double *a = ctab->atoms[ctab->bonds[i].a].xyz, *b = ctab->atoms[ctab->bonds[i].b].xyz;
        sum += hypot(a[0] - b[0], a[1] - b[1]);
    }
    double scale = sum > 1e-3 ? 1.5 * ctab->bond_count / sum : 0;
    for (uint32_t v = 0; v < ctab->atom_count; v++) {
        ctab->atoms[v].xyz[0] *= scale;
        ctab->atoms[v].xyz[1] *= -scale;
    }
    ctab_find_dimensions(ctab, false);
}

csia_status parse_cdxml(struct span text, struct ctab *ctab, csia_error *error)
{
    struct parser p = {.ctab = ctab, .error = error};
    csia_status status = collect(&p, text);
    if (status == CSIA_OK)
        status = sort_nodes(&p);
    for (size_t i = 0; status == CSIA_OK && i < p.node_count; i++)
        if (!is_point(&p.nodes[i]) && !is_abbreviation(&p, &p.nodes[i]))
            status = add_atom(&p, &p.nodes[i]);
    for (int pass = 0; pass < 2; pass++)
        for (size_t i = 0; status == CSIA_OK && i < p.bond_count; i++)
            status = read_bond(&p, &p.bonds[i], pass);
    if (status == CSIA_OK && p.node_count)
        place_atoms(&p);
    free(p.nodes);
    free(p.bonds);
    free(p.by_id);
    return status;
}
