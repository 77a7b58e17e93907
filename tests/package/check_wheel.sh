#!/bin/sh
# Builds the wheel, and uses it as a new user would: in an empty environment, outside the checkout.
# Arguments go to `pip wheel`.
set -eu
root=$(cd "$(dirname "$0")/../.." && pwd)
sh "$root/src/package/wheel.sh" "$@"

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
python3 -m venv venv
PATH=$folder/venv/bin:$PATH
pip install --quiet --disable-pip-version-check "$root"/build/wheel/csia_mcs-*-abi3-manylinux*.whl

csia --min-size 20 "$root/ligands/atp.sdf" "$root/ligands/nad.sdf" | grep -q '^ATP.NAD.31.44.27'
awk '/^```/ { shown = /pycon/; next } shown' "$root/README.md" >readme.txt
python -m doctest readme.txt

# Neither may bind to the other's Open Babel, whichever is loaded first. (RDKit 2026.09 itself
# crashes if it is imported after openbabel 3.2.1.)
pip install --quiet --disable-pip-version-check rdkit openbabel
python "$root/tests/package/beside_others.py" csia rdkit.Chem openbabel.pybel
python "$root/tests/package/beside_others.py" rdkit.Chem openbabel.pybel csia
echo "The wheel works."
