"""Copies Open Babel from PyPI's openbabel-wheel into a folder, under names of its own.

The package `openbabel` loads its copy with global symbols, and the dynamic linker unites C++'s
static variables across a process in any case. So the two copies must share neither the name of a
library nor that of a symbol. Prints the folder of the headers.
"""

import importlib.metadata
import re
import shutil
import subprocess
import sys
from pathlib import Path

# The namespace as it is mangled. The new name has the same length and the same GNU hash, as
# 33 * 'O' + 'p' == 33 * 'P' + 'O', so that the tables of symbols stay valid.
NAMESPACE = b"9OpenBabel", b"9POenBabel"
LIBRARIES = ("openbabel", "inchi", "xml2", "lzma")
UNWANTED_PLUGINS = ("png2format.so",)  # It alone uses Cairo, though all are linked with it.
LARGEST_DATA_FILE = 300_000  # The larger are for building 3D structures.


def patchelf(path: Path, *arguments: str) -> str:
    return subprocess.check_output(["patchelf", *arguments, str(path)], text=True)


def private_name(library: str) -> str | None:
    stem = re.split(r"[-.]", library.removeprefix("lib"))[0]
    return f"libcsia_{stem}.so" if stem in LIBRARIES else None


def copy_binary(source: Path, target: Path, library_folder: str) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes(source.read_bytes().replace(*NAMESPACE))
    changes = ["--set-soname", target.name, "--force-rpath", "--set-rpath", library_folder]
    for needed in patchelf(target, "--print-needed").split():
        if needed.startswith("libcairo"):
            patchelf(target, "--remove-needed", needed)
        elif name := private_name(needed):
            changes += ["--replace-needed", needed, name]
    patchelf(target, *changes)


def main(target: Path) -> None:
    distribution = importlib.metadata.distribution("openbabel-wheel")
    site = Path(str(distribution.locate_file("")))
    source = site / "openbabel"
    shutil.rmtree(target, ignore_errors=True)
    for library in [*source.glob("lib/*.so"), *site.glob("openbabel_wheel.libs/*")]:
        if name := private_name(library.name):
            copy_binary(library, target / "lib" / name, "$ORIGIN")
    for plugin in source.glob("lib/openbabel/*/*.so"):
        if plugin.name not in UNWANTED_PLUGINS:
            copy_binary(plugin, target / plugin.relative_to(source), "$ORIGIN/../..")
    for data in source.glob("share/openbabel/*/*"):
        if data.stat().st_size <= LARGEST_DATA_FILE:
            (target / data.parent.relative_to(source)).mkdir(parents=True, exist_ok=True)
            shutil.copy(data, target / data.relative_to(source))
    (target / "LICENSE").write_text(distribution.read_text("licenses/LICENSE") or "")
    print(source / "include" / "openbabel3")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
