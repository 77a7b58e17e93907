/* A molecule's atoms and bonds, for callers who cannot see its arrays. */
#include "molecule/molecule.h"

#include "molecule/periodic.h"

size_t csia_molecule_atom_count(const csia_molecule *molecule)
{
    return (size_t)molecule->atom_count + molecule->hydrogen_count;
}

size_t csia_molecule_bond_count(const csia_molecule *molecule)
{
    return (size_t)molecule->bond_count + molecule->hydrogen_count;
}

static struct atom atom_at(const csia_molecule *molecule, size_t index)
{
    if (index < molecule->atom_count)
        return molecule->atoms[index];
    return (struct atom){.number = molecule->hydrogens[index - molecule->atom_count].number,
                         .element = HYDROGEN};
}

int32_t csia_molecule_atom(const csia_molecule *molecule, size_t atom, csia_atom_property property)
{
    if (atom >= csia_molecule_atom_count(molecule) || (unsigned)property > CSIA_ATOM_IN_RING)
        return 0;
    struct atom found = atom_at(molecule, atom);
    const int32_t values[] = {[CSIA_ATOM_NUMBER] = (int32_t)found.number,
                              [CSIA_ATOM_ELEMENT] = found.element,
                              [CSIA_ATOM_CHARGE] = found.charge,
                              [CSIA_ATOM_ISOTOPE] = found.isotope,
                              [CSIA_ATOM_HYDROGENS] = found.hydrogens,
                              [CSIA_ATOM_AROMATIC] = (found.flags & ATOM_AROMATIC) != 0,
                              [CSIA_ATOM_IN_RING] = (found.flags & ATOM_IN_RING) != 0};
    return values[property];
}

static struct bond bond_at(const csia_molecule *molecule, size_t index)
{
    if (index < molecule->bond_count)
        return molecule->bonds[index];
    uint32_t hydrogen = (uint32_t)index - molecule->bond_count;
    return (struct bond){.a = molecule->hydrogens[hydrogen].parent,
                         .b = molecule->atom_count + hydrogen,
                         .order = 1};
}

int32_t csia_molecule_bond(const csia_molecule *molecule, size_t bond, csia_bond_property property)
{
    if (bond >= csia_molecule_bond_count(molecule) || (unsigned)property > CSIA_BOND_DATIVE)
        return 0;
    struct bond found = bond_at(molecule, bond);
    const int32_t values[] = {[CSIA_BOND_FIRST] = (int32_t)atom_at(molecule, found.a).number,
                              [CSIA_BOND_SECOND] = (int32_t)atom_at(molecule, found.b).number,
                              [CSIA_BOND_ORDER] = found.order,
                              [CSIA_BOND_AROMATIC] = (found.flags & BOND_AROMATIC) != 0,
                              [CSIA_BOND_IN_RING] = (found.flags & BOND_IN_RING) != 0,
                              [CSIA_BOND_DATIVE] = (found.flags & BOND_DATIVE) != 0};
    return values[property];
}

const double *csia_molecule_coordinates(const csia_molecule *molecule)
{
    return molecule->xyz ? molecule->xyz[0] : NULL;
}
