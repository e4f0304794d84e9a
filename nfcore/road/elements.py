"""Amplitude patterns of single elements, over direction cosines (u, v, w)."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Protocol

import numpy as np
import scipy

from nfcore.arrays import Floats
from nfcore.errors import InputError
from nfcore.kernels.far_zone import patch_amplitude

# A pattern that drops to nothing behind the array keeps its frontal limit on the array's plane.
_GRAZING = -1e-12


class Element(Protocol):
    """What the array needs to know of its element."""

    @property
    def radiates_backwards(self) -> bool: ...

    @property
    def mirrored(self) -> bool:
        """Whether the pattern is the same on both sides of the lane."""

    def amplitude(self, cosines: Floats) -> Floats: ...


@dataclass(frozen=True)
class Isotropic:
    """The same in all directions, behind the array too."""

    radiates_backwards: ClassVar[bool] = True
    mirrored: ClassVar[bool] = True

    def amplitude(self, cosines: Floats) -> Floats:
        return np.ones(cosines.shape[1:])


@dataclass(frozen=True)
class Patch:
    """Two slots: |cos(πsu) sinc(sv)| sqrt((u² + w²v²) / (u² + v²)) for a side of s wavelengths."""

    size: float = 0.33
    radiates_backwards: ClassVar[bool] = False
    mirrored: ClassVar[bool] = True

    def amplitude(self, cosines: Floats) -> Floats:
        # With w² = 1 - u² - v², the root's argument is 1 - v², which has no 0/0 at broadside.
        return patch_amplitude(cosines, self.size, _GRAZING)


@dataclass(frozen=True)
class CosinePower:
    """An amplitude of cos^q θ in front."""

    exponent: float
    radiates_backwards: ClassVar[bool] = False
    mirrored: ClassVar[bool] = True

    def amplitude(self, cosines: Floats) -> Floats:
        return np.maximum(cosines[2], 0) ** self.exponent * (cosines[2] > _GRAZING)


@dataclass(frozen=True, eq=False)
class Tabulated:
    """Amplitudes ``[theta, phi]``, interpolated linearly. Angles are in radians.

    θ is from the normal, 0 to at least π/2, with nothing radiated past its end. φ is from the
    array's x towards its y, and wraps around; one value means a pattern symmetric about the normal.
    """

    theta: Floats
    phi: Floats
    amplitudes: Floats

    def __post_init__(self) -> None:
        if self.amplitudes.shape != (self.theta.size, self.phi.size):
            raise InputError(
                f"The table needs {self.theta.size} rows, one per theta, of {self.phi.size} "
                f"values, one per phi; it has shape {self.amplitudes.shape}."
            )
        if (np.diff(self.theta) <= 0).any() or (np.diff(self.phi) <= 0).any():
            raise InputError("The table's angles must rise.")
        if self.theta[0] != 0 or not np.pi / 2 - 1e-9 <= self.theta[-1] <= np.pi + 1e-9:
            raise InputError("Theta must start at 0° and end between 90° and 180°.")
        gap = 2 * np.pi - np.ptp(self.phi)
        if self.phi.size > 1 and not -1e-9 <= gap <= np.pi / 2 + 1e-9:
            raise InputError("Phi must go once around the circle, with a last gap of at most 90°.")

    @property
    def radiates_backwards(self) -> bool:
        return bool(self.theta[-1] > np.pi / 2 + 1e-9)

    @cached_property
    def mirrored(self) -> bool:
        theta, phi = np.meshgrid(self.theta, self.phi)
        return bool(np.allclose(self._at(theta, phi), self._at(theta, -phi), rtol=1e-9, atol=0))

    @cached_property
    def _table(self) -> "scipy.interpolate.RegularGridInterpolator":
        distinct = self.phi < self.phi[0] + 2 * np.pi - 1e-9
        phi = np.append(self.phi[distinct], self.phi[0] + 2 * np.pi)
        values = np.column_stack([self.amplitudes[:, distinct], self.amplitudes[:, 0]])
        return scipy.interpolate.RegularGridInterpolator(
            (self.theta, phi), values, bounds_error=False, fill_value=None
        )

    def _at(self, theta: Floats, phi: Floats) -> Floats:
        wrapped = self.phi[0] + (phi - self.phi[0]) % (2 * np.pi)
        return self._table((theta, wrapped)) * (theta <= self.theta[-1] - _GRAZING)

    def amplitude(self, cosines: Floats) -> Floats:
        u, v, w = cosines
        return self._at(np.arctan2(np.hypot(u, v), w), np.arctan2(v, u))
