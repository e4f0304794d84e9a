"""Draws a kind's figures as PNG or SVG."""

import io
import math
from collections.abc import Sequence
from itertools import cycle
from typing import Any, Literal

import matplotlib as mpl
import numpy as np
from contourpy import LineType, contour_generator
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure as Canvas

from nfcore.arrays import Floats
from worker.contract.figures import Chart, Curve, Figure, Map

PictureFormat = Literal["png", "svg"]

_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 10,
    "figure.titlesize": 12,
    "legend.fontsize": 8,
    "axes.formatter.limits": (-3, 5),
    "svg.hashsalt": "nearfield",
}
_PALETTES = {"level": "viridis", "error": "magma", "phase": "twilight"}
_LINES = {"solid": "-", "dashed": "--", "dotted": ":", "points": "none"}
# Okabe and Ito's colours stay distinct under colour blindness.
_CHART_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_OVERLAY_COLOURS = ("#ffffff", "#ff9d3b", "#ff6fb5", "#7fe3ff", "#ff4040", "#c9c9c9")
_HALO = [patheffects.withStroke(linewidth=2.4, foreground="#202020")]
_PANEL_INCHES = 4.6


def render(figure: Figure, image_format: PictureFormat = "png") -> bytes:
    """The figure as the bytes of an image file."""
    columns = min(figure.columns, len(figure.panels))
    rows = [figure.panels[i : i + columns] for i in range(0, len(figure.panels), columns)]
    width = _PANEL_INCHES * (1.45 if columns == 1 else 1)
    heights = [max(_height(panel, width) for panel in row) for row in rows]
    with mpl.rc_context(_STYLE):
        canvas = Canvas((width * columns, sum(heights) + 0.4), layout="constrained")
        canvas.suptitle(figure.title, wrap=True)
        cells = canvas.add_gridspec(len(rows), columns, height_ratios=heights, wspace=0.1)
        for index, panel in enumerate(figure.panels):
            axes = canvas.add_subplot(cells[divmod(index, columns)])
            axes.set(title=panel.title, xlabel=panel.x_label, ylabel=panel.y_label)
            if isinstance(panel, Map):
                _draw_map(axes, panel)
            else:
                _draw_chart(axes, panel)
        stream = io.BytesIO()
        metadata = {"Date": None} if image_format == "svg" else None
        canvas.savefig(stream, format=image_format, dpi=150, metadata=metadata, bbox_inches="tight")
    return stream.getvalue()


def _height(panel: Chart | Map, width: float) -> float:
    if isinstance(panel, Chart):
        return 3.7
    across, up = float(np.ptp(panel.x)), float(np.ptp(panel.y))
    aspect = min(max(up / across, 0.25), 1.35) if across > 0 else 1.0
    legend = 0.45 if panel.contours or panel.overlays else 0.0
    return (width - 1.7) * aspect + 0.7 + legend


def _draw_curve(axes: Axes, curve: Curve, colour: str, **style: Any) -> None:
    marker = "o" if curve.style == "points" or curve.x.size == 1 else ""
    axes.plot(
        curve.x,
        curve.y,
        label=curve.label,
        color=colour,
        linestyle=_LINES[curve.style],
        linewidth=1.4,
        marker=marker,
        markersize=4.5,
        **style,
    )


def _draw_chart(axes: Axes, chart: Chart) -> None:
    for curve, colour in zip(chart.curves, cycle(_CHART_COLOURS), strict=False):
        _draw_curve(axes, curve, colour)
    dashes = cycle(("--", ":", "-.", (0, (7, 2, 1, 2, 1, 2))))
    styles: dict[str, Any] = {}
    for rule in chart.rules:
        label = "" if rule.label in styles else rule.label
        if rule.label not in styles:
            styles[rule.label] = next(dashes)
        draw = axes.axvline if rule.axis == "x" else axes.axhline
        draw(rule.value, label=label, color="#555555", linewidth=1, linestyle=styles[rule.label])
    if chart.log_y and any((curve.y > 0).any() for curve in chart.curves):
        axes.set_yscale("log")
    if chart.y_limits:
        axes.set_ylim(*chart.y_limits)
    axes.grid(alpha=0.25)
    _legend_below(axes)


def _draw_map(axes: Axes, panel: Map) -> None:
    low, high = panel.limits or _finite_range(panel.values)
    # A null is -inf dB, and belongs at the bottom of the scale rather than among missing points.
    values = np.nan_to_num(panel.values, nan=np.nan, neginf=low, posinf=high)
    scale: dict[str, Any] = {"cmap": _PALETTES[panel.palette], "vmin": low, "vmax": high}
    colours: ScalarMappable
    colour_cycle = cycle(_OVERLAY_COLOURS)
    if values.ndim == 1:
        size = min(120.0, 14_000 / values.size)
        colours = axes.scatter(panel.x, panel.y, size, values, edgecolors="#404040", **scale)
        axes.margins(0.1)
    else:
        across, up = np.argsort(panel.x), np.argsort(panel.y)
        x, y, order = panel.x[across], panel.y[up], np.ix_(up, across)
        colours = axes.pcolormesh(x, y, values[order], shading="nearest", rasterized=True, **scale)
        axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
        for contour in panel.contours:
            levels = values if contour.values is None else contour.values
            _draw_contour(
                axes, x, y, levels[order], contour.level, contour.label, next(colour_cycle)
            )
    for curve, colour in zip(panel.overlays, colour_cycle, strict=False):
        _draw_curve(axes, curve, colour, path_effects=_HALO)
    axes.set_aspect("equal")
    axes.locator_params(nbins=6)
    bar = axes.inset_axes((1.03, 0.0, 0.04, 1.0))
    axes.figure.colorbar(colours, cax=bar, label=panel.colour_label)
    _legend_below(axes)


def _draw_contour(
    axes: Axes, x: Floats, y: Floats, values: Floats, level: float, label: str, colour: str
) -> None:
    if min(values.shape) < 2:
        return
    field = np.ma.masked_invalid(values)
    tracer = contour_generator(x, y, field, line_type=LineType.ChunkCombinedNan)
    traced: Any = tracer.lines(level)
    points = traced[0][0]
    if points is not None:
        _draw_curve(axes, Curve(label, points[:, 0], points[:, 1]), colour, path_effects=_HALO)


def _finite_range(values: Floats) -> tuple[float, float]:
    finite = values[np.isfinite(values)]
    return (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)


def _legend_below(axes: Axes) -> None:
    labels: Sequence[str] = axes.get_legend_handles_labels()[1]
    if not labels:
        return
    columns = max(1, min(len(labels), math.floor(62 / (max(map(len, labels)) + 7))))
    below_label = mpl.transforms.offset_copy(
        axes.transAxes, axes.get_figure(root=True), y=-32, units="points"
    )
    axes.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=below_label,
        ncols=columns,
        frameon=False,
    )
