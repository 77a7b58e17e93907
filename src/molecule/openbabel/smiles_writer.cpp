#include "molecule/openbabel/openbabel.hpp"

extern "C" {
#include "molecule/openbabel/smiles_writer.h"
}

#include <openbabel/obconversion.h>
#include <string>

csia_status write_smiles(const csia_molecule *molecule, struct buffer *out, csia_error *error)
{
    return shim::guarded(error, [&] {
        shim::load_plugin("smilesformat");
        OpenBabel::OBMol mol;
        OpenBabel::OBConversion conversion;
        shim::to_obmol(*molecule, mol);
        conversion.AddOption("n");
        std::string text = conversion.SetOutFormat("smi") ? conversion.WriteString(&mol) : "";
        const size_t end = text.find_first_of("\t\n");
        if (end == std::string::npos || end == 0)
            return FAIL(error, CSIA_ERR_INTERNAL, "Open Babel cannot write the SMILES of %s",
                        *molecule->name ? molecule->name : "a substructure");
        buffer_append(out, text.data(), end);
        return out->failed ? FAIL_MEMORY(error) : CSIA_OK;
    });
}
