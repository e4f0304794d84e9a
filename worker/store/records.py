"""The store as the API sees it: records to add, read, list, keep and delete."""

import hashlib
import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import orjson

from worker.contract.datasets import Dataset, UploadType
from worker.contract.parts import Part
from worker.settings import QUEUES, Queue, Settings
from worker.store import listing
from worker.store.blobs import StoredArrays, stage, staged_bytes
from worker.store.connection import (
    FORMAT_VERSION,
    ConflictError,
    Connection,
    NotFoundError,
    QueueFullError,
    Record,
    key,
    milliseconds,
)
from worker.store.room import Room
from worker.store.texts import BLOB_FIELDS, read_text, staged_text

RecordType = Literal["job"] | UploadType
FINAL = (b"succeeded", b"failed", b"cancelled")

_RECORD_OVERHEAD = 2048
_RESULT_OVERHEAD = 65_536


@dataclass(frozen=True)
class NewJob:
    kind: str
    spec: bytes
    queue: Queue
    inputs: Sequence[str]
    """The records that it reads, as ``scan:<id>``, ``pattern:<id>`` or ``job:<id>``."""
    result_bytes: int
    time_limit: float
    idempotency_key: str | None
    name: str | None = None
    files: Sequence[str] = ()
    parts: Sequence[Part] = ()
    is_light: bool = False
    """Whether each part is quick, so that the workers of both queues can share them."""

    @property
    def record_bytes(self) -> int:
        return len(self.spec) + len(orjson.dumps([self.name, self.files])) + _RECORD_OVERHEAD

    @property
    def reserved_bytes(self) -> int:
        """The record's text is kept once more in the NPZ, at four bytes a character."""
        results = self.result_bytes + sum(part.result_bytes for part in self.parts)
        return results + 5 * self.record_bytes + _RESULT_OVERHEAD


@dataclass(frozen=True)
class Census:
    """The store's state, for readiness and metrics."""

    queued: dict[Queue, int]
    workers: dict[Queue, int]
    running: int
    requeued: int
    stored_bytes: int
    finished: dict[tuple[str, str], int]
    busy_seconds: dict[str, float]


def _digest(kind: str, spec: bytes) -> str:
    return hashlib.sha256(kind.encode() + b" " + spec).hexdigest()


def _idempotency_key(text: str) -> str:
    return key("idempotency", hashlib.sha256(text.encode()).hexdigest())


def _not_found(record_type: str, record_id: str) -> NotFoundError:
    return NotFoundError(
        f"There is no {record_type} {record_id}. It may have expired or been deleted."
    )


def outline(record: Record) -> dict[str, Any]:
    """A job's ``meta``, with the summary left as JSON text: reading a huge one would take seconds.

    In every result, the summary follows the kind and the warnings follow the summary.
    """
    text, opening = record.get("meta", b"{}"), b',"summary":'
    start, stop = text.find(opening), text.rfind(b',"warnings":')
    if not 0 <= start < stop:
        return orjson.loads(text)
    summary = orjson.Fragment(text[start + len(opening) : stop])
    return orjson.loads(text[:start] + text[stop:]) | {"summary": summary}


class Store:
    """It also serves as the ``Inputs`` of a job."""

    def __init__(self, settings: Settings, *, timeout: float = 1.5) -> None:
        assert settings.redis_url is not None
        self.settings, self.connection = settings, Connection(settings.redis_url, timeout)
        self.room = Room(settings, self.connection)

    def capacity(self) -> int:
        """The bytes that records may take."""
        return self.room.configured().bytes

    def probe(self) -> None:
        """Raise what a new job would meet, unless only ``max_store_bytes`` is in its way."""
        self.room.check_disk()
        self.connection.transition("probe")

    def evicts(self) -> bool:
        """Whether the server would drop keys, and with them jobs, when its memory is full."""
        memory = self.room.server_memory()
        return bool(memory.get("maxmemory")) and memory.get("maxmemory_policy") != "noeviction"

    def replay(self, idempotency_key: str, kind: str, spec: bytes) -> Record | None:
        """The job that an idempotency key already stands for."""
        job_id = self.connection.redis.get(_idempotency_key(idempotency_key))
        if job_id is None:
            return None
        record = self.read("job", job_id.decode())
        if record["digest"].decode() != _digest(kind, spec):
            message = "This Idempotency-Key was used with another request. Use a new key."
            raise ConflictError(message, code="idempotency_mismatch")
        return record

    def submit(self, job: NewJob) -> Record | None:
        """Queue a job and return it, or ``None`` if its idempotency key has been taken."""
        self.room.check_disk()
        limit = self.room.present()
        outcome = b"incomplete"
        while outcome == b"incomplete":
            with staged_text(self.connection, job.spec) as (spec, staged):
                outcome, subject = self.connection.transition(
                    "submit",
                    spec,
                    orjson.dumps(job.files),
                    text=staged,
                    name=job.name or None,
                    id=secrets.token_hex(16),
                    format=FORMAT_VERSION,
                    kind=job.kind,
                    queue=job.queue,
                    inputs=job.inputs,
                    parts=job.parts,
                    is_light=job.is_light,
                    digest=_digest(job.kind, job.spec),
                    idempotency=job.idempotency_key and _idempotency_key(job.idempotency_key),
                    ttl=milliseconds(self.settings.result_ttl_s),
                    time_limit=milliseconds(job.time_limit),
                    record_bytes=job.record_bytes,
                    bytes=job.reserved_bytes,
                    capacity=limit.bytes,
                    depth=self.settings.max_queue_depth,
                )
        if outcome == b"input_gone":
            raise _not_found(*subject.decode().split(":"))
        if outcome == b"queue_full":
            raise QueueFullError(job.queue)
        if outcome == b"store_full":
            raise limit.refusal(job.reserved_bytes, *subject)
        if outcome == b"replayed":
            return None
        fields = zip(subject[::2], subject[1::2], strict=True)
        return {name.decode(): value for name, value in fields} | {"spec": job.spec}

    def read(self, record_type: RecordType, record_id: str) -> Record:
        fields = self.connection.redis.hgetall(key(record_type, record_id))
        if not fields:
            raise _not_found(record_type, record_id)
        if int(fields[b"format"]) > FORMAT_VERSION:
            message = f"A later release of nearfield stored this {record_type}. Upgrade to read it."
            raise ConflictError(message, code="newer_format")
        record = {name.decode(): value for name, value in fields.items()}
        bulky = BLOB_FIELDS.keys() & record.keys()
        return record | {
            BLOB_FIELDS[name]: read_text(self.connection, record[name]) for name in bulky
        }

    def is_open(self, job_id: str) -> bool:
        """Whether a job is queued or running."""
        return self.connection.redis.hget(key("job", job_id), "status") not in (None, *FINAL)

    def briefs(self, job_ids: Sequence[str]) -> list[Record]:
        return listing.briefs(self.connection, job_ids)

    def list_uploads(self, upload_type: UploadType, limit: int) -> list[Record]:
        return listing.uploads(self.connection, upload_type, limit)

    def list_jobs(
        self,
        limit: int,
        before: int | None,
        kind: str | None,
        status: str | None,
        name: str | None = None,
    ) -> tuple[list[Record], int | None]:
        return listing.jobs(self.connection, limit, before, listing.Wanted(kind, status, name))

    def rename(self, job_id: str, name: str | None) -> None:
        if not self.connection.transition("rename", id=job_id, name=name or None):
            raise _not_found("job", job_id)

    def cancel(self, job_id: str) -> None:
        if not self.connection.transition("cancel", id=job_id):
            raise _not_found("job", job_id)

    def keep(self, record_type: RecordType, record_id: str, seconds: float | None) -> None:
        """Keep a record for a time from now or its job's end; with ``None``, until deleted."""
        ttl = seconds and milliseconds(seconds)
        if not self.connection.transition("keep", record=f"{record_type}:{record_id}", ttl=ttl):
            raise _not_found(record_type, record_id)

    def delete(self, record_type: RecordType, record_id: str) -> None:
        outcome, user = self.connection.transition("delete", record=f"{record_type}:{record_id}")
        if outcome == b"missing":
            raise _not_found(record_type, record_id)
        if outcome == b"pinned":
            message = (
                f"Job {user.decode()} still needs this {record_type}. Wait for it, or cancel it."
            )
            raise ConflictError(message, code="in_use")

    def add_scan(self, scan: Dataset) -> str:
        return self.add_upload("scan", scan)

    def add_upload(self, upload_type: UploadType, upload: Dataset) -> str:
        """Store what was read from a user's files, and return its id."""
        upload_id, meta = secrets.token_hex(16), orjson.dumps(upload.meta)
        self.room.check_disk()
        size, limit = staged_bytes(upload) + len(meta) + _RECORD_OVERHEAD, self.room.present()
        if short := self.connection.transition("has_room", bytes=size, capacity=limit.bytes):
            raise limit.refusal(size, *short)
        outcome = b"incomplete"
        while outcome == b"incomplete":
            staged = stage(self.connection, key("blob", upload_id), upload)
            with staged_text(self.connection, meta) as (inline, text):
                outcome, short = self.connection.transition(
                    "add_upload",
                    staged.manifest,
                    inline,
                    listing.files_text(upload.meta),
                    text=text,
                    type=upload_type,
                    id=upload_id,
                    format=FORMAT_VERSION,
                    blob=staged.blob,
                    chunks=staged.chunks,
                    bytes=staged.size + len(meta) + len(staged.manifest) + _RECORD_OVERHEAD,
                    ttl=milliseconds(self.settings.result_ttl_s),
                    capacity=limit.bytes,
                )
        if outcome == b"store_full":
            raise limit.refusal(size, *short)
        return upload_id

    def open(self, record: Record, *, outlined: bool = False) -> tuple[Dataset, StoredArrays]:
        """The dataset of an upload or of a job that has succeeded, and its arrays as stored.

        If ``outlined``, a job's meta is its ``outline``, with no spec.
        """
        if "blob" not in record:
            status = record["status"].decode()
            advice = "It has no result." if record["status"] in FINAL else "Wait for it to end."
            raise ConflictError(
                f"The status of job {record['id'].decode()} is {status}. {advice}", code="no_result"
            )
        arrays = StoredArrays(self.connection, record["blob"].decode(), record["manifest"])
        meta = outline(record) if outlined else orjson.loads(record["meta"])
        if "spec" in record and not outlined:
            meta["spec"] = orjson.loads(record["spec"])
        if "name" in record or "name" in meta:
            # The job may have been renamed since it ended.
            meta["name"] = record.get("name", b"").decode() or None
        return Dataset(
            meta, arrays, {name: part.shape for name, part in arrays.parts.items()}
        ), arrays

    def scan(self, scan_id: str) -> Dataset:
        return self.open(self.read("scan", scan_id))[0]

    def pattern(self, pattern_id: str) -> Dataset:
        return self.open(self.read("pattern", pattern_id))[0]

    def result(self, job_id: str) -> Dataset:
        return self.open(self.read("job", job_id))[0]

    def parts(self, job_id: str) -> list[Dataset]:
        """The results of a divided job's parts, but for any that lost its workers."""
        part_ids = self.connection.redis.lrange(key("parts", job_id), 0, -1)
        records = (self.read("job", part_id.decode()) for part_id in part_ids)
        return [self.open(record)[0] for record in records if "blob" in record]

    def sweep(self) -> list[str] | None:
        """Do the store's housekeeping and return the jobs found lost, unless another just did."""
        lost = self.connection.transition(
            "sweep", lease=milliseconds(self.settings.lease_s), queues=QUEUES
        )
        return None if lost is None else [job_id.decode() for job_id in lost]

    def workers(self, queue: Queue) -> list[str]:
        """The queue's workers that are ready, as ``<host>/<id>``."""
        seconds, microseconds = self.connection.redis.time()
        now = 1000 * seconds + microseconds // 1000
        return [
            name.decode()
            for name in self.connection.redis.zrangebyscore(key("workers", queue), now, "+inf")
        ]

    def census(self) -> Census:
        pipeline = self.connection.redis.pipeline(transaction=False)
        for queue in QUEUES:
            pipeline.zcard(key("queued", queue))
        pipeline.zcard(key("leases")).get(key("requeued")).get(key("bytes"))
        pipeline.hgetall(key("finished")).hgetall(key("busy_ms"))
        *queued, running, requeued, stored, finished, busy = pipeline.execute()
        return Census(
            queued=dict(zip(QUEUES, queued, strict=True)),
            workers={queue: len(self.workers(queue)) for queue in QUEUES},
            running=running,
            requeued=int(requeued or 0),
            stored_bytes=int(stored or 0),
            finished={tuple(name.decode().split()): int(count) for name, count in finished.items()},
            busy_seconds={kind.decode(): int(total) / 1000 for kind, total in busy.items()},
        )
