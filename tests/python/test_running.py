"""Threads, processes, Dask, Ctrl-C, progress and memory."""

import contextlib
import io
import multiprocessing
import os
import pickle
import random
import resource
import signal
import subprocess
import sys
import threading
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest import mock

import csia
from harness import LIGANDS

MOLECULES = csia.read(LIGANDS / "ligands.sdf")[:12]
LIBRARY = csia.Library(MOLECULES)
# Without a timeout, the paper's plain search would take years over these.
ENDLESS = {"engine": "first-row", "disconnected": True, "timeout": None}
LARGE = csia.read(LIGANDS / "fad.sdf")[0], csia.read(LIGANDS / "nilotinib.sdf")[0]


def work(molecule, library=LIBRARY):
    return (
        csia.mcs(molecule, MOLECULES[0]),
        csia.core([molecule, *MOLECULES[:2]]),
        library.search("c1ncncn1", threads=2),
        library.search("CO"),
        csia.matrix([molecule], MOLECULES),
    )


def summary(results):
    return [
        (
            match and (match.mapping, match.smarts, match.smiles),
            core,
            [(hit.molecule.name, hit.mapping) for hit in none + hits],
            row.tolist(),
        )
        for match, core, none, hits, row in results
    ]


class Parallel(unittest.TestCase):
    def setUp(self):
        self.expected = summary(map(work, MOLECULES))

    def test_threads(self):
        with ThreadPoolExecutor(4) as pool:
            self.assertEqual(summary(pool.map(work, MOLECULES * 5)), self.expected * 5)

    def test_fork_while_another_thread_is_in_open_babel(self):
        done = threading.Event()

        def write_smiles():
            while not done.is_set():
                MOLECULES[0].smiles

        with ThreadPoolExecutor(1) as other:
            other.submit(write_smiles)
            try:
                with multiprocessing.get_context("fork").Pool(4) as pool:
                    self.assertEqual(
                        summary(pool.map_async(work, MOLECULES).get(300)), self.expected
                    )
            finally:
                done.set()

    def test_spawn(self):
        with multiprocessing.get_context("spawn").Pool(2) as pool:
            self.assertEqual(summary(pool.map(work, MOLECULES)), self.expected)

    def test_dask(self):
        from dask.distributed import Client, LocalCluster

        with (
            LocalCluster(
                n_workers=2,
                threads_per_worker=2,
                host="127.0.0.1",
                dashboard_address=None,
                worker_dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            ) as cluster,
            Client(cluster) as client,
        ):
            futures = client.map(work, MOLECULES, library=LIBRARY)
            self.assertEqual(summary(client.gather(futures)), self.expected)

    def test_damaged_pickles_are_refused(self):
        for thing in (MOLECULES[0], LIBRARY):
            damaged = bytearray(pickle.dumps(thing))
            damaged[len(damaged) // 2] ^= 1
            self.assertRaisesRegex(ValueError, "damaged|corrupt", pickle.loads, damaged)


class Interruption(unittest.TestCase):
    """The signal comes from a Python thread, which runs only if the call has released the GIL."""

    def interrupt(self, error, call, *arguments, **options):
        timer = threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT))
        self.addCleanup(timer.cancel)
        with self.assertRaises(error):
            timer.start()
            call(*arguments, **options)
        timer.join()
        self.assertTrue(csia.mcs(*LARGE).proven)

    def test_ctrl_c_ends_each_call(self):
        for call, arguments in [
            (csia.mcs, LARGE),
            (csia.pairs, [LARGE * 2]),
            (csia.matrix, [LARGE]),
        ]:
            signal.signal(signal.SIGINT, signal.default_int_handler)  # as Jupyter does
            self.interrupt(KeyboardInterrupt, call, *arguments, **ENDLESS)
        units = ["C", "N", "O", "C(C)", "C(N)", "C(O)", "N(C)"]
        chains = ["".join(random.Random(seed).choices(units, k=150)) for seed in range(8)]
        self.interrupt(KeyboardInterrupt, csia.core, chains, disconnected=True, timeout=None)
        self.interrupt(
            KeyboardInterrupt,
            csia.Library(["C(C)" * 30]).search,
            "smarts:" + "[C;$(C.C.C.C.C.C.C.C.C.C)]." * 12 + "C",
            matches="all",
            timeout=None,
        )

    def test_a_programs_own_handler_is_called(self):
        handler = mock.Mock()
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, handler))
        self.interrupt(InterruptedError, csia.mcs, *LARGE, **ENDLESS)
        handler.assert_called_once()


class Progress(unittest.TestCase):
    def test_a_function_hears_of_the_end_and_may_stop_the_run(self):
        report = mock.Mock()
        csia.matrix(MOLECULES, progress=report)
        report.assert_called_with(66, 66)
        self.assertRaises(KeyError, csia.pairs, MOLECULES, progress=mock.Mock(side_effect=KeyError))

    def test_the_bar_with_and_without_tqdm(self):
        for modules in ({}, {"tqdm.auto": None}):
            with (
                mock.patch.dict(sys.modules, modules),
                contextlib.redirect_stderr(io.StringIO()) as bar,
            ):
                csia.pairs(MOLECULES, progress=True)
            self.assertIn("100%", bar.getvalue())


class Footprint(unittest.TestCase):
    def test_a_million_calls_do_not_grow_the_process(self):
        a, b = csia.Molecule("CCO"), csia.Molecule("CCN")
        small = csia.Library([a, b])

        def bytes_after(calls):
            for call in range(calls):
                csia.mcs(a, b)
                if call % 200 == 0:
                    pickle.loads(
                        pickle.dumps(
                            (csia.mcs("CCO", b, min_size=call % 3), small.search("C", threads=1))
                        )
                    )
                    (
                        csia.pairs([a, b], threads=1),
                        csia.matrix([a, b], threads=1),
                        csia.core([a, b]),
                        a.atoms,
                    )
                    self.assertRaises(ValueError, csia.mcs, "C1", b)
            return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize()

        warm = bytes_after(20_000)
        self.assertLess(bytes_after(1_000_000) - warm, 1 << 20)

    def test_numpy_and_rdkit_are_not_imported_until_needed(self):
        code = (
            "import csia, sys; csia.mcs('C', 'C'); assert not {'numpy', 'rdkit'} & {*sys.modules}"
        )
        subprocess.run([sys.executable, "-c", code], check=True)


if __name__ == "__main__":
    unittest.main()
