#!/bin/sh
# Builds the self-contained wheel, in build/wheel. Arguments go to `pip wheel`.
set -eu
cd "$(dirname "$0")/../.."

sh src/package/require.sh gcc g++ make zlib1g-dev libbz2-dev liblzma-dev libzstd-dev
sh src/package/venv.sh auditwheel patchelf
PATH=$PWD/build/venv/bin:$PATH
rm -rf build/wheel
pip wheel --quiet --no-deps --wheel-dir build/wheel/unrepaired "$@" .
auditwheel repair --wheel-dir build/wheel build/wheel/unrepaired/*.whl
rm -r build/wheel/unrepaired
