#include "chem/openbabel.hpp"

extern "C" {
#include "chem/convert.h"
}

#include <algorithm>
#include <openbabel/mcdlutil.h>
#include <openbabel/obconversion.h>
#include <string>

namespace
{

// A title is one line, and must not read as the end of a record.
std::string title_of(const csia_molecule &molecule)
{
    std::string title = molecule.name;
    std::replace_if(
        title.begin(), title.end(), [](unsigned char c) { return c < ' ' || c == 0x7f; }, ' ');
    return title.compare(0, 4, "$$$$") == 0 ? " " + title : title;
}

} // namespace

csia_status convert_molecule(const csia_molecule *molecule, enum record_format format,
                             struct buffer *out, csia_error *error)
{
    return shim::guarded(error, [&] {
        const bool molfile = format == RECORD_MOLFILE;
        shim::load_plugin(molfile ? "mdlformat" : "smilesformat");
        OpenBabel::OBMol mol;
        OpenBabel::OBConversion conversion;
        shim::to_obmol(*molecule, mol);
        mol.SetTitle("");
        conversion.AddOption("n");
        conversion.AddOption("w");
        if (molfile && !molecule->xyz) {
            OpenBabel::generateDiagram(&mol);
            mol.SetDimension(2);
        }
        std::string text;
        if (conversion.SetOutFormat(molfile ? "mol" : "smi"))
            text = conversion.WriteString(&mol);
        const size_t end = molfile ? text.find('\n', 1) : text.find_first_of("\t\n");
        if (end == std::string::npos)
            return FAIL(error, CSIA_ERR_INTERNAL, "Open Babel cannot write %s", molecule->name);
        // Open Babel's second line has the time, which would make the output differ between runs.
        if (molfile)
            buffer_printf(out, "%s\n  csia              %dD%s", title_of(*molecule).c_str(),
                          molecule->dimensions == 3 ? 3 : 2, text.c_str() + end);
        else
            buffer_printf(out, "%.*s\t%s\n", static_cast<int>(end), text.c_str(),
                          title_of(*molecule).c_str());
        return out->failed ? FAIL_MEMORY(error) : CSIA_OK;
    });
}
