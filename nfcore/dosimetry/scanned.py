"""Dosimetry of a reconstructed field, which comes a whole plane at a time."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import scipy

from nfcore.arrays import Complexes, Floats
from nfcore.dosimetry.sources import Size, Spot, card_span, power_density, rms_magnitude
from nfcore.errors import Notice
from nfcore.search import local_maxima

FieldAt = Callable[[float, Floats, Floats], Complexes]
"""The components ``[3, y, x]`` at a height z, on axes x and y."""
_Surface = Callable[[Floats, Floats], Floats]

_STEPS_PER_HEIGHT = 1.5
_MOST_REFINED = 256
_MOST_BESIDE = 256


@dataclass(frozen=True, eq=False)
class ScannedField:
    """A ``Source`` for the field above a scan whose even, rising axes are ``x`` and ``y``.

    Unless the field ``reaches_beside`` the scan, a card that overhangs gets no flux there.
    """

    frequency: float
    x: Floats
    y: Floats
    source_z: float
    h_at: FieldAt
    e_at: FieldAt | None = None
    reaches_beside: bool = False

    def peak_field(self, x: Floats, y: Floats, z: float) -> float:
        return self._peak(lambda *axes: rms_magnitude(self.h_at(z, *axes)), x, y)

    def peak_power_density(self, x: Floats, y: Floats, z: float) -> float | None:
        if (e_at := self.e_at) is None:
            return None
        return self._peak(lambda *axes: power_density(e_at(z, *axes), self.h_at(z, *axes)), x, y)

    def card_field(self, size: Size, x: Floats, y: Floats, heights: Floats) -> Floats:
        return np.stack([self._card_means(size, x, y, z)(x, y) for z in heights])

    def best_card(self, size: Size, x: Floats, y: Floats, z: float) -> Spot:
        across, along = (
            _within(self._refined(own, z), *card_span(axis))
            for own, axis in ((self.x, x), (self.y, y))
        )
        return _summit(self._card_means(size, x, y, z), across, along, starts=3, rounds=2)

    def card_falls_above(self, size: Size, x: Floats, y: Floats) -> float:
        return math.inf

    def card_notices(self, size: Size, spot: Spot) -> list[Notice]:
        overhang = max(
            max(own[0] - centre, centre - own[-1]) + side / 2
            for own, centre, side in zip((self.x, self.y), spot[1:], size, strict=True)
        )
        if overhang <= 1e-3 * max(size) or not any(size):
            return []
        there = "extrapolated" if self.reaches_beside else "taken as zero"
        message = (
            f"At its best position the card overhangs the scan by {overhang:.3g} m, where the "
            f"field is {there}. The range is unreliable: scan a wider area."
        )
        return [Notice("card_beyond_scan", message)]

    def _peak(self, strength: _Surface, x: Floats, y: Floats) -> float:
        """It starts on the scan's own points where the output points are too few to see it."""
        across, along = (
            _finer(_within(own, axis.min(), axis.max()), axis)
            for own, axis in ((self.x, x), (self.y, y))
        )
        return _summit(strength, across, along, starts=1, rounds=1).value

    def _refined(self, own: Floats, z: float) -> Floats:
        """An axis of the scan, with its steps divided until they resolve the field at a height."""
        step = own[1] - own[0]
        wanted = _STEPS_PER_HEIGHT * step / max(z - self.source_z, step / 4)
        parts = max(1, min(math.ceil(wanted - 1e-9), _MOST_REFINED // own.size))
        return np.linspace(own[0], own[-1], parts * (own.size - 1) + 1)

    def _card_means(self, size: Size, x: Floats, y: Floats, z: float) -> _Surface:
        """The mean over a card is a difference of ∬ Hz dx dy at its corners, here of a spline."""
        meshes = [self._refined(self.x, z), self._refined(self.y, z)]
        if self.reaches_beside:
            meshes = list(map(_widened, meshes, (x, y), size))
        integral, windows = self.h_at(z, *meshes)[2], []
        for mesh, side in zip(meshes, size, strict=True):
            degree = 5 if mesh.size > 5 else 2
            spline = scipy.interpolate.make_interp_spline(
                mesh, integral.T, k=degree
            ).antiderivative()
            integral = spline.c[: len(spline.t) - spline.k - 1]
            windows.append(partial(_window, spline, side or 1e-3 * (mesh[1] - mesh[0])))

        def means(across: Floats, along: Floats) -> Floats:
            rows = windows[1](along, integral)
            return np.abs(windows[0](across, rows.T).T) / math.sqrt(2)

        return means


def _window(
    spline: "scipy.interpolate.BSpline", side: float, centres: Floats, integral: Complexes
) -> Complexes:
    """Means over a side, from the coefficients of an integral on the spline's knots."""
    ends = np.clip([centres - side / 2, centres + side / 2], spline.t[0], spline.t[-1])
    lower, upper = spline.construct_fast(spline.t, np.ascontiguousarray(integral), spline.k)(ends)
    return np.asarray((upper - lower) / side)


def _widened(mesh: Floats, axis: Floats, side: float) -> Floats:
    """The mesh, continued to hold a card at any of its own points and of the axis's."""

    def beside(distance: float) -> Floats:
        count = min(math.ceil(distance / (mesh[1] - mesh[0])), _MOST_BESIDE)
        return np.linspace(0, max(distance, mesh[1] - mesh[0]), count + 1)[1:]

    before = beside(max(mesh[0] - axis.min(), 0) + side / 2)
    after = beside(max(axis.max() - mesh[-1], 0) + side / 2)
    return np.concatenate([mesh[0] - before[::-1], mesh, mesh[-1] + after])


def _within(mesh: Floats, low: float, high: float) -> Floats:
    """The mesh between two bounds, and those bounds where they are finite."""
    slack = 1e-6 * (mesh[1] - mesh[0])
    inside = mesh[(low + slack < mesh) & (mesh < high - slack)]
    return np.union1d(inside, [bound for bound in (low, high) if math.isfinite(bound)])


def _finer(mesh: Floats, axis: Floats) -> Floats:
    """Whichever of two axes over the same extent has the smaller greatest step."""
    return min(mesh, np.unique(axis), key=lambda values: np.diff(values).max(initial=0))


def _summit(surface: _Surface, x: Floats, y: Floats, *, starts: int, rounds: int) -> Spot:
    """The highest point, on ever finer grids around the highest maxima of the first."""
    values = surface(x, y)
    maxima = np.argwhere(local_maxima(values))
    spots = []
    for row, column in maxima[np.argsort(values[*maxima.T])[-starts:]]:
        across, along = x, y
        spots.append(Spot(values[row, column], x[column], y[row]))
        for _ in range(rounds):
            across, along = _around(across, column), _around(along, row)
            finer = surface(across, along)
            row, column = np.unravel_index(finer.argmax(), finer.shape)
            spots.append(Spot(finer[row, column], across[column], along[row]))
    return max(spots)


def _around(axis: Floats, index: int) -> Floats:
    return np.linspace(axis[max(index - 1, 0)], axis[min(index + 1, axis.size - 1)], 17)
