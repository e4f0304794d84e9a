"""A seeded search for specs whose true time, memory or stored size is far above the estimate.

``python -m benchmarks.costs`` runs it. It reads the peak memory from Linux's /proc.
"""

import ctypes
import gc
import re
import signal
import statistics
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import orjson
import typer

from benchmarks.shapes import SHAPES, Draw
from nfcore import set_thread_count
from nfcore.errors import InputError, NearfieldError
from worker.contract.datasets import Inputs, MemoryInputs
from worker.contract.kind import STORED_BYTES_PER_CHARACTER, Cost
from worker.contract.npz import members_of, npz_stream
from worker.contract.validation import admit, validate
from worker.kinds import KINDS
from worker.running.execution import warm_up
from worker.settings import Settings

FACTOR = 3
_SLACK_SECONDS, _SLACK_MEMORY, _SLACK_STORED = 0.02, 8e6, 65_536
"""What any job may take beyond its estimate. The store reserves the last for each."""


@dataclass(frozen=True)
class Trial:
    """One job's true needs beside its estimate."""

    spec: bytes
    cost: Cost
    seconds: float
    memory_bytes: int
    stored_bytes: int | None
    """Without the spec's own share. None for a job that failed or was cut short."""

    @property
    def ratios(self) -> dict[str, float]:
        """The truth over the estimate."""
        ratios = {
            "time": self.seconds / (self.cost.seconds + _SLACK_SECONDS),
            "memory": self.memory_bytes / (self.cost.memory_bytes + _SLACK_MEMORY),
        }
        if self.stored_bytes is not None:
            ratios["size"] = self.stored_bytes / (self.cost.result_bytes + _SLACK_STORED)
        return ratios

    @property
    def holds(self) -> bool:
        """The size is reserved, so its estimate must be a bound."""
        return max(self.ratios.values()) <= FACTOR and self.ratios.get("size", 0) <= 1


def _resident(field: str) -> int:
    return 1024 * int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0])


@contextmanager
def _cut_short_after(cpu_seconds: float) -> Iterator[None]:
    def stop(*_: object) -> None:
        raise TimeoutError

    previous = signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, cpu_seconds)
    try:
        with suppress(TimeoutError):
            yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)


def try_spec(name: str, spec: object, inputs: Inputs, settings: Settings) -> Trial:
    """Admit a spec, and do what a worker does with it, short of sending the result to Redis."""
    kind, stored = KINDS[name], None
    valid = validate(kind.spec, spec)
    cost, text = admit(kind, valid, inputs, settings), valid.model_dump_json().encode()
    gc.collect()
    # Freed memory that malloc still holds would hide the growth.
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    idle, start = _resident("VmRSS"), time.process_time()
    with _cut_short_after(1 + 2 * FACTOR * cost.seconds), suppress(NearfieldError):
        result = kind.compute(orjson.loads(text), inputs)
        described = len(orjson.dumps(result.meta)) + sum(map(len, npz_stream(members_of(result))))
        stored = described - STORED_BYTES_PER_CHARACTER * len(text)
    return Trial(text, cost, time.process_time() - start, _resident("VmHWM") - idle, stored)


def search(name: str, seeds: Iterable[int], seconds: float) -> Iterator[tuple[int, Trial]]:
    """For each seed, its most extreme spec that is admitted with so many seconds of work."""
    settings = Settings(max_work_s=seconds, max_memory_bytes=500_000_000)
    for seed in seeds:
        for reach in (1, 0.8, 0.65, 0.5, 0.4, 0.3, 0.2, 0.1):
            draw = Draw(seed, reach)
            spec, inputs = SHAPES[name](draw), MemoryInputs(draw.scans, {}, draw.patterns)
            with suppress(InputError):
                yield seed, try_spec(name, spec, inputs, settings)
                break


def _line(name: str, trials: list[Trial]) -> str:
    cells = [name, str(len(trials))]
    for measure in ("time", "memory", "size"):
        ratios = [trial.ratios[measure] for trial in trials if measure in trial.ratios] or [0]
        cells.append(f"{statistics.median(ratios):.1f}, {max(ratios):.1f}")
    return f"| {' | '.join(cells)} |"


def main(
    kinds: Annotated[list[str] | None, typer.Argument(help="Left out, all.")] = None,
    first: Annotated[int, typer.Option(help="The first seed.")] = 0,
    count: Annotated[int, typer.Option(help="Seeds for each kind.")] = 100,
    seconds: Annotated[float, typer.Option(help="The longest estimate that is tried.")] = 3,
) -> None:
    """Print the median and the worst of truth over estimate, and each spec out of bounds."""
    set_thread_count(1)
    warm_up()
    print("| Kind | Jobs | Time | Memory | Size |\n" + "|---" * 5 + "|")
    misses = []
    for name in kinds or KINDS:
        trials = dict(search(name, range(first, first + count), seconds))
        print(_line(name, list(trials.values())), flush=True)
        misses += [
            f"{name}, seed {seed}: {trial.ratios} for {trial.spec[:1000].decode()}"
            for seed, trial in trials.items()
            if not trial.holds
        ]
    if misses:
        raise SystemExit("\n".join(misses))


if __name__ == "__main__":
    typer.run(main)
