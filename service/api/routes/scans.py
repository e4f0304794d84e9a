"""Uploaded scans."""

import shutil
import tempfile
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from python_multipart.exceptions import FormParserError
from starlette.datastructures import UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from nfcore.errors import InputError
from service.api import chores
from service.api.context import Identifier, Service, limited_body
from service.api.documents import Scan, reply, scan_document
from service.api.problems import documented
from service.api.routes.lifetimes import LIFETIME_BODY, set_lifetime
from worker.settings import Settings
from worker.uploads.scans import UploadOptions

_MOST_FILES = 64
_FILE = {"type": "string", "format": "binary"}
_FORM = {
    "type": "object",
    "properties": {"file": {"type": "array", "items": _FILE}},
    "required": ["file"],
}
_BODY = {"application/octet-stream": {"schema": _FILE}, "multipart/form-data": {"schema": _FORM}}

router = APIRouter(prefix="/v1/scans", tags=["scans"])


@router.post(
    "",
    status_code=201,
    response_model=Scan,
    responses=documented(413, 429),
    openapi_extra={"requestBody": {"required": True, "content": _BODY}},
)
async def upload_scan(
    request: Request, services: Service, options: Annotated[UploadOptions, Query()]
) -> Response:
    """Read a scan file, or several that hold parts of one scan, and say what was understood."""
    await run_in_threadpool(services.store.connection.redis.ping)
    with tempfile.TemporaryDirectory(prefix="nearfield-") as folder:
        files = await _receive(request, services.settings, Path(folder))
        scan_id = await services.sandbox.run(
            "Reading the file", chores.store_scan, services.settings, files, options
        )
    record = await run_in_threadpool(services.store.read, "scan", scan_id)
    return reply(scan_document(record), 201, {"Location": f"/v1/scans/{scan_id}"})


async def _receive(request: Request, settings: Settings, folder: Path) -> list[tuple[str, Path]]:
    """Write the body's files to a folder under numbers. Their own names are only ever text."""
    body = limited_body(request, settings, "max_upload_bytes")
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        with (folder / "0").open("wb") as file:
            async for piece in body:
                file.write(piece)
        return [("", folder / "0")]
    try:
        form = await MultiPartParser(request.headers, body, max_files=_MOST_FILES).parse()
    except (MultiPartException, FormParserError, LookupError) as error:
        raise InputError(f"The multipart body is malformed: {error}", code="invalid_form") from None
    files: list[tuple[str, Path]] = []
    try:
        for field, part in form.multi_items():
            if not isinstance(part, UploadFile):
                raise InputError(
                    f"The form field {field[:60]!r} is no file. Options go in the query.",
                    code="invalid_form",
                )
            files.append(
                (
                    (part.filename or "")[:255].encode(errors="replace").decode(),
                    folder / str(len(files)),
                )
            )
            with files[-1][1].open("wb") as file:
                await run_in_threadpool(shutil.copyfileobj, part.file, file)
    finally:
        await form.close()
    return files


@router.get("/{id}", response_model=Scan, responses=documented(404, 409))
def get_scan(services: Service, id: Identifier) -> Response:
    """What was understood of an upload."""
    return reply(scan_document(services.store.read("scan", id)))


@router.put(
    "/{id}/expiry",
    response_model=Scan,
    responses=documented(404, 409, 413),
    openapi_extra=LIFETIME_BODY,
)
async def keep_scan(request: Request, services: Service, id: Identifier) -> Response:
    """Change how long a scan is kept."""
    return reply(scan_document(await set_lifetime(request, services, "scan", id)))


@router.delete("/{id}", status_code=204, responses=documented(404, 409))
def delete_scan(services: Service, id: Identifier) -> None:
    """Remove a scan, unless a job still needs it."""
    services.store.delete("scan", id)
