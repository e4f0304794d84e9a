"""A finished job's arrays and figures."""

import os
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
from service.api.problems import documented
from service.output import exports
from service.output.pictures import PictureFormat
from worker.contract.specs import Spec
from worker.store import NotFoundError

FormatT = TypeVar("FormatT", bound=str)
ResultFormat = Literal["json", "npz", "mat", "csv"]

_RESULT_TYPES: dict[ResultFormat, tuple[str, ...]] = {
    "json": ("application/json",),
    "npz": ("application/x-npz", "application/octet-stream", "application/zip"),
    "mat": ("application/x-matlab-data",),
    "csv": ("text/csv",),
}
_PICTURE_TYPES: dict[PictureFormat, tuple[str, ...]] = {
    "png": ("image/png",),
    "svg": ("image/svg+xml",),
}

router = APIRouter(prefix="/v1/jobs", tags=["results"])


class ResultOptions(Spec):
    format: ResultFormat | None = None
    """Left out, the Accept header decides, and then JSON."""
    arrays: str | None = Field(None, max_length=4000)
    """Comma-separated names. For CSV they must share one shape."""


class FigureOptions(Spec):
    format: PictureFormat | None = None
    """Left out, the name's ending or the Accept header decides, and then PNG."""


def _negotiate(request: Request, offers: Mapping[FormatT, tuple[str, ...]]) -> FormatT:
    """The format that Accept ranks highest by name; the first offer where it names none."""
    ranks = {}
    for entry in request.headers.get("accept", "").lower().split(","):
        weight = re.search(r";\s*q=(\d(?:\.\d*)?)", entry)
        ranks[entry.partition(";")[0].strip()] = float(weight[1]) if weight else 1.0
    return max(
        offers,
        key=lambda name: max(
            ranks.get(media, ranks.get(media.split("/")[0] + "/*", 0.0)) for media in offers[name]
        ),
    )


def _content(offers: Mapping[FormatT, tuple[str, ...]]) -> dict[int | str, dict[str, object]]:
    return {200: {"content": {types[0]: {} for types in offers.values()}}}


@router.get(
    "/{id}/result",
    response_model=Result,
    responses=_content(_RESULT_TYPES) | documented(404, 409, 413, 429),
)
async def get_result(
    request: Request, services: Service, id: Identifier, options: Annotated[ResultOptions, Query()]
) -> Response:
    """The arrays, with the summary and warnings. 409 until the job has succeeded."""
    chosen = options.format or _negotiate(request, _RESULT_TYPES)
    headers = {"Vary": "Accept"}

    def start() -> tuple[list[str], Iterator[bytes] | bytes]:
        """Reading the first pieces now lets a fault still be answered with a problem."""
        result, arrays = services.store.open(services.store.read("job", id))
        names = exports.select(result, options.arrays)
        if chosen != "json":
            headers["Content-Disposition"] = (
                f'attachment; filename="{result.meta["kind"]}-{id[:8]}.{chosen}"'
            )
        if chosen == "mat":
            return names, iter(())
        if chosen == "csv":
            pieces = exports.as_csv(
                result, arrays, exports.table_of(result, names, chosen=bool(options.arrays))
            )
        elif chosen == "json":
            pieces = exports.as_json(result, arrays, names)
        elif options.arrays:
            pieces = exports.as_npz(result, arrays, names)
        else:
            headers["Content-Length"] = str(arrays.npz_bytes)
            pieces = arrays.read(0, arrays.npz_bytes)
        pieces = exports.gathered(pieces)
        first, second = next(pieces), next(pieces, None)
        return names, first if second is None else chain([first, second], pieces)

    names, pieces = await run_in_threadpool(start)
    if chosen == "mat":
        file = await _matlab_file(services, id, names)
        headers["Content-Length"], pieces = (
            str(os.fstat(file.fileno()).st_size),
            _read_and_close(file),
        )
    if isinstance(pieces, bytes):
        return Response(pieces, headers=headers, media_type=_RESULT_TYPES[chosen][0])
    return StreamingResponse(pieces, headers=headers, media_type=_RESULT_TYPES[chosen][0])


async def _matlab_file(services: Services, job_id: str, names: list[str]) -> BinaryIO:
    """An open file that has no name any more, so that nothing is left behind."""
    with tempfile.TemporaryDirectory(prefix="nearfield-") as folder:
        path = Path(folder) / "result.mat"
        await services.sandbox.run(
            "Writing the MATLAB file", chores.write_matlab, services.settings, job_id, names, path
        )
        return path.open("rb")


def _read_and_close(file: BinaryIO) -> Iterator[bytes]:
    with file:
        yield from iter(lambda: file.read(2**20), b"")


@router.get(
    "/{id}/figures/{name}",
    response_class=Response,
    responses=_content(_PICTURE_TYPES) | documented(404, 409, 413, 429),
)
async def get_figure(
    request: Request,
    services: Service,
    id: Identifier,
    name: Identifier,
    options: Annotated[FigureOptions, Query()],
) -> Response:
    """One of the figures that the job lists, by its name with or without `.png` or `.svg`."""
    ending = next((form for form in _PICTURE_TYPES if name.endswith(f".{form}")), None)
    chosen = options.format or ending or _negotiate(request, _PICTURE_TYPES)
    name = name.removesuffix(f".{ending}")
    figures = (await run_in_threadpool(services.store.result, id)).meta["figures"]
    if name not in figures:
        raise NotFoundError(f"The job has no such figure. It has {', '.join(figures)}.")
    picture = await services.sandbox.run(
        "Drawing the figure", chores.draw_figure, services.settings, id, name, chosen
    )
    return Response(
        picture,
        media_type=_PICTURE_TYPES[chosen][0],
        headers={"Cache-Control": "private, max-age=3600", "Vary": "Accept"},
    )
