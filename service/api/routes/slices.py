"""Slices of the arrays of jobs, scans and patterns, and the options that figures share."""

from collections.abc import Callable
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from pydantic import Field

from nfcore.errors import InputError
from service.api import drawing
from service.api.context import Identifier, Service, Services
from service.api.drawing import Source, View, ViewFormat
from service.api.problems import documented
from service.viewing.catalogue import Catalogue
from service.viewing.describing import Window
from service.viewing.quantities import Choice, Form
from worker.contract.specs import Spec
from worker.store.records import RecordType

VIEW_TYPES: dict[ViewFormat, str] = {
    "png": "image/png",
    "svg": "image/svg+xml",
    "json": "application/json",
}
VIEW_REPLIES: dict[int | str, dict[str, Any]] = {
    200: {"content": {media: {} for media in VIEW_TYPES.values()}}
} | documented(404, 409, 413, 429)

_FARTHEST = 1e30
_Corners = Annotated[str, Field(max_length=200)]


class ViewOptions(Spec):
    window: _Corners | None = None
    """For JSON: x_min,x_max,y_min,y_max of the part wanted, which is then thinned less."""
    cut: _Corners | None = None
    """x0,y0,x1,y1 of a line. Adds a chart of the first map's samples along it."""
    panel: int = Field(0, ge=0)
    """The panel in whose axes the window is given."""

    def view(self, chosen: ViewFormat) -> View:
        window, cut = _corners("window", self.window), _corners("cut", self.cut)
        if window and (window[0] > window[1] or window[2] > window[3]):
            raise InputError("'window' is x_min,x_max,y_min,y_max, each minimum first.")
        return View(chosen, window and Window(self.panel, window[:2], window[2:]), cut)


class SliceOptions(ViewOptions):
    format: ViewFormat = "json"
    component: str | None = Field(None, max_length=200)
    form: Form | None = None
    drawn: str | None = Field(None, max_length=400, pattern=r"^[^,]+(,[^,]+)?$")
    """The axis that runs across and, for a map, the one that runs up, as in x,z."""
    at: str | None = Field(None, max_length=200, pattern=r"^[0-9]+(,[0-9]+)*$")
    """An index for each of the quantity's axes, in order. Those of drawn axes are not used."""

    def choice(self) -> Choice:
        drawn = self.drawn.split(",") if self.drawn else None
        at = [int(place) for place in self.at.split(",")] if self.at else None
        return Choice(self.component, self.form, drawn, at)


def _corners(name: str, text: str | None) -> tuple[float, float, float, float] | None:
    if text is None:
        return None
    try:
        a, b, c, d = map(float, text.split(","))
        if all(abs(number) <= _FARTHEST for number in (a, b, c, d)):
            return a, b, c, d
    except ValueError:
        pass
    raise InputError(f"'{name}' needs four numbers, parted by commas.")


async def view_reply(
    services: Services, chore: Callable[..., bytes], *arguments: Any, view: View
) -> Response:
    """JSON is usually brief, and a slider must not wait for a process to start."""
    run = services.sandbox.run_brief if view.format == "json" else services.sandbox.run
    return Response(
        await run("Drawing the figure", chore, *arguments, view),
        media_type=VIEW_TYPES[view.format],
        headers={"Cache-Control": "private, max-age=3600", "Vary": "Accept"},
    )


def _router(record_type: RecordType) -> APIRouter:
    router = APIRouter(prefix=f"/v1/{record_type}s/{{id}}/slices", tags=["slices"])

    @router.get(
        "",
        name=f"list_{record_type}_slices",
        response_model=Catalogue,
        responses=documented(404, 409, 413, 429),
    )
    async def list_slices(services: Service, id: Identifier) -> Response:
        """The quantities that can be sliced, with their components, forms and axes."""
        source = Source(services.settings, record_type, id)
        listing = await services.sandbox.run_brief("Listing", drawing.list_slices, source)
        return Response(listing, media_type="application/json")

    @router.get(
        "/{name}", name=f"get_{record_type}_slice", response_class=Response, responses=VIEW_REPLIES
    )
    async def get_slice(
        services: Service,
        id: Identifier,
        name: Identifier,
        options: Annotated[SliceOptions, Query()],
    ) -> Response:
        """One plane or line of a quantity, as a figure. Only that part is read from the store."""
        source, view = Source(services.settings, record_type, id), options.view(options.format)
        return await view_reply(
            services, drawing.draw_slice, source, name, options.choice(), view=view
        )

    return router


router = APIRouter()
for _record_type in ("job", "scan", "pattern"):
    router.include_router(_router(_record_type))
