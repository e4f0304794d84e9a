"""What a kind's figures show. ``service.output.pictures`` decides how they look.

Every label carries its unit, as in ``"x (m)"``.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from nfcore.arrays import Floats
from nfcore.errors import InputError

Palette = Literal["level", "error", "phase"]
PictureFormat = Literal["png", "svg"]
LineStyle = Literal["solid", "dashed", "dotted", "points"]
Form = Literal["magnitude", "db", "phase"]
"""How a field is shown."""
_HERTZ = ((1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz"), (1, "Hz"))


@dataclass(frozen=True)
class Curve:
    """A line. NaN breaks it. The label goes in the legend, unless it is empty."""

    label: str
    x: Floats
    y: Floats
    style: LineStyle = "solid"


@dataclass(frozen=True)
class Rule:
    """A labelled line across a chart, at one value of x or of y."""

    label: str
    axis: Literal["x", "y"]
    value: float


@dataclass(frozen=True)
class Label:
    """A word or a letter on a chart, centred on a point."""

    text: str
    x: float
    y: float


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
    x_limits: tuple[float, float] | None = None
    to_scale: bool = False
    """A unit is as long in x as in y. It needs both limits, which set the panel's shape."""
    labels: Sequence[Label] = ()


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
    to_scale: bool = True
    """False where x and y are different quantities."""


@dataclass(frozen=True)
class Figure:
    """Panels in reading order, ``columns`` to a row."""

    title: str
    panels: Sequence[Chart | Map]
    columns: int = 1
    conditions: Sequence[str] = ()
    """What it holds for, such as the frequency and a standard. They stand under the title."""
    forms: Sequence[Form] = ()
    """Those in which it can be asked for."""


Figures = Mapping[str, Callable[[], Figure]]
"""Figures by name (lower case, digits and hyphens), each built only when it is asked for."""


@dataclass(frozen=True)
class Drawing:
    """Builds a figure under its conditions. If it has forms, ``build`` takes one."""

    build: Callable[..., Figure]
    forms: Sequence[Form] = ()
    """The usual one first."""
    conditions: Sequence[str] = ()

    @classmethod
    def of(cls, build: Callable[[], Figure]) -> "Drawing":
        return build if isinstance(build, Drawing) else cls(build)

    def __call__(self, form: Form | None = None) -> Figure:
        if form is not None and form not in self.forms:
            offered = f"It has {', '.join(self.forms)}." if self.forms else "It is not of a field."
            raise InputError(f"This figure has no form {form!r}. {offered}", code="no_such_form")
        figure = self.build(form or self.forms[0]) if self.forms else self.build()
        return replace(figure, conditions=(*self.conditions, *figure.conditions), forms=self.forms)


def stating(figures: Figures, *conditions: str) -> dict[str, Drawing]:
    """The same figures, each with these conditions before its own."""
    drawings = {name: Drawing.of(build) for name, build in figures.items()}
    return {
        name: replace(drawing, conditions=(*conditions, *drawing.conditions))
        for name, drawing in drawings.items()
    }


def heights_text(heights: int) -> str:
    """How to read a vertical section."""
    return f"{heights} heights, each drawn halfway to the next"


def frequency_text(frequency: float | None) -> str:
    """To as many figures as tell one channel from the next."""
    if not frequency:
        return "Frequency not stated"
    worth, unit = next(pair for pair in _HERTZ if frequency >= pair[0] or pair[0] == 1)
    return f"{frequency / worth:.7g} {unit}"


def band_text(frequencies: Iterable[float | None]) -> str:
    """From the lowest to the highest, or the only one."""
    known = sorted(filter(None, frequencies))
    return " to ".join(dict.fromkeys(map(frequency_text, known[:1] + known[-1:] or [0.0])))
