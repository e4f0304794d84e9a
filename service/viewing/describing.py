"""A figure's description as JSON, of bounded size.

Every dataclass becomes an object of its fields, so a new field needs no code here. An array is
``{"dtype", "shape", "bdata"}``: little-endian bytes in base64, which keep NaN and -inf dB apart.
"""

import base64
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray

from nfcore.arrays import Floats, Ints
from service.viewing import thinning
from service.viewing.contours import level_line
from service.viewing.cuts import shares_axes
from service.viewing.thinning import EVERYWHERE, Span
from worker.contract.figures import Chart, Curve, Figure, Map

_MOST_CELLS = 320**2
_MOST_DOTS = 64**2
_MOST_LINE_POINTS = 24_000
"""Each of the three is shared among a figure's panels."""
_MOST_AT_FULL_PRECISION = 10_000


@dataclass(frozen=True)
class Window:
    """The part of a panel that is on show. It holds for all panels with the same axes."""

    panel: int
    x: Span
    y: Span


def figure_json(figure: Figure, window: Window | None = None) -> bytes:
    """Of a panel with too many samples it gives the peaks, and says that it is ``thinned``."""
    maps = max(sum(isinstance(panel, Map) for panel in figure.panels), 1)
    lines = sum(
        len(panel.curves) if isinstance(panel, Chart) else len(panel.overlays) + len(panel.contours)
        for panel in figure.panels
    )
    points, panels = _MOST_LINE_POINTS // max(lines, 4), []
    for panel in figure.panels:
        x, y = EVERYWHERE, EVERYWHERE
        windowed = window is not None and shares_axes(panel, figure.panels[window.panel])
        if window and windowed:
            x, y = window.x, window.y
        if isinstance(panel, Map):
            parts = {"type": "map"} | _map(panel, x, y, maps, points)
        else:
            parts = {"type": "chart"} | _chart(panel, x, points)
        panels.append(_fields(panel) | parts | {"windowed": windowed})
    return orjson.dumps(_plain(_fields(figure) | {"panels": panels}))


def _chart(chart: Chart, span: Span, points: int) -> dict[str, Any]:
    curves = [_thinned(curve, points, span) for curve in chart.curves]
    return {
        "curves": curves,
        "thinned": any(
            curve.x[thinning.line_within(curve.x, span)].size > points for curve in chart.curves
        ),
    }


def _thinned(curve: Curve, points: int, span: Span = EVERYWHERE) -> Curve:
    x, y = np.asarray(curve.x, float), np.asarray(curve.y, float)
    part = thinning.line_within(x, span)
    kept = thinning.envelope(y[part], points)
    return replace(curve, x=x[part][kept], y=y[part][kept])


def _map(panel: Map, x: Span, y: Span, maps: int, points: int) -> dict[str, Any]:
    values = np.asarray(panel.values, float)
    finite = values[np.isfinite(values)]
    whole = {
        "limits": panel.limits or ((finite.min(), finite.max()) if finite.size else (0, 1)),
        "extent": [f(at) for at in (panel.x, panel.y) for f in (np.min, np.max) if at.size],
        "overlays": [_thinned(curve, points) for curve in panel.overlays],
    }
    panel = replace(panel, values=values)
    if values.ndim == 1:
        return whole | _dots(panel, x, y, math.isqrt(_MOST_DOTS // maps))
    return whole | _grid(panel, x, y, math.isqrt(_MOST_CELLS // maps), points)


def _dots(panel: Map, across: Span, up: Span, side: int) -> dict[str, Any]:
    x, y, values = panel.x, panel.y, panel.values
    kept = np.flatnonzero((x >= across[0]) & (x <= across[1]) & (y >= up[0]) & (y <= up[1]))
    if thinned := kept.size > side**2:
        scores = thinning.prominence(panel, values[kept])
        kept = kept[thinning.peak_dots(x[kept], y[kept], scores, side)]
    return {"x": x[kept], "y": y[kept], "values": values[kept], "contours": [], "thinned": thinned}


def _grid(panel: Map, across: Span, up: Span, side: int, points: int) -> dict[str, Any]:
    """Axes rise. Where a cell stands for several samples, ``samples`` says where its own lies."""
    columns, rows = thinning.places_within(panel.x, across), thinning.places_within(panel.y, up)
    x, y, samples = panel.x[columns], panel.y[rows], None
    places: tuple[Any, ...] = np.ix_(rows, columns)
    if thinned := max(x.size, y.size) > side:
        cells = thinning.peak_cells(
            x, y, thinning.prominence(panel, panel.values[places]), side, side
        )
        samples = {"x": _lookup(x, cells.columns), "y": _lookup(y, cells.rows)}
        x, y, places = cells.x, cells.y, (rows[cells.rows], columns[cells.columns])
    values, contours = panel.values[places], []
    for contour in panel.contours:
        levels = values if contour.values is None else contour.values[places]
        line = _thinned(Curve("", *level_line(x, y, levels, contour.level)), points)
        contours.append(_fields(contour) | {"values": None, "x": line.x, "y": line.y})
    is_large = values.size > _MOST_AT_FULL_PRECISION
    return {
        "x": x,
        "y": y,
        "values": _single_precision(values) if is_large else values,
        "samples": samples,
        "contours": contours,
        "thinned": thinned,
    }


def _single_precision(values: Floats) -> NDArray[np.float32]:
    with np.errstate(over="ignore"):
        return values.astype(np.float32)


def _lookup(axis: Floats, places: Ints) -> dict[str, NDArray[Any]]:
    """``axis[places]`` as ``values[index]``, which is a quarter of the size."""
    used = np.flatnonzero(np.bincount(places.ravel()))
    index = np.searchsorted(used, places).astype(np.min_scalar_type(used.size))
    return {"values": axis[used], "index": index}


def _fields(part: Any) -> dict[str, Any]:
    return {field.name: getattr(part, field.name) for field in fields(part)}


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        is_compact = value.dtype == np.float32 or value.dtype.str[1:] in ("u1", "u2", "u4")
        code = value.dtype.str[1:] if is_compact else "f8"
        data = base64.b64encode(value.astype(f"<{code}").tobytes()).decode()
        return {"dtype": code, "shape": value.shape, "bdata": data}
    if isinstance(value, np.generic):
        return value.item()
    if is_dataclass(value):
        return _plain(_fields(value))
    if isinstance(value, Mapping):
        return {name: _plain(part) for name, part in value.items()}
    if isinstance(value, Sequence) and not isinstance(value, str):
        return [_plain(part) for part in value]
    return value
