#include "molecule/openbabel/openbabel.hpp"

extern "C" {
#include "molecule/openbabel/ring_system.h"
}

#include <openbabel/atom.h>
#include <openbabel/bond.h>

using namespace OpenBabel;

// Open Babel follows the cycles through one end of each ring closure, and shifts some of these
// starting points along its smallest rings, so its answer can depend on the order of the atoms.
// Here every ring bond is a closure and there are no smallest rings: it then follows every cycle,
// and is spared its costliest step.
static void build(const ring_system &system, OBMol &mol)
{
    for (uint32_t i = 0; i < system.atom_count; i++) {
        OBAtom *atom = mol.NewAtom();
        atom->SetAtomicNum(system.atoms[i].element);
        atom->SetFormalCharge(system.atoms[i].charge);
        atom->SetImplicitHCount(system.atoms[i].hydrogens);
        atom->SetInRing(system.atoms[i].member != 0);
    }
    for (uint32_t i = 0; i < system.bond_count; i++) {
        const system_bond &bond = system.bonds[i];
        mol.AddBond(bond.a + 1, bond.b + 1, bond.order);
        OBBond *added = mol.GetBond(static_cast<int>(i));
        added->SetInRing(bond.in_ring != 0);
        added->SetClosure(system.atoms[bond.b].member != 0);
    }
    mol.SetRingAtomsAndBondsPerceived();
    mol.SetClosureBondsPerceived();
    mol.SetSSSRPerceived();
}

csia_status ring_system_aromaticity(const ring_system *system, bool *aromatic, csia_error *error)
{
    return shim::guarded(error, [&] {
        OBMol mol;
        build(*system, mol);
        for (uint32_t i = 0; i < system->bond_count; i++)
            aromatic[i] = mol.GetBond(static_cast<int>(i))->IsAromatic();
        return CSIA_OK;
    });
}
