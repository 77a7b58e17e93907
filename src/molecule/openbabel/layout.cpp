#include "molecule/openbabel/openbabel.hpp"

extern "C" {
#include "molecule/openbabel/layout.h"
}

#include <openbabel/atom.h>
#include <openbabel/mcdlutil.h>
#include <vector>

using namespace OpenBabel;

// Open Babel has arrays of fixed sizes that it does not check, and takes seconds over dense cages.
static bool suits_open_babel(const ctab &table, const uint32_t *atoms, uint32_t count)
{
    uint32_t arcs = 0, crowded = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t ring_bonds = 0;
        for (uint32_t arc = table.first[atoms[i]]; arc < table.first[atoms[i] + 1]; arc++)
            ring_bonds += (table.bonds[table.arcs[arc].bond].flags & BOND_IN_RING) != 0;
        if (ctab_degree(&table, atoms[i]) > 6 || ring_bonds > 4)
            return false;
        arcs += ctab_degree(&table, atoms[i]);
        crowded += ring_bonds > 2 ? ring_bonds - 2 : 0;
    }
    // Each ring beyond the first of its system adds two to `crowded`.
    return arcs / 2 <= 150 && crowded <= 24;
}

csia_status layout_by_open_babel(const ctab *table, const uint32_t *atoms, uint32_t count,
                                 double (*xy)[2], csia_error *error)
{
    if (!suits_open_babel(*table, atoms, count))
        return CSIA_ERR_LIMIT;
    return shim::guarded(error, [&] {
        OBMol mol;
        std::vector<int> place(table->atom_count);
        for (uint32_t i = 0; i < count; i++) {
            // Hydrogens and metals would be treated apart.
            mol.NewAtom()->SetAtomicNum(6);
            place[atoms[i]] = static_cast<int>(i + 1);
        }
        for (uint32_t i = 0; i < table->bond_count; i++) {
            const ctab_bond &bond = table->bonds[i];
            if (place[bond.a] && place[bond.b])
                mol.AddBond(place[bond.a], place[bond.b], ctab_order(&bond));
        }
        mol.SetChiralityPerceived();
        generateDiagram(&mol);
        for (uint32_t i = 0; i < count; i++) {
            const OBAtom *placed = mol.GetAtom(place[atoms[i]]);
            xy[atoms[i]][0] = placed->GetX();
            xy[atoms[i]][1] = placed->GetY();
        }
        return CSIA_OK;
    });
}
