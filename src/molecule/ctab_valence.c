#include "molecule/ctab_steps.h"

#include "base/error.h"
#include "molecule/periodic.h"

bool ctab_is_plain_hydrogen(const struct ctab *ctab, uint32_t v)
{
    const struct ctab_atom *atom = &ctab->atoms[v];
    if (atom->element != HYDROGEN || atom->charge || atom->isotope || atom->hydrogens > 0 ||
        ctab_degree(ctab, v) != 1)
        return false;
    const struct ctab_arc *arc = &ctab->arcs[ctab->first[v]];
    return ctab->bonds[arc->bond].type == CTAB_SINGLE && ctab->atoms[arc->atom].element != HYDROGEN;
}

/* An arc from v to a neighbour with no other bond and no hydrogen, or NULL. */
static const struct ctab_arc *find_terminal(const struct ctab *ctab, uint32_t v, unsigned element,
                                            int charge, enum ctab_bond_type type)
{
    FOR_EACH_ARC (arc, ctab, v) {
        const struct ctab_atom *atom = &ctab->atoms[arc->atom];
        if (atom->element == element && atom->charge == charge && atom->hydrogens <= 0 &&
            ctab->bonds[arc->bond].type == type && ctab_degree(ctab, arc->atom) == 1)
            return arc;
    }
    return NULL;
}

static bool draws_hydrogens(const struct ctab *ctab)
{
    for (uint32_t v = 0; v < ctab->atom_count; v++)
        if (ctab->atoms[v].element == HYDROGEN && ctab_degree(ctab, v) &&
            ctab->atoms[ctab->arcs[ctab->first[v]].atom].element != OXYGEN)
            return true;
    return false;
}

/* Onium centres are charged by their bonds. Where the file draws hydrogens, so are the
 * heteroatoms that lack one. */
static void infer_charges(struct ctab *ctab)
{
    bool complete = draws_hydrogens(ctab);
    for (uint32_t v = 0; v < ctab->atom_count; v++) {
        struct ctab_atom *atom = &ctab->atoms[v];
        int bonds = ctab_bond_sum(ctab, v);
        if (atom->element == NITROGEN && !atom->charge && bonds == 4) {
            atom->charge = 1;
            const struct ctab_arc *oxide = find_terminal(ctab, v, OXYGEN, 0, CTAB_SINGLE);
            if (!oxide)
                oxide = find_terminal(ctab, v, NITROGEN, 0, CTAB_DOUBLE);
            if (oxide)
                ctab->atoms[oxide->atom].charge = -1;
        } else if (!atom->charge && atom->hydrogens == CTAB_UNSTATED) {
            bool chalcogen = atom->element == OXYGEN || atom->element == SULFUR;
            if (chalcogen && bonds == 3)
                atom->charge = 1;
            else if ((atom->element == BORON && bonds == 4) ||
                     (complete && bonds == 1 && chalcogen) ||
                     (complete && bonds == 2 && atom->element == NITROGEN))
                atom->charge = -1;
        }
    }
}

static int count_hydrogens(const struct ctab_atom *atom, int bonds)
{
    if (atom->hydrogens != CTAB_UNSTATED)
        return atom->hydrogens;
    int valence = (int)atom->valence;
    if (valence == CTAB_UNSTATED)
        valence = element_valence(atom->element, atom->charge, bonds) - atom->unpaired;
    return valence > bonds ? valence - bonds : 0;
}

/* Moves an electron pair from the far atom into the bond (+1), or out of the bond to it (-1). */
static void shift_pair(struct ctab *ctab, uint32_t v, const struct ctab_arc *arc, int step)
{
    ctab->bonds[arc->bond].type = (uint8_t)(ctab->bonds[arc->bond].type + step);
    ctab->bonds[arc->bond].flags |= BOND_REDRAWN;
    ctab->atoms[v].charge = (int8_t)(ctab->atoms[v].charge - step);
    ctab->atoms[arc->atom].charge = (int8_t)(ctab->atoms[arc->atom].charge + step);
}

/* Nitrogen never has five bonds: N(=O)=O becomes [N+](=O)[O-], and N=N#N becomes N=[N+]=[N-]. */
static void separate_charges(struct ctab *ctab, uint32_t v)
{
    const struct ctab_arc *arc = find_terminal(ctab, v, OXYGEN, 0, CTAB_DOUBLE);
    if (!arc)
        arc = find_terminal(ctab, v, NITROGEN, 0, CTAB_TRIPLE);
    if (arc)
        shift_pair(ctab, v, arc, -1);
}

/* Heavier non-metals take the double bond: [S+][O-] becomes S=O. Phosphorus takes only one. */
static void join_charges(struct ctab *ctab, uint32_t v)
{
    const struct ctab_arc *arc;
    if (ctab->atoms[v].element == PHOSPHORUS && find_terminal(ctab, v, OXYGEN, 0, CTAB_DOUBLE))
        return;
    while (ctab->atoms[v].charge > 0 && (arc = find_terminal(ctab, v, OXYGEN, -1, CTAB_SINGLE)))
        shift_pair(ctab, v, arc, 1);
}

static bool takes_oxo(unsigned element)
{
    return element == PHOSPHORUS || element == ARSENIC || element == SULFUR ||
           element == SELENIUM || (element_is_halogen(element) && element != FLUORINE);
}

/* Only the elements whose valences are beyond dispute are checked. */
static bool is_impossible(const struct ctab_atom *atom, int bonds)
{
    if (atom->element < CARBON || atom->element > FLUORINE)
        return false;
    if (atom->element == NITROGEN && !atom->charge)
        return bonds == 4 || bonds > 5;
    return element_valence(atom->element, atom->charge, bonds) < 0;
}

/* Complexes and boron clusters are drawn with more bonds than valences allow. */
static bool in_complex(const struct ctab *ctab, uint32_t v)
{
    FOR_EACH_ARC (arc, ctab, v) {
        unsigned element = ctab->atoms[arc->atom].element;
        if (element == BORON || element_is_metal(element))
            return true;
    }
    return false;
}

static csia_status report_valence(struct ctab *ctab, uint32_t v, int bonds, csia_error *error)
{
    const struct ctab_atom *atom = &ctab->atoms[v];
    const char *symbol = element_symbol(atom->element);
    if (ctab->unterminated) {
        ctab->fault_line = atom->line;
        return FAIL(error, CSIA_ERR_RECORD,
                    "truncated: \"M  END\" is missing, and so is the charge of atom %u (%s)", v + 1,
                    symbol);
    }
    ctab_warn(ctab, "atom %u (%s, charge %d) has an impossible valence of %d", v + 1, symbol,
              atom->charge, bonds);
    return CSIA_OK;
}

csia_status ctab_settle_valences(struct ctab *ctab, csia_error *error)
{
    if (ctab->charges_unstated)
        infer_charges(ctab);
    uint32_t *sums = ctab->scratch.valence.valence;
    for (uint32_t v = 0; v < ctab->atom_count; v++) {
        struct ctab_atom *atom = &ctab->atoms[v];
        int bonds = ctab_bond_sum(ctab, v);
        int stated = atom->hydrogens > 0 ? atom->hydrogens : 0;
        if (is_impossible(atom, bonds + stated)) {
            csia_status status =
                in_complex(ctab, v) ? CSIA_OK : report_valence(ctab, v, bonds + stated, error);
            if (status != CSIA_OK)
                return status;
            atom->hydrogens = (int8_t)stated;
        }
        atom->hydrogens = (int8_t)count_hydrogens(atom, bonds);
        sums[v] = (uint32_t)(bonds + atom->hydrogens);
    }
    for (uint32_t v = 0; v < ctab->atom_count; v++) {
        const struct ctab_atom *atom = &ctab->atoms[v];
        if (atom->element == NITROGEN && !atom->charge && sums[v] == 5)
            separate_charges(ctab, v);
        else if (atom->charge > 0 && takes_oxo(atom->element))
            join_charges(ctab, v);
    }
    return CSIA_OK;
}
