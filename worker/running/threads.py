"""Sharing the cores among processes."""

from typing import TYPE_CHECKING

from nfcore.threads import core_count

if TYPE_CHECKING:
    from worker.settings import Settings

_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)


def threads_per_process(settings: "Settings") -> int:
    """The cores, shared out among the computing processes of both queues."""
    return settings.threads or max(
        1, core_count() // (settings.quick_workers + settings.long_workers)
    )


def child_environment(threads: int) -> dict[str, str]:
    """What keeps a spawned Python to its threads, and away from modules in the current folder."""
    return dict.fromkeys(_VARIABLES, str(threads)) | {"PYTHONSAFEPATH": "1"}
