"""Uploaded scans and patterns."""

import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel
from python_multipart.exceptions import FormParserError
from starlette.datastructures import UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from nfcore.errors import InputError
from service.api import chores
from service.api.context import Identifier, Service, limited_body
from service.api.documents import (
    Pattern,
    PatternList,
    Scan,
    ScanList,
    reply,
    scan_document,
    upload_document,
    upload_entry,
)
from service.api.problems import documented
from service.api.routes.changes import LIFETIME_BODY, set_lifetime
from worker.contract.datasets import UploadType
from worker.settings import Settings
from worker.store import Record
from worker.uploads.registry import UPLOADS

_MOST_FILES = 20_000
_FILE = {"type": "string", "format": "binary"}
_FORM = {
    "type": "object",
    "properties": {"file": {"type": "array", "items": _FILE}},
    "required": ["file"],
}
_BODY = {"application/octet-stream": {"schema": _FILE}, "multipart/form-data": {"schema": _FORM}}


def _router(
    upload_type: UploadType,
    model: type[BaseModel],
    list_model: type[BaseModel],
    document_of: Callable[[Record, str], Any],
) -> APIRouter:
    """The routes of one type of upload."""
    router = APIRouter(prefix=f"/v1/{upload_type}s", tags=[f"{upload_type}s"])

    @router.post(
        "",
        name=f"upload_{upload_type}",
        status_code=201,
        response_model=model,
        responses=documented(413, 429),
        openapi_extra={"requestBody": {"required": True, "content": _BODY}},
    )
    async def upload(
        request: Request,
        services: Service,
        options: Annotated[UPLOADS[upload_type].options, Query()],  # type: ignore[valid-type]
    ) -> Response:
        """Read a file, several that hold its parts, or a zip of them; say what was understood."""
        store, settings = services.store, services.settings
        await run_in_threadpool(store.probe)
        with tempfile.TemporaryDirectory(prefix="nearfield-") as folder:
            files = await _receive(request, settings, Path(folder))
            id = await services.sandbox.run(
                "Reading the file", chores.store_upload, settings, upload_type, files, options
            )
        record = await run_in_threadpool(store.read, upload_type, id)
        location = f"{services.root}{router.prefix}/{id}"
        return reply(document_of(record, services.root), 201, {"Location": location})

    @router.get("", name=f"list_{upload_type}s", response_model=list_model, responses=documented())
    def list_uploads(
        services: Service, limit: Annotated[int, Query(ge=1, le=1000)] = 200
    ) -> Response:
        """The newest uploads."""
        records = services.store.list_uploads(upload_type, limit)
        return reply({f"{upload_type}s": [upload_entry(record) for record in records]})

    @router.get(
        "/{id}", name=f"get_{upload_type}", response_model=model, responses=documented(404, 409)
    )
    def get(services: Service, id: Identifier) -> Response:
        """What was understood of an upload."""
        return reply(document_of(services.store.read(upload_type, id), services.root))

    @router.put(
        "/{id}/expiry",
        name=f"keep_{upload_type}",
        response_model=model,
        responses=documented(404, 409, 413),
        openapi_extra=LIFETIME_BODY,
    )
    async def keep(request: Request, services: Service, id: Identifier) -> Response:
        """Change how long an upload is kept."""
        record = await set_lifetime(request, services, upload_type, id)
        return reply(document_of(record, services.root))

    @router.delete(
        "/{id}", name=f"delete_{upload_type}", status_code=204, responses=documented(404, 409)
    )
    def delete(services: Service, id: Identifier) -> None:
        """Remove an upload, unless a job still needs it."""
        services.store.delete(upload_type, id)

    return router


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


router = APIRouter()
router.include_router(_router("scan", Scan, ScanList, scan_document))
router.include_router(
    _router("pattern", Pattern, PatternList, lambda record, _: upload_document(record))
)
