"""The expiry of a job or an upload."""

from fastapi import Request
from fastapi.concurrency import run_in_threadpool

from service.api.context import Services, json_body, whole_body
from service.api.documents import Lifetime
from service.api.problems import RefusalError
from worker.contract.validation import parse_json, validate
from worker.store import Record
from worker.store.records import RecordType

LIFETIME_BODY = json_body(Lifetime.model_json_schema(), example={"ttl_s": None})
_LONGEST_BODY = 4096


async def set_lifetime(
    request: Request, services: Services, record_type: RecordType, record_id: str
) -> Record:
    body = await whole_body(request, services.settings)
    if len(body) > _LONGEST_BODY:
        detail = f"An expiry is given in at most {_LONGEST_BODY} bytes."
        raise RefusalError(413, "too_large", detail)

    def change() -> Record:
        lifetime = validate(Lifetime, parse_json(body, services.settings.max_nesting))
        services.store.keep(record_type, record_id, lifetime.ttl_s)
        return services.store.read(record_type, record_id)

    return await run_in_threadpool(change)
