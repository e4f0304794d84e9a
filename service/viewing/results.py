"""A result's quantities, found from its arrays' names, units, dimensions and coordinates."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import partial

import numpy as np

from service.viewing.labels import capitalised, symbol_of, words_of
from service.viewing.quantities import Axis, Decibels, Form, Quantities, Quantity, Samples
from worker.contract.datasets import Dataset, Index, part_of

_VECTORS = {
    "e": "E field",
    "h": "H field",
    "s": "power density",
    "j": "electric current",
    "m": "magnetic current",
}
_COMPONENT = re.compile(rf"((?:.*_)?[{''.join(_VECTORS)}])([xyz]|_theta|_phi)?")
_AMPLITUDES = ("A/m", "V/m")
_POWERS = ("W/m^2",)


def result_quantities(result: Dataset) -> Quantities:
    """The components of a vector, such as ``hx``, ``hy`` and ``hz``, are one quantity."""
    groups = defaultdict[str, list[str]](list)
    for name, shape in result.shapes.items():
        if name not in result.meta["coordinates"] and min(shape, default=0) > 0:
            found = _COMPONENT.fullmatch(name)
            groups[found[1] if found else name].append(name)
    return {stem: partial(_quantity, result, stem, names) for stem, names in groups.items()}


def _quantity(result: Dataset, stem: str, names: Sequence[str]) -> Quantity:
    unit, dims = result.meta["units"][names[0]], result.meta["dims"][names[0]]
    sizes = result.shapes[names[0]]
    axes = [_axis(result, dim, size) for dim, size in zip(dims, sizes, strict=True)]
    is_complex = np.iscomplexobj(part_of(result.arrays, names[0], (0,) * len(dims)))
    decibels = _decibels(unit, is_complex=is_complex)
    forms: list[Form] = ["magnitude", "db", "phase"] if is_complex else ["value"]
    if decibels and not is_complex:
        forms.append("db")
    if _COMPONENT.fullmatch(stem):
        label = capitalised(f"{words_of(stem[:-1])} {_VECTORS[stem[-1]]}".strip())
        symbols = [stem[-1].upper() + words_of(name.removeprefix(stem)) for name in names]
    else:
        label = capitalised(words_of(stem, unit))
        symbols = [label]
    return Quantity(
        label=label,
        components=dict(zip(names, symbols, strict=True)),
        total=names if len(names) > 1 else (),
        forms=forms,
        axes=axes,
        drawn=_usually_drawn(axes),
        start=[0] * len(axes),
        read=partial(_read, result, axes, unit, decibels),
    )


def _decibels(unit: str, *, is_complex: bool) -> Decibels | None:
    """Only phasors, field strengths and power densities have a level."""
    if not (is_complex or unit in _AMPLITUDES + _POWERS):
        return None
    symbol = "" if unit == "relative" else symbol_of(unit)
    return Decibels(f"dB{symbol}", is_power=unit in _POWERS)


def _coordinates(result: Dataset, dim: str) -> list[Axis]:
    units = result.meta["units"]
    return [
        Axis(dim, words_of(name, units[name]), units[name], result.arrays[name])
        for name in result.meta["coordinates"]
        if result.meta["dims"][name] == [dim]
    ]


def _axis(result: Dataset, dim: str, size: int) -> Axis:
    """A dimension with no coordinate of its own is counted from 1."""
    coordinates = _coordinates(result, dim)
    if len(coordinates) != 1:
        return Axis(dim, words_of(dim), "1", np.arange(1.0, size + 1))
    axis = coordinates[0]
    if axis.values.dtype.kind not in "fiu":
        return Axis(dim, axis.label, "1", axis.values.astype(str), drawable=False)
    return Axis(dim, axis.label, axis.unit, axis.values.astype(float))


def _usually_drawn(axes: Sequence[Axis]) -> list[str]:
    """The last two long axes if they span a plane in space, and else the last alone."""
    drawable = [axis for axis in axes if axis.drawable][::-1]
    long = [axis for axis in drawable if axis.values.size > 1] or drawable
    in_space = [axis for axis in long[:2] if re.fullmatch(r"(\w+_)?[xyz]", axis.name)]
    return [axis.name for axis in (in_space if len(in_space) == 2 else long[:1])]


def _read(
    result: Dataset,
    axes: Sequence[Axis],
    unit: str,
    decibels: Decibels | None,
    names: Sequence[str],
    index: Index,
) -> Samples:
    x, y = free_axes(axes, index)
    if y is None and len(positions := _coordinates(result, x.name)) == 2:
        x, y = positions
    dims, mask = result.meta["dims"], f"{names[0].partition('_')[0]}_valid"
    has_mask = mask not in names and dims.get(mask) == dims[names[0]]
    valid = part_of(result.arrays, mask, index) == 1 if has_mask else None
    components = {name: np.atleast_1d(part_of(result.arrays, name, index)) for name in names}
    return Samples(components, x, y, unit, decibels, valid)


def free_axes(axes: Sequence[Axis], index: Index) -> tuple[Axis, Axis | None]:
    """The axes that run across and up a slice. A single value has a nameless one."""
    free = [axis for axis, place in zip(axes, index, strict=True) if isinstance(place, slice)]
    return free[-1] if free else Axis("", "", "1", np.zeros(1)), free[0] if free[1:] else None
