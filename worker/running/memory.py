"""Holding a process to a limit of memory."""

import resource
import sys

import psutil


def limit_memory(allowance: int) -> None:
    """From now on, growing by more than so many bytes raises ``MemoryError``. Linux only."""
    if sys.platform == "linux":
        present, hard = resource.getrlimit(resource.RLIMIT_DATA)
        wanted = psutil.Process().memory_info().data + allowance
        soft = wanted if present == resource.RLIM_INFINITY else min(wanted, present)
        resource.setrlimit(resource.RLIMIT_DATA, (soft, hard))
