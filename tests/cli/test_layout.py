"""The tree has the shape that docs/architecture.md describes."""
import re
import unittest

from harness import ROOT

SOURCE = ROOT / "src"
ENGINES = {"mcs", "match", "motif"}
GRAPHS = {"base", "graph"}
LIBRARY = re.search(r"set\(layers ([^)]*)\)", (SOURCE / "CMakeLists.txt").read_text())[1].split()
MAY_INCLUDE = {
    **{layer: set(LIBRARY[:place]) for place, layer in enumerate(LIBRARY)},
    **dict.fromkeys(ENGINES, GRAPHS),
    "cli": set(),
    "python": set(),
    "package": set(),
}
INCLUDE = re.compile(r'^\s*#\s*include\s*["<](.*)[">]', re.M)


def includes():
    """Each source file with its layer and each header that it names."""
    for path in sorted(SOURCE.rglob("*")):
        if path.suffix in (".c", ".h", ".cpp", ".hpp"):
            for header in INCLUDE.findall(path.read_text(encoding="utf-8")):
                yield path, path.relative_to(SOURCE).parts[0], header


class Layers(unittest.TestCase):
    def test_every_layer_is_known(self):
        self.assertEqual({path.name for path in SOURCE.iterdir() if path.is_dir()},
                         set(MAY_INCLUDE))

    def test_layers_include_only_those_below(self):
        for path, layer, header in includes():
            for found in (path.parent / header, SOURCE / header):
                if found.exists():
                    other = found.resolve().relative_to(SOURCE).parts[0]
                    self.assertIn(other, MAY_INCLUDE[layer] | {layer}, f"{path}: {header}")

    def test_layers_call_only_the_public_functions_of_those_below(self):
        texts = {path: path.read_text(encoding="utf-8") for path in SOURCE.glob("*/*.c")}
        home = {name: path.parent.name for path, text in texts.items()
                for name in re.findall(r"^\w[^(\n]*\b(csia_\w+)\(", text, re.M)}
        for path, text in texts.items():
            layer = path.parent.name
            for name in re.findall(r"\b(csia_\w+)\(", text) if layer in LIBRARY else ():
                self.assertIn(home.get(name, layer), MAY_INCLUDE[layer] | {layer}, (path, name))

    def test_the_manual_lists_the_folders_in_order(self):
        manual = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
        self.assertEqual(re.findall(r"^\| `(\w+)/`", manual, re.M), list(MAY_INCLUDE))

    def test_the_engines_know_no_chemistry(self):
        for path, layer, header in includes():
            if layer in GRAPHS | ENGINES and header.startswith("csia/"):
                self.assertIn(header, ("csia/base.h", "csia/graph.h"), path)

    def test_only_the_shim_sees_open_babel(self):
        for path, layer, header in includes():
            if header.startswith("openbabel/") or header.endswith("openbabel.hpp"):
                self.assertEqual(path.parent, SOURCE / "molecule" / "openbabel", path)
                self.assertIn(path.suffix, (".cpp", ".hpp"), path)


class PublicHeaders(unittest.TestCase):
    def setUp(self):
        text = "".join(path.read_text(encoding="utf-8")
                       for path in (ROOT / "include" / "csia").glob("*.h"))
        self.code = re.sub(r"/\*.*?\*/", "", text, flags=re.S)

    def test_the_list_of_symbols_is_complete(self):
        declared = re.findall(r"^CSIA_API\b[^(;]*?(\w+)\(", self.code, re.M)
        self.assertEqual(sorted(declared), (SOURCE / "package" / "symbols.txt").read_text().split())

    def test_no_struct_has_a_public_layout(self):
        self.assertNotRegex(self.code, r"\b(struct|union)\b[^;(]*\{")


if __name__ == "__main__":
    unittest.main()
