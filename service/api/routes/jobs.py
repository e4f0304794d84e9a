"""Following, listing, cancelling, naming, keeping and deleting jobs."""

import logging
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.sse import EventSourceResponse, format_sse_event
from pydantic import Field, field_validator
from redis import RedisError

from service.api.context import Identifier, Service, Services, Wait
from service.api.documents import Job, JobList, Status, encode, job_document, reply
from service.api.problems import documented
from service.api.routes.changes import LIFETIME_BODY, NAMING_BODY, set_lifetime, set_name
from worker.contract.specs import Spec
from worker.kinds import KINDS
from worker.store import FINAL, Record

router = APIRouter(prefix="/v1/jobs", tags=["jobs"])
log = logging.getLogger("nearfield")


class JobFilter(Spec):
    kind: str | None = Field(None, json_schema_extra={"enum": [*KINDS]})
    status: Status | None = None
    name: str | None = Field(None, max_length=255)
    """Any part of the job's name, or of one of its files' names, in either case."""
    limit: int = Field(50, ge=1, le=200)
    cursor: str | None = Field(None, pattern=r"^[0-9]{1,15}$")
    """The next_cursor of the page before."""

    @field_validator("kind")
    @classmethod
    def _is_a_kind(cls, kind: str | None) -> str | None:
        if kind not in (None, *KINDS):
            raise ValueError(f"The kinds are {', '.join(KINDS)}.")
        return kind


@router.get("", response_model=JobList, responses=documented())
def list_jobs(services: Service, wanted: Annotated[JobFilter, Query()]) -> Response:
    """Jobs, newest first."""
    before = None if wanted.cursor is None else int(wanted.cursor)
    records, cursor = services.store.list_jobs(
        wanted.limit, before, wanted.kind, wanted.status, wanted.name
    )
    return reply(
        {
            "jobs": [job_document(record, services.root) for record in records],
            "next_cursor": cursor and str(cursor),
        }
    )


@router.get("/{id}", response_model=Job, responses=documented(404, 409))
async def get_job(services: Service, id: Identifier, wait: Wait) -> Response:
    """A job, with its summary once it has succeeded."""
    return reply(job_document(await services.job(id, wait), services.root))


@router.get(
    "/{id}/events",
    response_class=Response,
    responses={200: {"content": {"text/event-stream": {}}}} | documented(404, 409),
)
async def follow_job(services: Service, id: Identifier) -> Response:
    """Server-sent events: `progress` with the job at each change, then `done` at its end."""
    await services.job(id)
    return EventSourceResponse(
        _events(services, id), headers={"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
    )


async def _events(services: Services, job_id: str) -> AsyncIterator[bytes]:
    last: Record | None = None
    with services.watcher.watching(job_id, "events") as event:
        while not services.watcher.closing:
            records = [last]
            with suppress(RedisError):
                records = [*await run_in_threadpool(services.store.briefs, [job_id])]
            if not records:
                yield format_sse_event(data_str=encode({"id": job_id}).decode(), event="deleted")
                return
            record = records[0]
            if record is None or record == last:
                yield format_sse_event(comment="waiting")
            else:
                done, last = record["status"] in FINAL, record
                yield format_sse_event(
                    data_str=encode(job_document(record, services.root)).decode(),
                    event="done" if done else "progress",
                )
                if done:
                    return
            await services.watcher.change(event)


@router.post("/{id}/cancel", response_model=Job, responses=documented(404, 409))
def cancel_job(services: Service, id: Identifier) -> Response:
    """Stop a job for good. One that has already ended stays as it is."""
    services.store.cancel(id)
    record = services.store.read("job", id)
    log.info("job=%s is %s after a request to cancel", id, record["status"].decode())
    return reply(job_document(record, services.root))


@router.put(
    "/{id}/expiry",
    response_model=Job,
    responses=documented(404, 409, 413),
    openapi_extra=LIFETIME_BODY,
)
async def keep_job(request: Request, services: Service, id: Identifier) -> Response:
    """Change how long a job and its result are kept."""
    return reply(job_document(await set_lifetime(request, services, "job", id), services.root))


@router.put(
    "/{id}/name", response_model=Job, responses=documented(404, 409, 413), openapi_extra=NAMING_BODY
)
async def name_job(request: Request, services: Service, id: Identifier) -> Response:
    """Give a job another name or, with null, none."""
    return reply(job_document(await set_name(request, services, id), services.root))


@router.delete("/{id}", status_code=204, responses=documented(404, 409))
def delete_job(services: Service, id: Identifier) -> None:
    """Remove a job with its result, stopping it first if need be."""
    services.store.delete("job", id)
    log.info("job=%s deleted", id)
