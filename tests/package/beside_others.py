"""Imports the modules named, in that order, and uses the installed csia beside the others."""

import importlib
import io
import sys
from pathlib import Path

for name in sys.argv[1:]:
    importlib.import_module(name)
csia, chem, pybel = (sys.modules[name] for name in ("csia", "rdkit.Chem", "openbabel.pybel"))

phenol = pybel.readstring("smi", "OC1=CC=CC=C1")
match = csia.mcs(chem.MolFromSmiles("Nc1ccccc1"), phenol.write("smi").strip())
assert (match.atoms, match.smiles) == (6, "c1ccccc1"), match.smiles
assert "<svg" in match._repr_svg_()
phenol.make3D()
for suffix in ("inchi", "cml", "pdb"):
    (molecule,) = csia.read(io.StringIO(phenol.write(suffix)), input_format=suffix)
    assert csia.mcs(molecule, "Oc1ccccc1").bonds == 7, suffix
assert pybel.readstring("smi", match.smiles).write("can").strip() == "c1ccccc1"

own = Path(csia.__file__).parent
assert (
    str(own / "openbabel" / "lib" / "libcsia_openbabel.so") in Path("/proc/self/maps").read_text()
)
