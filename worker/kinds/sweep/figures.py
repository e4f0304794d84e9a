"""The figures of ``sweep``: each number that changes, as curves or as maps."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nfcore.arrays import Floats
from worker.contract.datasets import Arrays
from worker.contract.figures import Chart, Curve, Figure, Figures, Map, band_text
from worker.contract.units import field_at, label_of, scale_of, written
from worker.kinds.fields.dosimetry.figures import card_standard, exposure_standard
from worker.kinds.fields.dosimetry.spec import ExposureSpec
from worker.kinds.sweep.numbers import ROW_LABELS
from worker.kinds.sweep.spec import WARNED, SweepSpec, SweepSummary

_MOST_CURVES = 6
_MOST_PANELS = 6
_WARNED_LABEL = "with a warning"


@dataclass(frozen=True)
class _Axis:
    """One dimension of a number's array. ``field`` is a name that ends in its unit."""

    name: str
    field: str
    values: Floats

    def at(self, place: int) -> str:
        return f"{label_of(self.name)} {written(self.values[place], self.field)}"


@dataclass(frozen=True)
class _Plotted:
    """A real number over axes, the first of which run along the page."""

    title: str
    label: str
    axes: Sequence[_Axis]
    values: Floats
    is_warned: NDArray[np.bool_]

    def slices(self, kept: int, most: int) -> Iterator[tuple[str, Floats, NDArray[np.bool_]]]:
        """Labelled places on the axes after the kept ones: all, or an even sample."""
        others = self.axes[kept:]
        shape = [axis.values.size for axis in others]
        count = math.prod(shape)
        for flat in np.linspace(0, count - 1, min(count, most)).round().astype(int):
            place = [int(at) for at in np.unravel_index(flat, shape)]
            label = ", ".join(axis.at(at) for axis, at in zip(others, place, strict=True))
            index: Any = (..., *place)
            yield label, self.values[index], self.is_warned[index]


def figures(spec: SweepSpec, summary: SweepSummary, arrays: Arrays) -> Figures:
    return {
        name.replace("_", "-"): partial(_figure, spec, summary, arrays, name)
        for name in (*(each.array for each in summary.leading), *summary.highest)
    }


def _figure(spec: SweepSpec, summary: SweepSummary, arrays: Arrays, name: str) -> Figure:
    axes, varied = _axes(summary, arrays, name), len(summary.varied)
    values, unit = arrays[name], f" ({summary.unit})" * (name == "planes_peak")
    some = [marks for marks in _warned(arrays).values() if not marks.all()]
    is_warned = (np.any(some, axis=0).T & np.isfinite(values.T)).T
    # The longest varied dimensions run along the page, and the others tell curves or maps apart.
    order = sorted(range(varied), key=lambda dim: -axes[dim].values.size)
    draw = _maps if varied > 1 and axes[order[1]].values.size > _MOST_CURVES else _curves
    order += range(varied, len(axes))
    axes, is_warned = [axes[dim] for dim in order], is_warned.transpose(order)
    parts = {"Real part": values.real, "Imaginary part": values.imag}
    panels: list[Chart | Map] = []
    for heading, part in parts.items() if values.dtype.kind == "c" else [("", values)]:
        label, scaled = _scaled(name, name, part.transpose(order))
        panels += draw(_Plotted(heading, label + unit, axes, scaled, is_warned))
    title, conditions = f"Sweep of {spec.kind}: {label_of(name)}", _conditions(spec, arrays, name)
    return Figure(title, panels, min(2, len(panels)), list(conditions))


def _axes(summary: SweepSummary, arrays: Arrays, name: str) -> list[_Axis]:
    """The varied dimensions, then those of the lists that the number stands in."""
    axes = [
        _Axis(each.array, field_at(each.pointer), arrays[each.array]) for each in summary.varied
    ]
    taken, lists = {name, *(axis.name for axis in axes)}, arrays[name].shape[len(axes) :]
    labels = [
        _Axis(other.partition("_")[2], other, arrays[other])
        for other in summary.highest[name]
        if other.endswith(ROW_LABELS) and other not in taken and not other.startswith(WARNED)
    ]
    is_labelled = tuple(axis.values.size for axis in labels) == lists
    return axes + (
        labels if is_labelled else [_Axis("item", "", np.arange(n + 0.0)) for n in lists]
    )


def _conditions(spec: SweepSpec, arrays: Arrays, name: str) -> Iterator[str]:
    """The frequencies, the warnings that all members share, and a number's standard."""
    stated = np.asarray(arrays.get("frequency_hz", spec.spec.get("frequency_hz", ())), float)
    frequencies = np.unique(stated[np.isfinite(stated)])
    yield band_text(frequencies)
    if name.startswith("card_"):
        yield card_standard(spec.spec["card"])
    if name.startswith("exposure_"):
        # Its level may be missing, where that is what is varied.
        yield exposure_standard(ExposureSpec.model_construct(**spec.spec.get("exposure") or {}))
    if shared := [code for code, marks in _warned(arrays).items() if marks.all()]:
        yield f"Every member warns of {', '.join(shared)}"


def _warned(arrays: Arrays) -> dict[str, NDArray[np.bool_]]:
    """Which members have each warning. Those that failed count, since nothing of them is drawn."""
    flags = (name for name in arrays if name.startswith(WARNED))
    return {name.removeprefix(WARNED): (arrays[name] | arrays["failed"]) > 0 for name in flags}


def _scaled(name: str, field: str, values: NDArray[Any]) -> tuple[str, NDArray[Any]]:
    """A label with its unit, and the values in that unit."""
    worth, symbol = scale_of(np.abs(values[np.isfinite(values)]).max(initial=0.0), field)
    return label_of(name) + f" ({symbol})" * bool(symbol), values / worth


def _curves(plotted: _Plotted) -> Sequence[Chart | Map]:
    along = plotted.axes[0]
    order = np.argsort(along.values)
    x_label, x = _scaled(along.name, along.field, along.values[order])
    curves, warned = [], np.empty((2, 0))
    for label, line, is_warned in plotted.slices(1, _MOST_CURVES):
        line, is_warned = line[order], is_warned[order]
        # A value between two gaps has no line to show it.
        known = np.pad(np.isfinite(line), 1)
        is_broken = (known[1:-1] & ~known[:-2] & ~known[2:]).any()
        curves.append(Curve(label, x, line, "points" if is_broken else "solid"))
        warned = np.hstack([warned, [x[is_warned], line[is_warned]]])
    if warned.size:
        curves.append(Curve(_WARNED_LABEL, warned[0], warned[1], "points"))
    return [Chart(plotted.title, x_label, plotted.label, curves)]


def _maps(plotted: _Plotted) -> Sequence[Chart | Map]:
    (x_label, x), (y_label, y) = (_scaled(a.name, a.field, a.values) for a in plotted.axes[:2])
    maps = []
    for label, plane, is_warned in plotted.slices(2, _MOST_PANELS):
        across, up = np.nonzero(is_warned)
        dots = [Curve(_WARNED_LABEL, x[across], y[up], "points")] if across.size else []
        title = ", ".join(filter(None, (plotted.title, label)))
        maps.append(
            Map(
                title, x_label, y_label, plotted.label, x, y, plane.T, overlays=dots, to_scale=False
            )
        )
    return maps
