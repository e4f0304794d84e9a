"""One thread budget for the field kernels, the FFTs and BLAS."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise

from threadpoolctl import threadpool_limits

_limit: int | None = None


def core_count() -> int:
    """The number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def thread_count() -> int:
    """The number of threads that a computation uses: all cores, unless limited."""
    return _limit or core_count()


def set_thread_count(count: int) -> None:
    """Limit the kernels, the FFTs and the BLAS libraries already loaded to ``count`` threads."""
    global _limit
    _limit = count
    threadpool_limits(count)


def run_in_slices(work: Callable[[int, int], object], count: int, *, grain: int = 1) -> None:
    """Call ``work(start, stop)`` over ``range(count)``, one slice per thread.

    ``work`` must release the GIL to gain anything. No slice is shorter than ``grain``.
    Plain threads, unlike OpenMP, leave the process safe to fork and the caller free to thread.
    """
    slices = max(1, min(thread_count(), count // grain))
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
