"""The far field of a scan, and the directions in which the scan determines it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nfcore.arrays import Complexes, Floats, Mask
from nfcore.constants import ETA_0, wavelength_of, wavenumber_of
from nfcore.errors import InputError
from nfcore.planes import AXES, GridScan, stacked
from nfcore.pws.spectrum import PlaneWaves
from nfcore.quadrature import gauss_legendre
from nfcore.search import climb

_ANTENNA_OUTLINE = 0.1
_ENTRIES_PER_CHUNK = 40_000


@dataclass(frozen=True)
class Aperture(GridScan):
    """Tangential components, and dipoles m along x and y whose ∇ × ∇ × Gm adds to their field."""

    dipoles: Complexes | None = None
    """``[2, y, x]``, per unit area."""


@dataclass(frozen=True, eq=False)
class FarField:
    """The radiation of tangential components into z > 0. One that is absent counts as zero."""

    aperture: GridScan

    def __post_init__(self) -> None:
        if not {"x", "y"} & self.aperture.components.keys():
            raise InputError("The far field needs a tangential component.")

    def _vector(self, u: Floats, v: Floats) -> Complexes:
        """r exp(jkr) times the field, ``[3, row, n]``, at u ``[row, n]`` and v ``[row]``."""
        scan, k = self.aperture, wavenumber_of(self.aperture.frequency)
        blank, dipoles = np.zeros(scan.shape), getattr(scan, "dipoles", None)
        planes = np.array(
            [
                *(scan.components.get(axis, blank) for axis in AXES[:2]),
                *(() if dipoles is None else dipoles),
            ]
        )
        spectra = np.empty((len(planes), *u.shape), np.complex128)
        stride = max(1, _ENTRIES_PER_CHUNK // (len(planes) * (u.shape[1] + sum(scan.shape))))
        for rows in (slice(start, start + stride) for start in range(0, v.size, stride)):
            lines = np.exp(1j * k * np.outer(v[rows], scan.y)) @ planes
            # Horner's rule along x needs no exponential for each sample.
            turn, total = np.exp(1j * k * scan.steps[1] * u[rows]), spectra[:, rows]
            total[:] = 0
            for column in range(scan.x.size - 1, -1, -1):
                total *= turn
                total += lines[:, :, column, None]
        v = np.broadcast_to(v[:, None], u.shape)
        w = np.sqrt(np.maximum(1 - u**2 - v**2, 0))
        spectra *= math.prod(scan.steps) * np.exp(1j * k * (u * scan.x[0] + w * scan.z))
        fx, fy = 1j * k / (2 * np.pi) * spectra[:2]
        vector = np.array([w * fx, w * fy, -u * fx - v * fy])
        if dipoles is not None:
            mx, my = k**2 / (4 * np.pi) * spectra[2:]
            vector += np.array([mx, my, 0 * mx]) - np.array([u, v, w]) * (u * mx + v * my)
        return vector

    def pattern(self, theta: Floats, phi: Floats) -> tuple[Complexes, Complexes]:
        """r exp(jkr) Eθ and Eφ in volts, with the phase centre at the origin. θ may be negative."""
        theta, phi = np.broadcast_arrays(theta, phi)
        u, v = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi)
        fx, fy, fz = self._vector(u.reshape(-1, 1), v.ravel()).reshape(3, *u.shape)
        along_theta = np.cos(theta) * (fx * np.cos(phi) + fy * np.sin(phi)) - fz * np.sin(theta)
        along_phi = fy * np.cos(phi) - fx * np.sin(phi)
        if self.aperture.field == "E":
            return along_theta, along_phi
        return ETA_0 * along_phi, -ETA_0 * along_theta

    def intensity(self, around: Floats, towards: Floats) -> Floats:
        """W/sr at angles about y, ``[row, n]``, and towards y, ``[row]``."""
        vector = self._vector(np.cos(towards)[:, None] * np.sin(around), np.sin(towards))
        impedance = 1 / ETA_0 if self.aperture.field == "E" else ETA_0
        return impedance / 2 * np.sum(np.abs(vector) ** 2, axis=0)

    @cached_property
    def hemisphere(self) -> tuple[Floats, Floats, Floats]:
        """Gauss's nodes and weights for both angles of ``intensity``, and its values there."""
        size = math.hypot(np.ptp(self.aperture.x), np.ptp(self.aperture.y))
        count = 24 + math.ceil(0.9 * wavenumber_of(self.aperture.frequency) * size)
        nodes, weights = (part * math.pi / 2 for part in gauss_legendre(count))
        return nodes, weights, self.intensity(np.tile(nodes, (count, 1)), nodes)

    @property
    def power(self) -> float:
        """Watts radiated into z > 0."""
        nodes, weights, intensity = self.hemisphere
        return float((weights * np.cos(nodes)) @ intensity @ weights)

    @cached_property
    def peak(self) -> tuple[float, float, float]:
        """θ and φ of the strongest direction, and its intensity in W/sr."""
        nodes, _, intensity = self.hemisphere
        rows, columns = np.unravel_index(np.argsort(intensity, axis=None)[-8:], intensity.shape)

        def at(angles: Floats) -> Floats:
            around, towards = np.clip(angles, -np.pi / 2, np.pi / 2)
            return self.intensity(around.reshape(-1, 1), towards.ravel()).reshape(around.shape)

        step = 6 / nodes.size
        places, values = climb(at, nodes[np.array([columns, rows])], (step, step), rounds=12)
        around, towards = np.clip(places[:, values.argmax()], -np.pi / 2, np.pi / 2)
        theta = math.acos(math.cos(towards) * math.cos(around))
        return (
            theta,
            math.atan2(math.sin(towards), math.cos(towards) * math.sin(around)),
            float(values.max()),
        )

    @property
    def directivity(self) -> float:
        """The peak's, as a power ratio, if nothing is radiated into z < 0."""
        return 4 * math.pi * self.peak[2] / self.power


@dataclass(frozen=True)
class Validity:
    """Per axis, the range of a valid ray's slope x/z, and its greatest direction cosine."""

    slopes: Floats
    cosines: Floats
    antenna_size: tuple[float, float]

    def holds(self, theta: Floats, phi: Floats) -> Mask:
        valid = np.ones(np.broadcast(theta, phi).shape, bool)
        for axis, share in enumerate((np.cos(phi), np.sin(phi))):
            slope = np.tan(theta) * share
            valid &= (self.slopes[axis, 0] <= slope) & (slope <= self.slopes[axis, 1])
            valid &= np.abs(np.sin(theta) * share) <= self.cosines[axis]
        return valid

    def cut(self, axis: int) -> tuple[float, float] | None:
        """The valid range of θ in the xz (0) or yz (1) cut."""
        if self.cosines.min() < 0 or not self.slopes[1 - axis, 0] <= 0 <= self.slopes[1 - axis, 1]:
            return None
        widest = math.asin(min(self.cosines[axis], 1))
        low, high = np.arctan(self.slopes[axis])
        low, high = max(low, -widest), min(high, widest)
        return (low, high) if low < high else None


def validity(
    scan: GridScan, source_z: float, antenna_size: tuple[float, float] | None = None
) -> Validity:
    """A direction is valid if rays from the whole antenna cross the scan, and no alias falls on it.

    With no size given, the antenna is where the radiating field, carried back to the source's
    plane, is within 20 dB of its peak.
    """
    if scan.z <= source_z:
        raise InputError("The far field's valid angles need the source's plane, below the scan.")
    k = wavenumber_of(scan.frequency)
    strength = np.linalg.norm(stacked(PlaneWaves(scan, cutoff=k).field(source_z))[:2], axis=0)
    lit = strength >= _ANTENNA_OUTLINE * strength.max()
    box = np.array([scan.x[lit.any(axis=0)][[0, -1]], scan.y[lit.any(axis=1)][[0, -1]]])
    if antenna_size is not None:
        box = box.mean(axis=1, keepdims=True) + np.outer(antenna_size, [-0.5, 0.5])
    slopes = (np.array([scan.x[[0, -1]], scan.y[[0, -1]]]) - box) / (scan.z - source_z)
    width, length = np.ptp(box, axis=1)
    cosines = wavelength_of(scan.frequency) / np.array(scan.steps[::-1]) - 1
    return Validity(slopes, cosines, (width, length))
