"""The README, the pages of docs/, the man page and the completion describe the real command.

In the README and docs/, an `sh` block must succeed. In a `console` block, each `$ command` must
print the lines that follow it, where `...` stands for any lines. Other blocks are not run.
"""
import os
import re
import subprocess
import unittest
from pathlib import Path

from harness import CSIA, LIGANDS, ROOT, CommandTest

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PACKAGE = ROOT / "src" / "package"
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.M | re.S)
PROMPT = re.compile(r"^\$ ((?:.*\\\n)*.*\n)((?:(?!\$ ).*\n)*)", re.M)
# Blocks that build, install or test the project are run by .ci/run.
SET_UP = re.compile(r"src/package/build\.sh|tests/run\.sh|\.ci/run|^(sudo |cmake |cc )", re.M)


def pattern_of(expected):
    """Tabs are shown as spaces, so any blanks match any."""
    return "".join(r"(?:.*\n)*" if line == "..." else
                   r"[ \t]*" + r"[ \t]+".join(map(re.escape, line.split())) + r"[ \t]*\n"
                   for line in expected.splitlines())


class ManualTest(CommandTest):
    def bash(self, script, folder):
        path = f"{Path(CSIA).parent}:{os.environ['PATH']}"
        return subprocess.run(["bash", "-ec", script], cwd=folder, stdin=subprocess.DEVNULL,
                              env={**os.environ, "PATH": path}, capture_output=True,
                              encoding="utf-8", timeout=500)

    def commands(self):
        """The arguments that select each command."""
        usage = re.findall(r"^  csia (\w+ )?\[options\]", self.csia("--help").stdout, re.M)
        self.assertGreater(len(usage), 1)
        return [name.split() for name in usage]

    def options(self, command):
        lines = self.csia(*command, "--list-options").stdout.splitlines()
        return dict(line.split("\t") for line in lines)

    def all_options(self):
        return {name: value for command in self.commands()
                for name, value in self.options(command).items()}


class Pages(ManualTest):
    def check_block(self, language, text, folder):
        if language == "sh":
            done = self.bash(text, folder)
            self.assertEqual(done.returncode, 0, done.stderr)
            return
        for command, expected in PROMPT.findall(text):
            done = self.bash(command, folder)
            self.assertIn(done.returncode, (0, 1, 3), done.stderr)
            self.assertTrue(re.fullmatch(pattern_of(expected), done.stdout),
                            f"{command} printed\n{done.stdout}{done.stderr}")

    def test_the_examples_run(self):
        ran = 0
        for page in PAGES:
            folder = self.folder / page.stem
            folder.mkdir()
            (folder / "ligands").symlink_to(LIGANDS)
            for language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
                if language in ("sh", "console") and not SET_UP.search(text):
                    ran += 1
                    with self.subTest(page=page.name, block=text):
                        self.check_block(language, text, folder)
        self.assertGreater(ran, 0)

    def test_the_links_lead_somewhere(self):
        for page in PAGES:
            prose = re.sub(r"`[^`]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
            for target in re.findall(r"\]\((?!https?:)([^)#]+)", prose):
                self.assertTrue((page.parent / target).exists(), f"{page.name}: {target}")

    def test_the_readme_lists_every_page(self):
        readme = PAGES[0].read_text(encoding="utf-8")
        self.assertEqual([page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme],
                         [])

    def test_every_option_is_explained(self):
        manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
        self.assertEqual(set(self.all_options()) - set(re.findall(r"--[a-z-]+", manual)), set())


class ManPage(ManualTest):
    def entries(self, section):
        """The tags of a section's list, without markup."""
        text = (PACKAGE / "csia.1").read_text().split(f".SH {section}\n")[1].split("\n.SH")[0]
        return re.sub(r"\\f.|\\", "", "\n".join(re.findall(r"^\.TP\n(.*)", text, re.M)))

    def test_the_commands(self):
        self.assertEqual(re.findall(r"\.B (\w+)", self.entries("DESCRIPTION")),
                         sum(self.commands(), []))

    def test_the_options_and_their_choices(self):
        entries, options = self.entries("OPTIONS"), self.all_options()
        self.assertEqual(set(re.findall(r"--[a-z-]+", entries)), set(options))
        for name, value in options.items():
            if "|" in value and name != "--format":
                self.assertIn(f"{name} {value}", entries.splitlines())

    def test_the_fields(self):
        fields = set()
        for command in self.commands():
            for listed in re.findall(r"^Fields.*\n((?:  .*\n)+)",
                                     self.csia(*command, "--help").stdout, re.M):
                fields.update(re.findall(r"\w+", listed))
        self.assertIn("mapping", fields)
        self.assertEqual(fields - set(re.findall(r"\w+", self.entries("FIELDS"))), set())


class Completion(ManualTest):
    def complete(self, *words):
        quoted = " ".join(f"'{word}'" for word in words)
        done = self.bash(f"set +e; . '{PACKAGE}/csia.bash'; COMP_WORDS=(csia {quoted});"
                         f'COMP_CWORD={len(words)}; _csia csia; echo "${{COMPREPLY[@]}}"',
                         self.folder)
        self.assertEqual(done.stderr, "")
        return done.stdout.split()

    def test_commands_and_files_come_first(self):
        self.write("a.sdf", "")
        self.assertEqual(self.complete(""), sum(self.commands(), []) + ["a.sdf"])

    def test_each_command_has_its_own_options(self):
        for command in self.commands():
            self.assertEqual(self.complete(*command, "--"), list(self.options(command)))

    def test_choices(self):
        self.assertEqual(self.complete("all", "--bonds", "l"), ["loose"])
        self.assertEqual(self.complete("--bonds", "="), ["exact", "loose", "any"])
        self.assertEqual(self.complete("--bonds", "=", "a"), ["any"])

    def test_files_are_left_to_bash(self):
        self.assertEqual(self.complete("all", "--pairs", ""), [])


if __name__ == "__main__":
    unittest.main()
