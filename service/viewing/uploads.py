"""The quantities of scans and patterns, which are read one plane at a time."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from nfcore.errors import InputError
from nfcore.patterns import FarField
from service.viewing.quantities import Axis, Decibels, Quantities, Quantity, Samples
from service.viewing.results import free_axes
from worker.contract.datasets import Dataset, Index, part_of
from worker.uploads.scan_figures import laid_out
from worker.uploads.scans import stored_plane

_SETTINGS = (("frequency_hz", "frequency", "Hz", 1.0), ("z_m", "z", "mm", 1e3))
_SPHERICAL = {"e_theta": "Eθ", "e_phi": "Eφ"}
_POLARIZATIONS: dict[Any, str] = {
    "x": "Ludwig 3 x",
    "y": "Ludwig 3 y",
    "rhcp": "RHCP",
    "lhcp": "LHCP",
}


def scan_quantities(scan: Dataset) -> Quantities:
    """One for each field, and another for its planes that have no phase."""
    groups = defaultdict[str, list[int]](list)
    for number, plane in enumerate(scan.meta["planes"]):
        stem = (plane["field"] or "reading").lower()
        groups[stem if plane.get("has_phase", True) else f"{stem}_magnitude"].append(number)
    return {name: partial(_scanned, scan, numbers) for name, numbers in groups.items()}


def _scanned(scan: Dataset, numbers: Sequence[int]) -> Quantity:
    planes = [scan.meta["planes"][number] for number in numbers]
    axes, columns = [], []
    for key, name, unit, scale in _SETTINGS:
        values, places = np.unique(np.array([p[key] for p in planes], float), return_inverse=True)
        if not np.isnan(values).all():
            axes.append(Axis(name, name, unit, scale * values, drawable=False))
            columns.append(places.tolist())
    indices = [tuple(column[row] for column in columns) for row in range(len(planes))]
    levels = [(plane.get("hot_spot") or {"level": -math.inf})["level"] for plane in planes]
    field, has_phase = planes[0]["field"], planes[0].get("has_phase", True)
    components = {
        channel: f"{field or 'Reading '}{channel.removesuffix('level')}".strip()
        for channel in sorted({channel for plane in planes for channel in plane["components"]})
    }
    return Quantity(
        label=(f"{field} field" if field else "Readings") + ("" if has_phase else " without phase"),
        components=components,
        total=list(components) if len(components) > 1 else (),
        forms=["db", "magnitude", "phase"] if has_phase else ["db", "magnitude"],
        axes=axes,
        drawn=(),
        start=indices[int(np.argmax(levels))],
        read=partial(_read_plane, scan, dict(zip(indices, numbers, strict=True))),
    )


def _read_plane(
    scan: Dataset, numbers: Mapping[Any, int], names: Sequence[str], index: Index
) -> Samples:
    if index not in numbers:
        raise InputError("The scan has no plane at this frequency and height.", code="not_found")
    plane = stored_plane(scan, numbers[index])
    measured = {name: values for name, values in plane.components.items() if name in names}
    if not measured:
        raise InputError("This component was not measured on this plane.", code="not_found")
    x, y, values = laid_out(plane, np.stack(list(measured.values())))
    across, up = Axis("x", "x", "mm", x), Axis("y", "y", "mm", y)
    axes: tuple[Axis, Axis | None] = (across, up)
    if not (np.ptp(x) and np.ptp(y)):
        axes, values = (up if np.ptp(y) else across, None), values.reshape(len(measured), -1)
    scale = plane.scale
    decibels = Decibels(scale.level_unit, scale.level_reference)
    return Samples(dict(zip(measured, values, strict=True)), *axes, scale.unit, decibels)


def pattern_quantities(pattern: Dataset) -> Quantities:
    return {"e": partial(_radiated, pattern)}


def _radiated(pattern: Dataset) -> Quantity:
    meta, has_phase = pattern.meta, pattern.meta["has_phase"]
    axes = [
        Axis("port", "port", "1", np.arange(1.0, meta["ports"] + 1), drawable=False),
        Axis("theta", "θ", "deg", pattern.arrays["0_theta_deg"]),
        Axis("phi", "φ", "deg", pattern.arrays["0_phi_deg"]),
    ]
    if frequencies := meta["frequencies_hz"]:
        axes.insert(0, Axis("frequency", "frequency", "Hz", np.array(frequencies), drawable=False))
    return Quantity(
        label="Far field",
        components=_SPHERICAL | _POLARIZATIONS if has_phase else {"e_theta": "E"},
        total=list(_SPHERICAL) if has_phase else (),
        forms=["db", "magnitude", "phase"] if has_phase else ["db", "magnitude"],
        axes=axes,
        drawn=("phi", "theta"),
        start=[0] * len(axes),
        read=partial(_read_port, pattern, axes),
    )


def _read_port(
    pattern: Dataset, axes: Sequence[Axis], names: Sequence[str], index: Index
) -> Samples:
    frequency, port = (0, *index)[-4:-2]
    parts = {name: part_of(pattern.arrays, f"{frequency}_{name}", port) for name in _SPHERICAL}
    theta, phi = (np.radians(axis.values) for axis in axes[-2:])
    field = FarField(None, theta, phi, parts["e_theta"][None], parts["e_phi"][None])
    parts |= {name: field.component(name)[0] for name in _POLARIZATIONS if name in names}
    components = {name: parts[name][index[-2:]] for name in names}
    return Samples(components, *free_axes(axes, index), "relative", Decibels("dB"))
