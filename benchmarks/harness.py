"""Times a piece of work beside its peer.

A benchmark module lists its comparisons in ``ROWS``.
"""

import ctypes
import gc
import os
import resource
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

import psutil

T = TypeVar("T")
BY_CPU = "BENCHMARK_BY_CPU"
"""The variable that tells every process of a benchmark to count CPU time."""


def clock() -> float:
    """Seconds that have passed or, if so asked, that this process and its ended children ran."""
    if BY_CPU not in os.environ:
        return time.perf_counter()
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


@dataclass(frozen=True)
class Measurement(Generic[T]):
    seconds: float
    """The best of the repeats."""
    peak_bytes: int
    """The growth of resident memory during one run."""
    value: T


@dataclass(frozen=True)
class Comparison:
    ours: Measurement[Any]
    peer: Measurement[Any]
    agreement: str
    """How closely the answers agree. A row calls ``require`` on that before it returns."""


@dataclass(frozen=True)
class Row:
    name: str
    work: str
    peer: str
    target: float
    """The least ratio of the peer's time to ours. Below 1, the row bounds an overhead."""
    run: Callable[[], Comparison]
    slow: bool = False
    """Runs only when asked for."""


def require(condition: bool, failure: str) -> None:
    """Stop the benchmark when the two answers differ."""
    if not condition:
        raise SystemExit(f"The answers disagree: {failure}")


@contextmanager
def watch_memory(process: psutil.Process) -> Iterator[Callable[[], int]]:
    """Sample a process's resident memory; the value gives its greatest growth so far."""
    start = peak = process.memory_info().rss
    done = threading.Event()

    def sample() -> None:
        nonlocal peak
        while not done.wait(0.001):
            peak = max(peak, process.memory_info().rss)

    sampler = threading.Thread(target=sample)
    sampler.start()
    try:
        yield lambda: int(max(peak, process.memory_info().rss) - start)
    finally:
        done.set()
        sampler.join()


def measure(work: Callable[[], T], *, repeats: int = 5) -> Measurement[T]:
    """Run ``work`` once for its memory, then ``repeats`` times for its time.

    With no repeats, that run gives the time too. With any, a run before it loads the kernels.
    """
    if repeats:
        work()
    gc.collect()
    if sys.platform == "linux":
        # Freed memory that malloc still holds would hide the growth.
        ctypes.CDLL(None).malloc_trim(0)
    with watch_memory(psutil.Process()) as growth:
        start = clock()
        value = work()
        first = clock() - start
        peak = growth()
    return Measurement(min(_times(work, repeats), default=first), peak, value)


def measure_by_turns(
    *works: Callable[[], Any], rounds: int, repeats: int = 1
) -> list[Measurement[Any]]:
    """As ``measure``, with the works taking turns, so that all meet the same noise."""
    firsts = [measure(work, repeats=repeats) for work in works]
    times = [[min(_times(work, repeats)) for work in works] for _ in range(rounds - 1)]
    return [
        replace(first, seconds=min(first.seconds, *later))
        for first, *later in zip(firsts, *times, strict=True)
    ]


def _times(work: Callable[[], object], repeats: int) -> Iterator[float]:
    for _ in range(repeats):
        start = clock()
        work()
        yield clock() - start
