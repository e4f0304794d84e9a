"""Drawings to scale of what a spec describes: shapes in space, seen along an axis."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from nfcore.arrays import Floats
from worker.contract.figures import Chart, Curve, Label, LineStyle, Rule

MOST_DOTS = 4096
_MOST_PLANES, _MOST_GRID_DOTS = 21, 50
_NAMES = {axis: f"{axis} (m)" for axis in "xyz"}
_ARROW = np.array([0, 1, 0.8 + 0.08j, np.nan, 1, 0.8 - 0.08j, np.nan])
_ARROW_SHARE, _MARGIN, _FLATTEST = 0.17, 0.07, 0.6


@dataclass(frozen=True)
class Shape:
    """Points ``[3, n]`` in space. NaN breaks a line."""

    label: str
    points: Floats
    style: LineStyle = "solid"
    only: str | None = None
    """The one view that shows it, such as ``"xy"``."""


@dataclass(frozen=True)
class Arrow:
    """A direction from a point. Its length means nothing."""

    text: str
    start: ArrayLike
    direction: ArrayLike


def points(x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Floats:
    return np.array(np.broadcast_arrays(x, y, z), dtype=float).reshape(3, -1)


def joined(lines: Iterable[Floats]) -> Floats:
    """Several lines as one shape's points."""
    gap = np.full((3, 1), np.nan)
    return np.hstack([gap[:, :0], *(part for line in lines for part in (line, gap))])


def some_of(values: Floats, most: int) -> Floats:
    """Evenly picked along the last axis, with both ends."""
    count = values.shape[-1]
    return values[..., np.linspace(0, count - 1, min(most, count)).round().astype(int)]


def grid_shape(name: str, x: Floats, y: Floats, z: Floats) -> Shape:
    """A few points as dots, and more as the edges of their planes."""
    label = f"{name}, {x.size} × {y.size} × {z.size}"
    if x.size * y.size * z.size <= _MOST_GRID_DOTS or min(x.size, y.size) == 1:
        lines = (some_of(np.unique(axis), _MOST_PLANES) for axis in (x, y, z))
        return Shape(label, points(*np.meshgrid(*lines)), "points")
    across = np.array([x.min(), x.max()])[[0, 1, 1, 0, 0]]
    along = np.array([y.min(), y.max()])[[0, 0, 1, 1, 0]]
    heights = some_of(np.unique(z), _MOST_PLANES)
    return Shape(label, joined(points(across, along, height) for height in heights))


def view(
    title: str,
    axes: str,
    shapes: Sequence[Shape],
    arrows: Sequence[Arrow] = (),
    rules: Sequence[Rule] = (),
    names: Mapping[str, str] = _NAMES,
) -> Chart:
    """``axes`` names the one that runs to the right and the one that runs up, as in ``"xz"``.

    Views of the same shapes give each the same colour.
    """
    seen = ["xyz".index(axis) for axis in axes]
    curves = [_seen(shape, seen, shape.only in (None, axes)) for shape in shapes]
    size = float(np.ptp(_limits(curves, rules), axis=1).max())
    strokes, labels = [], []
    for arrow in arrows:
        start, step = (complex(*np.take(end, seen)) for end in (arrow.start, arrow.direction))
        # One that points at the viewer has no direction to show.
        if abs(step) > 0.2 * np.linalg.norm(np.asarray(arrow.direction)):
            step *= _ARROW_SHARE * size / abs(step)
            strokes.append(start + step * _ARROW)
            end = start + (1.1 - 0.25j) * step
            labels.append(Label(arrow.text, end.real, end.imag))
    if strokes:
        line = np.concatenate(strokes)
        curves.append(Curve("", line.real, line.imag))
    places = Curve("", *np.reshape([(label.x, label.y) for label in labels], (-1, 2)).T)
    across, up = _limits([*curves, places], rules).tolist()
    chart = Chart(title, names[axes[0]], names[axes[1]], curves, rules, labels=labels)
    return replace(chart, x_limits=tuple(across), y_limits=tuple(up), to_scale=True)


def _seen(shape: Shape, axes: list[int], is_shown: bool) -> Curve:
    x, y = shape.points[axes, : None if is_shown else 0]
    return Curve(shape.label if x.size else "", x, y, shape.style)


def _limits(curves: Sequence[Curve], rules: Sequence[Rule]) -> Floats:
    """``[axis, end]`` of a box around them that is not far from square."""
    ends = np.zeros((2, 2))
    for row, axis in zip(ends, "xy", strict=True):
        values = np.hstack(
            [
                *(getattr(curve, axis) for curve in curves),
                [rule.value for rule in rules if rule.axis == axis],
            ]
        )
        if values.size:
            row[:] = np.nanmin(values), np.nanmax(values)
    sides = np.ptp(ends, axis=1, keepdims=True)
    size = max(sides.max(), 1e-9 * np.abs(ends).max()) or 1.0
    half = np.maximum(sides, _FLATTEST * size) / 2 + _MARGIN * size
    return ends.mean(axis=1, keepdims=True) + half * [-1, 1]
