"""An array of identical elements, and its far-zone pattern."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nfcore.arrays import Complexes, Floats
from nfcore.kernels import array_factor
from nfcore.quadrature import gauss_legendre
from nfcore.road.elements import Element
from nfcore.search import climb, local_maxima


def rectangular_layout(nx: int, ny: int, dx: float, dy: float) -> Floats:
    """Centred positions ``[2, nx ny]`` in the unit of the spacings, x fastest."""
    x, y = dx * (np.arange(nx) - (nx - 1) / 2), dy * (np.arange(ny) - (ny - 1) / 2)
    return np.reshape(np.meshgrid(x, y), (2, -1))


def lobe_widths(positions: Floats) -> Floats:
    """The nominal width of a sidelobe in u and in v, for positions in wavelengths."""
    return 1 / (np.ptp(positions, axis=1) + 1)


@dataclass(frozen=True, eq=False)
class Antenna:
    """Elements at ``positions`` ``[2, n]``, in wavelengths, with no coupling."""

    element: Element
    positions: Floats
    weights: Complexes

    def pattern(self, cosines: Floats) -> Complexes:
        """f Σ w exp(+jk (u x + v y)) at direction cosines ``[3, ...]``."""
        factor = array_factor(cosines[:2], self.positions, self.weights)
        return self.element.amplitude(cosines) * factor

    def _strength(self, angles: Floats) -> Floats:
        """|pattern| at an angle about the array's y axis, and one towards it."""
        around, towards = angles
        ring = np.cos(towards)
        return np.abs(
            self.pattern(np.array([ring * np.sin(around), np.sin(towards), ring * np.cos(around)]))
        )

    @cached_property
    def _sphere(self) -> tuple[Floats, Floats, Floats]:
        """Gauss points on the front and back hemispheres, their solid angles and strengths."""
        count = 24 + math.ceil(2 * math.pi * math.hypot(*1 / lobe_widths(self.positions)))
        nodes, weights = (part * math.pi / 2 for part in gauss_legendre(count))
        halves = (0.0, math.pi) if self.element.radiates_backwards else (0.0,)
        angles = np.array(np.meshgrid(np.concatenate([nodes + half for half in halves]), nodes))
        solid = np.outer(weights * np.cos(nodes), np.tile(weights, len(halves)))
        return angles, solid, self._strength(angles)

    @cached_property
    def peak(self) -> float:
        """The greatest |pattern| in any direction."""
        angles, _, strength = self._sphere
        starts = angles[:, local_maxima(strength) & (strength >= 0.6 * strength.max())][:, :256]
        step = 6 / len(strength)
        return float(climb(self._strength, starts, (step, step), rounds=14)[1].max())

    def directivity(self, cosines: Floats | None = None) -> float:
        """The directivity, as a power ratio, in one direction or else at the peak."""
        _, solid, strength = self._sphere
        level = self.peak if cosines is None else float(np.abs(self.pattern(cosines)))
        return 4 * math.pi * level**2 / float(np.sum(solid * strength**2))

    @property
    def taper_efficiency(self) -> float:
        """(Σ|w|)² / (N Σ|w|²): the gain that the amplitudes keep, against equal ones."""
        amplitudes = np.abs(self.weights)
        return float(amplitudes.sum() ** 2 / (amplitudes.size * np.sum(amplitudes**2)))
