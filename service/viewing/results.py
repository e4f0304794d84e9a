"""A result's quantities, found from its arrays' names, units, dimensions and coordinates."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nfcore.errors import InputError
from service.viewing.labels import capitalised, stem_of, symbol_of, words_of
from service.viewing.quantities import Axis, Decibels, Form, Quantities, Quantity, Samples
from worker.contract.datasets import Dataset, Index, part_of
from worker.contract.figures import frequency_text

_VECTORS = {
    "e": "E field",
    "h": "H field",
    "s": "power density",
    "j": "electric current",
    "m": "magnetic current",
}
_COMPONENT = re.compile(rf"((?:.*_)?[{''.join(_VECTORS)}])([xyz]|_theta|_phi)?")
_AMPLITUDES = ("A/m", "V/m")
_POWER = "W/m²"


def result_quantities(result: Dataset) -> Quantities:
    """The components of a vector, such as ``hx``, ``hy`` and ``hz``, are one quantity."""
    groups = defaultdict[str, list[str]](list)
    for name, shape in result.shapes.items():
        if not _is_coordinate(result, name) and min(shape, default=0) > 0:
            groups[_vector_of(result, name) or name].append(name)
    return {stem: partial(_quantity, result, stem, names) for stem, names in groups.items()}


def _vector_of(result: Dataset, name: str) -> str | None:
    """``far_e`` for ``far_e_phi``. The ending of ``inductance_h`` is only its unit."""
    found = _COMPONENT.fullmatch(name)
    return found[1] if found and name == stem_of(name, result.meta["units"][name]) else None


def _is_coordinate(result: Dataset, name: str) -> bool:
    """Where a sweep moves the grid, each member has coordinates of its own."""
    *members, dim = result.meta["dims"][name] or [""]
    stem = stem_of(name, result.meta["units"][name])
    return name in result.meta["coordinates"] or (
        bool(members) and stem in (dim, f"{dim}_x", f"{dim}_y")
    )


def _quantity(result: Dataset, stem: str, names: Sequence[str]) -> Quantity:
    unit, dims = result.meta["units"][names[0]], result.meta["dims"][names[0]]
    axes = _axes(result, names[0], (slice(None),) * len(dims))
    is_complex = np.iscomplexobj(part_of(result.arrays, names[0], *[0] * len(dims)))
    decibels = _decibels(unit, is_complex=is_complex)
    forms: list[Form] = ["magnitude", "db", "phase"] if is_complex else ["value"]
    if decibels and not is_complex:
        forms.append("db")
    is_vector = _vector_of(result, names[0]) is not None
    if is_vector:
        label = capitalised(f"{words_of(stem[:-1])} {_VECTORS[stem[-1]]}".strip())
        symbols = [stem[-1].upper() + words_of(name.removeprefix(stem)) for name in names]
    else:
        label = capitalised(words_of(stem, unit))
        symbols = [label]
    drawn = _usually_drawn(axes)
    return Quantity(
        label=label,
        components=dict(zip(names, symbols, strict=True)),
        total=names if len(names) > 1 else (),
        forms=forms,
        axes=axes,
        drawn=drawn,
        # So that a plane which is turned upright passes through the middle.
        start=[axis.values.size // 2 if axis.name in drawn else 0 for axis in axes],
        read=partial(_read, result, unit, decibels),
        conditions=list(_conditions(result, stem, is_peak=is_vector and unit in _AMPLITUDES)),
    )


def _conditions(result: Dataset, stem: str, *, is_peak: bool) -> Iterator[str]:
    if frequency := result.meta.get("frequency_hz"):
        yield frequency_text(frequency)
    if is_peak:
        yield "Peak amplitudes"
    if stem.startswith("card_field"):
        yield "rms values"


def _decibels(unit: str, *, is_complex: bool) -> Decibels | None:
    """Only phasors, field strengths and power densities have a level."""
    symbol = "" if unit == "relative" else symbol_of(unit)
    if not (is_complex or symbol in (*_AMPLITUDES, _POWER)):
        return None
    return Decibels(f"dB{symbol}", is_power=symbol == _POWER)


def _coordinates(result: Dataset, dim: str, places: Mapping[str, int | slice]) -> list[Axis]:
    """A dimension's coordinates, with those of the member that ``places`` singles out."""
    found = []
    for name, dims in result.meta["dims"].items():
        if dims[-1:] == [dim] and _is_coordinate(result, name):
            member = tuple(places.get(other, slice(None)) for other in dims[:-1])
            if all(isinstance(place, int) for place in member):
                unit = result.meta["units"][name]
                found.append(Axis(dim, words_of(name, unit), unit, result.arrays[name][member]))
    return found


def _axes(result: Dataset, name: str, index: Index) -> list[Axis]:
    """A dimension with no single coordinate is counted from 1."""
    places, axes = dict(zip(result.meta["dims"][name], index, strict=True)), []
    for dim, size in zip(places, result.shapes[name], strict=True):
        match _coordinates(result, dim, places):
            case [axis]:
                axes.append(replace(axis, values=axis.values.astype(float)))
            case _:
                label = f"{words_of(dim.removesuffix('_index'))} number"
                axes.append(Axis(dim, label, "1", np.arange(1.0, size + 1)))
    return axes


def _usually_drawn(axes: Sequence[Axis]) -> list[str]:
    """The last two long axes if they span a plane in space, and else the last alone."""
    long = [axis for axis in axes[::-1] if axis.values.size > 1] or axes[::-1]
    in_space = [axis for axis in long[:2] if re.fullmatch(r"(\w+_)?[xyz]", axis.name)]
    return [axis.name for axis in (in_space if len(in_space) == 2 else long[:1])]


def _read(
    result: Dataset, unit: str, decibels: Decibels | None, names: Sequence[str], index: Index
) -> Samples:
    dims, axes = result.meta["dims"], _axes(result, names[0], index)
    x, y = free_axes(axes, index)
    positions = _coordinates(result, x.name, dict(zip(dims[names[0]], index, strict=True)))
    # A member that failed, or that has fewer points than another, is padded with NaN.
    kept = np.ix_(*(np.isfinite(axis.values) for axis in (y, x) if axis))
    if y is None and len(positions) == 2:
        x, y = positions
        kept = (np.flatnonzero(np.isfinite(x.values)),)
    if not all(places.size for places in kept):
        raise InputError("This member has no result.", code="not_found")

    def fetched(name: str) -> NDArray[Any]:
        values = part_of(result.arrays, name, *index)
        return values if values.shape == tuple(p.size for p in kept) else values[kept]

    mask = f"{names[0].partition('_')[0]}_valid"
    has_mask = mask not in names and dims.get(mask) == dims[names[0]]
    return Samples(
        {name: fetched(name) for name in names},
        replace(x, values=x.values[kept[-1].ravel()]),
        y and replace(y, values=y.values[kept[0].ravel()]),
        unit,
        decibels,
        axes,
        fetched(mask) == 1 if has_mask else None,
    )


def free_axes(axes: Sequence[Axis], index: Index) -> tuple[Axis, Axis | None]:
    """The axes that run across and up a slice."""
    free = [axis for axis, place in zip(axes, index, strict=True) if isinstance(place, slice)]
    return free[-1], free[0] if free[1:] else None
