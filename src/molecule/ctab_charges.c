/* The charges and bond orders that MOL2, PDB and restraint dictionaries leave out. They follow from
 * valences, the more surely the more hydrogens the record draws. */
#include "molecule/ctab_steps.h"

#include "molecule/periodic.h"

static bool is_chalcogen(unsigned element)
{
    return element == OXYGEN || element == SULFUR || element == SELENIUM || element == TELLURIUM;
}

static bool has_neighbour(const struct ctab *ctab, uint32_t v, unsigned element)
{
    FOR_EACH_ARC (arc, ctab, v)
        if (ctab->atoms[arc->atom].element == element)
            return true;
    return false;
}

/* As in cyanide, an isocyanide or carbon monoxide. */
static bool is_carbon_anion(const struct ctab *ctab, uint32_t v)
{
    return ctab->atoms[v].element == CARBON && ctab_degree(ctab, v) == 1 &&
           ctab_bond_sum(ctab, v) == 3 && !has_neighbour(ctab, v, CARBON);
}

enum ctab_drawn ctab_drawn_hydrogens(const struct ctab *ctab)
{
    uint32_t with = 0, without = 0; /* carbons that draw hydrogens, and that evidently omit them */
    bool polar = false;
    for (uint32_t v = 0; v < ctab->atom_count; v++) {
        const struct ctab_atom *atom = &ctab->atoms[v];
        bool drawn = has_neighbour(ctab, v, HYDROGEN);
        polar |= drawn && atom->element != OXYGEN;
        if (atom->element != CARBON || atom->omitted)
            continue;
        with += drawn;
        without += !drawn && !atom->charge && ctab_degree(ctab, v) < 3 &&
                   ctab_bond_sum(ctab, v) < 4 && !is_carbon_anion(ctab, v) &&
                   !(ctab_degree(ctab, v) == 2 && ctab_in_complex(ctab, v));
    }
    if (with > without || (ctab->listing != LISTS_ANY_HYDROGENS && (with || !without)))
        return DRAWN_ALL;
    return polar ? DRAWN_POLAR : DRAWN_NONE;
}

static bool infers_orders(const struct ctab *ctab)
{
    return ctab->charges_unstated && ctab->drawn == DRAWN_ALL;
}

/* Whether the arc leads to an oxygen, or the like, that shares in an acid's double bonds. */
static bool is_oxo(const struct ctab *ctab, const struct ctab_arc *arc)
{
    const struct ctab_atom *atom = &ctab->atoms[arc->atom];
    unsigned type = ctab->bonds[arc->bond].type;
    return is_chalcogen(atom->element) && ctab_degree(ctab, arc->atom) == 1 && !atom->lower_case &&
           atom->hydrogens <= 0 &&
           (type == CTAB_AROMATIC || (type <= CTAB_DOUBLE && infers_orders(ctab)));
}

/* The sum of bond orders at the centre of an oxoacid or oxide; 0 for an atom that is none. */
static int acid_valence(const struct ctab *ctab, uint32_t v, int oxos)
{
    const struct ctab_atom *atom = &ctab->atoms[v];
    int degree = (int)ctab_degree(ctab, v), sum = ctab_bond_sum(ctab, v);
    FOR_EACH_ARC (arc, ctab, v)
        degree -= ctab->bonds[arc->bond].type == CTAB_COORDINATE;
    if (atom->element == CARBON && (oxos == 1 || atom->charge))
        return 0;
    if (atom->element == CARBON)
        return degree == 3 || ctab->drawn == DRAWN_ALL ? 4 : 3;
    if (atom->element == NITROGEN && oxos == 1)
        return degree > 2 ? sum : 0;
    if (atom->element == NITROGEN)
        return degree == 2 && atom->charge <= 0 ? 3 : sum == 5 && !atom->charge ? 5 : 4;
    int charge = atom->charge > 0 ? atom->charge : 0;
    if (atom->element == PHOSPHORUS || atom->element == ARSENIC)
        return degree == 4 || (degree == 3 && ctab->drawn != DRAWN_ALL) ? 5 - charge : sum;
    if (is_chalcogen(atom->element) && atom->element != OXYGEN)
        return degree == 3 || degree == 4 ? 2 * degree - 2 - charge : oxos == 2 ? 4 : sum;
    return element_is_halogen(atom->element) && oxos == degree ? 2 * degree - 1 - charge : 0;
}

/* Shares out the double bonds of a carboxylate, nitro group, sulfonate, phosphate or the like. An
 * oxygen gets one before a sulfur does, and those left are anions. */
static void settle_acid(struct ctab *ctab, uint32_t v)
{
    struct ctab_atom *centre = &ctab->atoms[v];
    const struct ctab_arc *oxos[CTAB_MAX_DEGREE];
    int count = 0;
    for (int oxygen = 1; oxygen >= 0; oxygen--)
        FOR_EACH_ARC (arc, ctab, v)
            if (is_oxo(ctab, arc) && (ctab->atoms[arc->atom].element == OXYGEN) == oxygen)
                oxos[count++] = arc;
    int valence = count ? acid_valence(ctab, v, count) : 0;
    int lacking = valence - ctab_bond_sum(ctab, v);
    bool nitro = centre->element == NITROGEN && count > 1 && valence == 4;
    if (nitro)
        centre->charge = 1;
    for (int i = 0; valence && i < count; i++) {
        struct ctab_bond *bond = &ctab->bonds[oxos[i]->bond];
        struct ctab_atom *end = &ctab->atoms[oxos[i]->atom];
        bool was_double = bond->type == CTAB_DOUBLE;
        bool is_double = was_double ? lacking >= 0 : lacking > 0 && !end->charge;
        lacking -= is_double - was_double;
        bond->type = is_double ? CTAB_DOUBLE : CTAB_SINGLE;
        if (!is_double && !end->charge && (nitro || ctab->charges_unstated || ctab->drawn))
            end->charge = -1;
    }
}

/* The bonds that the atom lacks for a usual valence, if each aromatic atom gets a double bond. */
static int shortfall(const struct ctab *ctab, uint32_t v)
{
    const struct ctab_atom *atom = &ctab->atoms[v];
    int sum = ctab_bond_sum(ctab, v), aromatic = 0;
    FOR_EACH_ARC (arc, ctab, v)
        aromatic |= ctab->bonds[arc->bond].type == CTAB_AROMATIC;
    int lacking = element_valence(atom->element, atom->charge, sum) - sum - aromatic;
    return lacking > 0 && !atom->saturated ? lacking : 0;
}

/* A carbon that lacks a bond may get it from a full nitrogen, as in an amidinium ion. */
static bool makes_iminium(const struct ctab *ctab, const uint32_t *lacking, uint32_t c, uint32_t n)
{
    return lacking[c] && ctab->atoms[c].element == CARBON && ctab->atoms[n].element == NITROGEN &&
           !ctab->atoms[n].charge && ctab_bond_sum(ctab, n) == 3;
}

/* Programs that work from a topology write every bond as single. Between atoms that lack bonds,
 * these become triple, or are left to ctab_kekulize() as aromatic and redrawn. */
static void open_single_bonds(struct ctab *ctab)
{
    uint32_t *lacking = ctab->scratch.valence.valence;
    for (uint32_t v = 0; v < ctab->atom_count; v++)
        lacking[v] = (uint32_t)shortfall(ctab, v);
    for (int ends_only = 1; ends_only >= 0; ends_only--) {
        for (uint32_t i = 0; i < ctab->bond_count; i++) {
            uint32_t a = ctab->bonds[i].a, b = ctab->bonds[i].b, partners[2] = {0, 0};
            if (ctab->bonds[i].type != CTAB_SINGLE || lacking[a] != 2 || lacking[b] != 2)
                continue;
            for (int end = 0; end < 2; end++)
                FOR_EACH_ARC (arc, ctab, end ? a : b)
                    partners[end] += lacking[arc->atom] == 2;
            if (ends_only && partners[0] > 1 && partners[1] > 1)
                continue;
            ctab->bonds[i].type = CTAB_TRIPLE;
            lacking[a] = lacking[b] = 0;
        }
    }
    for (uint32_t i = 0; i < ctab->bond_count; i++) {
        struct ctab_bond *bond = &ctab->bonds[i];
        uint32_t a = bond->a, b = bond->b;
        if (bond->type == CTAB_SINGLE &&
            ((lacking[a] && lacking[b]) || makes_iminium(ctab, lacking, a, b) ||
             makes_iminium(ctab, lacking, b, a))) {
            bond->type = CTAB_AROMATIC;
            bond->flags |= BOND_REDRAWN;
        }
    }
}

/* Antechamber draws some anions with a double bond to nitrogen that belongs elsewhere: a
 * hydroxamate as C([O-])=[NH+], a sulfonamide as S([O-])=N, and a tetrazolide with =[N+]= in its
 * ring. */
static void lower_misplaced_bonds(struct ctab *ctab, uint32_t n)
{
    bool cation = ctab_bond_sum(ctab, n) == 4;
    FOR_EACH_ARC (arc, ctab, n) {
        unsigned element = ctab->atoms[arc->atom].element;
        bool bent = cation && ctab_degree(ctab, n) == 2 && ctab_in_small_ring(ctab, arc->bond, 7);
        if (ctab->bonds[arc->bond].type == CTAB_DOUBLE &&
            (bent || ((element == SULFUR || (cation && element == CARBON)) &&
                      ctab_find_terminal(ctab, arc->atom, OXYGEN, 0, CTAB_SINGLE))))
            ctab->bonds[arc->bond].type = CTAB_SINGLE;
    }
}

void ctab_settle_groups(struct ctab *ctab)
{
    for (uint32_t v = 0; infers_orders(ctab) && v < ctab->atom_count; v++)
        if (ctab->atoms[v].element == NITROGEN && !ctab->atoms[v].charge)
            lower_misplaced_bonds(ctab, v);
    for (uint32_t i = 0; i < ctab->bond_count; i++) {
        const struct ctab_bond *bond = &ctab->bonds[i];
        if (bond->flags & BOND_IN_RING || (bond->type != CTAB_AROMATIC && !infers_orders(ctab)))
            continue;
        bool a_ends = ctab_degree(ctab, bond->a) == 1;
        uint32_t centre = a_ends ? bond->b : bond->a;
        struct ctab_arc arc = {a_ends ? bond->a : bond->b, i};
        if (ctab_degree(ctab, centre) > 1 && is_oxo(ctab, &arc))
            settle_acid(ctab, centre);
    }
    if (infers_orders(ctab))
        open_single_bonds(ctab);
}

/* A ligand that lacks a bond, and cannot be lacking a hydrogen, is bound by a plain one. */
static void bind_anionic_ligand(struct ctab *ctab, uint32_t v)
{
    const struct ctab_atom *atom = &ctab->atoms[v];
    if (!ctab->drawn && !element_is_halogen(atom->element))
        return;
    FOR_EACH_ARC (arc, ctab, v) {
        struct ctab_bond *bond = &ctab->bonds[arc->bond];
        if (bond->type == CTAB_COORDINATE &&
            (atom->element != CARBON || ctab->drawn == DRAWN_ALL) &&
            ctab_bond_sum(ctab, v) < element_valence(atom->element, atom->charge, 0) &&
            (atom->element != OXYGEN || ctab_degree(ctab, v) > 1 || ctab->drawn == DRAWN_ALL))
            bond->type = CTAB_SINGLE;
    }
}

/* The charge that an atom's own bonds call for. */
static int charge_by_valence(const struct ctab *ctab, uint32_t v)
{
    unsigned element = ctab->atoms[v].element;
    int bonds = ctab_bond_sum(ctab, v), degree = (int)ctab_degree(ctab, v);
    if (element_is_metal(element))
        return degree ? 0 : element_ion_charge(element);
    if (ctab_metal_bonds(ctab, v))
        return 0;
    if (element == NITROGEN)
        return bonds == 4 ? 1 : -(bonds == 2 && ctab->drawn);
    if (is_chalcogen(element))
        return bonds == 3 ? 1 : -(bonds == 1 && ctab->drawn);
    if (element == PHOSPHORUS || element == ARSENIC)
        return bonds == 6 ? -1 : bonds == 4 && degree == 4;
    if (element_is_halogen(element))
        return bonds == 2 && element == IODINE
                   ? (has_neighbour(ctab, v, CARBON) ? 1 : -1)
                   : -(!bonds && (ctab->drawn || ctab->atom_count == 1));
    if (element == BORON)
        return -(bonds == 4);
    return -(is_carbon_anion(ctab, v) &&
             (ctab->drawn == DRAWN_ALL || ctab_degree(ctab, ctab->arcs[ctab->first[v]].atom) == 2));
}

/* The end of an N-oxide or azide is an anion even where no hydrogens are drawn. */
static void charge_end_of(struct ctab *ctab, uint32_t v)
{
    FOR_EACH_ARC (arc, ctab, v)
        if (ctab->atoms[arc->atom].charge < 0)
            return;
    const struct ctab_arc *end = ctab_find_terminal(ctab, v, OXYGEN, 0, CTAB_SINGLE);
    if (!end)
        end = ctab_find_terminal(ctab, v, NITROGEN, 0, CTAB_DOUBLE);
    if (end)
        ctab->atoms[end->atom].charge = -1;
}

void ctab_infer_charges(struct ctab *ctab)
{
    int net = 0;
    for (uint32_t v = 0; v < ctab->atom_count; v++) {
        struct ctab_atom *atom = &ctab->atoms[v];
        bind_anionic_ligand(ctab, v);
        if (!atom->charge && !atom->omitted)
            atom->charge = (int8_t)charge_by_valence(ctab, v);
    }
    for (uint32_t v = 0; v < ctab->atom_count; v++)
        if (ctab->atoms[v].element == NITROGEN && ctab->atoms[v].charge == 1 &&
            ctab_bond_sum(ctab, v) == 4)
            charge_end_of(ctab, v);
    for (uint32_t v = 0; v < ctab->atom_count; v++)
        net += ctab->atoms[v].charge;
    /* A lone halogen beside a cation is its counter-ion. */
    for (uint32_t v = 0; net > 0 && v < ctab->atom_count; v++) {
        struct ctab_atom *atom = &ctab->atoms[v];
        if (element_is_halogen(atom->element) && !atom->charge && !ctab_degree(ctab, v)) {
            atom->charge = -1;
            net--;
        }
    }
}
