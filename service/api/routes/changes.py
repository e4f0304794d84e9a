"""Small changes to a stored record: its expiry, and a job's name."""

from fastapi import Request
from fastapi.concurrency import run_in_threadpool

from service.api.context import Services, json_body, whole_body
from service.api.documents import Lifetime, Naming
from service.api.problems import RefusalError
from worker.contract.kind import SpecT
from worker.contract.validation import parse_json, validate
from worker.store import Record
from worker.store.records import RecordType

LIFETIME_BODY = json_body(Lifetime.model_json_schema(), example={"ttl_s": None})
NAMING_BODY = json_body(Naming.model_json_schema(), example={"name": "Reader coil, revision B"})
_LONGEST_BODY = 4096


async def _read(request: Request, services: Services, model: type[SpecT]) -> SpecT:
    body = await whole_body(request, services.settings)
    if len(body) > _LONGEST_BODY:
        raise RefusalError(413, "too_large", f"This route takes at most {_LONGEST_BODY} bytes.")
    return validate(model, parse_json(body, services.settings.max_nesting))


async def set_lifetime(
    request: Request, services: Services, record_type: RecordType, record_id: str
) -> Record:
    lifetime = await _read(request, services, Lifetime)
    await run_in_threadpool(services.store.keep, record_type, record_id, lifetime.ttl_s)
    return await run_in_threadpool(services.store.read, record_type, record_id)


async def set_name(request: Request, services: Services, job_id: str) -> Record:
    naming = await _read(request, services, Naming)
    await run_in_threadpool(services.store.rename, job_id, naming.name)
    return await run_in_threadpool(services.store.read, "job", job_id)
