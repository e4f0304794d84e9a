"""Showing a long run's progress to someone who is watching."""

import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

Job = dict[str, Any]
OnProgress = Callable[[Job], object]

_QUIET_SECONDS = 2.0
_WIDTH = 72


@contextmanager
def shown(own: OnProgress | None) -> Iterator[OnProgress | None]:
    """The caller's own callback or, in a terminal or a notebook, one that keeps a line current."""
    if own is not None or not ("ipykernel" in sys.modules or (sys.stderr and sys.stderr.isatty())):
        yield own
        return
    start, last = time.monotonic(), ""

    def show(job: Job) -> None:
        nonlocal last
        line = re.sub(
            r"[\x00-\x1f\x7f-\x9f]", " ", f"{job['progress']:4.0%} {job['step'] or job['status']}"
        )
        if line != last and time.monotonic() - start >= _QUIET_SECONDS:
            print(f"\r{line:{_WIDTH}.{_WIDTH}}", end="", file=sys.stderr, flush=True)
            last = line

    try:
        yield show
    finally:
        if last:
            print(f"\r{'':{_WIDTH}}\r", end="", file=sys.stderr, flush=True)
