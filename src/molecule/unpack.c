#include "molecule/unpack.h"

#include "base/error.h"
#include "molecule/periodic.h"

#include <stdlib.h>
#include <string.h>

bool ctab_add_stereo_bond(struct ctab *ctab, const struct stereo_bond *bond)
{
    if (!array_reserve(&ctab->stereo_bonds, &ctab->stereo_bond_capacity,
                       ctab->stereo_bond_count + 1, sizeof *bond))
        return false;
    ctab->stereo_bonds[ctab->stereo_bond_count++] = *bond;
    return true;
}

uint32_t ctab_bond_between(const struct ctab *ctab, uint32_t u, uint32_t v)
{
    if (u != ATOM_NONE)
        FOR_EACH_ARC (arc, ctab, u)
            if (arc->atom == v)
                return arc->bond;
    return ATOM_NONE;
}

/* Indices beyond the atoms are those of the drawn hydrogens, as in `xyz`. */
csia_status unpack_atom(const csia_molecule *molecule, uint32_t index, struct ctab *ctab,
                        csia_error *error)
{
    struct atom atom = {.element = HYDROGEN};
    if (index < molecule->atom_count)
        atom = molecule->atoms[index];
    else
        atom.number = molecule->hydrogens[index - molecule->atom_count].number;
    csia_status status = ctab_add_atom(ctab, atom.element, 0, error);
    if (status != CSIA_OK)
        return status;
    struct ctab_atom *added = &ctab->atoms[ctab->atom_count - 1];
    added->number = atom.number;
    added->isotope = atom.isotope;
    added->charge = atom.charge;
    added->hydrogens = (int8_t)atom.hydrogens;
    if (molecule->xyz)
        memcpy(added->xyz, molecule->xyz[index], sizeof added->xyz);
    ctab->dimensions = molecule->dimensions;
    return CSIA_OK;
}

csia_status unpack_molecule(const csia_molecule *molecule, struct ctab *ctab, csia_error *error)
{
    csia_status status = CSIA_OK;
    for (uint32_t v = 0; status == CSIA_OK && v < molecule->atom_count; v++)
        status = unpack_atom(molecule, v, ctab, error);
    for (uint32_t i = 0; status == CSIA_OK && i < molecule->bond_count; i++) {
        const struct bond *bond = &molecule->bonds[i];
        status = ctab_add_bond(ctab, bond->a, bond->b, ctab_type_of(bond), 0, error);
    }
    for (uint32_t i = 0; status == CSIA_OK && i < molecule->centre_count; i++)
        if (!ctab_add_centre(ctab, &molecule->centres[i]))
            status = FAIL_MEMORY(error);
    for (uint32_t i = 0; status == CSIA_OK && i < molecule->stereo_bond_count; i++)
        if (!ctab_add_stereo_bond(ctab, &molecule->stereo_bonds[i]))
            status = FAIL_MEMORY(error);
    if (status == CSIA_OK)
        status = ctab_link(ctab, error);
    for (uint32_t i = 0; status == CSIA_OK && i < molecule->bond_count; i++)
        ctab->bonds[i].flags |= molecule->bonds[i].flags & BOND_AROMATIC;
    return status;
}

/* `place` receives each atom's and each hydrogen's index in the table. */
static csia_status merge_atoms(const csia_molecule *molecule, uint32_t *place, struct ctab *ctab,
                               csia_error *error)
{
    csia_status status = CSIA_OK;
    uint32_t atoms = molecule->atom_count, hydrogens = molecule->hydrogen_count;
    for (uint32_t v = 0, h = 0; status == CSIA_OK && v + h < atoms + hydrogens;) {
        bool heavy = h == hydrogens ||
                     (v < atoms && molecule->atoms[v].number < molecule->hydrogens[h].number);
        uint32_t index = heavy ? v++ : atoms + h++;
        place[index] = ctab->atom_count;
        status = unpack_atom(molecule, index, ctab, error);
    }
    return status;
}

csia_status unpack_with_hydrogens(const csia_molecule *molecule, struct ctab *ctab,
                                  csia_error *error)
{
    uint32_t *place = calloc(molecule->atom_count + molecule->hydrogen_count, sizeof *place);
    if (!place)
        return FAIL_MEMORY(error);
    csia_status status = merge_atoms(molecule, place, ctab, error);
    for (uint32_t i = 0; status == CSIA_OK && i < molecule->bond_count; i++) {
        const struct bond *bond = &molecule->bonds[i];
        status = ctab_add_bond(ctab, place[bond->a], place[bond->b], ctab_type_of(bond), 0, error);
    }
    for (uint32_t h = 0; status == CSIA_OK && h < molecule->hydrogen_count; h++) {
        uint32_t parent = place[molecule->hydrogens[h].parent];
        ctab->atoms[parent].hydrogens--;
        status =
            ctab_add_bond(ctab, parent, place[molecule->atom_count + h], CTAB_SINGLE, 0, error);
    }
    free(place);
    return status == CSIA_OK ? ctab_link(ctab, error) : status;
}
