"""Each kind of compression, wherever an input is read."""
import bz2
import gzip
import lzma
import subprocess
import unittest

from harness import CSIA, FIXTURES, LIGANDS, CommandTest, table


def zstd(data):
    return subprocess.run(["zstd", "--long=30"], input=data, capture_output=True, check=True).stdout


KINDS = [("gzip", "gz", gzip.compress), ("bzip2", "bz2", bz2.compress), ("xz", "xz", lzma.compress),
         ("zstd", "zst", zstd)]
SDF = (LIGANDS / "ligands.sdf").read_bytes()
LIST = "search", "smarts:*"


class Compression(CommandTest):
    def test_told_by_content_in_files_and_pipes(self):
        expected = self.rows(*LIST, LIGANDS / "ligands.sdf")
        self.assertGreater(len(expected), 20)
        for _, _, compress in KINDS:
            streams = compress(SDF[:999]) + compress(b"") + compress(SDF[999:]) + bytes(4)
            for data in compress(SDF), streams:
                self.assertEqual(self.rows(*LIST, self.write("plain.sdf", data)), expected)
                done = subprocess.run([CSIA, *LIST, "-"], input=data, capture_output=True)
                self.assertEqual(table(done.stdout.decode()), expected)

    def test_a_skippable_zstd_frame_may_come_first(self):
        path = self.write("a.zst", b"\x50\x2a\x4d\x18\4\0\0\0size" + zstd(b"CCO ethanol\n"))
        self.assertEqual(self.rows("smiles:C", path, "--fields", "b"), [{"b": "ethanol"}])

    def test_damage_is_an_error(self):
        for name, _, compress in KINDS:
            data = compress(SDF)
            flipped = data[:-3] + bytes([data[-3] ^ 16]) + data[-2:]
            for damaged, message in [(data[:len(data) // 2], f"the {name} stream is truncated"),
                                     (data[:-1], f"the {name} stream is truncated"),
                                     (data[:12], f"the {name} stream is truncated"),
                                     (flipped, f"the {name} stream is corrupt"),
                                     (data + b"more", f"other data follows the {name} stream"),
                                     (compress(data), "compressed twice")]:
                done = self.csia(*LIST, self.write("a.sdf", damaged), status=2)
                self.assertIn(message, done.stderr)

    def test_the_suffix_before_it_counts(self):
        graphs = FIXTURES / "graphs" / "targets.gfu"
        self.csia("index", LIGANDS / "ligands.sdf", "-o", "a.csx")
        for _, suffix, compress in KINDS:
            packed = self.write(f"a.gfu.{suffix}", compress(graphs.read_bytes()))
            self.assertEqual(self.rows("search", graphs, packed),
                             self.rows("search", graphs, graphs))
            packed = self.write(f"a.smarts.{suffix.upper()}", compress(b"[P;X4] phosphorus\n"))
            index = self.write(f"a.csx.{suffix}", compress((self.folder / "a.csx").read_bytes()))
            self.assertEqual(self.rows("search", packed, index),
                             self.rows("search", "smarts:[P;X4] phosphorus", "a.csx"))


if __name__ == "__main__":
    unittest.main()
