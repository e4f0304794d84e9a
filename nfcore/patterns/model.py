"""What goes into reading a far-field pattern, and what comes out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from nfcore.arrays import Complexes, Floats
from nfcore.errors import InputError, Notice

Polarization = Literal["x", "y", "rhcp", "lhcp"]

_HALF = math.sqrt(0.5)
UNIT_VECTORS: dict[Polarization, tuple[complex, complex]] = {
    "x": (1, 0),
    "y": (0, 1),
    "rhcp": (_HALF, -1j * _HALF),
    "lhcp": (_HALF, 1j * _HALF),
}
"""Along Ludwig 3's x and y. The hands are the IEEE's, for exp(+jωt)."""
CROSSED: dict[Polarization, Polarization] = {"x": "y", "y": "x", "rhcp": "lhcp", "lhcp": "rhcp"}


class PatternError(InputError):
    """A file that cannot be read as a far-field pattern. The code names the kind of fault."""

    code = "unreadable_pattern"


@dataclass(frozen=True, kw_only=True)
class ReadingOptions:
    """What a file does not say. ``docs/patterns.md`` describes each option."""

    frequency_hz: float | None = None
    time_convention: Literal["+j", "-j"] | None = None
    columns: Sequence[str] = ()
    scaled_to_hz: float | None = None


@dataclass(frozen=True, eq=False)
class Samples:
    """One port's field at one frequency, in a list of directions in degrees, as a file has it."""

    frequency: float | None
    port: tuple[float, ...]
    """Sorts the ports, and is the same for the parts of one."""
    theta: Floats
    phi: Floats
    fields: Complexes
    """Eθ and Eφ ``[2, n]``; without phases, the size of the whole field ``[1, n]``."""
    normalised: bool = False
    """Whether the values are a gain or directivity, which hides how well the port is matched."""


@dataclass(frozen=True, eq=False)
class FarField:
    """Fields ``[port, theta, phi]`` at one frequency, with exp(+jωt) and in any common unit.

    Angles are in radians and rise: θ from 0 to at least π/2, and φ once around from 0 or above.
    Without phases, ``e_theta`` holds the size of the whole field and ``e_phi`` is zero.
    """

    frequency: float | None
    theta: Floats
    phi: Floats
    e_theta: Complexes
    e_phi: Complexes
    has_phase: bool = True

    @property
    def ports(self) -> int:
        return len(self.e_theta)

    @property
    def power(self) -> Floats:
        """|E|² ``[port, theta, phi]``."""
        return np.abs(self.e_theta) ** 2 + np.abs(self.e_phi) ** 2

    @property
    def cosines(self) -> Floats:
        """The directions ``[3, theta, phi]``."""
        theta, phi = np.meshgrid(self.theta, self.phi, indexing="ij")
        return np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])

    @property
    def solid_angles(self) -> Floats:
        """The share of the sphere, in steradians ``[theta, phi]``, nearest to each direction."""
        edges = np.concatenate([[0], (self.theta[1:] + self.theta[:-1]) / 2, self.theta[-1:]])
        gaps = np.diff(self.phi, append=self.phi[0] + 2 * np.pi)
        return np.outer(-np.diff(np.cos(edges)), (gaps + np.roll(gaps, 1)) / 2)

    def component(self, polarization: Polarization) -> Complexes:
        """What a matched antenna of that polarisation receives; without phases, the whole field."""
        if not self.has_phase:
            return self.e_theta
        x, y = np.conj(UNIT_VECTORS[polarization])
        cosine, sine = np.cos(self.phi), np.sin(self.phi)
        return self.e_theta * (x * cosine + y * sine) + self.e_phi * (y * cosine - x * sine)


@dataclass(frozen=True)
class PatternData:
    """A pattern at each of its frequencies, rising. All have the same ports and angles."""

    format: str
    fields: list[FarField]
    understood: list[str]
    assumed: list[str]
    notices: list[Notice]
