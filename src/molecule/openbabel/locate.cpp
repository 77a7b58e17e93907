// Where Open Babel's plug-ins and data files are.
#include "molecule/openbabel/openbabel.hpp"

#include <cstdlib>
#include <dlfcn.h>
#include <memory>
#include <openbabel/base.h>
#include <sstream>
#include <unistd.h>
#include <vector>

namespace
{

// The folder of the libopenbabel that is loaded, which need not be the one that csia was built
// with.
std::string library_folder()
{
    Dl_info about;
    if (!dladdr(reinterpret_cast<void *>(&OpenBabel::OBReleaseVersion), &about))
        return CSIA_OPENBABEL_LIBDIR;
    std::unique_ptr<char, void (*)(void *)> real(realpath(about.dli_fname, nullptr), std::free);
    std::string path = real ? real.get() : CSIA_OPENBABEL_LIBDIR "/";
    return path.substr(0, path.rfind('/'));
}

// The environment comes last, since it may describe another copy of Open Babel in this process.
std::vector<std::string> candidates(shim::Files files)
{
    const std::string library = library_folder(), own = "/openbabel/" BABEL_VERSION;
    const bool plugins = files == shim::Files::plugins;
    std::vector<std::string> folders;
    if (plugins)
        folders = {library + own, CSIA_OPENBABEL_LIBDIR + own};
    else
        folders = {library + "/../share" + own, library + "/../../share" + own,
                   BABEL_DATADIR "/" BABEL_VERSION};
    const char *listed = std::getenv(plugins ? "BABEL_LIBDIR" : "BABEL_DATADIR");
    std::istringstream list(listed ? listed : "");
    for (std::string folder; std::getline(list, folder, ':');)
        if (folder[0] == '/')
            folders.push_back(folder);
    return folders;
}

} // namespace

std::string shim::folder_of(Files files)
{
    const char *sample =
        files == Files::plugins ? "/smilesformat" MODULE_EXTENSION : "/bondtyp.txt";
    std::vector<std::string> folders = candidates(files);
    for (const std::string &folder : folders)
        if (access((folder + sample).c_str(), R_OK) == 0)
            return folder;
    return folders[0];
}
