"""Imports make many objects and little garbage, and looking for any takes a tenth of their time."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_collection() -> Iterator[None]:
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_collecting:
            gc.enable()


@contextmanager
def loading() -> Iterator[None]:
    """For the start of one of our own processes: no later collection visits what exists by then."""
    with without_collection():
        yield
        gc.freeze()
