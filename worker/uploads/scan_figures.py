"""The figures of a stored scan: each plane in decibels and phase, and the peak-hold spectrum."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nfcore.arrays import Floats, to_db
from nfcore.scans import ScanPlane
from nfcore.scans.model import lattice_of
from nfcore.scans.peaks import levels_of
from worker.contract.datasets import Dataset
from worker.contract.figures import Chart, Curve, Figure, Map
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
    return ["spectrum"] * (has_spectrum and meta.get("peaks") != []) + [
        f"plane-{i}" for i in chosen
    ]


def has_figure(meta: Mapping[str, Any], name: str) -> bool:
    """Any plane is drawn on request, listed or not."""
    return name in {*figure_names(meta), *(f"plane-{i}" for i in range(len(meta["planes"])))}


def scan_figure(scan: Dataset, name: str) -> Figure:
    if name == "spectrum":
        return _spectrum(scan)
    return _maps(stored_plane(scan, int(name.removeprefix("plane-"))))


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
    return Figure("Peak-hold spectrum", charts or [Chart("", "Frequency (Hz)", "Level (dB)", [])])


def _hertz_unit(frequency: float) -> tuple[float, str]:
    units = ((3e9, 1e9, "GHz"), (1e6, 1e6, "MHz"), (1e3, 1e3, "kHz"), (0, 1.0, "Hz"))
    return next((scale, unit) for lowest, scale, unit in units if frequency >= lowest)


def _maps(plane: ScanPlane) -> Figure:
    total, unit, spot = levels_of(plane), plane.scale.level_unit, HotSpot.of(plane)
    levels = {
        channel: to_db(values / plane.scale.level_reference)
        for channel, values in plane.components.items()
    }
    top = spot.level if spot else 0.0
    # The colours span the data, so that a weak emission still stands out from its noise floor.
    limits = (min(max(min(map(np.min, levels.values())), top - _RANGE_DB), top - 1), top)
    marks = []
    if spot:
        x, y = _MM * spot.x_m, _MM * spot.y_m
        label = f"Hot spot: {spot.level:.1f} {unit} at ({x:.5g}, {y:.5g}) mm"
        marks.append(Curve(label, np.array([x]), np.array([y]), "points"))
    panels, single, colours = [], len(levels) == 1, f"Level ({unit})"
    for channel, values in plane.components.items():
        name = f"{plane.field or 'Reading '}{channel.removesuffix('level')}".strip()
        own = marks if single else []
        panels.append(_map(plane, name, colours, levels[channel], limits=limits, overlays=own))
        if plane.has_phase:
            phases = np.where(values == 0, math.nan, np.angle(values, deg=True))
            panels.append(
                _map(
                    plane,
                    f"Phase of {name}",
                    "Phase (°)",
                    phases,
                    limits=(-180, 180),
                    palette="phase",
                )
            )
    if not single:
        title = "The measured components together"
        panels.append(_map(plane, title, colours, total, limits=limits, overlays=marks))
    return Figure(_title(plane), panels, columns=2)


def laid_out(plane: ScanPlane, values: NDArray[Any]) -> tuple[Floats, Floats, NDArray[Any]]:
    """x and y in mm, and values ``[..., point]`` as ``[..., y, x]`` if the points form a grid."""
    x, y = plane.x, plane.y
    if lattice := lattice_of(x, y):
        x, y = (axis.values for axis in lattice)
        grid = np.full((*values.shape[:-1], y.size, x.size), math.nan, values.dtype)
        grid[..., lattice[1].index, lattice[0].index] = values
        values = grid
    return _MM * x, _MM * y, values


def _map(plane: ScanPlane, title: str, colours: str, values: Floats, **style: Any) -> Map:
    return Map(title, "x (mm)", "y (mm)", colours, *laid_out(plane, values), **style)


def _title(plane: ScanPlane) -> str:
    calibrated = plane.scale.unit != "relative"
    parts = [f"Scanned {plane.field}" if calibrated else "Uncalibrated probe readings"]
    if plane.frequency:
        scale, unit = _hertz_unit(plane.frequency)
        parts.append(f"{plane.frequency / scale:.7g} {unit}")
    if not math.isnan(plane.z):
        parts.append(f"z = {_MM * plane.z:g} mm")
    return ", ".join(parts)
