"""Choosing the samples that stand for many. Each is a true sample, and no peak is passed over."""

import itertools
from dataclasses import dataclass

import numpy as np

from nfcore.arrays import Floats, Ints
from service.viewing.labels import is_margin
from worker.contract.figures import Map

Span = tuple[float, float]
EVERYWHERE: Span = (-np.inf, np.inf)


@dataclass(frozen=True)
class Cells:
    """A coarse grid: its centres, and the row and column ``[y, x]`` of each cell's sample."""

    x: Floats
    y: Floats
    rows: Ints
    columns: Ints


def prominence(panel: Map, values: Floats) -> Floats:
    """How much each value matters: a high level, a small margin, or a large size of either sign."""
    label = panel.colour_label
    if panel.palette == "phase":
        # No phase is a peak, and the largest of each cell would paint the map at ±180°.
        scores = np.where(np.isnan(values), np.nan, 0.0)
    elif is_margin(label):
        scores = -values
    else:
        scores = values if "dB" in label else np.abs(values)
    return np.nan_to_num(scores, nan=-np.inf)


def places_within(axis: Floats, span: Span) -> Ints:
    """The places of an axis's distinct values in a span and of their neighbours, rising."""
    values, places = np.unique(axis, return_index=True)
    start, stop = np.searchsorted(values, span[0], "right"), np.searchsorted(values, span[1])
    return places[max(start - 1, 0) : stop + 1]


def peak_cells(x: Floats, y: Floats, scores: Floats, width: int, height: int) -> Cells:
    """At most so many cells each way, with the sample of the highest score in each."""
    across, best_columns = _best_of_runs(x, scores, width)
    up, rows = _best_of_runs(y, np.take_along_axis(scores, best_columns, 1).T, height)
    return Cells(across, up, rows.T, np.take_along_axis(best_columns, rows.T, 0))


def _best_of_runs(axis: Floats, scores: Floats, most: int) -> tuple[Floats, Ints]:
    """Part the last dimension into runs: their centres on the axis, and each one's best place."""
    count = min(axis.size, most)
    edges = np.linspace(-0.5, axis.size - 0.5, count + 1)
    bounds = np.ceil(edges).astype(int)
    members = np.minimum(bounds[:-1, None] + np.arange(np.diff(bounds).max()), bounds[1:, None] - 1)
    centres = np.interp((edges[:-1] + edges[1:]) / 2, np.arange(axis.size), axis)
    return centres, bounds[:-1] + scores[:, members].argmax(axis=2)


def peak_dots(x: Floats, y: Floats, scores: Floats, side: int) -> Ints:
    """The places of the dots with the highest score in each of ``side`` squared cells."""
    column, row = (
        np.minimum((at - at.min()) * side / (np.ptp(at) or 1), side - 1).astype(int)
        for at in (x, y)
    )
    cells, best = row * side + column, np.full(side**2, -np.inf)
    np.maximum.at(best, cells, scores)
    winners = np.flatnonzero(scores == best[cells])
    return np.sort(winners[np.unique(cells[winners], return_index=True)[1]])


def line_within(x: Floats, span: Span) -> slice:
    """The stretch of a line that reaches into a span, if it runs one way; else all of it."""
    steps = np.diff(x)
    if (steps >= 0).all():
        start, stop = np.searchsorted(x, span[0], "right"), np.searchsorted(x, span[1])
    elif (steps <= 0).all():
        start, stop = np.searchsorted(-x, -span[1], "right"), np.searchsorted(-x, -span[0])
    else:
        return slice(None)
    return slice(max(start - 1, 0), stop + 1)


def envelope(y: Floats, most: int) -> Ints:
    """The places of a line's ends, and of the top, the bottom and a break in each stretch."""
    if y.size <= most:
        return np.arange(y.size)
    breaks = np.isnan(y)
    lows, highs = np.where(breaks, np.inf, y), np.where(breaks, -np.inf, y)
    bounds = np.linspace(0, y.size, max(most // 3, 2)).astype(int)
    kept = [
        start + place
        for start, stop in itertools.pairwise(bounds)
        for place in (
            lows[start:stop].argmin(),
            highs[start:stop].argmax(),
            breaks[start:stop].argmax(),
        )
    ]
    return np.unique([*kept, y.size - 1])
