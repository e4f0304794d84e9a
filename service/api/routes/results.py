"""The arrays and figures of a finished job, and of a scan."""

import re
import tempfile
from collections.abc import Iterator, Mapping
from itertools import chain
from pathlib import Path
from typing import Annotated, BinaryIO, Literal, TypeVar

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse
from pydantic import Field

from service.api import chores
from service.api.context import Identifier, Service, Services
from service.api.documents import Result
from service.api.drawing import Source, View, ViewFormat, draw_figure
from service.api.problems import documented
from service.api.routes.slices import VIEW_REPLIES, ViewOptions, view_reply
from service.output import exports, handover
from service.output.exports import ResultFormat
from worker.contract.figures import Form, PictureFormat
from worker.contract.specs import Spec
from worker.store import NotFoundError
from worker.uploads.scan_figures import figure_names, has_figure

FormatT = TypeVar("FormatT", bound=str)

_RESULT_TYPES: dict[ResultFormat, tuple[str, ...]] = {
    "json": ("application/json",),
    "npz": ("application/x-npz", "application/octet-stream", "application/zip"),
    "mat": ("application/x-matlab-data",),
    "csv": ("text/csv",),
    "vtk": ("application/x-vtk",),
    "html": ("text/html",),
}
_PICTURE_TYPES: dict[PictureFormat, tuple[str, ...]] = {
    "png": ("image/png",),
    "svg": ("image/svg+xml",),
}
_BULKY = 2**21
"""Bytes of spec and summary that the API does not read itself, since others would wait."""

router = APIRouter(prefix="/v1", tags=["results"])


class ResultOptions(Spec):
    format: ResultFormat | None = None
    """Left out, the Accept header decides, and then JSON."""
    arrays: str | None = Field(None, max_length=4000)
    """Comma-separated names. For CSV and VTK they must share one shape."""


class JobResultOptions(ResultOptions):
    format: ResultFormat | Literal["ports", "hfss"] | None = None  # type: ignore[assignment]
    """Left out, the Accept header decides, and then JSON. ports and hfss are tables of weights."""
    source_name: str = Field(handover.SOURCE_NAME, pattern=handover.SOURCE_NAME_PATTERN)
    """For hfss: what HFSS calls each source, with {port} for its number."""


class FigureOptions(ViewOptions):
    format: ViewFormat | None = None
    """Left out, the name's ending or the Accept header decides, and then PNG. json describes it."""
    form: Form | None = None
    """How a field is shown. Left out, as is usual for the figure. Other figures refuse it."""


def _negotiate(request: Request, offers: Mapping[FormatT, tuple[str, ...]]) -> FormatT:
    """The format that Accept ranks highest by name; the first offer where it names none."""
    ranks = {}
    for entry in request.headers.get("accept", "").lower().split(","):
        weight = re.search(r";\s*q=(\d(?:\.\d*)?)", entry)
        ranks[entry.partition(";")[0].strip()] = float(weight[1]) if weight else 1.0
    # Browsers and some HTTP libraries ask for text/html whatever they are fetching.
    if "*/*" in ranks:
        ranks["text/html"] = 0.0
    return max(
        offers,
        key=lambda name: max(
            ranks.get(media, ranks.get(media.split("/")[0] + "/*", 0.0)) for media in offers[name]
        ),
    )


def _content(offers: Mapping[FormatT, tuple[str, ...]]) -> dict[int | str, dict[str, object]]:
    return {200: {"content": {types[0]: {} for types in offers.values()}}}


_RESULT_REPLIES = _content(_RESULT_TYPES) | documented(404, 409, 413, 429)


@router.get("/jobs/{id}/result", response_model=Result, responses=_RESULT_REPLIES)
async def get_result(
    request: Request,
    services: Service,
    id: Identifier,
    options: Annotated[JobResultOptions, Query()],
) -> Response:
    """The arrays, with the summary and warnings. 409 until the job has succeeded."""
    if options.format == "ports" or options.format == "hfss":
        return await run_in_threadpool(_weights, services, id, options)
    chosen = options.format or _negotiate(request, _RESULT_TYPES)
    headers: dict[str, str] = {}

    def start() -> Iterator[bytes] | bytes | None:
        """Reading the first pieces now lets a fault still be answered with a problem."""
        record = services.store.read("job", id)
        reads_meta = chosen == "csv" or (chosen == "npz" and bool(options.arrays))
        is_bulky = len(record["spec"]) + len(record.get("meta", b"")) > _BULKY
        result, arrays = services.store.open(record, outlined=is_bulky or not reads_meta)
        headers.update(_download_headers(result.meta["kind"], id, chosen))
        if chosen in ("mat", "vtk", "html") or (reads_meta and is_bulky):
            return None
        if chosen == "npz" and not options.arrays:
            headers["Content-Length"] = str(arrays.npz_bytes)
            pieces = arrays.read(0, arrays.npz_bytes)
        else:
            pieces = exports.streamed(result, chosen, options.arrays)
        pieces = exports.gathered(pieces)
        first, second = next(pieces), next(pieces, None)
        return first if second is None else chain([first, second], pieces)

    pieces = await run_in_threadpool(start)
    if pieces is None:
        return await _written(services, "job", id, chosen, options.arrays, headers)
    if isinstance(pieces, bytes):
        return Response(pieces, headers=headers, media_type=_RESULT_TYPES[chosen][0])
    return StreamingResponse(pieces, headers=headers, media_type=_RESULT_TYPES[chosen][0])


@router.get("/scans/{id}/result", response_model=Result, responses=_RESULT_REPLIES)
async def get_scan_result(
    request: Request, services: Service, id: Identifier, options: Annotated[ResultOptions, Query()]
) -> Response:
    """A scan's values as arrays like a job's, with its description as the summary."""
    chosen = options.format or _negotiate(request, _RESULT_TYPES)
    await run_in_threadpool(services.store.read, "scan", id)
    headers = _download_headers("scan", id, chosen)
    return await _written(services, "scan", id, chosen, options.arrays, headers)


def _weights(services: Services, job_id: str, options: JobResultOptions) -> Response:
    result = services.store.result(job_id)
    table = (
        handover.port_table(result)
        if options.format == "ports"
        else handover.hfss_sources(result, options.source_name)
    )
    stem = f"{result.meta['kind']}-{options.format}"
    return Response(table, headers=_download_headers(stem, job_id, "csv"), media_type="text/csv")


def _download_headers(kind: str, record_id: str, chosen: ResultFormat) -> dict[str, str]:
    saved = {"Content-Disposition": f'attachment; filename="{kind}-{record_id[:8]}.{chosen}"'}
    return {"Vary": "Accept"} | ({} if chosen == "json" else saved)


async def _written(
    services: Services,
    owner: chores.Owner,
    record_id: str,
    chosen: ResultFormat,
    listing: str | None,
    headers: dict[str, str],
) -> Response:
    """A file that the sandbox writes. It has no name by the time it is sent, so none is left."""
    with tempfile.TemporaryDirectory(prefix="nearfield-") as folder:
        path = Path(folder) / f"result.{chosen}"
        arguments = (services.settings, owner, record_id, chosen, listing, path)
        await services.sandbox.run("Writing the result", chores.write_result, *arguments)
        file, size = path.open("rb"), path.stat().st_size
    return StreamingResponse(
        _read_and_close(file),
        headers=headers | {"Content-Length": str(size)},
        media_type=_RESULT_TYPES[chosen][0],
    )


def _read_and_close(file: BinaryIO) -> Iterator[bytes]:
    with file:
        yield from iter(lambda: file.read(2**20), b"")


@router.get("/jobs/{id}/figures/{name}", response_class=Response, responses=VIEW_REPLIES)
async def get_figure(
    request: Request,
    services: Service,
    id: Identifier,
    name: Identifier,
    options: Annotated[FigureOptions, Query()],
) -> Response:
    """One of the figures that the job lists, by its name with or without `.png` or `.svg`."""
    name, view = _picture(request, name, options)
    record = await run_in_threadpool(services.store.read, "job", id)
    figures = services.store.open(record, outlined=True)[0].meta["figures"]
    if name not in figures:
        raise NotFoundError(f"The job has no such figure. It has {', '.join(figures)}.")
    source = Source(services.settings, "job", id)
    return await view_reply(services, draw_figure, source, name, options.form, view=view)


@router.get("/scans/{id}/figures/{name}", response_class=Response, responses=VIEW_REPLIES)
async def get_scan_figure(
    request: Request,
    services: Service,
    id: Identifier,
    name: Identifier,
    options: Annotated[FigureOptions, Query()],
) -> Response:
    """The `spectrum`, or `plane-<i>` for any of the scan's planes, as for a job."""
    name, view = _picture(request, name, options)
    meta = (await run_in_threadpool(services.store.scan, id)).meta
    if not has_figure(meta, name):
        raise NotFoundError(f"The scan has no such figure. It has {', '.join(figure_names(meta))}.")
    source = Source(services.settings, "scan", id)
    return await view_reply(services, draw_figure, source, name, options.form, view=view)


def _picture(request: Request, name: str, options: FigureOptions) -> tuple[str, View]:
    ending = next((form for form in _PICTURE_TYPES if name.endswith(f".{form}")), None)
    chosen = options.format or ending or _negotiate(request, _PICTURE_TYPES)
    return name.removesuffix(f".{ending}"), options.view(chosen)
