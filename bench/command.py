"""What the benchmarks of whole commands share: the release, running a command, and checking it."""
import argparse
import gzip
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "3b7edd8"


@dataclass
class Cost:
    seconds: float  # from start to exit
    cpu_seconds: float
    megabytes: float  # resident at the peak, mapped pages included
    output: str
    messages: str


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--csia", type=Path, default=ROOT / "build" / "csia")
    parser.add_argument("--release", type=Path,
                        help="the command of release 1.0; else it is built from git")
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared" / "data")


def find_release(given: Path | None) -> Path:
    folder = ROOT / "build" / "release"
    program = given or folder / "build" / "csia"
    if not given and not program.exists():
        folder.mkdir(parents=True, exist_ok=True)
        tree = subprocess.check_output(["git", "-C", ROOT, "archive", RELEASE])
        subprocess.run(["tar", "-x", "-C", folder], input=tree, check=True)
        for step in (["-S", ".", "-B", "build"], ["--build", "build", "-j2", "--target", "csia"]):
            subprocess.run(["cmake", *step], cwd=folder, stdout=sys.stderr, check=True)
    return program


def read_lines(path: Path) -> list[str]:
    with gzip.open(path, "rt") if path.suffix == ".gz" else path.open() as file:
        return file.readlines()


def spread_sample(lines: list[str], count: int) -> list[str]:
    """Evenly through the file, which may be in order of source."""
    count = min(count, len(lines))
    return [lines[i * len(lines) // count] for i in range(count)]


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(*command: object) -> Cost:
    """Ends the benchmark if the command fails, or leaves anything unproven or skipped."""
    with tempfile.NamedTemporaryFile("r") as memory, tempfile.TemporaryFile("w+") as output:
        start, before = time.perf_counter(), children_seconds()
        # A child of this process would start out with its peak memory; one of time does not.
        done = subprocess.run(["/usr/bin/time", "-qf%M", "-o", memory.name, *map(str, command)],
                              stdout=output, stderr=subprocess.PIPE, text=True, check=False)
        seconds = time.perf_counter() - start
        if done.returncode > 1:
            sys.exit(f"{command} ended with status {done.returncode}:\n{done.stderr}")
        output.seek(0)
        return Cost(seconds, children_seconds() - before, int(memory.read()) / 1024, output.read(),
                    done.stderr)


def fastest(repeats: int, *commands: list[object]) -> list[Cost]:
    """The best of some runs of each. They take turns, so that a busy host slows all alike."""
    rounds = [[run(*command) for command in commands] for _ in range(repeats)]
    return [min((costs[i] for costs in rounds), key=lambda cost: cost.seconds)
            for i in range(len(commands))]


def own_megabytes(*command: object) -> float:
    """The peak of resident memory besides mapped files, which has to be watched for."""
    peak = 0
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL,
                          stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            for line in Path(f"/proc/{process.pid}/status").read_text().splitlines():
                peak = max(peak, int(line.split()[1]) if line.startswith("RssAnon") else 0)
            time.sleep(0.0005)
    return peak / 1024


class Checks:
    """Collects what disagrees, for the end of a benchmark."""

    def __init__(self) -> None:
        self.count = 0
        self.failures: list[str] = []

    def expect(self, holds: bool, what: str) -> None:
        self.count += 1
        if not holds:
            self.failures.append(what)

    def status(self) -> int:
        print(f"\n{self.count - len(self.failures)} of {self.count} checks of the answers agree.")
        for failure in self.failures:
            print("They differ:", failure)
        return int(bool(self.failures))
