"""An array of elements, and its pattern at any distance."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import cast

import numpy as np

from nfcore.arrays import Complexes, Floats
from nfcore.kernels import array_factor
from nfcore.kernels.far_zone import spherical_waves
from nfcore.kernels.tabled import element_table, tabled_pattern
from nfcore.quadrature import gauss_legendre
from nfcore.road.elements import Element
from nfcore.road.sampled import Sampled
from nfcore.search import climb, local_maxima

_PAIRS_IN_CACHE = 16_384


def rectangular_layout(nx: int, ny: int, dx: float, dy: float) -> Floats:
    """Centred positions ``[2, nx ny]`` in the unit of the spacings, x fastest."""
    x, y = dx * (np.arange(nx) - (nx - 1) / 2), dy * (np.arange(ny) - (ny - 1) / 2)
    return np.array([np.tile(x, ny), np.repeat(y, nx)])


def lobe_widths(positions: Floats) -> Floats:
    """The nominal width of a sidelobe in u and in v, for positions in wavelengths."""
    return 1 / (np.ptp(positions, axis=1) + 1)


def element_fields(element: Element, cosines: Floats) -> Complexes | Floats:
    """Each element's field about its own position, at cosines ``[3, ..., 1 or element]``."""
    return element.fields(cosines) if isinstance(element, Sampled) else element.amplitude(cosines)


def port_waves(
    element: Element, positions: Floats, cosines: Floats, inverse_range: Floats | float = 0.0
) -> Complexes:
    """g (r/R) exp(-j2π(R - r)) ``[..., n]``: what each element adds to the pattern at weight 1.

    A point lies at ``cosines`` ``[3, ...]`` and r wavelengths from the array's centre, and R from
    the element, whose field towards it is g. An ``inverse_range`` 1/r of 0 is the far field.
    """
    flat = cosines.reshape(3, -1)
    inverse = np.broadcast_to(inverse_range, cosines.shape[1:]).ravel()
    directions, waves = spherical_waves(flat, inverse, positions)
    waves *= element_fields(element, directions if inverse.any() else flat[:, :, None])
    return waves.reshape(*cosines.shape[1:], positions.shape[1])


@lru_cache(maxsize=2)
def _table(element: Hashable) -> Floats:
    common = cast(Element, element)
    return element_table(lambda cosines: element_fields(common, cosines[..., None])[..., 0])


def _cosines(angles: Floats) -> Floats:
    """At an angle about the y axis, and one towards it."""
    around, towards = angles
    ring = np.cos(towards)
    return np.array([ring * np.sin(around), np.sin(towards), ring * np.cos(around)])


@lru_cache(maxsize=2)
def _sphere_rule(count: int, backwards: bool) -> tuple[Floats, Floats, Floats]:
    """The angles, cosines and solid angles of Gauss points in front, and perhaps behind."""
    nodes, weights = (part * math.pi / 2 for part in gauss_legendre(count))
    halves = (0.0, math.pi) if backwards else (0.0,)
    angles = np.array(np.meshgrid(np.concatenate([nodes + half for half in halves]), nodes))
    solid = np.outer(weights * np.cos(nodes), np.tile(weights, len(halves)))
    return angles, _cosines(angles), solid


@dataclass(frozen=True, eq=False)
class Antenna:
    """Elements at ``positions`` ``[2, n]``, in wavelengths.

    They are coupled only if the element is ``Sampled``, with a port for each.
    """

    element: Element
    positions: Floats
    weights: Complexes

    def pattern(self, cosines: Floats, inverse_range: Floats | float = 0.0) -> Complexes:
        """The weighted sum of ``port_waves``: in the far field, Σ w g exp(+jk (u x + v y))."""
        if self._is_common and not np.count_nonzero(inverse_range):
            factor = array_factor(cosines[:2], self.positions, self.weights)
            return element_fields(self.element, cosines[..., None])[..., 0] * factor
        flat = cosines.reshape(3, -1)
        inverse = np.broadcast_to(inverse_range, cosines.shape[1:]).ravel()
        total = np.empty(inverse.size, np.complex128)
        block = max(1, _PAIRS_IN_CACHE // self.weights.size)
        for first in range(0, total.size, block):
            part = slice(first, first + block)
            waves = port_waves(self.element, self.positions, flat[:, part], inverse[part])
            total[part] = np.einsum("mn,n->m", waves, self.weights)
        return total.reshape(cosines.shape[1:])

    def quick_pattern(self, cosines: Floats, inverse_range: Floats | float = 0.0) -> Complexes:
        """``pattern`` several times as fast, with a common element read from a table to 3e-5."""
        worthwhile = self._is_common and self.weights.size > 1 and np.count_nonzero(inverse_range)
        if not (worthwhile and isinstance(self.element, Hashable)):
            return self.pattern(cosines, inverse_range)
        inverse = np.broadcast_to(inverse_range, cosines.shape[1:])
        return tabled_pattern(cosines, inverse, self.positions, self.weights, _table(self.element))

    @property
    def batch(self) -> int:
        """About as many points as take the time that it takes to ask for a pattern at all."""
        return 40_000 // (self.weights.size + 40) if self._is_common else 0

    @property
    def _is_common(self) -> bool:
        return not isinstance(self.element, Sampled) or self.element.ports == 1

    @cached_property
    def outline(self) -> Floats:
        """Opposite corners ``[2, 2]`` of all that radiates, which set the width of its lobes."""
        half = self.element.span / 2 if isinstance(self.element, Sampled) else 0.0
        return np.array([self.positions.min(axis=1) - half, self.positions.max(axis=1) + half]).T

    def _strength(self, cosines: Floats) -> Floats:
        """The size of the whole far field."""
        strength = np.abs(self.pattern(cosines))
        if isinstance(self.element, Sampled) and self.element.crossed is not None:
            crossed = replace(self, element=self.element.crossed)
            return np.hypot(strength, np.abs(crossed.pattern(cosines)))
        return strength

    @cached_property
    def _sphere(self) -> tuple[Floats, Floats, Floats]:
        """Gauss points on the front and back hemispheres, their solid angles and strengths."""
        count = 24 + math.ceil(2 * math.pi * math.hypot(*1 / lobe_widths(self.outline)))
        angles, cosines, solid = _sphere_rule(count, self.element.radiates_backwards)
        return angles, solid, self._strength(cosines)

    @cached_property
    def peak(self) -> float:
        """The greatest far field in any direction, in both polarisations together."""
        angles, _, strength = self._sphere
        starts = angles[:, local_maxima(strength) & (strength >= 0.6 * strength.max())][:, :256]
        steps = [6 / len(strength)] * 2
        _, summits = climb(
            lambda at: self._strength(_cosines(at)), starts, steps, rounds=14, batch=self.batch
        )
        return float(summits.max())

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
