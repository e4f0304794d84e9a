"""A stored scan as the arrays of a result, laid out like a job's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nfcore.arrays import Floats, Ints
from nfcore.scans import ScanPlane
from nfcore.scans.model import lattice_of
from nfcore.scans.peaks import levels_of
from worker.contract.datasets import Dataset
from worker.contract.kind import Array
from worker.uploads.scan_figures import figure_names
from worker.uploads.scans import (
    PlaneDescription,
    described_planes,
    peak_holds,
    peaks_of,
    stored_plane,
)

_MOST_CELLS_A_SAMPLE = 4


@dataclass(frozen=True)
class _Frame:
    """The arrays' coordinates and shape, and each plane's flat places in that shape."""

    coordinates: dict[str, Array]
    dims: tuple[str, ...]
    shape: tuple[int, ...]
    places: list[Ints]


def result_of(scan: Dataset) -> Dataset:
    """Arrays ``[frequency, z, y, x]`` where the planes share a grid, and else ``[sample]``.

    A scan at one frequency has no such dimension, nor has one of unknown height a ``z``.
    """
    described = described_planes(scan)
    planes = [stored_plane(scan, index) for index in range(len(described))]
    frame = _common_grid(planes) or _list_of_samples(planes)
    arrays = frame.coordinates | _values(planes, frame) | _spectra(described, frame)
    frequencies = {plane.frequency for plane in planes}
    summary = {name: value for name, value in scan.meta.items() if name != "warnings"} | {
        "frequency_hz": frequencies.pop() if len(frequencies) == 1 else None,
        "planes": [plane.model_dump(mode="json") for plane in described],
        "peaks": [peak.model_dump(mode="json") for peak in peaks_of(described)],
    }
    meta = {
        "kind": "scan",
        "spec": {},
        "summary": summary,
        "warnings": scan.meta["warnings"],
        "units": {name: array.unit for name, array in arrays.items()},
        "dims": {name: list(array.dims) for name, array in arrays.items()},
        "coordinates": [name for name, array in arrays.items() if array.coordinate],
        "figures": figure_names(scan.meta),
    }
    return Dataset.of(meta, {name: array.values for name, array in arrays.items()})


def _settings(planes: Sequence[ScanPlane]) -> dict[str, tuple[str, str, Floats]]:
    """By dimension, the name, the unit and each plane's value of what varies or is known."""
    frequencies = np.array([plane.frequency or math.nan for plane in planes])
    heights = np.array([plane.z for plane in planes])
    settings = {}
    if np.unique(frequencies).size > 1:
        settings["frequency"] = ("frequency_hz", "Hz", frequencies)
    if not np.isnan(heights).all():
        settings["z"] = ("z_m", "m", heights)
    return settings


def _common_grid(planes: Sequence[ScanPlane]) -> _Frame | None:
    lattice = lattice_of(np.hstack([p.x for p in planes]), np.hstack([p.y for p in planes]))
    if lattice is None or max(axis.deviation for axis in lattice) > 1e-6:
        return None
    sizes = [plane.x.size for plane in planes]
    axes, indices = dict[str, Array](), []
    for dim, (name, unit, values) in _settings(planes).items():
        distinct, index = np.unique(values, return_inverse=True)
        axes[name] = Array(distinct, unit, (dim,), coordinate=True)
        indices.append(np.repeat(index, sizes))
    for dim, axis in zip("yx", lattice[::-1], strict=True):
        axes[f"{dim}_m"] = Array(axis.values.round(12), "m", (dim,), coordinate=True)
        indices.append(axis.index)
    shape = tuple(axis.values.size for axis in axes.values())
    if math.prod(shape) > _MOST_CELLS_A_SAMPLE * sum(sizes):
        return None
    places = np.split(np.ravel_multi_index(indices, shape), np.cumsum(sizes)[:-1])
    return _Frame(axes, tuple(axis.dims[0] for axis in axes.values()), shape, places)


def _list_of_samples(planes: Sequence[ScanPlane]) -> _Frame:
    sizes = [plane.x.size for plane in planes]
    columns = [
        ("x_m", "m", np.hstack([plane.x for plane in planes])),
        ("y_m", "m", np.hstack([plane.y for plane in planes])),
        *((name, unit, np.repeat(at, sizes)) for name, unit, at in _settings(planes).values()),
    ]
    axes = {name: Array(at, unit, ("sample",), coordinate=True) for name, unit, at in columns}
    places = np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
    return _Frame(axes, ("sample",), (sum(sizes),), places)


def _stem(field: str | None) -> str:
    return field.lower() if field else "reading_"


def _values(planes: Sequence[ScanPlane], frame: _Frame) -> dict[str, Array]:
    """``hx`` or ``hx_magnitude`` and so on, and their joint ``h_level``; NaN where unmeasured."""
    arrays: dict[str, Array] = {}

    def put(name: str, unit: str, places: Ints, values: NDArray[Any]) -> None:
        if name not in arrays:
            arrays[name] = Array(np.full(frame.shape, math.nan, values.dtype), unit, frame.dims)
        arrays[name].values.flat[places] = values

    for plane, places in zip(planes, frame.places, strict=True):
        for channel, values in plane.components.items():
            name = f"{_stem(plane.field)}{channel.removesuffix('level')}".rstrip("_")
            if plane.has_phase:
                put(name, plane.scale.unit, places, values)
            else:
                put(f"{name}_magnitude", plane.scale.unit, places, values.real)
        name = f"{_stem(plane.field).rstrip('_')}_level"
        put(name, plane.scale.level_unit, places, levels_of(plane))
        if plane.heights is not None:
            put("height_m", "m", places, plane.heights)
    return arrays


def _spectra(planes: Sequence[PlaneDescription], frame: _Frame) -> dict[str, Array]:
    """The highest level at each frequency, and where it lies."""
    spectra, arrays = peak_holds(planes), dict[str, Array]()
    if not spectra:
        return arrays
    frequencies = np.unique(frame.coordinates["frequency_hz"].values)
    if "frequency" not in frame.dims:
        arrays["spectrum_hz"] = Array(frequencies, "Hz", ("frequency",), coordinate=True)
    for field, spectrum in spectra.items():
        places = np.searchsorted(frequencies, [line.frequency_hz for line in spectrum])
        for name, unit, values in (
            ("peak_hold", spectrum[0].level_unit, [line.level for line in spectrum]),
            ("hot_spot_x_m", "m", [line.x_m for line in spectrum]),
            ("hot_spot_y_m", "m", [line.y_m for line in spectrum]),
        ):
            column = np.full(frequencies.size, math.nan)
            column[places] = values
            arrays[f"{_stem(field).rstrip('_')}_{name}"] = Array(column, unit, ("frequency",))
    return arrays
