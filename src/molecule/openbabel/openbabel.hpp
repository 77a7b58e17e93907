// What the C++ files that call Open Babel share.
#ifndef MOLECULE_OPENBABEL_OPENBABEL_HPP
#define MOLECULE_OPENBABEL_OPENBABEL_HPP

extern "C" {
#include "base/error.h"
#include "molecule/molecule.h"
}

#include <functional>
#include <openbabel/mol.h>
#include <string>

namespace shim
{

// Runs `work` under the one lock that covers Open Babel, with its log silenced and its search for
// all plug-ins held back. An exception becomes a status. Every Open Babel object is to be made and
// destroyed inside `work`. The lock is not recursive.
csia_status guarded(csia_error *error, const std::function<csia_status()> &work) noexcept;

// The folder of the plug-ins or data files that belong to the loaded library.
enum class Files { plugins, data };
std::string folder_of(Files files);

// The rest may only be called inside guarded().

// Loads one plug-in by its file's name ("smilesformat", "plugin_ops"), unless it is loaded already.
// Throws when it is missing.
void load_plugin(const char *name);

// Fills an empty OBMol: atom i becomes GetAtom(i + 1) with id i, and bond i GetBond(i). Hydrogens
// that were set aside are implicit. Coordinates, aromaticity and stereo are carried over.
void to_obmol(const csia_molecule &molecule, OpenBabel::OBMol &mol);

// The reply of read_process.h for a molecule that was read. Bonds that Open Babel `guessed` are
// left out. Throws std::runtime_error for what a table cannot hold.
std::string to_reply(OpenBabel::OBMol &mol, bool guessed, bool counts_hydrogens,
                     const std::string &warning);

} // namespace shim

#endif
