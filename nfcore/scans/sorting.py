"""Telling one noisy frequency or height from several.

The test is the same for both: readings belong to different planes if they revisit the same points.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from nfcore.arrays import Floats, Ints, Mask
from nfcore.plane_choice import FREQUENCY_TOLERANCE
from nfcore.scans.model import FEWEST_PER_SIDE, ScanError

_WIDEST_WANDER = 0.02
_STEEPEST_BED = 0.05
# A reference point is revisited too, but few are.
_FEW = 0.25


def members(labels: Ints) -> list[Ints]:
    """For each label from 0 up, the indices that have it."""
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])


def spacing_of(points: Floats) -> float:
    """Roughly the distance between neighbours, for points ``[2 or 3, n]`` on a plane."""
    *_, narrow, wide = np.sort(np.nan_to_num(np.ptp(points, axis=1)))
    count = points.shape[1]
    return float(max(math.sqrt(narrow * wide / count), wide / count, 1e-12))


def _cells(points: Floats) -> Ints:
    """A label for each point, which points that differ only by jitter mostly share."""
    steps = np.rint(np.nan_to_num(points - points[:, :1]) / (spacing_of(points) / 8))
    weights = np.array([1.0, math.pi * 1e3, math.e * 1e7])[: len(points)]
    return np.unique(weights @ steps, return_inverse=True)[1]


def _revisited(cells: Ints, known: Mask, setting: Floats) -> bool:
    """Whether many points were read at several values of a setting, in any one channel."""
    for present in (present for present in known if present.any()):
        _, first, index = np.unique(cells[present], return_index=True, return_inverse=True)
        values = setting[present]
        if np.unique(index[values != values[first][index]]).size > _FEW * first.size:
            return True
    return False


def by_frequency(frequencies: Floats, points: Floats, known: Mask) -> list[Ints]:
    """The samples of each frequency; those of a wandering marker stay together.

    ``known`` is ``[channel, sample]``. An unknown frequency is 0.
    """
    distinct, index = np.unique(frequencies, return_inverse=True)
    groups = members(index)
    gaps = np.diff(distinct) / distinct[1:]
    if (gaps > _WIDEST_WANDER).all():
        return groups
    # A sweep multiplies the samples but not the points, and needs no closer look.
    cells = _cells(points)
    if min(map(len, groups)) > 0.9 * (cells.max() + 1) and gaps.min() > FREQUENCY_TOLERANCE:
        return groups

    def split(start: int, stop: int) -> Iterator[Ints]:
        chosen = np.concatenate(groups[start:stop])
        spread = 1 - distinct[start] / distinct[stop - 1] if stop - start > 1 else 0.0
        if not spread or (spread <= _WIDEST_WANDER and wanders(chosen, start, stop, spread)):
            yield np.sort(chosen)
            return
        own = gaps[start : stop - 1]
        cuts = [start, *(start + 1 + np.flatnonzero(own >= own.max() / 2)), stop]
        for first, last in pairwise(cuts):
            yield from split(first, last)

    def wanders(chosen: Ints, start: int, stop: int, spread: float) -> bool:
        if _revisited(cells[chosen], known[:, chosen], frequencies[chosen]):
            return False
        # Whole planes at other heights, or of other components, may well be at other frequencies.
        flat = _cells(points[:2, chosen]).max() + 1
        return spread <= FREQUENCY_TOLERANCE or min(map(len, groups[start:stop])) < 0.5 * flat

    return list(split(0, distinct.size))


def is_peak_search(frequencies: Floats, points: Floats, known: Mask, groups: list[Ints]) -> bool:
    """Whether each point has one reading, at whichever frequency was strongest there."""
    sparse = len(groups) > 1 and min(map(len, groups)) < FEWEST_PER_SIDE**2
    return sparse and not _revisited(_cells(points[:2]), known, frequencies)


def by_height(points: Floats, known: Mask) -> list[Ints]:
    """The samples of each plane, from the lowest; those of a tilted bed stay together."""
    unknown = np.isnan(points[2])
    planes, pending = [], [np.flatnonzero(~unknown)]
    while pending:
        chosen = pending.pop()
        own = points[:, chosen]
        heights, index = np.unique(own[2].round(12), return_inverse=True)
        gaps = np.diff(heights)
        if not gaps.size:
            planes.append(chosen)
        elif gaps.max() > 0.25 * spacing_of(own[:2]) or _revisited(
            _cells(own[:2]), known[:, chosen], heights[index]
        ):
            labels = np.concatenate([[0], np.cumsum(gaps >= gaps.max() / 2)])[index]
            pending += [chosen[group] for group in reversed(members(labels))]
        elif np.ptp(heights) <= _STEEPEST_BED * np.ptp(own[:2], axis=1).max():
            planes.append(chosen)
        else:
            raise ScanError(
                "The samples do not lie on planes of constant x, y or z.", code="not_planar"
            )
    return [plane for plane in (*planes, np.flatnonzero(unknown)) if plane.size]
