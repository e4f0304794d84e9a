"""One thread budget for the field kernels, the FFTs and BLAS."""

import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from importlib import import_module
from itertools import pairwise
from pathlib import Path

from threadpoolctl import threadpool_limits

_limit: int | None = None


def core_count() -> int:
    """The number of cores that this process may use, within any container's CPU quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min(cores or 1, cpu_quota()))


@cache
def cpu_quota(root: Path = Path("/")) -> float:
    """The cores' worth of time that Linux's control groups, of either version, allow this process.

    The tightest of its group and those above counts. A container sees its own group as the top.
    """
    try:
        memberships = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return math.inf
    quota = math.inf
    for _, controllers, path in (line.split(":", 2) for line in memberships):
        if controllers and "cpu" not in controllers.split(","):
            continue
        mount = root / "sys/fs/cgroup" / ("cpu" if controllers else "")
        names = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
        group = Path(path.lstrip("/"))
        for folder in (group, *group.parents):
            # No limit is written as "max", or as -1.
            with suppress(OSError, ValueError):
                text = " ".join((mount / folder / name).read_text() for name in names)
                allowed, period = map(int, text.split())
                quota = min(quota, allowed / period) if allowed > 0 else quota
    return quota


def thread_count() -> int:
    """The number of threads that a computation uses: all cores, unless limited."""
    return _limit or core_count()


def set_thread_count(count: int) -> None:
    """Limit the kernels, the FFTs and the BLAS of NumPy and SciPy to ``count`` threads."""
    global _limit
    # Only a library that is already loaded can be limited.
    import_module("scipy.linalg")
    _limit = count
    threadpool_limits(count)


def run_in_slices(work: Callable[[int, int], object], count: int, *, grain: int = 1) -> None:
    """Call ``work(start, stop)`` over ``range(count)``, one slice per thread.

    ``work`` must release the GIL to gain anything. No slice is shorter than ``grain``.
    Plain threads, unlike OpenMP, leave the process safe to fork and the caller free to thread.
    """
    slices = min(thread_count(), count // grain) if count >= 2 * grain else 1
    if slices == 1:
        work(0, count)
        return
    first, *others = pairwise(count * i // slices for i in range(slices + 1))
    futures = [_pool(os.getpid()).submit(work, *bounds) for bounds in others]
    try:
        work(*first)
    finally:
        for future in futures:
            future.result()


@cache
def _pool(process_id: int) -> ThreadPoolExecutor:
    """Standing threads, which a forked process does not inherit and so needs anew."""
    return ThreadPoolExecutor(core_count(), thread_name_prefix="nfcore")
