"""Timing work on two versions of the source, by turns, so that both meet the same noise."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median

from benchmarks.harness import Measurement

ROOT = Path(__file__).parents[1]
FIRST_RELEASE = "2c765a5"
_TIMER = """
import os, resource, sys
from benchmarks.harness import clock
# Only a fork forgets the peak memory of the process that started this one.
if child := os.fork():
    sys.exit(os.waitpid(child, 0)[1] != 0)
exec(sys.argv[1])
unit = 1 if sys.platform == "darwin" else 1024
for _ in sys.stdin:
    start = clock()
    value = work()
    seconds = clock() - start
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    print(seconds, unit * max(usage.ru_maxrss for usage in usages), value, flush=True)
"""


@contextmanager
def first_release() -> Iterator[Path]:
    """A folder with that release's source, from git's history."""
    command = ["git", "archive", FIRST_RELEASE, "nearfield", "nfcore", "service", "worker"]
    archive = subprocess.run(command, cwd=ROOT, check=True, capture_output=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        yield Path(folder)


def in_turns(*programs: tuple[Path, str], rounds: int, burst: int = 1) -> list[Measurement[float]]:
    """Time the ``work()`` that each program defines, on the source in its folder.

    ``work`` returns a number to compare. A time is the median over the rounds of a burst's best,
    after a round that compiles the kernels. Memory is the greatest of the whole process, or of any
    that it starts.
    """
    with ExitStack() as stack:
        timers = [
            stack.enter_context(
                subprocess.Popen(
                    [sys.executable, "-c", _TIMER, program],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    text=True,
                    cwd=folder,
                    env=os.environ | {"PYTHONPATH": f"{folder}{os.pathsep}{ROOT}"},
                )
            )
            for folder, program in programs
        ]
        results: list[list[list[float]]] = [[] for _ in programs]
        for _ in range(1 + rounds):
            for timer, found in zip(timers, results, strict=True):
                assert timer.stdin is not None
                assert timer.stdout is not None
                timer.stdin.write("\n" * burst)
                timer.stdin.flush()
                lines = (timer.stdout.readline().split() for _ in range(burst))
                found.append(min([*map(float, line)] for line in lines))
    return [
        Measurement(median(row[0] for row in found[1:]), int(found[-1][1]), found[0][2])
        for found in results
    ]
