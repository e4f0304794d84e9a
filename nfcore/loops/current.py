"""A current on a loop, and the fields that it makes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from nfcore.arrays import Complexes, Floats
from nfcore.constants import wavenumber_of
from nfcore.kernels.flux import rectangle_mean_field
from nfcore.kernels.wires import tapered_wire_field
from nfcore.loops.loop import Loop


@dataclass(frozen=True, eq=False)
class Current:
    """The current for one ampere at the feed.

    It is uniform on the loop's own turns unless ``taper`` gives segments ``[n, 2, 3]`` and the
    current at their ends ``[n, 2]``.
    """

    loop: Loop
    frequency: float
    taper: tuple[Floats, Complexes] | None = None

    @property
    def segments(self) -> Floats:
        return self.loop.segments if self.taper is None else self.taper[0]

    @cached_property
    def _sources(self) -> tuple[Floats, Complexes]:
        """The segments and their currents, with any image."""
        if self.taper is None:
            segments = self.loop.with_image(self.loop.coarsened(self.loop.flux_stray).segments)
            return segments, np.full(segments.shape[:2], complex(self.loop.strands))
        segments, amperes = self.loop.with_image(self.taper[0]), self.taper[1]
        return segments, np.concatenate([amperes, amperes[::-1, ::-1]])[: len(segments)]

    def field(self, points: ArrayLike, feed_current: complex = 1.0) -> Complexes:
        """H in A/m at points ``[3, ...]``."""
        if self.taper is None:
            return self.loop.field(points, self.frequency, feed_current)
        (segments, amperes), radius = self._sources, self.loop.conductor.radius
        wavenumber = wavenumber_of(self.frequency)
        field = tapered_wire_field(points, segments, feed_current * amperes, radius, wavenumber)
        return self.loop.shielded(points, field)

    def mean_hz(self, centres: ArrayLike, size: tuple[float, float]) -> Complexes:
        """The mean of Hz over level rectangles at ``centres`` ``[3, ...]``, or Hz if of no size."""
        if not any(size):
            return np.asarray(self.field(centres)[2])
        radius, wavenumber = self.loop.conductor.radius, wavenumber_of(self.frequency)
        means = rectangle_mean_field(centres, size, *self._sources, radius, wavenumber)
        return self.loop.shielded(centres, means)
