"""Where a figure's parts stand, in inches, worked out before anything is drawn.

Matplotlib's own layout draws a figure two or three times over to find this out.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.ft2font import LoadFlags

from nfcore.arrays import Floats
from service.output.ticks import Ruler, Span, linear, logarithmic, widened
from worker.contract.figures import Chart, Map

TEXT_POINTS, TITLE_POINTS, LEGEND_POINTS = 9, 10, 8
LINE = 0.18
"""From one line of text to the next."""
TICK_ROOM = 0.11
BAR_GAP, BAR_WIDTH = 0.1, 0.14
UNDER_AXES = 0.48
"""The ticks and the label of x."""
_GAP = 0.15
_CHART_HEIGHT = 2.8
_TALLEST_MAP, _SHORTEST_BAR = 4.8, 1.3
_MOST_STRETCH = 12
"""A map that is longer than this against its width would be a sliver at true scale."""


@dataclass(frozen=True)
class Frame:
    """A panel's axes and the room around them."""

    width: float
    height: float
    reach: float
    """Up and down from the centre. A colour bar and its label may be taller than a flat map."""
    x: Ruler
    y: Ruler
    colours: Ruler | None
    title: Sequence[str]
    legend_columns: int
    legend_rows: int

    @property
    def left(self) -> float:
        return ticks_width(self.y) + LINE + _GAP

    @property
    def right(self) -> float:
        if self.colours is None:
            return 2 * _GAP
        return BAR_GAP + BAR_WIDTH + ticks_width(self.colours) + LINE + _GAP

    @property
    def above(self) -> float:
        return LINE * len(self.title) + 0.12

    @property
    def below(self) -> float:
        return UNDER_AXES + LINE * self.legend_rows + 0.12


@cache
def _advance(character: str) -> float:
    """In ems."""
    font = get_font(findfont(FontProperties()))
    font.set_size(72, 72)
    return font.load_char(ord(character), LoadFlags.NO_HINTING).linearHoriAdvance / 2**16 / 72


def text_width(text: str, points: float = TEXT_POINTS) -> float:
    return sum(map(_advance, text)) * points / 72


def ticks_width(ruler: Ruler) -> float:
    return TICK_ROOM + max(map(text_width, ruler.labels), default=0.0)


def wrapped(text: str, width: float, points: float) -> list[str]:
    lines: list[str] = []
    for word in text.split():
        if lines and text_width(f"{lines[-1]} {word}", points) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def _cells_span(centres: Floats) -> Span:
    """Half a step beyond the outer samples, but a few heights must not seem to reach far past."""
    at = np.unique(centres)
    if at.size == 1:
        return widened((at[0], at[0]))
    room = min(np.diff(at).min() / 2, np.ptp(at) / 30)
    return at[0] - room, at[-1] + room


def frame_of(panel: Chart | Map, room: float, legend: Sequence[str]) -> Frame:
    """For a cell of the figure that is ``room`` wide."""
    colours = None
    if isinstance(panel, Chart):
        width, height = room - 1.05, _CHART_HEIGHT
        across, y = _chart_axes(panel)
        if panel.to_scale:
            shape = float(np.ptp(y.span) / np.ptp(across))
            height = min(width * shape, height)
            width = height / shape
        reach = height / 2
    else:
        across, up = _map_spans(panel)
        width, height = _map_size(panel, across, up, room - 1.7)
        y = linear(up, height / 0.45)
        labels = max(map(text_width, (panel.colour_label, panel.y_label)))
        reach = max(height, labels - 0.2, _SHORTEST_BAR) / 2
        colours = linear(panel.limits or _span([panel.values]), 2 * reach / 0.35)
    x = _side_by_side(across, width)
    longest = max((text_width(label, LEGEND_POINTS) for label in legend), default=0.0)
    rows = math.ceil(len(legend) / max(1, int((room - 0.4) / (longest + 0.5))))
    title = wrapped(panel.title, room - 0.7, TITLE_POINTS)
    return Frame(
        width, height, reach, x, y, colours, title, math.ceil(len(legend) / (rows or 1)), rows
    )


def _side_by_side(span: Span, width: float) -> Ruler:
    """As many ticks as keep their labels apart."""
    for inches in (0.5, 0.7, 1.0, 1.5):
        ruler = linear(span, width / inches)
        if ticks_width(ruler) <= width * np.diff(ruler.shares(ruler.ticks)).min(initial=1):
            return ruler
    middle = slice(len(ruler.ticks) // 2, len(ruler.ticks) // 2 + 1)
    return Ruler(ruler.span, ruler.ticks[middle], ruler.labels[middle])


def _span(parts: Iterable[Floats | Sequence[float]], margin: float = 0.0) -> Span:
    values = np.hstack([[], *map(np.ravel, parts)])
    finite = values[np.isfinite(values)]
    low, high = widened((float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0))
    return low - margin * (high - low), high + margin * (high - low)


def _chart_axes(chart: Chart) -> tuple[Span, Ruler]:
    x, y = (
        [
            *(getattr(curve, axis) for curve in chart.curves),
            [rule.value for rule in chart.rules if rule.axis == axis],
        ]
        for axis in "xy"
    )
    across = chart.x_limits or _span(x, 0.03)
    if chart.log_y and any((curve.y > 0).any() for curve in chart.curves):
        low, high = _span((np.log10(part[part > 0]) for part in map(np.asarray, y)), 0.05)
        return across, logarithmic(chart.y_limits or (10**low, 10**high))
    return across, linear(chart.y_limits or _span(y, 0.05), _CHART_HEIGHT / 0.35)


def _map_spans(panel: Map) -> tuple[Span, Span]:
    if panel.values.ndim == 2:
        return _cells_span(panel.x), _cells_span(panel.y)
    x, y = (np.hstack([getattr(part, axis) for part in (panel, *panel.overlays)]) for axis in "xy")
    if not panel.to_scale:
        return _span([x], 0.08), _span([y], 0.08)
    # Dots in one line still get a box with some depth.
    ends = [
        (float(np.nanmin(at)), float(np.nanmax(at))) if at.size else (0.0, 0.0) for at in (x, y)
    ]
    size = max(high - low for low, high in ends) or 1.0
    across, up = (
        (low - room, high + room)
        for low, high in ends
        for room in [max(0.08 * size, (0.4 * size - high + low) / 2)]
    )
    return across, up


def _map_size(panel: Map, across: Span, up: Span, widest: float) -> tuple[float, float]:
    shape = float(np.ptp(up) / np.ptp(across))
    if not (panel.to_scale and 1 / _MOST_STRETCH < shape < _MOST_STRETCH):
        return widest, _CHART_HEIGHT
    height = min(widest * shape, 1.35 * widest, _TALLEST_MAP)
    return height / shape, height
