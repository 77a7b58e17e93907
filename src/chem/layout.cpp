#include "chem/openbabel.hpp"

extern "C" {
#include "chem/layout.h"
}

#include <openbabel/atom.h>
#include <openbabel/mcdlutil.h>
#include <vector>

using namespace OpenBabel;

static bool is_within_limits(const ctab &table, const uint32_t *atoms, uint32_t count)
{
    uint32_t arcs = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (ctab_degree(&table, atoms[i]) > LAYOUT_MAX_DEGREE)
            return false;
        arcs += ctab_degree(&table, atoms[i]);
    }
    return count <= LAYOUT_MAX_ATOMS && arcs / 2 <= LAYOUT_MAX_ATOMS;
}

csia_status layout_piece(const ctab *table, const uint32_t *atoms, uint32_t count, double (*xy)[2],
                         csia_error *error)
{
    if (!is_within_limits(*table, atoms, count))
        return FAIL(error, CSIA_ERR_LIMIT, "too large to draw");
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
                mol.AddBond(place[bond.a], place[bond.b], bond.type);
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
