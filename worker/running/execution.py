"""Running one job in a worker's computing process."""

import logging
import time
import traceback
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

import orjson
from redis import RedisError

from nfcore.errors import NearfieldError
from nfcore.kernels import sphere
from nfcore.progress import Progress
from worker.contract.datasets import Dataset
from worker.kinds import KINDS
from worker.settings import Queue, Settings
from worker.store import Claim, Holder, Store

T = TypeVar("T")

_REPORT_INTERVAL = 0.2
_RETRY_INTERVAL = 0.3

log = logging.getLogger("nearfield")


class _UnwantedError(Exception):
    """The job was cancelled, ran out of time, or went to another worker."""


def warm_up() -> None:
    """Compile or load every kernel, so that no user's job pays for it."""
    for kind in KINDS.values():
        for spec in kind.warm_up:
            kind.compute(spec)
    # No spec reaches this kernel without an uploaded pattern.
    sphere.warm_up()


def _patiently(step: Callable[[], T]) -> T:
    """Wait out an outage of the store, however long: the work is done, and must not be lost."""
    while True:
        try:
            return step()
        except RedisError as error:
            log.debug("The store is unavailable: %s", error)
            time.sleep(_RETRY_INTERVAL)


class _Reporter:
    """Passes progress on now and then, and stops the work when it is no longer wanted."""

    def __init__(self, holder: Holder, claim: Claim) -> None:
        self._holder, self._claim = holder, claim
        self._due, self._fraction = time.monotonic() + _REPORT_INTERVAL / 2, 0.0

    def __call__(self, fraction: float, step: str) -> None:
        self._fraction = max(self._fraction, min(fraction, 0.99))
        if time.monotonic() < self._due:
            return
        try:
            wanted = self._holder.report(self._claim, self._fraction, step)
        except RedisError:
            wanted = True
        self._due = time.monotonic() + _REPORT_INTERVAL
        if not wanted:
            raise _UnwantedError


def run_next(holder: Holder, queue: Queue, call_others: Callable[[], None]) -> None:
    """Take the oldest job of a queue, if there is one, and bring it to its end."""
    claim = _patiently(lambda: holder.claim(queue))
    if claim is None:
        return
    if claim.members is None:
        _run(holder, claim)
    else:
        # Taking a part queues the next one, and ending the last queues their gathering.
        call_others()
        _run(holder, claim)
        call_others()


def _compute(claim: Claim, store: Store, progress: Progress) -> Dataset:
    kind, spec = KINDS[claim.kind], orjson.loads(claim.spec)
    if division := kind.division:
        if claim.members is not None:
            return division.run_part(kind.spec.model_validate(spec), store, claim.members, progress)
        kind = replace(kind, run=partial(division.gather, store.parts(claim.id)))
    return kind.compute(spec, store, progress).named(claim.name)


def _run(holder: Holder, claim: Claim) -> None:
    log.info("job=%s kind=%s started", claim.id, claim.kind)
    start, report = time.monotonic(), _Reporter(holder, claim)
    try:
        result = _patiently(lambda: _compute(claim, holder.store, report))
        report(1.0, "Storing the result")
        ending = "succeeded" if _patiently(lambda: holder.succeed(claim, result)) else "discarded"
    except _UnwantedError:
        _patiently(holder.let_go)
        ending = "stopped"
    except Exception as error:
        # The frames hold the job's memory, of which there may be none left to report with.
        traceback.clear_frames(error.__traceback__)
        code, message = _explain(error, claim, holder.store.settings)
        _patiently(lambda: holder.fail(claim, code, message))
        ending = f"failed ({code})"
    log.info("job=%s %s after %.3f s", claim.id, ending, time.monotonic() - start)


def _explain(error: Exception, claim: Claim, settings: Settings) -> tuple[str, str]:
    if isinstance(error, NearfieldError):
        return error.code, str(error)
    if isinstance(error, MemoryError):
        return "out_of_memory", (
            "The job needs more memory than the worker has, or than the limit max_memory_bytes, "
            f"{settings.max_memory_bytes}. Make it smaller."
        )
    log.error("job=%s met a fault in nearfield", claim.id, exc_info=error)
    message = f"nearfield itself failed ({type(error).__name__}). The worker's log has the details."
    return "internal_error", message
