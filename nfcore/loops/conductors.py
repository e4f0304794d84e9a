"""The cross-sections of a round wire and a flat trace, and the currents that can cross them.

A place in the section is u + jv, with u across the winding's plane and v along its normal. An
impedance per metre is written jω (μ0/2π) Λ, so that two filaments r apart have Λ = -ln r.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial.legendre import legvander2d

from nfcore.arrays import Complexes, Floats
from nfcore.errors import InputError

_ORDER = 8
_P, _Q = np.ogrid[: _ORDER + 1, : _ORDER + 1]
# -ln(d + b - a) = -ln d + Σ a^p b^q / d^(p+q) times these.
_SERIES = (
    np.vectorize(math.comb)(_P + _Q, _P) * (-1.0) ** _Q / np.maximum(_P + _Q, 1) * (_P + _Q > 0)
)
_CELL_GROWTH = 1.6


@dataclass(frozen=True, eq=False)
class Modes:
    """Patterns of current in one conductor. The first carries an ampere; the others are eddies.

    ``own`` is Λ between them. ``moments`` ``[2, power, mode]`` are their sums of powers of u + jv
    and of u - jv, in units of ``reach``, the radius that holds the conductor.
    """

    own: Complexes
    moments: Complexes
    reach: float

    @property
    def dipoles(self) -> Complexes:
        """The sums of u and of v, ``[2, mode]``."""
        plus, minus = self.reach * self.moments[:, 1]
        return np.array([(plus + minus) / 2, (plus - minus) / 2j])

    def mutual(self, offsets: Complexes, *, mirrored: bool) -> Complexes:
        """Λ ``[offset, mode, mode]`` with like conductors, which may be mirrored in v."""
        series = _SERIES * (self.reach / offsets[:, None, None]) ** (_P + _Q)
        ours, theirs = self.moments, self.moments[::-1] if mirrored else self.moments
        mutual = (ours[0].T @ series @ theirs[0] + ours[1].T @ series.conj() @ theirs[1]) / 2
        mutual[:, 0, 0] -= np.log(np.abs(offsets))
        return np.asarray(mutual)


@dataclass(frozen=True, eq=False)
class _CellModes(Modes):
    """Modes ``[cell, mode]`` on a mesh of rectangles, which serves where the series does not."""

    edges: tuple[Floats, Floats]
    currents: Complexes

    def mutual(self, offsets: Complexes, *, mirrored: bool) -> Complexes:
        mutual, theirs = super().mutual(offsets, mirrored=mirrored), self.currents
        if mirrored:
            theirs = theirs.reshape(self.edges[0].size - 1, self.edges[1].size - 1, -1)[:, ::-1]
        for near in np.flatnonzero(np.abs(offsets) < 3.5 * self.reach):
            logarithms = _mean_logarithms(self.edges, offsets[near] / self.reach)
            mutual[near] = -self.currents.T @ logarithms @ theirs.reshape(self.currents.shape)
            mutual[near, 0, 0] -= math.log(self.reach)
        return mutual


def bessel_ratios(x: complex, count: int) -> Complexes:
    """Jn(x) / Jn-1(x) for n = 1 to ``count``, where x = (1 - j) t, by their continued fraction.

    Begun at order N, it is wrong by about exp(-N² / 2t). Importing SciPy's Bessel functions would
    be a sixth of a small job's command.
    """
    ratio, ratios = 0j, []
    for n in range(count + 20 + int(9 * math.sqrt(x.real)), 0, -1):
        ratios.append(ratio := x / (2 * n - x * ratio))
    return np.array(ratios[: -count - 1 : -1])


@dataclass(frozen=True)
class Wire:
    """A solid round wire."""

    radius: float
    least_skin_depth = 0.0

    @property
    def width(self) -> float:
        return 2 * self.radius

    @property
    def thickness(self) -> float:
        return 2 * self.radius

    def half_extent(self, cosine: float) -> float:
        """From the axis to the surface, along a direction at this cosine to the normal."""
        return self.radius

    def alone(self, skin_depth: float) -> complex:
        """Λ of the conductor far from any other: -ln a - J0(x) / x J1(x), x = (1 - j) a / δ."""
        if self.radius > 1e7 * skin_depth:
            # The ratio has long reached its limit.
            return (1 - 1j) * skin_depth / (2 * self.radius) - math.log(self.radius)
        x = (1 - 1j) * self.radius / skin_depth
        return complex(-1 / (x * bessel_ratios(x, 1)[0])) - math.log(self.radius)

    def modes(self, skin_depth: float, spacing: float) -> Modes:
        """cos nθ and sin nθ on the surface, each with Λ = -J(n-1) / 4n J(n+1) from the inside.

        With a neighbour at ``spacing`` s, each order adds less by exp(-2 arcosh(s / 2a)).
        """
        orders = 1 + int(min(3.5 / math.acosh(max(spacing / self.width, 1.01)), _ORDER - 1))
        n = np.arange(1, orders + 1)
        ratios: Complexes = np.asarray(1 + (1 - 1j) * n * skin_depth / self.radius)
        if self.radius <= 1e7 * skin_depth:
            rises = bessel_ratios((1 - 1j) * self.radius / skin_depth, orders + 1)
            ratios = -1 / (rises[:-1] * rises[1:])
        own = np.diag(np.concatenate([[self.alone(skin_depth)], *[ratios / (4 * n)] * 2]))
        moments = np.zeros((2, _ORDER + 1, 2 * orders + 1), complex)
        moments[:, 0, 0], moments[:, n, n], moments[:, n, orders + n] = 1, 0.5, [[0.5j], [-0.5j]]
        return Modes(own, moments, self.radius)


@dataclass(frozen=True)
class Trace:
    """A rectangular conductor whose width lies in the loop's plane."""

    width: float
    thickness: float

    def __post_init__(self) -> None:
        if not 0 < max(self.width, self.thickness) <= 1e5 * min(self.width, self.thickness):
            raise InputError(
                f"A trace {self.width:g} m wide and {self.thickness:g} m thick is out of "
                "proportion. Check the units: copper of 35 µm is 35e-6 m."
            )

    @property
    def radius(self) -> float:
        """Of the round wire that has nearly the same field outside it."""
        return (self.width + self.thickness) / 4

    @property
    def least_skin_depth(self) -> float:
        """Below this the current keeps to the surface, and the loss goes with the depth."""
        return min(self.width, self.thickness) / 16

    def half_extent(self, cosine: float) -> float:
        """From the axis to the surface, along a direction at this cosine to the normal."""
        return (self.thickness * abs(cosine) + self.width * math.sqrt(max(1 - cosine**2, 0))) / 2

    def alone(self, skin_depth: float) -> complex:
        """Λ of the conductor far from any other."""
        return complex(self.modes(skin_depth, math.inf).own[0, 0])

    def modes(self, skin_depth: float, spacing: float) -> Modes:
        """The currents in a mesh of cells that answer to polynomial fields along the trace."""
        return _trace_modes(self.width, self.thickness, skin_depth)


Conductor = Wire | Trace


@lru_cache(maxsize=4)
def _trace_modes(width: float, thickness: float, skin_depth: float) -> Modes:
    reach, thinner = math.hypot(width, thickness) / 2, min(width, thickness)
    finest = min(skin_depth or thinner / 2, thinner) / 4
    u, v = (
        _cell_edges(side, max(finest, side / 1e4), 12 if side > 0.9 * reach else 4) / reach
        for side in (width, thickness)
    )
    areas = np.outer(np.diff(u), np.diff(v)).ravel()
    places = np.add.outer(u[1:] + u[:-1], 1j * (v[1:] + v[:-1])).ravel() / 2
    # Measured against a return 4 reaches away, so that no pattern is without inductance.
    cells = math.log(4) - _mean_logarithms((u, v), 0j)
    cells = cells - 1j * np.diag(math.pi * (skin_depth / reach) ** 2 / areas)
    degrees = [8 if side > 0.9 * reach else 2 for side in (width, thickness)]
    currents = np.linalg.solve(
        cells, legvander2d(places.real / u[-1], places.imag / v[-1], degrees)
    )
    currents[:, 0] /= currents[:, 0].sum()
    currents[:, 1:] -= np.outer(currents[:, 0], currents[:, 1:].sum(axis=0))
    currents[:, 1:] /= np.abs(currents[:, 1:]).sum(axis=0)
    own = currents.T @ cells @ currents
    own[0, 0] -= math.log(4 * reach)
    moments = np.array([places**_P @ currents, places.conj() ** _P @ currents], complex)
    return _CellModes(own, moments, reach, (u, v), currents)


def _cell_edges(side: float, finest: float, fewest: int) -> Floats:
    """Edges across a centred side, with cells that grow from both faces inwards."""
    depths, cell = [0.0], finest
    while depths[-1] < side / 2:
        depths.append(depths[-1] + min(cell, side / fewest))
        cell *= _CELL_GROWTH
    half = side / 2 * (np.array(depths) / depths[-1] - 1)
    return np.concatenate([half, -half[-2::-1]])


def _mean_logarithms(edges: tuple[Floats, Floats], offset: complex) -> Floats:
    """The mean of ln r between each cell of a mesh and each of a copy at an offset.

    The closed form is a fourth difference, which loses its digits between cells far apart. There
    the distance of the centres serves, with its second-order term.
    """

    def pairs(operation: np.ufunc, u: Floats, v: Floats) -> tuple[Floats, Floats]:
        return operation.outer(u, u)[:, None, :, None], operation.outer(v, v)[None, :, None, :]

    x, y = pairs(np.subtract, *edges)
    x, y = np.abs(x - offset.real), np.abs(y - offset.imag)
    angle = np.arctan2(y, x)
    integral = (
        (6 * x**2 * y**2 - x**4 - y**4) * np.log(x**2 + y**2 + 1e-300) / 48
        + x * y * (x**2 * angle + y**2 * (math.pi / 2 - angle)) / 6
        - 25 * x**2 * y**2 / 48
    )
    for axis in range(4):
        integral = np.diff(integral, axis=axis)
    widths = [np.diff(side) for side in edges]
    exact = integral / np.multiply(*pairs(np.multiply, *widths))

    x, y = pairs(np.subtract, *((side[1:] + side[:-1]) / 2 for side in edges))
    x, y = (x - offset.real) ** 2, (y - offset.imag) ** 2
    spread_x, spread_y = pairs(np.add, *(width**2 / 12 for width in widths))
    far = x + y > 200 * (spread_x + spread_y)
    square = np.where(far, x + y, 1.0)
    apart = np.log(square) / 2 + (spread_x - spread_y) * (y - x) / (2 * square**2)
    return np.where(far, apart, exact).reshape(widths[0].size * widths[1].size, -1)
