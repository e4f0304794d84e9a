"""What figures and reports ask of a job's result or a stored scan, whichever it is."""

from collections.abc import Callable
from functools import partial

from nfcore.errors import InputError
from service.output.easel import Render
from worker.contract.datasets import Dataset
from worker.contract.figures import Drawing, Figure, Form, PictureFormat
from worker.contract.kind import AnyKind
from worker.kinds import KINDS


def kind_named(name: str) -> AnyKind:
    if name not in KINDS:
        raise InputError(f"There is no kind {name!r}. The kinds are {', '.join(KINDS)}.")
    return KINDS[name]


def describer(source: Dataset) -> Callable[[str, Form | None], Figure]:
    """Gives any figure by its name and form. A job's spec is read once for them all."""
    if "kind" not in source.meta:
        from worker.uploads.scan_figures import scan_figure

        return partial(scan_figure, source)
    if source.meta["kind"] == "scan":
        raise InputError("A scan is drawn from its upload: ask its server, or use nearfield scan.")
    figures = kind_named(source.meta["kind"]).figures_of(source)
    return lambda name, form: Drawing.of(figures[name])(form)


def _render_here(figure: Figure, image_format: PictureFormat) -> bytes:
    from service.output.pictures import render

    return render(figure, image_format)


def painter(
    source: Dataset, image_format: str = "png", render: Render = _render_here
) -> Callable[[str, Form | None], bytes]:
    """Likewise, as the bytes of a picture."""
    describe = describer(source)
    return lambda name, form: render(
        describe(name, form), "svg" if image_format == "svg" else "png"
    )
