"""The store as a worker sees it: a job is held by one process, under a lease."""

from dataclasses import dataclass
from typing import Any

import orjson

from worker.contract.datasets import Dataset
from worker.settings import Queue
from worker.store.blobs import stage
from worker.store.connection import key, milliseconds
from worker.store.records import Store


@dataclass(frozen=True)
class Claim:
    id: str
    kind: str
    spec: bytes
    blob: str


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
        self.store.connection.redis.hsetnx(key("holders", self.worker), self.name, "")

    def claim(self, queue: Queue) -> Claim | None:
        reply = self._transition(
            "claim", queue=queue, lease=milliseconds(self.store.settings.lease_s)
        )
        return reply and Claim(reply[0].decode(), reply[1].decode(), reply[2], reply[3].decode())

    def report(self, claim: Claim, fraction: float, step: str) -> bool:
        """Record progress, and return whether the job is still this process's to run."""
        return bool(self._transition("report", id=claim.id, progress=f"{fraction:.4f}", step=step))

    def succeed(self, claim: Claim, result: Dataset) -> bool:
        """Store a result whole, and return whether it was still wanted."""
        meta = orjson.dumps({name: value for name, value in result.meta.items() if name != "spec"})
        outcome = b"incomplete"
        while outcome == b"incomplete":
            staged = stage(self.store.connection, claim.blob, result)
            size = staged.size + len(staged.manifest) + len(meta)
            outcome = self._transition(
                "succeed",
                staged.manifest,
                meta,
                id=claim.id,
                blob=staged.blob,
                chunks=staged.chunks,
                bytes=size,
            )
        return outcome == b"stored"

    def fail(self, claim: Claim, code: str, message: str) -> None:
        self._transition("fail", id=claim.id, code=code, message=message)

    def let_go(self) -> None:
        self._transition("let_go")

    def condemn(self, job_id: str) -> bool:
        """If the process is still on this job, bar it from others; it may then be killed."""
        return bool(self._transition("condemn", id=job_id))
