#include "molecule/openbabel/openbabel.hpp"

#include <dlfcn.h>
#include <mutex>
#include <openbabel/atom.h>
#include <openbabel/bond.h>
#include <openbabel/bondtyper.h>
#include <openbabel/oberror.h>
#include <openbabel/phmodel.h>
#include <openbabel/plugin.h>
#include <openbabel/stereo/cistrans.h>
#include <openbabel/stereo/tetrahedral.h>
#include <openbabel/typer.h>
#include <pthread.h>
#include <stdexcept>
#include <string>

// The library exports these, but its headers leave them out.
namespace OpenBabel
{
extern thread_local OB_IMPORT OBBondTyper bondtyper;
extern thread_local OB_IMPORT OBPhModel phmodel;
} // namespace OpenBabel

using namespace OpenBabel;

const char *csia_openbabel_version(void)
{
    return BABEL_VERSION;
}

namespace
{

// Silences the log and holds back the loading of every plug-in. Both are restored, for a program
// that uses Open Babel itself as well.
class Hushed
{
  public:
    Hushed() : stream(obErrorLog.GetOutputStream()), loaded(Plugins::flag())
    {
        obErrorLog.SetOutputStream(&nowhere);
        Plugins::flag() = 1;
    }
    ~Hushed()
    {
        Plugins::flag() = loaded;
        obErrorLog.SetOutputStream(stream);
    }
    Hushed(const Hushed &) = delete;
    Hushed &operator=(const Hushed &) = delete;

  private:
    struct Plugins : OBPlugin {
        static int &flag()
        {
            return AllPluginsLoaded;
        }
    };

    std::ostream nowhere{nullptr};
    std::ostream *stream;
    int loaded;
};

// Open Babel looks for a table's file in the working directory first, unless its name is a full
// path. If that file is missing, it takes the copy that is compiled in.
struct Table : OBGlobalDataBase {
    static void place(OBGlobalDataBase &table, const std::string &folder)
    {
        std::string &name = table.*&Table::_filename;
        if (name[0] != '/')
            name.insert(0, folder + "/");
    }
};

// The typers are each thread's own.
void name_data_files()
{
    static const std::string folder = shim::folder_of(shim::Files::data);
    for (OBGlobalDataBase *table : std::initializer_list<OBGlobalDataBase *>{
             &bondtyper, &atomtyper, &phmodel, &ttab, &resdat})
        Table::place(*table, folder);
}

std::mutex lock;

// fork() waits for the lock, so a child gets it free, and Open Babel between two calls.
[[maybe_unused]] const int fork_handlers =
    pthread_atfork([] { lock.lock(); }, [] { lock.unlock(); }, [] { lock.unlock(); });

OBStereo::Ref reference(uint32_t atom)
{
    return atom == ATOM_NONE ? static_cast<OBStereo::Ref>(OBStereo::ImplicitRef) : atom;
}

void add_centre(const stereo_centre &centre, OBMol &mol)
{
    OBTetrahedralStereo::Config config(centre.atom, reference(centre.around[0]),
                                       OBStereo::MakeRefs(reference(centre.around[1]),
                                                          reference(centre.around[2]),
                                                          reference(centre.around[3])),
                                       OBStereo::AntiClockwise, OBStereo::ViewFrom);
    auto *stereo = new OBTetrahedralStereo(&mol);
    mol.SetData(stereo);
    stereo->SetConfig(config);
}

OBStereo::Ref third_neighbour(OBMol &mol, uint32_t atom, uint32_t first, uint32_t second)
{
    OBAtom *centre = mol.GetAtomById(atom);
    OBBondIterator bond;
    for (OBAtom *other = centre->BeginNbrAtom(bond); other; other = centre->NextNbrAtom(bond))
        if (other->GetId() != first && other->GetId() != second)
            return other->GetId();
    return OBStereo::ImplicitRef;
}

void add_stereo_bond(const stereo_bond &bond, OBMol &mol)
{
    OBStereo::Ref other_a = third_neighbour(mol, bond.a, bond.b, bond.beside_a);
    OBStereo::Ref other_b = third_neighbour(mol, bond.b, bond.a, bond.beside_b);
    // In the shape of a U, the first and last are on one side.
    OBStereo::Refs refs = bond.cis
                              ? OBStereo::MakeRefs(bond.beside_a, other_a, other_b, bond.beside_b)
                              : OBStereo::MakeRefs(bond.beside_a, other_a, bond.beside_b, other_b);
    auto *stereo = new OBCisTransStereo(&mol);
    mol.SetData(stereo);
    stereo->SetConfig(OBCisTransStereo::Config(bond.a, bond.b, refs, OBStereo::ShapeU));
}

} // namespace

csia_status shim::guarded(csia_error *error, const std::function<csia_status()> &work) noexcept
{
    try {
        std::lock_guard<std::mutex> held(lock);
        Hushed hushed;
        name_data_files();
        return work();
    } catch (const std::bad_alloc &) {
        return FAIL_MEMORY(error);
    } catch (const std::exception &failure) {
        return FAIL(error, CSIA_ERR_INTERNAL, "Open Babel: %s", failure.what());
    } catch (...) {
        return FAIL(error, CSIA_ERR_INTERNAL, "Open Babel failed");
    }
}

void shim::load_plugin(const char *name)
{
    static const std::string folder = folder_of(Files::plugins);
    std::string path = folder + "/" + name + MODULE_EXTENSION;
    // Not global, or another copy of Open Babel in this process would bind to this one.
    if (!dlopen(path.c_str(), RTLD_LAZY | RTLD_LOCAL))
        throw std::runtime_error("cannot load the plug-in " + path +
                                 "; set BABEL_LIBDIR to the folder that holds it");
}

void shim::to_obmol(const csia_molecule &molecule, OBMol &mol)
{
    mol.BeginModify();
    for (uint32_t i = 0; i < molecule.atom_count; i++) {
        const atom &from = molecule.atoms[i];
        OBAtom *to = mol.NewAtom(i);
        to->SetAtomicNum(from.element);
        to->SetFormalCharge(from.charge);
        to->SetIsotope(from.isotope);
        to->SetImplicitHCount(from.hydrogens);
        if (molecule.xyz)
            to->SetVector(molecule.xyz[i][0], molecule.xyz[i][1], molecule.xyz[i][2]);
    }
    for (uint32_t i = 0; i < molecule.bond_count; i++) {
        const bond &from = molecule.bonds[i];
        mol.AddBond(static_cast<int>(from.a + 1), static_cast<int>(from.b + 1), from.order);
    }
    mol.EndModify();
    mol.SetDimension(static_cast<unsigned short>(molecule.dimensions));
    mol.SetTitle(molecule.name);
    for (uint32_t i = 0; i < molecule.atom_count; i++)
        mol.GetAtomById(i)->SetAromatic((molecule.atoms[i].flags & ATOM_AROMATIC) != 0);
    for (uint32_t i = 0; i < molecule.bond_count; i++)
        mol.GetBond(static_cast<int>(i))
            ->SetAromatic((molecule.bonds[i].flags & BOND_AROMATIC) != 0);
    mol.SetAromaticPerceived();
    for (uint32_t i = 0; i < molecule.centre_count; i++)
        add_centre(molecule.centres[i], mol);
    for (uint32_t i = 0; i < molecule.stereo_bond_count; i++)
        add_stereo_bond(molecule.stereo_bonds[i], mol);
    mol.SetChiralityPerceived();
}
