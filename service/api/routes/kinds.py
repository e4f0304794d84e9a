"""``POST /v1/<kind>``, one route for each kind, and their descriptions."""

import logging
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Header, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field
from redis import RedisError

from service.api.chores import CheckedSpec, check_spec
from service.api.context import Service, Services, Wait, json_body, whole_body
from service.api.documents import (
    JOB_MODELS,
    HeadlineDescription,
    KindDescription,
    job_document,
    reply,
)
from service.api.problems import documented
from worker.contract.kind import AnyKind
from worker.contract.specs import JobName, Spec
from worker.contract.validation import FieldError, InvalidSpecError
from worker.kinds import KINDS
from worker.running.queues import wake
from worker.settings import QUEUES, Queue
from worker.store import FINAL, NewJob, NotFoundError, Record

router = APIRouter(prefix="/v1", tags=["kinds"])
log = logging.getLogger("nearfield")

_BRIEF_BODY_BYTES = 2**20

IdempotencyKey = Annotated[
    str | None,
    Header(
        max_length=255, description="A repeat with the same key and spec returns the first job."
    ),
]


class SubmitOptions(Spec):
    name: JobName | None = None
    """A label by which the job is shown and can be found."""
    time_limit_s: float | None = Field(None, ge=0.001)
    """Fail the job after running this long, if that is sooner than the service's own limit."""


def _submit(
    services: Services,
    kind: AnyKind,
    spec: CheckedSpec,
    options: SubmitOptions,
    idempotency_key: str | None,
) -> Record:
    settings, store = services.settings, services.store
    text, cost = spec.text, spec.verdict
    while True:
        if idempotency_key and (first := store.replay(idempotency_key, kind.name, text)):
            return first
        if isinstance(cost, InvalidSpecError):
            raise cost
        queue: Queue = "quick" if cost.seconds <= settings.quick_seconds else "long"
        limit = min(options.time_limit_s or settings.time_limit_s, settings.time_limit_s)
        job = NewJob(
            kind.name,
            text,
            queue,
            spec.inputs,
            cost.result_bytes,
            limit,
            idempotency_key or None,
            options.name,
            spec.files,
            spec.parts,
            is_light=all(part.seconds <= settings.quick_seconds for part in spec.parts),
        )
        if job.reserved_bytes > store.capacity():
            detail = (
                f"The result needs {job.reserved_bytes} bytes; {store.room.configured().origin} "
                f"allows {store.capacity()}."
            )
            raise InvalidSpecError([FieldError(cost.pointer, detail)], code="too_large")
        # No record means that a twin of this request has just taken the key.
        if record := store.submit(job):
            log.info("job=%s kind=%s queued as %s", record["id"].decode(), kind.name, queue)
            for called in QUEUES if job.parts and job.is_light else [queue]:
                wake(services.celery, called)
            return record


def _endpoint(kind: AnyKind) -> Callable[..., Awaitable[Response]]:
    async def submit(
        request: Request,
        services: Service,
        wait: Wait,
        options: Annotated[SubmitOptions, Query()],
        idempotency_key: IdempotencyKey = None,
    ) -> Response:
        body = await whole_body(request, services.settings)
        sandbox = services.sandbox
        run = sandbox.run_brief if len(body) < _BRIEF_BODY_BYTES else sandbox.run
        spec = await run("Checking the spec", check_spec, services.settings, kind.name, body)
        record = await run_in_threadpool(_submit, services, kind, spec, options, idempotency_key)
        job_id = record["id"].decode()
        if wait:
            # The job is accepted, and the reply must say so whatever happens to the wait.
            with suppress(RedisError, NotFoundError):
                record = await services.job(job_id, wait)
        status = 200 if wait and record["status"] in FINAL else 202
        document = job_document(record, services.root)
        return reply(document, status, {"Location": document["links"]["self"]})

    return submit


@router.get("/kinds", responses=documented())
def list_kinds() -> list[KindDescription]:
    """Every kind, with its purpose, headline, a working example and the JSON Schema of its spec."""
    return [
        KindDescription(
            name=name,
            title=kind.title,
            purpose=kind.purpose,
            headline=[HeadlineDescription(**vars(each), unit=each.unit) for each in kind.headline],
            example=dict(kind.example),
            spec_schema=kind.spec.model_json_schema(),
        )
        for name, kind in KINDS.items()
    ]


for _name, _kind in KINDS.items():
    router.add_api_route(
        f"/{_name}",
        _endpoint(_kind),
        methods=["POST"],
        name=f"submit_{_name.replace('-', '_')}",
        summary=_kind.title,
        description=_kind.spec.__doc__,
        status_code=202,
        response_model=JOB_MODELS[_name],
        response_description="The job is accepted.",
        responses={
            200: {"model": JOB_MODELS[_name], "description": "The job ended within the wait."}
        }
        | documented(404, 413, 429),
        openapi_extra=json_body(
            {"$ref": f"#/components/schemas/{_kind.spec.__name__}"}, example=_kind.example
        ),
    )
