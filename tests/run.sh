#!/bin/sh
# Installs what the tests need, builds everything and runs them. Arguments go to ctest.
set -eu
cd "$(dirname "$0")/.."

sh src/package/require.sh libcmocka-dev python3 python3-rdkit python3-numpy python3-pandas openbabel
sh src/package/venv.sh rdkit numpy pandas 'dask[distributed]' tqdm mypy
sh src/package/build.sh all
cd build
ctest --parallel "$(nproc)" --output-on-failure --no-tests=error "$@"
