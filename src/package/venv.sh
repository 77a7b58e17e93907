#!/bin/sh
# Makes the virtual environment build/venv, and installs the named packages of PyPI in it.
set -eu
cd "$(dirname "$0")/../.."

sh src/package/require.sh python3 python3-dev python3-venv
[ -x build/venv/bin/pip ] || python3 -m venv build/venv
build/venv/bin/pip install --quiet --disable-pip-version-check "$@" >&2
