"""What a kind's figures show. ``service.output.pictures`` decides how they look.

Every label carries its unit, as in ``"x (m)"``.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from nfcore.arrays import Floats

Palette = Literal["level", "error", "phase"]


@dataclass(frozen=True)
class Curve:
    """A line. NaN breaks it. The label goes in the legend, unless it is empty."""

    label: str
    x: Floats
    y: Floats
    style: Literal["solid", "dashed", "dotted", "points"] = "solid"


@dataclass(frozen=True)
class Rule:
    """A labelled line across a chart, at one value of x or of y."""

    label: str
    axis: Literal["x", "y"]
    value: float


@dataclass(frozen=True)
class Contour:
    """A labelled level on a map, of the map's own values unless others are given."""

    label: str
    level: float
    values: Floats | None = None


@dataclass(frozen=True)
class Chart:
    """Curves on one pair of axes."""

    title: str
    x_label: str
    y_label: str
    curves: Sequence[Curve]
    rules: Sequence[Rule] = ()
    y_limits: tuple[float, float] | None = None
    log_y: bool = False


@dataclass(frozen=True)
class Map:
    """Colour over a plane, at true aspect ratio.

    ``values`` is ``[y, x]`` for a grid, or flat like ``x`` and ``y`` for separate dots.
    """

    title: str
    x_label: str
    y_label: str
    colour_label: str
    x: Floats
    y: Floats
    values: Floats
    limits: tuple[float, float] | None = None
    palette: Palette = "level"
    contours: Sequence[Contour] = ()
    overlays: Sequence[Curve] = ()


@dataclass(frozen=True)
class Figure:
    """Panels in reading order, ``columns`` to a row."""

    title: str
    panels: Sequence[Chart | Map]
    columns: int = 1


Figures = Mapping[str, Callable[[], Figure]]
"""Figures by name (lower case, digits and hyphens), each built only when it is asked for."""
