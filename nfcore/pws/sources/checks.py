"""Checks on what a posterior cannot know of itself: whether its model suits the data."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.random import Generator

from nfcore.arrays import Complexes, Floats, Mask
from nfcore.pws.doubt import continued
from nfcore.pws.sources.posterior import Effort, Posterior
from nfcore.pws.sources.readings import Readings
from nfcore.pws.sources.sheet import Sheet

_SHARE_LEFT_OUT = 0.06


@dataclass(frozen=True, eq=False)
class LeftOut:
    """The rim, which tests extrapolation, and a few other points, which test interpolation."""

    rim: Mask
    inner: Mask

    @classmethod
    def of(cls, readings: Readings, random: Generator) -> Self:
        places, (low, high) = readings.points[:2], readings.bounds.T[:, :, None]
        inwards = np.minimum(places - low, high - places).min(axis=0)
        rim = inwards < _SHARE_LEFT_OUT * (high - low).min()
        within = random.permutation(np.unique(readings.sites[~rim]))
        count = max(round(_SHARE_LEFT_OUT * within.size), min(8, within.size // 4))
        return cls(rim, np.isin(readings.sites, within[:count]))

    @property
    def both(self) -> Mask:
        return self.rim | self.inner

    def surprise(
        self, posterior: Posterior, data: Complexes, simulated: list[Complexes], effort: Effort
    ) -> float:
        """How many times worse these points of the data are predicted than simulated ones."""

        def missed(values: Complexes) -> Floats:
            predicted = posterior.predict(posterior.solve(values, effort, ~self.both))
            return np.abs(values - predicted) ** 2

        found, expected = missed(data), np.mean([missed(values) for values in simulated], axis=0)
        parts = [part for part in (self.rim, self.inner) if part.any()]
        ratio = math.sqrt(np.mean([found[part].sum() / expected[part].sum() for part in parts]))
        # A rough solution hurts the simulations more than the data, which are smoother.
        return max(ratio, math.sqrt(ratio))


def continued_past(sheet: Sheet, bounds: Floats) -> tuple[Sheet, tuple[slice, slice]]:
    """A sheet's currents within the x and y bounds, continued outside them on a wider sheet.

    The slices are the first sheet's rows and columns in the second.
    """
    axes, own, within = [], [], []
    for axis, pitch, (low, high) in zip((sheet.x, sheet.y), sheet.pitch, bounds, strict=True):
        first = math.ceil((low - axis[0]) / pitch - 0.01)
        stop = max(math.floor((high - axis[0]) / pitch + 0.01), first + 1) + 1
        added = max((stop - first) // 2, first, axis.size - stop)
        axes.append(axis[0] + pitch * np.arange(first - added, stop + added))
        own.append(slice(added - first, added - first + axis.size))
        within.append(slice(added, -added))
    wide = np.zeros((sheet.kind.size, axes[1].size, axes[0].size), np.complex128)
    wide[:, own[1], own[0]] = sheet.strengths
    under = wide[:, within[1], within[0]]
    wide = np.array([continued(part, within[1].start, within[0].start) for part in under])
    wide[:, within[1], within[0]] = 0
    return replace(sheet, x=axes[0], y=axes[1], strengths=wide), (own[1], own[0])
