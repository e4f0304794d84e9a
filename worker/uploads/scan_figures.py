"""The figures of a stored scan: each plane, a vertical section, and the peak-hold spectrum."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nfcore.arrays import Floats, to_db
from nfcore.scans import ScanPlane
from nfcore.scans.model import lattice_of
from worker.contract.amplitudes import in_form
from worker.contract.datasets import Dataset
from worker.contract.figures import (
    Chart,
    Curve,
    Drawing,
    Figure,
    Form,
    Map,
    band_text,
    frequency_text,
    heights_text,
)
from worker.uploads.scans import (
    FEWEST_IN_A_SPECTRUM,
    HotSpot,
    described_planes,
    peak_holds,
    peaks_of,
    stored_plane,
)

_MOST_LISTED = 40
_RANGE_DB = 60
_MM = 1e3
_ALIKE = (
    "field",
    "frequency_hz",
    "components",
    "has_phase",
    "level_unit",
    "nx",
    "ny",
    "x_range_m",
    "y_range_m",
)


def figure_names(meta: Mapping[str, Any]) -> list[str]:
    """The figures worth listing: every plane, or of very many the peaks or a sample."""
    planes = meta["planes"]
    chosen = list(range(len(planes)))
    if len(planes) > _MOST_LISTED:
        sample = np.linspace(0, len(planes) - 1, _MOST_LISTED).round().astype(int).tolist()
        chosen = [peak["plane"] for peak in meta.get("peaks", ())] or sample
    lines = {(plane["field"], plane["frequency_hz"]) for plane in planes if plane["frequency_hz"]}
    fields = [field for field, _ in lines]
    has_spectrum = any(fields.count(field) >= FEWEST_IN_A_SPECTRUM for field in set(fields))
    return [
        *["spectrum"] * (has_spectrum and meta.get("peaks") != []),
        *(f"plane-{i}" for i in chosen),
        *["section"] * bool(_stack(meta)),
    ]


def _stack(meta: Mapping[str, Any]) -> list[int]:
    """Planes that differ only in height, from the lowest: the strongest emission's, or the most."""
    stacks = defaultdict[str, dict[float, int]](dict)
    for index, plane in enumerate(meta["planes"]):
        if plane["z_m"] is not None and min(plane["nx"] or 0, plane["ny"] or 0) > 1:
            stacks[str([plane.get(name) for name in _ALIKE])][plane["z_m"]] = index
    tall = [[stack[z] for z in sorted(stack)] for stack in stacks.values() if len(stack) > 1]
    strongest = next((peak["plane"] for peak in meta.get("peaks", ())), None)
    return max(tall, key=lambda stack: (strongest in stack, len(stack)), default=[])


def has_figure(meta: Mapping[str, Any], name: str) -> bool:
    """Any plane is drawn on request, listed or not."""
    return name in {*figure_names(meta), *(f"plane-{i}" for i in range(len(meta["planes"])))}


def scan_figure(scan: Dataset, name: str, form: Form | None = None) -> Figure:
    if name == "spectrum":
        return Drawing(partial(_spectrum, scan))(form)
    numbers = _stack(scan.meta) if name == "section" else [int(name.removeprefix("plane-"))]
    plane = stored_plane(scan, numbers[-1])
    build = partial(_section, scan, numbers) if name == "section" else partial(_maps, plane)
    forms: Sequence[Form] = ("db", "magnitude", "phase")
    return Drawing(build, forms[: 2 + plane.has_phase], [frequency_text(plane.frequency)])(form)


def _spectrum(scan: Dataset) -> Figure:
    planes, charts = described_planes(scan), []
    peaks = peaks_of(planes)
    for field, spectrum in peak_holds(planes).items():
        scale, unit = _hertz_unit(spectrum[-1].frequency_hz)
        own = [peak for peak in peaks if planes[peak.plane].field == field]
        highest = f"Peaks, the highest at {own[0].frequency_hz / scale:.6g} {unit}"
        curves = [
            Curve(
                label,
                np.array([line.frequency_hz / scale for line in lines]),
                np.array([line.level for line in lines]),
                "points" if lines is own else "solid",
            )
            for label, lines in (("Highest level at any point", spectrum), (highest, own))
        ]
        level = f"Level ({spectrum[0].level_unit})"
        charts.append(Chart(field or "", f"Frequency ({unit})", level, curves))
    band = band_text(plane.frequency_hz for plane in planes)
    empty = [Chart("", "Frequency (Hz)", "Level (dB)", [])]
    return Figure("Peak-hold spectrum", charts or empty, conditions=[band])


def _hertz_unit(frequency: float) -> tuple[float, str]:
    units = ((3e9, 1e9, "GHz"), (1e6, 1e6, "MHz"), (1e3, 1e3, "kHz"), (0, 1.0, "Hz"))
    return next((scale, unit) for lowest, scale, unit in units if frequency >= lowest)


def _maps(plane: ScanPlane, form: Form) -> Figure:
    marks, unit = [], plane.scale.level_unit
    if spot := HotSpot.of(plane):
        x, y = _MM * spot.x_m, _MM * spot.y_m
        label = f"Hot spot: {spot.level:.1f} {unit} at ({x:z.5g}, {y:z.5g}) mm"
        marks.append(Curve(label, np.array([x]), np.array([y]), "points"))
    height = "" if math.isnan(plane.z) else f" at z = {_MM * plane.z:g} mm"
    blank = Map("", "x (mm)", "y (mm)", "", *_components(plane), overlays=marks)
    return _figure(plane, height, blank, form)


def _section(scan: Dataset, numbers: Sequence[int], form: Form) -> Figure:
    """Through the hot spot of the highest plane."""
    highest = stored_plane(scan, numbers[-1])
    (x, y, _), spot = _components(highest), HotSpot.of(highest)
    row = int(np.abs(y - _MM * spot.y_m).argmin()) if spot else y.size // 2
    planes = (stored_plane(scan, number) for number in numbers)
    heights, rows = zip(*((p.z, _components(p)[2][:, row].copy()) for p in planes), strict=True)
    blank = Map("", "x (mm)", "z (mm)", "", x, _MM * np.array(heights), np.stack(rows, axis=1))
    figure = _figure(highest, f" at y = {round(y[row], 9):zg} mm", blank, form)
    return replace(figure, conditions=[heights_text(len(numbers))])


def _components(plane: ScanPlane) -> tuple[Floats, Floats, NDArray[Any]]:
    values = np.array(list(plane.components.values()))
    return laid_out(plane, values if plane.has_phase else np.abs(values))


def _figure(plane: ScanPlane, where: str, blank: Map, form: Form) -> Figure:
    """From a map whose values are those of all components. Levels come with their phases."""
    names = [
        f"{plane.field or 'Reading '}{c.removesuffix('level')}".strip() for c in plane.components
    ]
    parts, scale = dict(zip(names, blank.values, strict=True)), plane.scale
    if len(parts) > 1:
        parts["The measured components together"] = np.linalg.norm(blank.values, axis=0)
    label = f"Magnitude ({scale.unit})"
    maps = [
        replace(blank, title=name, colour_label=label, values=values, overlays=())
        for name, values in parts.items()
    ]
    maps[-1] = replace(maps[-1], overlays=blank.overlays)
    subject = (
        "Uncalibrated probe readings" if scale.unit == "relative" else f"Scanned {plane.field}"
    )
    figure = Figure(subject + where, maps, columns=2)
    if form != "db":
        return in_form(figure, form)
    levels = [to_db(panel.values / scale.level_reference) for panel in maps]
    top = levels[-1].max(initial=-math.inf, where=np.isfinite(levels[-1]))
    top = top if math.isfinite(top) else 0.0
    # The colours span the data, so that a weak emission still stands out from its noise floor.
    limits = (min(max(float(np.nanmin(levels)), top - _RANGE_DB), top - 1), top)
    phases, panels = list(in_form(figure, "phase").panels), list[Chart | Map]()
    for index, (panel, level) in enumerate(zip(maps, levels, strict=True)):
        label = f"Level ({scale.level_unit})"
        panels.append(replace(panel, colour_label=label, values=level, limits=limits))
        panels += phases[index : index + 1]
    return replace(figure, panels=panels)


def laid_out(plane: ScanPlane, values: NDArray[Any]) -> tuple[Floats, Floats, NDArray[Any]]:
    """x and y in mm, and values ``[..., point]`` as ``[..., y, x]`` if the points form a grid."""
    x, y = plane.x, plane.y
    if lattice := lattice_of(x, y):
        x, y = (axis.values for axis in lattice)
        grid = np.full((*values.shape[:-1], y.size, x.size), math.nan, values.dtype)
        grid[..., lattice[1].index, lattice[0].index] = values
        values = grid
    return _MM * x, _MM * y, values
