"""Lists of jobs and uploads, which stay small whatever the records hold."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import orjson

from worker.contract.datasets import UploadType
from worker.contract.origins import first_files
from worker.store.connection import Connection, Record, key

_LONGEST_LISTED = {"spec": 16_384, "meta": 32_768, "error": 32_768}
_BRIEF_FIELDS = (
    *("format", "id", "kind", "name", "files", "status", "queue", "progress", "step", "attempts"),
    *("created_at", "started_at", "finished_at", "expires_at"),
)
_ENTRY_FIELDS = ("id", "files", "created_at", "expires_at")
_ABRIDGED = {
    "code": "abridged",
    "message": "The outcome is too large for a list or an event. Fetch the job itself.",
}
_STAND_INS = {
    "spec": b"null",
    "meta": orjson.dumps({"warnings": [_ABRIDGED]}),
    "error": orjson.dumps(_ABRIDGED),
}
_OUTCOME_FIELDS = {b"succeeded": ("meta",), b"failed": ("error",)}
_FILTERED_FIELDS = ("id", "kind", "status", "name", "files")


@dataclass(frozen=True)
class Wanted:
    kind: str | None
    status: str | None
    name: str | None
    """Any part of the job's name or of one of its files' names, in either case."""

    def fits(self, job: Record) -> bool:
        names = [job.get("name", b"").decode(), *orjson.loads(job.get("files", b"[]"))]
        return (
            self.kind in (None, job["kind"].decode())
            and self.status in (None, job["status"].decode())
            and any((self.name or "").casefold() in name.casefold() for name in names)
        )


def _present(names: Sequence[str], values: Sequence[bytes | None]) -> Record:
    return {name: value for name, value in zip(names, values, strict=True) if value}


def files_text(upload: Mapping[str, Any]) -> bytes:
    return orjson.dumps(first_files(upload.get("names", ())))


def briefs(connection: Connection, job_ids: Sequence[str]) -> list[Record]:
    """The jobs that still exist, with a stand-in for any spec or outcome that is bulky."""
    pipeline = connection.redis.pipeline(transaction=False)
    for job_id in job_ids:
        pipeline.hmget(key("job", job_id), _BRIEF_FIELDS)
        for name in _LONGEST_LISTED:
            pipeline.hstrlen(key("job", job_id), name)
    replies, records, wanted = iter(pipeline.execute()), [], []
    for values in replies:
        is_small = {name: next(replies) <= most for name, most in _LONGEST_LISTED.items()}
        record = _present(_BRIEF_FIELDS, values)
        if not record:
            continue
        records.append(record)
        # An outcome is written with its status and never changes, so its length still holds.
        for name in ("spec", *_OUTCOME_FIELDS.get(record["status"], ())):
            record[name] = _STAND_INS[name]
            if is_small[name]:
                pipeline.hget(key("job", record["id"].decode()), name)
                wanted.append((record, name))
    for (record, name), value in zip(wanted, pipeline.execute(), strict=True):
        record[name] = value or record[name]
    return records


def jobs(
    connection: Connection, limit: int, before: int | None, wanted: Wanted
) -> tuple[list[Record], int | None]:
    """Jobs from the newest, and the cursor from which more follow."""
    redis, found = connection.redis, list[tuple[str, int]]()
    while len(found) <= limit:
        newest = "+inf" if before is None else f"({before}"
        page = redis.zrevrangebyscore(key("jobs"), newest, "-inf", 0, 256, withscores=True)
        if not page:
            break
        pipeline = redis.pipeline(transaction=False)
        for record, _ in page:
            pipeline.hmget(key(record.decode()), _FILTERED_FIELDS)
        for (_, sequence), values in zip(page, pipeline.execute(), strict=True):
            if values[0] and wanted.fits(_present(_FILTERED_FIELDS, values)):
                found.append((values[0].decode(), int(sequence)))
        before = int(page[-1][1])
    records = briefs(connection, [job_id for job_id, _ in found[:limit]])
    return records, found[limit - 1][1] if len(found) > limit else None


def uploads(connection: Connection, upload_type: UploadType, limit: int) -> list[Record]:
    """The newest uploads, without their descriptions."""
    redis = connection.redis
    pipeline = redis.pipeline(transaction=False)
    for name in set(redis.scan_iter(key(upload_type, "*"), count=1000)):
        pipeline.hmget(name, _ENTRY_FIELDS)
    records = [_present(_ENTRY_FIELDS, values) for values in pipeline.execute() if values[0]]
    newest = sorted(records, key=lambda record: -int(record["created_at"]))[:limit]
    for record in newest:
        if "files" not in record:
            # Format 1 has the names only within the description.
            meta = redis.hget(key(upload_type, record["id"].decode()), "meta")
            record["files"] = files_text(orjson.loads(meta or b"{}"))
    return newest
