"""A map's samples along a line. Nothing is interpolated."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from nfcore.arrays import Floats, Ints
from nfcore.errors import InputError
from service.viewing.labels import labelled, unit_of, with_unit
from worker.contract.figures import Chart, Curve, Figure, Map

Line = tuple[float, float, float, float]
"""The x and y of one end, and then of the other."""


def shares_axes(panel: Chart | Map, other: Chart | Map) -> bool:
    return len({(type(each), each.x_label, each.y_label) for each in (panel, other)}) == 1


def with_cut(figure: Figure, line: Line) -> Figure:
    """The figure and, for each unit, a chart of the maps that have the first map's axes."""
    panels = [panel for panel in figure.panels if isinstance(panel, Map)]
    if not panels:
        raise InputError("Only a map can be cut.")
    groups = defaultdict[str, list[Map]](list)
    for panel in panels:
        if shares_axes(panel, panels[0]):
            groups[unit_of(panel.colour_label)].append(panel)
    charts = []
    for unit, maps in groups.items():
        cuts = [_cut(panel, line) for panel in maps]
        if len(maps) > 1:
            curves = [replace(c.curves[0], label=m.title) for c, m in zip(cuts, maps, strict=True)]
            labels = {panel.colour_label for panel in maps}
            y_label = labels.pop() if len(labels) == 1 else labelled("Value", unit)
            cuts[0] = replace(cuts[0], curves=curves, y_label=y_label)
        charts.append(cuts[0])
    return replace(figure, panels=[*figure.panels, *charts])


def _cut(panel: Map, line: Line) -> Chart:
    x0, y0, x1, y1 = line
    if panel.values.ndim == 1:
        places = _dots_near(panel.x, panel.y, line)
        x, y, values = panel.x[places], panel.y[places], panel.values[places]
    else:
        rows, columns = _cells_near(panel.x, panel.y, line)
        x, y, values = panel.x[columns], panel.y[rows], panel.values[rows, columns]
    title = f"Cut from ({x0:.6g}, {y0:.6g}) to ({x1:.6g}, {y1:.6g}): the nearest samples"
    unit = unit_of(panel.x_label)
    if x0 == x1 and y0 != y1:
        label, along = panel.y_label, y
        title = _title_at(panel.x_label, x) or title
    elif y0 == y1 or unit != unit_of(panel.y_label):
        label, along = panel.x_label, x
        title = _title_at(panel.y_label, y) or title
    else:
        label, along = labelled("Distance along the cut", unit), _frame(x, y, line)[0]
    order = np.argsort(along, kind="stable")
    is_joined = panel.values.ndim == 2 and panel.palette != "phase"
    curve = Curve("", along[order], values[order], "solid" if is_joined else "points")
    return Chart(title, label, panel.colour_label, [curve])


def _title_at(label: str, positions: Floats) -> str | None:
    """For samples that all lie at one position."""
    if not positions.size or np.ptp(positions):
        return None
    unit = unit_of(label)
    name = label.removesuffix(f" ({unit})").partition(",")[0]
    return f"Cut at {name} = {with_unit(positions[0], unit)}"


def _frame(x: Floats, y: Floats, line: Line) -> tuple[Floats, Floats]:
    """The distances of points along a line from its start, and to its side."""
    x0, y0, x1, y1 = line
    turned = (x - x0 + 1j * (y - y0)) * np.exp(-1j * math.atan2(y1 - y0, x1 - x0))
    return turned.real, np.abs(turned.imag)


def _dots_near(x: Floats, y: Floats, line: Line) -> Ints:
    """The dots within half their mean spacing of the line."""
    reach = (math.sqrt(np.ptp(x) * np.ptp(y) / x.size) or (np.ptp(x) + np.ptp(y)) / x.size) / 2
    along, aside = _frame(x, y, line)
    length = math.dist(line[:2], line[2:])
    return np.flatnonzero((aside <= reach) & (along >= -reach) & (along <= length + reach))


def _cells_near(x: Floats, y: Floats, line: Line) -> tuple[Ints, Ints]:
    """A sample in each column that the line crosses, or in each row if it crosses more of those."""
    x0, y0, x1, y1 = line
    columns, rows = _crossed(x, x0, x1), _crossed(y, y0, y1)
    if y0 != y1 and (x0 == x1 or rows.size > columns.size):
        return _cells_near_columns(y, x, rows, (y0, x0, y1, x1))[::-1]
    return _cells_near_columns(x, y, columns, line)


def _crossed(axis: Floats, start: float, stop: float) -> Ints:
    ends = axis[_nearest(axis, np.array([start, stop]))]
    return np.flatnonzero((axis >= ends.min()) & (axis <= ends.max()))


def _cells_near_columns(x: Floats, y: Floats, columns: Ints, line: Line) -> tuple[Ints, Ints]:
    x0, y0, x1, y1 = line
    wanted = y0 + (y1 - y0) * np.clip((x[columns] - x0) / ((x1 - x0) or 1), 0, 1)
    reach = np.ptp(y) / max(y.size - 1, 1) / 2
    inside = (wanted >= y.min() - reach) & (wanted <= y.max() + reach)
    return _nearest(y, wanted[inside]), columns[inside]


def _nearest(axis: Floats, positions: Floats) -> Ints:
    values, places = np.unique(axis, return_index=True)
    return places[np.searchsorted((values[1:] + values[:-1]) / 2, positions)]
