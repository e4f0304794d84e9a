"""Errors as RFC 9457 problem documents."""

import errno
import json
import logging
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from http import HTTPStatus
from typing import Any, cast

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from pydantic_core import ErrorDetails
from redis import RedisError, ResponseError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from nfcore.errors import InputError
from worker.contract.validation import FieldError, field_errors
from worker.store import QueueFullError, StoreFullError
from worker.store.troubles import diagnose

MEDIA_TYPE = "application/problem+json"
_STATUS_OF_CODE = {
    "not_found": 404,
    "conflict": 409,
    "no_result": 409,
    "in_use": 409,
    "newer_format": 409,
    "scan_too_large": 413,
    "pattern_too_large": 413,
}

log = logging.getLogger("nearfield")


class Problem(BaseModel):
    """What went wrong, and what to change."""

    type: str = "about:blank"
    title: str
    status: int
    code: str
    detail: str
    errors: list[FieldError] = []


class RefusalError(Exception):
    """A request that is turned away for a reason other than its content."""

    def __init__(
        self, status: int, code: str, detail: str, *, retry_after: int | None = None
    ) -> None:
        super().__init__(detail)
        self.status, self.code = status, code
        self.headers = {} if retry_after is None else {"Retry-After": str(retry_after)}


def problem(
    status: int,
    code: str,
    detail: str,
    errors: Sequence[FieldError] = (),
    headers: Mapping[str, str] | None = None,
) -> Response:
    body = {
        "type": "about:blank",
        "title": HTTPStatus(status).phrase,
        "status": status,
        "code": code,
    }
    # Messages quote a user's text, which the standard encoder escapes even where it is not Unicode.
    text = json.dumps(body | {"detail": detail, "errors": [asdict(error) for error in errors]})
    return Response(text, status, headers, MEDIA_TYPE)


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """The problem responses of a route, beside those that any route can give."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {
        status: {"description": HTTPStatus(status).phrase, "content": content}
        for status in sorted({401, 403, 422, 503, *statuses})
    }


def _is_lack_of_space(error: OSError) -> bool:
    full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EROFS)
    return full or "No usable temporary directory" in str(error)


def _respond(error: Exception) -> Response:
    match error:
        case RefusalError():
            return problem(error.status, error.code, str(error), headers=error.headers)
        case InputError():
            return problem(
                _STATUS_OF_CODE.get(error.code, 422),
                error.code,
                str(error),
                getattr(error, "errors", ()),
            )
        case RequestValidationError():
            details = cast(list[ErrorDetails], [e | {"loc": e["loc"][1:]} for e in error.errors()])
            names = dict.fromkeys(detail["loc"][0] for detail in details if detail["loc"])
            errors = field_errors(details, names)
            detail = " ".join(f"{entry.pointer[1:]}: {entry.detail}" for entry in errors)
            return problem(422, "invalid_parameter", detail, errors)
        case HTTPException():
            code = HTTPStatus(error.status_code).name.lower()
            return problem(
                error.status_code,
                code,
                f"{error.detail}. /docs lists the routes.",
                headers=error.headers,
            )
        case QueueFullError():
            detail = f"The {error} queue is at its limit max_queue_depth. Wait for jobs to end."
            return problem(429, "queue_full", detail, headers={"Retry-After": "5"})
        case StoreFullError() | RedisError():
            trouble = diagnose(error)
            if isinstance(error, ResponseError) and trouble.code == "store_unavailable":
                log.warning("The store refused a command: %s", error)
            headers = {"Retry-After": str(trouble.retry_after)}
            return problem(503, trouble.code, trouble.detail, headers=headers)
        case OSError() if _is_lack_of_space(error):
            detail = "The API has no room for temporary files. Free some, or set TMPDIR."
            return problem(503, "disk_full", detail, headers={"Retry-After": "30"})
        case ClientDisconnect():
            return problem(400, "incomplete_request", "The request was cut short.")
    return problem(500, "internal_error", "nearfield itself failed. The API's log has the details.")


async def _handle(request: Request, error: Exception) -> Response:
    return _respond(error)


def install(app: FastAPI) -> None:
    known = (RefusalError, InputError, RequestValidationError, HTTPException, QueueFullError)
    for error_type in (*known, StoreFullError, RedisError, ClientDisconnect, Exception):
        app.add_exception_handler(error_type, _handle)
