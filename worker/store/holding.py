"""The store as a worker sees it: a job is held by one process, under a lease."""

import logging
import time
from dataclasses import dataclass
from typing import Any

import orjson

from nfcore.errors import NearfieldError
from worker.contract.datasets import Dataset
from worker.settings import MIB, Queue
from worker.store.blobs import stage, staged_bytes
from worker.store.connection import NotFoundError, milliseconds
from worker.store.records import Store
from worker.store.room import megabytes
from worker.store.texts import read_text, staged_text
from worker.store.troubles import STORE_ERRORS, diagnose

_LONGEST_META = 256 * MIB
_LONGEST_MESSAGE = 4000
_ROOM_INTERVAL = 2.0

log = logging.getLogger("nearfield")


@dataclass(frozen=True)
class Claim:
    id: str
    kind: str
    spec: bytes
    blob: str
    name: str | None = None
    members: range | None = None
    """Of a part of a divided job."""
    reserved_bytes: int = 0
    """For the result."""


@dataclass(frozen=True)
class Holder:
    """One computing process of a worker."""

    store: Store
    worker: str
    name: str

    def _transition(self, operation: str, *texts: bytes, **arguments: Any) -> Any:
        connection = self.store.connection
        return connection.transition(
            operation, *texts, worker=self.worker, holder=self.name, **arguments
        )

    def report_ready(self) -> None:
        self._transition("report_ready")

    def claim(self, queue: Queue) -> Claim | None:
        reply = self._transition(
            "claim", queue=queue, lease=milliseconds(self.store.settings.lease_s)
        )
        if not reply:
            return None
        job_id, blob, room, start, stop, kind, spec, spec_blob, name = reply
        try:
            spec = spec or read_text(self.store.connection, spec_blob)
        except NotFoundError:
            self.let_go()
            return None
        members = stop and range(int(start), int(stop))
        name = name and name.decode()
        return Claim(job_id.decode(), kind.decode(), spec, blob.decode(), name, members, room)

    def report(self, claim: Claim, fraction: float, step: str) -> bool:
        """Record progress, and return whether the job is still this process's to run."""
        step = step[:_LONGEST_MESSAGE]
        return bool(self._transition("report", id=claim.id, progress=f"{fraction:.4f}", step=step))

    def succeed(self, claim: Claim, result: Dataset) -> bool:
        """Store a result whole, and return whether it was still wanted.

        With no room, it says so in the job's step and waits ``room_wait_s`` before it gives up.
        """
        meta = orjson.dumps({name: value for name, value in result.meta.items() if name != "spec"})
        size = staged_bytes(result) + len(meta)
        self._check_size(size, len(meta))
        deadline, has_waited = time.monotonic() + self.store.settings.room_wait_s, False
        while True:
            try:
                self._reserve(claim, size)
                return self._store(claim, result, meta)
            except STORE_ERRORS as error:
                trouble = diagnose(error)
                if trouble.code != "store_full":
                    raise
            if not self.report(claim, 0.99, f"Waiting for room for the result. {trouble.detail}"):
                self.let_go()
                return False
            if time.monotonic() >= deadline:
                message = f"There was no room for the result. {trouble.detail}"
                raise NearfieldError(message, code=trouble.code)
            if not has_waited:
                log.warning("job=%s waits for room. %s", claim.id, trouble.detail)
            has_waited = True
            time.sleep(_ROOM_INTERVAL)

    def _check_size(self, size: int, meta_size: int) -> None:
        limit = self.store.room.configured()
        if size > limit.bytes:
            excess = f"takes {megabytes(size)}, and {limit.origin} allows {megabytes(limit.bytes)}"
        elif meta_size > _LONGEST_META:
            excess = f"has a summary of {megabytes(meta_size)}, more than a job can hold"
        else:
            return
        raise NearfieldError(f"The result {excess}. Make the job smaller.", code="too_large")

    def _reserve(self, claim: Claim, size: int) -> None:
        self.store.room.check_disk(size)
        if size <= claim.reserved_bytes:
            return
        limit = self.store.room.present()
        if short := self._transition("reserve", id=claim.id, bytes=size, capacity=limit.bytes):
            raise limit.refusal(*short)

    def _store(self, claim: Claim, result: Dataset, meta: bytes) -> bool:
        outcome = b"incomplete"
        while outcome == b"incomplete":
            staged = stage(self.store.connection, claim.blob, result)
            size = staged.size + len(staged.manifest) + len(meta)
            with staged_text(self.store.connection, meta) as (inline, text):
                outcome = self._transition(
                    "succeed",
                    staged.manifest,
                    inline,
                    text=text,
                    id=claim.id,
                    blob=staged.blob,
                    chunks=staged.chunks,
                    bytes=size,
                )
        return outcome == b"stored"

    def fail(self, claim: Claim, code: str, message: str) -> None:
        self._transition("fail", id=claim.id, code=code, message=message[:_LONGEST_MESSAGE])

    def let_go(self) -> None:
        self._transition("let_go")

    def condemn(self, job_id: str) -> bool:
        """If the process is still on this job, bar it from others; it may then be killed."""
        return bool(self._transition("condemn", id=job_id))
