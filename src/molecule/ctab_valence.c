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

const struct ctab_arc *ctab_find_terminal(const struct ctab *ctab, uint32_t v, unsigned element,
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

/* RDKit counts a dative bond in the stated valence of its acceptor. Others count it in the
 * donor's, which shows when that is more than the usual one. */
static int stated_valence(const struct ctab *ctab, uint32_t v, int usual)
{
    int valence = ctab->atoms[v].valence - ctab_accepted(ctab, v);
    int without = valence - ctab_donated(ctab, v);
    return without >= usual ? without : valence;
}

static int count_hydrogens(const struct ctab *ctab, uint32_t v, int bonds)
{
    const struct ctab_atom *atom = &ctab->atoms[v];
    int valence = element_valence(atom->element, atom->charge, bonds);
    if (atom->hydrogens != CTAB_UNSTATED)
        return atom->hydrogens;
    bool listed = ctab->listing == LISTS_ALL_HYDROGENS && ctab->drawn == DRAWN_ALL;
    /* As a sulfur between three metals does. */
    bool bridges = valence > bonds && bonds > element_valence(atom->element, atom->charge, 0) &&
                   ctab_metal_bonds(ctab, v);
    if (atom->valence != CTAB_UNSTATED)
        valence = stated_valence(ctab, v, valence < 0 ? INT8_MAX : valence);
    else if (listed || bridges)
        return 0;
    else
        valence -= atom->unpaired;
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
    const struct ctab_arc *arc = ctab_find_terminal(ctab, v, OXYGEN, 0, CTAB_DOUBLE);
    if (!arc)
        arc = ctab_find_terminal(ctab, v, NITROGEN, 0, CTAB_TRIPLE);
    if (arc)
        shift_pair(ctab, v, arc, -1);
}

/* Heavier non-metals take the double bond: [S+][O-] becomes S=O. Phosphorus takes only one. */
static void join_charges(struct ctab *ctab, uint32_t v)
{
    const struct ctab_arc *arc;
    if (ctab->atoms[v].element == PHOSPHORUS && ctab_find_terminal(ctab, v, OXYGEN, 0, CTAB_DOUBLE))
        return;
    while (ctab->atoms[v].charge > 0 &&
           (arc = ctab_find_terminal(ctab, v, OXYGEN, -1, CTAB_SINGLE)))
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

bool ctab_in_complex(const struct ctab *ctab, uint32_t v)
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
    uint32_t *sums = ctab->scratch.valence.valence;
    for (uint32_t v = 0; v < ctab->atom_count; v++) {
        struct ctab_atom *atom = &ctab->atoms[v];
        int bonds = ctab_bond_sum(ctab, v);
        int stated = atom->hydrogens > 0 ? atom->hydrogens : 0;
        atom->implied = atom->hydrogens == CTAB_UNSTATED && atom->valence == CTAB_UNSTATED;
        if (is_impossible(atom, bonds + stated)) {
            csia_status status =
                ctab_in_complex(ctab, v) ? CSIA_OK : report_valence(ctab, v, bonds + stated, error);
            if (status != CSIA_OK)
                return status;
            atom->hydrogens = (int8_t)stated;
        }
        atom->hydrogens = (int8_t)count_hydrogens(ctab, v, bonds);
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
