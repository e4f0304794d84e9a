"""The sandbox's chores for figures, slices and sketches."""

from dataclasses import dataclass
from typing import Literal

from nfcore.errors import InputError
from service.output.subjects import describer
from service.viewing.catalogue import catalogue_of
from service.viewing.cuts import Line, with_cut
from service.viewing.describing import Window, figure_json
from service.viewing.quantities import Choice, Quantities, slice_figure
from service.viewing.results import result_quantities
from service.viewing.uploads import pattern_quantities, scan_quantities
from worker.contract.datasets import Dataset
from worker.contract.figures import Figure, Form, PictureFormat
from worker.contract.origins import inputs_of
from worker.contract.validation import parse_json, validate
from worker.kinds import KINDS
from worker.settings import Settings
from worker.store import NotFoundError, Store
from worker.store.records import RecordType
from worker.uploads.scan_figures import figure_names

ViewFormat = PictureFormat | Literal["json"]

_STORE_TIMEOUT = 10
_QUANTITIES = {"job": result_quantities, "scan": scan_quantities, "pattern": pattern_quantities}


@dataclass(frozen=True)
class Source:
    settings: Settings
    record_type: RecordType
    record_id: str

    def open(self, *, outlined: bool) -> Dataset:
        store = Store(self.settings, timeout=_STORE_TIMEOUT)
        record = store.read(self.record_type, self.record_id)
        return store.open(record, outlined=outlined and self.record_type == "job")[0]

    def quantities(self, dataset: Dataset) -> Quantities:
        return _QUANTITIES[self.record_type](dataset)


@dataclass(frozen=True)
class View:
    """How a figure is wanted."""

    format: ViewFormat
    window: Window | None = None
    cut: Line | None = None


def draw_figure(source: Source, name: str, form: Form | None, view: View) -> bytes:
    return _drawn(describer(source.open(outlined=False))(name, form), view)


def draw_sketch(settings: Settings, kind_name: str, body: bytes) -> bytes:
    kind = KINDS[kind_name]
    spec = validate(kind.spec, parse_json(body, settings.max_nesting))
    store = Store(settings, timeout=_STORE_TIMEOUT) if any(inputs_of(spec)) else None
    return figure_json(kind.sketch(spec, store))


def list_slices(source: Source) -> bytes:
    dataset = source.open(outlined=True)
    is_scan = source.record_type == "scan"
    figures = figure_names(dataset.meta) if is_scan else dataset.meta.get("figures", [])
    return catalogue_of(source.quantities(dataset), figures).model_dump_json().encode()


def draw_slice(source: Source, name: str, choice: Choice, view: View) -> bytes:
    quantities = source.quantities(source.open(outlined=True))
    if name not in quantities:
        offers = ", ".join(quantities)
        raise NotFoundError(f"The {source.record_type} has no such quantity. It has {offers}.")
    return _drawn(slice_figure(quantities[name](), choice), view)


def _drawn(figure: Figure, view: View) -> bytes:
    if view.cut:
        figure = with_cut(figure, view.cut)
    if view.window and view.window.panel >= len(figure.panels):
        raise InputError(f"The figure's panels are numbered 0 to {len(figure.panels) - 1}.")
    if view.format != "json":
        # The API imports this module to name its chores, and needs no Matplotlib itself.
        from service.output.pictures import render

        return render(figure, view.format)
    return figure_json(figure, view.window)
