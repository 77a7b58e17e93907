#!/bin/sh
# Installs what the build needs, then builds the named targets in build/: by default the command
# and the libraries.
set -eu
cd "$(dirname "$0")/../.."

sh src/package/require.sh gcc g++ make cmake pkgconf libopenbabel-dev zlib1g-dev \
    libbz2-dev liblzma-dev libzstd-dev
cmake -S . -B build >&2
cmake --build build --parallel "$(nproc)" --target "${@:-products}" >&2
