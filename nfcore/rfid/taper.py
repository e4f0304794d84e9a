"""Rectangular arrays with Dolph-Chebyshev tapers."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import eval_chebyt

from nfcore.arrays import Floats, from_db
from nfcore.road.antenna import Antenna, rectangular_layout
from nfcore.road.elements import Element


def _stretch(count: int, sidelobe_db: float) -> float:
    """The x0 at which the Chebyshev polynomial of the pattern reaches the main-lobe ratio."""
    return math.cosh(math.acosh(from_db(-sidelobe_db)) / (count - 1))


def chebyshev(count: int, sidelobe_db: float) -> Floats:
    """Amplitudes, the largest 1, whose pattern T(x0 cos ψ/2) has sidelobes at a negative level.

    SciPy's window has the same values, but warns of low attenuations that suit antennas well.
    """
    if count == 1:
        return np.ones(1)
    psi = 2 * np.pi * np.arange(count) / count
    pattern = eval_chebyt(count - 1, _stretch(count, sidelobe_db) * np.cos(psi / 2))
    amplitudes = np.cos(np.outer(np.arange(count) - (count - 1) / 2, psi)) @ pattern
    return amplitudes / amplitudes.max()


_taper = lru_cache(maxsize=1024)(chebyshev)


def first_null(count: int, sidelobe_db: float, spacing: float) -> float:
    """How far the main lobe reaches in direction cosine, for a spacing in wavelengths."""
    if count == 1:
        return math.inf
    root = math.cos(math.pi / (2 * (count - 1))) / _stretch(count, sidelobe_db)
    return math.acos(root) / (math.pi * spacing)


@dataclass(frozen=True)
class TaperedArray:
    """Spacings are in wavelengths. The steering, in radians, is positive away from the gantry."""

    nx: int
    ny: int
    dx: float
    dy: float
    x_sidelobe_db: float
    y_sidelobe_db: float
    steering: float = 0.0

    def antenna(self, element: Element) -> Antenna:
        positions = rectangular_layout(self.nx, self.ny, self.dx, self.dy)
        taper = np.outer(_taper(self.ny, self.y_sidelobe_db), _taper(self.nx, self.x_sidelobe_db))
        phases = np.exp(-2j * np.pi * math.sin(self.steering) * positions[0])
        return Antenna(element, positions, taper.ravel() * phases)
