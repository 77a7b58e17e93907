#!/bin/sh
# Builds the committed tree from its git URL, with the arguments as CMake options. Then, with the
# clone and its build gone, uses the installed tree and the Debian package as a user would.
# It installs that package and removes it again, so it needs root.
set -eu
source=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

build_and_pack() {
    git clone --quiet "file://$source" clone
    cmake -S clone -B clone/build -DBUILD_TESTING=OFF "$@"
    cmake --build clone/build --parallel "$(nproc)"
    cmake --install clone/build --prefix first-place >/dev/null
    mv first-place prefix
    (cd clone/build && cpack -B "$work/debs")
    mkdir objects
    find clone/build/src/cli -name '*.o' -not -path '*mpi*' -exec cp {} objects \;
    rm -rf clone
}

# The main job, and a picture, for which Open Babel needs its plug-ins and data.
check_command() {
    "$1" --min-size 20 --fields a,b,atoms,bonds "$ligands/atp.sdf" "$ligands/adp.sdf" >rows
    printf 'a\tb\tatoms\tbonds\nATP\tADP\t27\t29\n' | diff - rows
    for compress in gzip bzip2 xz zstd; do
        $compress <"$ligands/adp.sdf" |
            "$1" --min-size 20 --fields a,b,atoms,bonds "$ligands/atp.sdf" - | diff - rows
    done
    "$1" --format svg smiles:Oc1ccccc1 smiles:Nc1ccccc1 >picture.svg
    grep -q '</svg>' picture.svg || fail "$1 drew no picture"
}

check_symbols() {
    readelf -d "$1/libcsia.so" | grep -q 'SONAME.*\[libcsia\.so\.1\]' || fail "the soname changed"
    listed=$source/src/package/symbols.txt
    nm -D --defined-only -j "$1/libcsia.so" | LC_ALL=C sort | diff "$listed" - ||
        fail "libcsia.so does not export the symbols of $listed"
    nm -g --defined-only -j "$1/libcsia.a" | LC_ALL=C sort | diff "$listed" - ||
        fail "libcsia.a does not export the symbols of $listed"
}

# The first block of this language in docs/api.md.
documented() {
    awk -v fence="\`\`\`$1" '$0 == fence {on = 1; next} on && /^```/ {exit} on' "$source/docs/api.md"
}

check_example() {
    "$1" "$ligands/atp.sdf" "$ligands/adp.sdf" >printed
    [ "$(head -n 1 printed)" = "$(documented output)" ] ||
        fail "$1 does not print what docs/api.md says"
}

# shellcheck disable=SC2046 # pkg-config gives several words
check_library() {
    rm -rf user && mkdir user
    documented c >user/example.c
    cp "$source/tests/package/CMakeLists.txt" user
    cc -std=c11 -Wall -Wextra -Wpedantic -Werror user/example.c -o user/as_c \
        $(pkg-config --cflags --libs csia)
    c++ -x c++ -std=c++11 -Wall -Wextra -Wpedantic -Werror user/example.c -o user/as_cpp \
        $(pkg-config --cflags --libs csia)
    cmake -S user -B user/build >/dev/null
    cmake --build user/build >/dev/null
    for program in as_c as_cpp build/with_shared build/with_static; do
        check_example "user/$program"
    done

    # The command uses most of the API, and must work on either library.
    cc objects/*.o -o user/shared_csia $(pkg-config --libs csia) -lm
    cc objects/*.o -o user/static_csia $(pkg-config --static --libs csia | sed 's/-lcsia/-l:libcsia.a/')
    check_command user/shared_csia
    check_command user/static_csia
}

check_prefix() (
    lib=$(dirname "$(find "$work/prefix" -name libcsia.a)")
    export PKG_CONFIG_PATH="$lib/pkgconfig" LD_LIBRARY_PATH="$lib" CMAKE_PREFIX_PATH="$work/prefix"
    check_command prefix/bin/csia
    check_symbols "$lib"
    check_library
    test -s prefix/share/bash-completion/completions/csia
    warnings=$(groff -man -ww -z prefix/share/man/man1/csia.1 2>&1)
    [ -z "$warnings" ] || fail "$warnings"
)

check_debs() (
    ! dpkg-query -W -f '${db:Status-Status}' csia 2>/dev/null | grep -qx installed ||
        fail "the package csia is installed; this check would remove it"
    depends=$(dpkg-deb -f debs/csia_*.deb Depends)
    plugins=$(dpkg-query -S '*/openbabel/*/smilesformat.so' | cut -d: -f1)
    echo "$depends" | grep -qw "$plugins" || fail "Open Babel's plug-ins are not among: $depends"
    ! echo "$depends" | grep -q mpi || fail "MPI is among: $depends"

    trap 'dpkg --purge csia-mpi csia' EXIT
    dpkg --install debs/*.deb
    check_command /usr/bin/csia
    check_library
)

build_and_pack "$@"
ligands=$work/prefix/share/doc/csia/ligands
check_prefix
check_debs
echo "The installed tree and the Debian package work."
