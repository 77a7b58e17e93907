// A molecule that Open Babel has read, as the arrays of a connection table.
#include "molecule/openbabel/openbabel.hpp"

extern "C" {
#include "molecule/openbabel/read_process.h"
}

#include <algorithm>
#include <climits>
#include <openbabel/atom.h>
#include <openbabel/bond.h>
#include <openbabel/obiter.h>
#include <openbabel/stereo/cistrans.h>
#include <openbabel/stereo/tetrahedral.h>
#include <stdexcept>
#include <vector>

using namespace OpenBabel;

namespace
{

// Not by std::to_string, whose table would be a symbol that the static library cannot hide.
[[noreturn]] void refuse(const char *format, unsigned number)
{
    csia_error cause;
    error_write(&cause, format, number);
    throw std::runtime_error(cause.message);
}

ctab_atom atom_of(OBAtom &from, bool guessed, bool counts_hydrogens)
{
    if (from.GetAtomicNum() > 118 || (guessed && !from.GetAtomicNum()) ||
        std::abs(from.GetFormalCharge()) > CTAB_MAX_CHARGE ||
        from.GetIsotope() > CTAB_MAX_ISOTOPE || from.GetImplicitHCount() > CTAB_MAX_HYDROGENS)
        refuse("atom %u has an unknown element, or an impossible charge, isotope or hydrogen count",
               from.GetIdx());
    ctab_atom atom{};
    from.GetVector().Get(atom.xyz);
    atom.element = static_cast<uint8_t>(from.GetAtomicNum());
    atom.isotope = from.GetIsotope();
    atom.charge =
        static_cast<int8_t>(guessed && from.GetExplicitDegree() ? 0 : from.GetFormalCharge());
    atom.hydrogens = static_cast<int8_t>(counts_hydrogens && !guessed ? from.GetImplicitHCount()
                                                                      : CTAB_UNSTATED);
    atom.valence = CTAB_UNSTATED;
    return atom;
}

ctab_bond bond_of(OBBond &from)
{
    unsigned order = from.GetBondOrder();
    if (order < 1 || (order > 3 && order != 5))
        refuse("a bond has the order %u", order);
    ctab_bond bond{};
    bond.a = from.GetBeginAtomIdx() - 1;
    bond.b = from.GetEndAtomIdx() - 1;
    bond.type = static_cast<uint8_t>(order == 5 ? unsigned{CTAB_AROMATIC} : order);
    bond.mark = from.IsWedge()         ? MARK_WEDGE
                : from.IsHash()        ? MARK_HASH
                : from.IsWedgeOrHash() ? MARK_EITHER
                                       : MARK_NONE;
    return bond;
}

// A hydrogen that is not drawn may also go by the id of its centre.
uint32_t index_of(OBMol &mol, OBStereo::Ref id, OBStereo::Ref centre = OBStereo::NoRef)
{
    OBAtom *atom = id == OBStereo::ImplicitRef || id == centre ? nullptr : mol.GetAtomById(id);
    return atom ? atom->GetIdx() - 1 : ATOM_NONE;
}

void add_centre(OBMol &mol, const OBTetrahedralStereo &stereo, std::vector<stereo_centre> &centres)
{
    OBTetrahedralStereo::Config config = stereo.GetConfig(OBStereo::AntiClockwise);
    if (!config.specified || config.refs.size() != 3)
        return;
    auto at = [&](OBStereo::Ref id) { return index_of(mol, id, config.center); };
    centres.push_back(
        {index_of(mol, config.center),
         {at(config.from), at(config.refs[0]), at(config.refs[1]), at(config.refs[2])}});
}

// On which side of the double bond the end's lowest neighbour lies, as 1 or -1; 0 if unknown. In
// the shape of a U, the first and last references are on one side. A reader may name only one
// neighbour of an end, and that may be a hydrogen.
int side_of_lowest(OBAtom *end, const OBAtom *partner, const OBStereo::Refs &refs)
{
    unsigned lowest = UINT_MAX, named = 0;
    int side = 0;
    FOR_NBORS_OF_ATOM (other, end) {
        if (&*other == partner)
            continue;
        lowest = std::min(lowest, other->GetIdx());
        auto place = std::find(refs.begin(), refs.end(), other->GetId());
        if (place != refs.end()) {
            named = other->GetIdx();
            side = place == refs.begin() || place + 1 == refs.end() ? 1 : -1;
        }
    }
    return named == lowest ? side : -side;
}

void mark_double_bond(OBMol &mol, const OBCisTransStereo &stereo, std::vector<ctab_bond> &bonds)
{
    OBCisTransStereo::Config config = stereo.GetConfig(OBStereo::ShapeU);
    OBAtom *a = mol.GetAtomById(config.begin), *b = mol.GetAtomById(config.end);
    const OBBond *bond = config.specified && a && b ? mol.GetBond(a, b) : nullptr;
    if (!bond || bond->GetBondOrder() != 2)
        return;
    int sides = side_of_lowest(a, b, config.refs) * side_of_lowest(b, a, config.refs);
    if (sides)
        bonds.at(bond->GetIdx()).mark = sides > 0 ? MARK_CIS : MARK_TRANS;
}

template <typename Item> std::string bytes_of(const Item *items, size_t count)
{
    return count ? std::string(reinterpret_cast<const char *>(items), count * sizeof *items) : "";
}

} // namespace

std::string shim::to_reply(OBMol &mol, bool guessed, bool counts_hydrogens,
                           const std::string &warning)
{
    std::vector<ctab_atom> atoms;
    std::vector<ctab_bond> bonds;
    std::vector<stereo_centre> centres;
    reply_header header{};
    header.dimensions = mol.Has3D() ? 3 : mol.Has2D() ? 2 : 0;
    header.bonds_unstated = guessed;
    header.charges_unstated = !counts_hydrogens && header.dimensions == 3;
    FOR_ATOMS_OF_MOL (atom, mol) {
        atoms.push_back(atom_of(*atom, guessed, counts_hydrogens));
        header.charges_unstated &= !atom->GetFormalCharge();
    }
    if (!guessed)
        FOR_BONDS_OF_MOL (bond, mol)
            bonds.push_back(bond_of(*bond));
    // What coordinates show is read from them, as for every other format.
    for (OBGenericData *data : mol.GetAllData(OBGenericDataType::StereoData)) {
        OBStereo::Type type = static_cast<OBStereoBase *>(data)->GetType();
        if (type == OBStereo::Tetrahedral && header.dimensions < 3 && !guessed)
            add_centre(mol, *static_cast<OBTetrahedralStereo *>(data), centres);
        else if (type == OBStereo::CisTrans && !header.dimensions && !guessed)
            mark_double_bond(mol, *static_cast<OBCisTransStereo *>(data), bonds);
    }
    header.atom_count = static_cast<uint32_t>(atoms.size());
    header.bond_count = static_cast<uint32_t>(bonds.size());
    header.centre_count = static_cast<uint32_t>(centres.size());
    warning.copy(header.warning, sizeof header.warning - 1);
    return bytes_of(&header, 1) + bytes_of(atoms.data(), atoms.size()) +
           bytes_of(bonds.data(), bonds.size()) + bytes_of(centres.data(), centres.size()) +
           mol.GetTitle();
}
