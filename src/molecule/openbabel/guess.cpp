#include "molecule/openbabel/openbabel.hpp"

extern "C" {
#include "molecule/ctab_steps.h"
#include "molecule/openbabel/guess.h"
#include "molecule/periodic.h"
}

#include <algorithm>
#include <cmath>
#include <openbabel/atom.h>
#include <openbabel/bond.h>
#include <openbabel/elements.h>
#include <openbabel/ring.h>
#include <vector>

using namespace OpenBabel;

namespace
{

// Open Babel's search for the smallest rings grows steeply with their number.
constexpr uint32_t max_ring_closures = 1500;

csia_status too_large(csia_error *error)
{
    return FAIL(error, CSIA_ERR_RECORD,
                "too large to guess its bonds: the limits are %u atoms and %u rings",
                GUESS_MAX_ATOMS, max_ring_closures);
}

// With single bonds only, and none that is coordinate. Returns the table's index of each bond.
std::vector<uint32_t> build(const ctab &table, OBMol &mol)
{
    std::vector<uint32_t> origin;
    mol.BeginModify();
    for (uint32_t v = 0; v < table.atom_count; v++) {
        const ctab_atom &from = table.atoms[v];
        OBAtom *atom = mol.NewAtom();
        atom->SetAtomicNum(from.element);
        atom->SetFormalCharge(from.charge);
        atom->SetVector(from.xyz[0], from.xyz[1], from.xyz[2]);
    }
    for (uint32_t i = 0; i < table.bond_count; i++) {
        const ctab_bond &bond = table.bonds[i];
        if (bond.type == CTAB_COORDINATE)
            continue;
        mol.AddBond(static_cast<int>(bond.a + 1), static_cast<int>(bond.b + 1), 1);
        origin.push_back(i);
    }
    mol.EndModify();
    mol.SetDimension(3);
    return origin;
}

double distance(const ctab_atom &a, const ctab_atom &b)
{
    return std::hypot(a.xyz[0] - b.xyz[0], a.xyz[1] - b.xyz[1], a.xyz[2] - b.xyz[2]);
}

bool within_reach(const ctab_atom &a, const ctab_atom &b)
{
    double reach = OBElements::GetCovalentRad(a.element) + OBElements::GetCovalentRad(b.element);
    double apart = distance(a, b);
    return apart > 0.4 && apart < reach + 0.4 && (a.element != HYDROGEN || b.element != HYDROGEN);
}

// Flat, and with the short bonds of a conjugated ring.
bool looks_aromatic(OBMol &mol, const std::vector<int> &path)
{
    size_t size = path.size();
    if (size != 5 && size != 6)
        return false;
    auto at = [&](size_t i) { return mol.GetAtom(path[i % size]); };
    for (size_t i = 0; i < size; i++) {
        double single = OBElements::GetCovalentRad(at(i)->GetAtomicNum()) +
                        OBElements::GetCovalentRad(at(i + 1)->GetAtomicNum());
        bool with_carbon = at(i)->GetAtomicNum() == CARBON || at(i + 1)->GetAtomicNum() == CARBON;
        if (at(i)->GetExplicitDegree() > 3 ||
            at(i)->GetDistance(at(i + 1)) > single + (with_carbon ? -0.025 : 0.03) ||
            std::fabs(mol.GetTorsion(at(i), at(i + 1), at(i + 2), at(i + 3))) > 12)
            return false;
    }
    return true;
}

// Open Babel gives up on a ring like pyrrole's when no hydrogen shows which atom has the lone pair.
// Such rings are kekulized afresh; if that fails too, its guess stands.
void mend_flat_rings(ctab &table, OBMol &mol, const std::vector<uint32_t> &origin)
{
    std::vector<ctab_bond> guessed(table.bonds, table.bonds + table.bond_count);
    for (OBRing *ring : mol.GetSSSR()) {
        const std::vector<int> &path = ring->_path;
        if (!looks_aromatic(mol, path))
            continue;
        for (size_t i = 0; i < path.size(); i++)
            table.bonds[origin[mol.GetBond(path[i], path[(i + 1) % path.size()])->GetIdx()]].type =
                CTAB_AROMATIC;
    }
    if (ctab_kekulize(&table, nullptr) != CSIA_OK)
        std::copy(guessed.begin(), guessed.end(), table.bonds);
    table.fault_line = 0;
}

// Of two like end atoms, as in a carboxylate or an amidinium ion, the one with the higher stated
// charge has the double bond.
void follow_charges(ctab &table, uint32_t centre)
{
    const ctab_arc *first = table.arcs + table.first[centre];
    const ctab_arc *last = table.arcs + table.first[centre + 1];
    for (const ctab_arc *has = first; has < last; has++) {
        for (const ctab_arc *lacks = first; lacks < last; lacks++) {
            const ctab_atom &from = table.atoms[has->atom], &to = table.atoms[lacks->atom];
            uint8_t &from_type = table.bonds[has->bond].type,
                    &to_type = table.bonds[lacks->bond].type;
            if (from_type == CTAB_DOUBLE && to_type == CTAB_SINGLE && from.element == to.element &&
                from.charge < to.charge && ctab_degree(&table, lacks->atom) == 1)
                std::swap(from_type, to_type);
        }
    }
}

// Makes the bonds of metals coordinate, and refuses other atoms that have too many.
csia_status set_metals_aside(ctab &table, csia_error *error)
{
    for (uint32_t v = 0; v < table.atom_count; v++) {
        unsigned element = table.atoms[v].element, bonds = 0;
        for (uint32_t i = table.first[v]; i < table.first[v + 1]; i++) {
            const ctab_arc &arc = table.arcs[i];
            if (element_is_metal(element) || element_is_metal(table.atoms[arc.atom].element))
                table.bonds[arc.bond].type = CTAB_COORDINATE;
            else
                bonds++;
        }
        if (bonds > (element == HYDROGEN ? 2U : 7U)) {
            table.fault_line = table.atoms[v].line;
            return FAIL(error, CSIA_ERR_RECORD, "atom %u has %u neighbours; do atoms overlap?",
                        v + 1, bonds);
        }
    }
    return CSIA_OK;
}

} // namespace

csia_status guess_connections(ctab *table, csia_error *error)
{
    return shim::guarded(error, [&] {
        std::vector<bool> bonded(table->atom_count);
        std::vector<uint32_t> order;
        for (uint32_t i = 0; i < table->bond_count; i++)
            bonded[table->bonds[i].a] = bonded[table->bonds[i].b] = true;
        const ctab_atom *atoms = table->atoms;
        for (uint32_t v = 0; v < table->atom_count; v++)
            if (!atoms[v].omitted && atoms[v].element && !element_is_metal(atoms[v].element))
                order.push_back(v);
        if (std::all_of(order.begin(), order.end(), [&](uint32_t v) { return bonded[v]; }))
            return CSIA_OK;
        if (table->atom_count > GUESS_MAX_ATOMS)
            return too_large(error);
        std::stable_sort(order.begin(), order.end(),
                         [&](uint32_t a, uint32_t b) { return atoms[a].xyz[0] < atoms[b].xyz[0]; });
        const double longest_bond = 3.5;
        csia_status status = CSIA_OK;
        for (auto a = order.begin(); a != order.end(); ++a)
            for (auto b = a + 1; status == CSIA_OK && b != order.end() &&
                                 atoms[*b].xyz[0] - atoms[*a].xyz[0] < longest_bond;
                 ++b)
                if (!(bonded[*a] && bonded[*b]) && within_reach(atoms[*a], atoms[*b]))
                    status = ctab_add_bond(table, *a, *b, CTAB_SINGLE, 0, error);
        return status;
    });
}

double relative_length(const ctab *table, const ctab_bond *bond)
{
    const ctab_atom &a = table->atoms[bond->a], &b = table->atoms[bond->b];
    return distance(a, b) /
           (OBElements::GetCovalentRad(a.element) + OBElements::GetCovalentRad(b.element));
}

csia_status guess_check(ctab *table, csia_error *error)
{
    if (table->atom_count > GUESS_MAX_ATOMS ||
        table->bond_count > table->atom_count + max_ring_closures)
        return too_large(error);
    csia_status status = ctab_link(table, error);
    return status == CSIA_OK ? set_metals_aside(*table, error) : status;
}

csia_status guess_orders(ctab *table, csia_error *error)
{
    csia_status status = guess_check(table, error);
    if (status != CSIA_OK)
        return status;
    return shim::guarded(error, [&] {
        OBMol mol;
        std::vector<uint32_t> origin = build(*table, mol);
        mol.PerceiveBondOrders();
        for (size_t i = 0; i < origin.size(); i++) {
            unsigned order = mol.GetBond(static_cast<int>(i))->GetBondOrder();
            if (table->bonds[origin[i]].type == CTAB_SINGLE && order <= CTAB_TRIPLE)
                table->bonds[origin[i]].type = static_cast<uint8_t>(order);
        }
        for (uint32_t v = 0; v < table->atom_count; v++)
            follow_charges(*table, v);
        mend_flat_rings(*table, mol, origin);
        return CSIA_OK;
    });
}
