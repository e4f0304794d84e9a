"""Rings of elements in the plane z = 0, and their field."""

import cmath
import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from nfcore.arrays import Complexes, Floats, Mask
from nfcore.constants import EPSILON_0, MU_0
from nfcore.errors import InputError
from nfcore.kernels import grid_points, point_source_field
from nfcore.kernels.dipoles import sinusoidal_dipole_field


@dataclass(frozen=True)
class Medium:
    """What fills all space, at one frequency. The conductivity is in S/m."""

    frequency: float
    relative_permittivity: float = 1.0
    conductivity: float = 0.0

    @property
    def admittivity(self) -> complex:
        """σ + jωε."""
        omega = 2 * math.pi * self.frequency
        return complex(self.conductivity, omega * EPSILON_0 * self.relative_permittivity)

    @property
    def wavenumber(self) -> complex:
        """k = β - jα, from k² = -jωμ0 (σ + jωε)."""
        return cmath.sqrt(-2j * math.pi * self.frequency * MU_0 * self.admittivity)

    @property
    def wavelength(self) -> float:
        return 2 * math.pi / self.wavenumber.real


@dataclass(frozen=True)
class Ring:
    """Elements at the angles 2πn / N for n = 1 to N, all with one weight."""

    elements: int
    radius: float
    weight: complex = 1.0


@dataclass(frozen=True)
class RingArray:
    """Isotropic elements with weights in volts, or dipoles along y with feed currents in amperes.

    A dipole is a filament with a sinusoidal current. Coupling between elements is neglected.
    """

    rings: tuple[Ring, ...]
    medium: Medium
    dipole_length: float | None = None

    @cached_property
    def positions(self) -> Floats:
        """``[3, n]``, ring by ring."""
        places = np.concatenate(
            [
                ring.radius * np.exp(2j * np.pi * np.arange(1, ring.elements + 1) / ring.elements)
                for ring in self.rings
            ]
        )
        return np.stack([places.real, places.imag, np.zeros(places.size)])

    @cached_property
    def weights(self) -> Complexes:
        counts = [ring.elements for ring in self.rings]
        return np.repeat(np.array([ring.weight for ring in self.rings], np.complex128), counts)

    def field(self, points: ArrayLike) -> Complexes:
        """E in V/m at points ``[3, ...]``: one component, or three for dipoles."""
        k = self.medium.wavenumber
        if self.dipole_length is None:
            return point_source_field(points, self.positions, self.weights, k)[None]
        currents = self.weights / self.medium.admittivity
        return sinusoidal_dipole_field(points, self.positions, currents, self.dipole_length, k)

    def near_elements(self, points: Floats, distance: float) -> Mask:
        """Which points ``[3, ...]`` are within a distance of a source, or of a dipole's wire."""
        near = np.zeros(points.shape[1:], bool)
        level = np.abs(points[2]) < distance
        (x, y, z), arm = points[:, level], (self.dipole_length or 0.0) / 2
        for centre_x, centre_y, _ in self.positions.T if x.size else ():
            past_end = np.maximum(np.abs(y - centre_y) - arm, 0)
            near[level] |= (x - centre_x) ** 2 + past_end**2 + z**2 < distance**2
        return near

    def strength(self, points: ArrayLike) -> Floats:
        """|E| in V/m."""
        return np.asarray(np.linalg.norm(self.field(points), axis=0))

    def ring_fields(self, heights: ArrayLike) -> Complexes:
        """Each ring's field on the axis, as ``[ring, z]``. For dipoles it is Ey."""
        axis, along = grid_points(0.0, 0.0, heights), 0 if self.dipole_length is None else 1
        return np.stack(
            [replace(self, rings=(ring,)).field(axis)[along].ravel() for ring in self.rings]
        )

    def check_layout(self) -> None:
        """Refuse rings that overlap, and dipoles that touch."""
        for number, (inner, outer) in enumerate(pairwise(self.rings), start=1):
            if outer.radius - inner.radius < 1e-3 * self.medium.wavelength:
                raise InputError(
                    f"Ring {number + 1} (radius {outer.radius:.6g} m) overlaps or lies inside ring "
                    f"{number} ({inner.radius:.6g} m). List the rings from the inside out."
                )
        if self.rings[0].radius == 0 and self.rings[0].elements > 1:
            raise InputError("A ring of radius 0 has room for one element.")
        if self.dipole_length is not None:
            # A dipole takes up a box of its own length and a hundredth of that across.
            boxes = self.positions[:2].T / [self.dipole_length / 100, self.dipole_length]
            if len(boxes) > 1 and KDTree(boxes).query(boxes, k=2, p=np.inf)[0][:, 1].min() <= 1:
                raise InputError("Dipoles overlap. Use fewer or shorter ones, or wider rings.")
