"""The geometry of a spec, without running it."""

from typing import Annotated

from fastapi import APIRouter, Path, Request, Response

from service.api.context import Service, json_body, whole_body
from service.api.drawing import draw_sketch
from service.api.problems import documented
from worker.kinds import KINDS
from worker.store import NotFoundError

router = APIRouter(prefix="/v1/kinds", tags=["kinds"])


@router.post(
    "/{kind}/sketch",
    response_class=Response,
    responses={200: {"content": {"application/json": {}}}} | documented(404, 413, 429),
    openapi_extra=json_body({"type": "object"}),
)
async def sketch_spec(
    request: Request,
    services: Service,
    kind: Annotated[str, Path(max_length=200, json_schema_extra={"enum": [*KINDS]})],
) -> Response:
    """Check a spec, and describe a figure of its geometry. Nothing is computed or stored."""
    if kind not in KINDS:
        raise NotFoundError(f"There is no such kind. The kinds are {', '.join(KINDS)}.")
    body = await whole_body(request, services.settings)
    figure = await services.sandbox.run_brief(
        "Sketching the spec", draw_sketch, services.settings, kind, body
    )
    return Response(figure, media_type="application/json")
