"""What the routes depend on."""

import re
import time
from collections.abc import AsyncGenerator
from dataclasses import dataclass
from typing import Annotated, Any

from celery import Celery
from fastapi import Depends, Header, Path, Request
from fastapi.concurrency import run_in_threadpool

from service.api.problems import RefusalError
from service.api.sandbox import Sandbox
from service.api.watcher import Watcher
from worker.settings import Settings
from worker.store import Record, Store

LONGEST_WAIT = 300


@dataclass(frozen=True)
class Services:
    settings: Settings
    store: Store
    celery: Celery
    watcher: Watcher
    sandbox: Sandbox

    @property
    def root(self) -> str:
        """What every link starts with."""
        return self.settings.root_path

    async def job(self, job_id: str, wait: float = 0) -> Record:
        """A job, once it has ended or ``wait`` seconds have passed."""
        deadline = time.monotonic() + wait
        with self.watcher.watching(job_id, "ends") as event:
            while (left := deadline - time.monotonic()) > 0 and not self.watcher.closing:
                is_open = await run_in_threadpool(self.store.is_open, job_id)
                if not is_open or await self.watcher.change(event, left):
                    break
        return await run_in_threadpool(self.store.read, "job", job_id)


async def _services(request: Request) -> Services:
    return request.app.state.services


async def _wait(
    prefer: Annotated[
        str | None,
        Header(description="`wait=N` holds the reply for up to N seconds, until the job ends."),
    ] = None,
) -> float:
    found = re.search(r"\bwait\s*=\s*\"?(\d+(?:\.\d+)?)", prefer or "", re.IGNORECASE)
    return min(float(found[1]), LONGEST_WAIT) if found else 0.0


Service = Annotated[Services, Depends(_services)]
Wait = Annotated[float, Depends(_wait)]
Identifier = Annotated[str, Path(max_length=200)]


async def limited_body(
    request: Request, settings: Settings, limit_name: str
) -> AsyncGenerator[bytes]:
    """The request's body in pieces, refused as soon as it is known to pass a limit."""
    limit, size = getattr(settings, limit_name), 0
    refusal = RefusalError(
        413, "too_large", f"The body is larger than the limit {limit_name}, {limit} bytes."
    )
    if int(request.headers.get("content-length", 0)) > limit:
        raise refusal
    async for piece in request.stream():
        size += len(piece)
        if size > limit:
            raise refusal
        yield piece


async def whole_body(request: Request, settings: Settings) -> bytes:
    return b"".join([piece async for piece in limited_body(request, settings, "max_body_bytes")])


def json_body(schema: dict[str, Any], **more: Any) -> dict[str, Any]:
    """The schema of a body that a route reads for itself, within limits and off the loop."""
    return {
        "requestBody": {
            "required": True,
            "content": {"application/json": {"schema": schema, **more}},
        }
    }
