"""Where to measure next: where the field is least known, in an order that is quick to visit."""

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.spatial import KDTree

from nfcore.arrays import Floats, Ints
from nfcore.pws.by_sources import SheetReconstruction

_SAME_POINT = 0.05
"""The share of the candidates' step within which a point counts as measured."""
_REACH = 0.65


def unmeasured(x: Floats, y: Floats, measured: Floats) -> Ints:
    """The flat indices of a grid's points that are not among ``measured`` ``[2, n]``."""
    steps = np.concatenate([np.diff(np.unique(axis)) for axis in (x, y)])
    slack = _SAME_POINT * steps.min(initial=np.ptp(measured))
    points = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    return np.flatnonzero(KDTree(measured.T).query(points)[0] > slack)


def next_points(
    model: SheetReconstruction, measured: Floats, x: Floats, y: Floats, count: int
) -> Floats:
    """Up to ``count`` points ``[2, n]`` of a grid at the scan's height, from the last one measured.

    A reading removes the error around it, about as far out as the nearest other reading. So each
    point has the greatest product of its variance and that distance, given those already chosen.
    """
    x, y = np.unique(x), np.unique(y)
    free = unmeasured(x, y, measured)
    points = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)[free]
    variance = gaussian_filter(model.uncertainty(model.grid.z, x, y) ** 2, 0.7).ravel()[free]
    gaps, chosen = KDTree(measured.T).query(points)[0], []
    for _ in range(min(count, free.size)):
        best = int(np.argmax((variance + 1e-300) * gaps))
        chosen.append(best)
        distances = np.hypot(*(points - points[best]).T)
        variance *= 1 - np.exp(-((distances / (_REACH * gaps[best])) ** 2))
        gaps = np.minimum(gaps, distances)
    return short_path(measured[:, -1], points[chosen]).T


def short_path(start: Floats, points: Floats) -> Floats:
    """Points ``[n, 2]`` by nearest neighbours, then with stretches reversed while that helps."""
    path = np.vstack([start, points])
    for place in range(1, len(path)):
        nearest = place + np.hypot(*(path[place:] - path[place - 1]).T).argmin()
        path[[place, nearest]] = path[[nearest, place]]
    improved, least = True, 1e-9 * np.ptp(path)
    while improved:
        improved = False
        for first in range(1, len(path) - 1):
            before, stretch = path[first - 1], path[first:]
            saved = np.hypot(*(stretch[0] - before)) - np.hypot(*(stretch - before).T)
            saved[:-1] += np.hypot(*np.diff(stretch, axis=0).T) - np.hypot(
                *(stretch[1:] - stretch[0]).T
            )
            if saved.max() > least:
                last = saved.argmax()
                stretch[: last + 1] = stretch[last::-1].copy()
                improved = True
    return path[1:]
