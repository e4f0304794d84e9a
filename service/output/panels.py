"""Draws what lies within a panel's axes: curves, rules, colours and contours."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import patheffects
from matplotlib.colors import Colormap, LinearSegmentedColormap
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from nfcore.arrays import Floats
from service.output.plots import Plot
from service.output.ticks import Ruler
from service.viewing.contours import level_line
from service.viewing.thinning import peak_cells, prominence
from worker.contract.figures import Chart, Contour, Curve, Map, Palette

# Each quarter turn has its own hue, so that a lead and a lag look different.
_PHASE_COLOURS = ("#e23fb4", "#2f5bea", "#19b58a", "#f4d31f", "#e23fb4")
PALETTES: dict[Palette, Colormap] = {
    "level": mpl.colormaps["viridis"],
    "error": mpl.colormaps["magma"],
    "phase": LinearSegmentedColormap.from_list("phase", _PHASE_COLOURS),
}
_LINES = {"solid": "-", "dashed": "--", "dotted": ":", "points": "none"}
_RULE_LINES = ("--", ":", "-.", (0, (8, 3)), "-")
# Okabe and Ito's colours stay distinct under colour blindness.
_CHART_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_OVERLAY_COLOURS = ("#ffffff", "#ff9d3b", "#ff6fb5", "#7fe3ff", "#ff4040", "#c9c9c9")
_HALO = [patheffects.withStroke(linewidth=2.4, foreground="#202020")]


def with_contours_traced(panel: Map) -> Map:
    """The contours as the first overlays. One that the map never reaches has no label."""
    traced = [_traced(panel, contour) for contour in panel.contours]
    return replace(panel, contours=(), overlays=[*traced, *panel.overlays])


def _traced(panel: Map, contour: Contour) -> Curve:
    x, y, values = _rising(panel, panel.values if contour.values is None else contour.values)
    x, y = level_line(x, y, values, contour.level)
    return Curve(contour.label if x.size else "", x, y)


def _rising(panel: Map, values: Floats) -> tuple[Floats, Floats, Floats]:
    if values.ndim == 1:
        return panel.x, panel.y, values
    (x, across), (y, up) = (np.unique(axis, return_index=True) for axis in (panel.x, panel.y))
    return x, y, values[np.ix_(up, across)]


def legend_of(panel: Chart | Map) -> list[str]:
    if isinstance(panel, Map):
        return [curve.label for curve in panel.overlays if curve.label]
    rules = dict.fromkeys(rule.label for rule in panel.rules)
    return [label for label in (*(curve.label for curve in panel.curves), *rules) if label]


def draw_chart(plot: Plot, chart: Chart) -> list[Line2D]:
    """Returns the lines, for a legend."""
    plot.grid()
    lines = _curves(plot, chart.curves, _CHART_COLOURS)
    labels = dict.fromkeys(rule.label for rule in chart.rules)
    for label, dashes in zip(labels, cycle(_RULE_LINES), strict=False):
        x, y = ([r.value for r in chart.rules if (r.label, r.axis) == (label, a)] for a in "xy")
        style = {"color": "#555555", "linewidth": 1, "linestyle": dashes}
        lines.append(plot.rules(x, y, label=label, **style))
    for word in chart.labels:
        plot.text(word.x, word.y, word.text)
    return lines


def draw_map(plot: Plot, panel: Map, colours: Ruler) -> list[Line2D]:
    """Returns the overlays, for a legend."""

    def coloured(values: Floats) -> NDArray[np.uint8]:
        # A null is -inf dB, and belongs at the bottom of the scale, not among missing points.
        return PALETTES[panel.palette](np.clip(colours.shares(values), 0, 1), bytes=True)

    x, y, values = _rising(panel, panel.values)
    if values.ndim == 2:
        across, up = plot.pixels()
        # Where samples outnumber pixels, a peak must not fall between them.
        cells = peak_cells(x, y, prominence(panel, values), across.size, up.size)
        columns, rows = (
            np.searchsorted((centres[1:] + centres[:-1]) / 2, pixels)
            for centres, pixels in ((cells.x, across), (cells.y, up))
        )
        plot.image(coloured(values[cells.rows, cells.columns])[rows][:, columns])
    elif values.size:
        plot.dots(x, y, coloured(values) / 255)
    return _curves(plot, panel.overlays, _OVERLAY_COLOURS, path_effects=_HALO)


def _curves(
    plot: Plot, curves: Sequence[Curve], colours: Sequence[str], **style: Any
) -> list[Line2D]:
    return [
        plot.line(
            curve.x,
            curve.y,
            label=curve.label,
            color=colour,
            linestyle=_LINES[curve.style],
            linewidth=1.4,
            marker="o" if curve.style == "points" or curve.x.size == 1 else "",
            markersize=4.5 if curve.x.size <= 60 else 2.5,
            **style,
        )
        for curve, colour in zip(curves, cycle(colours), strict=False)
    ]
