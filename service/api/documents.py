"""The documents that the routes return: their schemas, and how records become them."""

from datetime import UTC, datetime
from functools import reduce
from operator import or_
from typing import Annotated, Any, Literal

import orjson
from fastapi import Response
from pydantic import BaseModel, Field, create_model

from service.output.exports import tables
from worker.contract.kind import AnyKind
from worker.contract.specs import JobName, Message, Report, Spec
from worker.kinds import KINDS
from worker.settings import Queue
from worker.store import FINAL, Record
from worker.store.records import outline
from worker.uploads.patterns import PatternDescription
from worker.uploads.scan_figures import figure_names
from worker.uploads.scans import ScanDescription

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]


class Links(Report):
    self: str
    events: str
    cancel: str | None
    result: str | None
    figures: dict[str, str]
    tables: dict[str, str]
    """Each CSV table, by its first array."""


class JobBase(Report):
    id: str
    name: str | None = None
    files: list[str] = Field(default_factory=list)
    """The names of the first 20 uploaded files that it came from."""
    status: Status
    queue: Queue
    progress: float
    """From 0 to 1."""
    step: str | None
    attempts: int
    warnings: list[Message]
    error: Message | None
    figures: list[str]
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    expires_at: datetime | None
    """Null until the job ends, and for a job that is kept."""
    links: Links


def _job_model(kind: AnyKind) -> type[JobBase]:
    fields: dict[str, Any] = {
        "kind": (Literal[kind.name], ...),
        "spec": (kind.spec | None, ...),
        "summary": (kind.summary | None, ...),
    }
    return create_model(
        f"{kind.spec.__name__.removesuffix('Spec')}Job",
        __base__=JobBase,
        # It has no source, in which Pydantic would search long for docstrings.
        __cls_kwargs__={"use_attribute_docstrings": False},
        __doc__="A job. In a list or an event, a bulky spec or summary is null.",
        **fields,
    )


JOB_MODELS = {name: _job_model(kind) for name, kind in KINDS.items()}
Job: Any = Annotated[reduce(or_, JOB_MODELS.values()), Field(discriminator="kind")]


class JobList(Report):
    jobs: list[Job]
    next_cursor: str | None


class Result(Report):
    summary: dict[str, Any]
    warnings: list[Message]
    units: dict[str, str]
    arrays: dict[str, Any]
    """Nested lists; a complex array is an object of re and im, and a non-finite value is null."""


class ScanLinks(Report):
    self: str
    result: str
    figures: dict[str, str]


class Scan(ScanDescription):
    id: str
    figures: list[str]
    """Of very many planes, only the peaks' are listed; any plane-<i> can be asked for."""
    links: ScanLinks
    created_at: datetime
    expires_at: datetime | None


class Pattern(PatternDescription):
    id: str
    created_at: datetime
    expires_at: datetime | None


class Lifetime(Spec):
    ttl_s: float | None = Field(ge=0.001, le=3.2e9)
    """Seconds from now, or from the job's end. Null keeps it until it is deleted."""


class Naming(Spec):
    name: JobName | None


class UploadEntry(Report):
    id: str
    files: list[str]
    """The names of its first 20 files."""
    created_at: datetime
    expires_at: datetime | None


class ScanList(Report):
    scans: list[UploadEntry]


class PatternList(Report):
    patterns: list[UploadEntry]


class HeadlineDescription(Report):
    """A summary value to show first, where the summary has it."""

    path: str
    """A JSON pointer into the summary. `*` stands for each row of a list."""
    label: str
    unit: str
    """`1` for none."""
    error: str | None
    """The path of its error figure, which is relative unless its name ends in a unit."""
    at: str | None
    """The path of a value that ends the label, such as the row's height."""
    unit_path: str | None
    """The path of its unit, where the summary states that."""


class KindDescription(BaseModel):
    name: str
    title: str
    purpose: str
    headline: list[HeadlineDescription]
    example: dict[str, Any]
    spec_schema: dict[str, Any]


def _time(record: Record, name: str) -> datetime | None:
    return datetime.fromtimestamp(int(record[name]) / 1000, UTC) if name in record else None


def job_document(record: Record, root: str) -> dict[str, Any]:
    """``root`` is the path under which clients reach the service."""
    job_id, meta = record["id"].decode(), outline(record)
    path, figures = f"{root}/v1/jobs/{job_id}", meta.get("figures", [])
    return {
        "id": job_id,
        "kind": record["kind"].decode(),
        "name": record["name"].decode() if "name" in record else None,
        "files": orjson.loads(record.get("files", b"[]")),
        "status": record["status"].decode(),
        "queue": record["queue"].decode(),
        "progress": float(record["progress"]),
        "step": record["step"].decode() if "step" in record else None,
        "attempts": int(record["attempts"]),
        "summary": meta.get("summary"),
        "warnings": meta.get("warnings", []),
        "error": orjson.loads(record.get("error", b"null")),
        "figures": figures,
        **{
            name: _time(record, name)
            for name in ("created_at", "started_at", "finished_at", "expires_at")
        },
        "links": {
            "self": path,
            "events": f"{path}/events",
            "cancel": None if record["status"] in FINAL else f"{path}/cancel",
            "result": f"{path}/result" if meta else None,
            "figures": {name: f"{path}/figures/{name}" for name in figures},
            "tables": {
                group[0]: f"{path}/result?format=csv&arrays={','.join(group)}"
                for group in tables(meta, meta.get("units", ()))
            },
        },
        "spec": orjson.Fragment(record["spec"]),
    }


def _upload(record: Record, described: dict[str, Any]) -> dict[str, Any]:
    times = {name: _time(record, name) for name in ("created_at", "expires_at")}
    return {"id": record["id"].decode(), **described, **times}


def upload_entry(record: Record) -> dict[str, Any]:
    return _upload(record, {"files": orjson.loads(record["files"])})


def upload_document(record: Record) -> dict[str, Any]:
    return _upload(record, orjson.loads(record["meta"]))


def scan_document(record: Record, root: str) -> dict[str, Any]:
    document = upload_document(record)
    path, figures = f"{root}/v1/scans/{document['id']}", figure_names(document)
    pictures = {name: f"{path}/figures/{name}" for name in figures}
    links = {"self": path, "result": f"{path}/result", "figures": pictures}
    return document | {"figures": figures, "links": links}


def encode(document: Any) -> bytes:
    return orjson.dumps(document, option=orjson.OPT_UTC_Z)


def reply(document: Any, status: int = 200, headers: dict[str, str] | None = None) -> Response:
    """A document as it stands. It was valid when it was stored, so it is not validated again."""
    return Response(encode(document), status, headers, "application/json")
