"""The noise in a scan, and the finest detail that stands above it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft
from scipy.spatial import KDTree

from nfcore.arrays import Floats, Ints
from nfcore.constants import wavenumber_of
from nfcore.planes import GRID_TOLERANCE, GridScan, PointScan, Scan, stacked
from nfcore.pws.spectrum import usable_components
from nfcore.pws.transfer import Lattice

_RAYLEIGH_MEDIAN = math.sqrt(math.log(2))
_GREATEST_GAIN = 1e6
_STEEPEST_RISE = 4
"""At a dipole, power rises as the wavenumber squared; at a pair of them, to this power."""
_DEGREE, _NEIGHBOURS = 6, 40


def estimate_noise(scan: Scan) -> float:
    """The rms of white noise on one sample.

    High differences cancel a smooth field and keep noise. Their median ignores the few places,
    such as above a wire, where the field is not smooth. At steps near half a wavelength no field
    is smooth, and the spectrum's corners give the lower bound.
    """
    values = stacked(scan.components)
    if isinstance(scan, PointScan):
        lattice = scan.lattice(GRID_TOLERANCE)
        if lattice is None:
            return _from_neighbours(scan)
        x, y = lattice
        values = np.full((len(values), y.values.size, x.values.size), np.nan, np.complex128)
        values[:, y.index, x.index] = stacked(scan.components)
    order = min(4, min(values.shape[1:]) - 1)
    differences = np.abs(np.diff(np.diff(values, order, axis=1), order, axis=2))
    known = [part[np.isfinite(part)] / math.comb(2 * order, order) for part in differences]
    if isinstance(scan, PointScan) and known[0].size < 20:
        return _from_neighbours(scan)
    noise = math.sqrt(np.mean([np.median(part) ** 2 for part in known])) / _RAYLEIGH_MEDIAN
    if not np.isfinite(values).all():
        return noise
    rings = Rings(scan.as_grid() if isinstance(scan, PointScan) else scan)
    outer = rings.counts * (rings.radii > 0.8 * rings.radii[-1])
    if outer.sum() < 20:
        return noise
    return min(noise, 1.2 * math.sqrt(np.average(rings.power, weights=outer)))


def least_noise_of(scans: Iterable[Scan]) -> float:
    """Each estimate errs upwards, except that too few points give none."""
    return min(filter(None, map(estimate_noise, scans)), default=0.0)


def _from_neighbours(scan: PointScan) -> float:
    """For scattered points: the part of each neighbourhood that no polynomial explains."""
    points = np.column_stack([scan.x, scan.y])
    if len(points) < _NEIGHBOURS:
        return 0.0
    centres = points[:: max(1, len(points) // 400)]
    reach, near = KDTree(points).query(centres, _NEIGHBOURS)
    offsets = (points[near] - centres[:, None]) / (reach[:, -1:, None] + 1e-300)
    powers = np.array([(i, j) for i in range(_DEGREE + 1) for j in range(_DEGREE + 1 - i)])
    unexplained = np.linalg.svd(np.prod(offsets[:, :, None] ** powers, axis=3)).U[:, :, -1]
    residuals = np.sum(stacked(scan.components)[:, near] * unexplained, axis=2)
    return math.sqrt(np.mean(np.median(np.abs(residuals), axis=1) ** 2)) / _RAYLEIGH_MEDIAN


@dataclass(frozen=True)
class Rings:
    """A grid's power spectrum, averaged over rings of one transverse wavenumber."""

    scan: GridScan

    @cached_property
    def wavenumbers(self) -> tuple[Floats, Floats]:
        return Lattice(self.scan.shape, self.scan.steps).wavenumbers

    @cached_property
    def width(self) -> float:
        return 2 * math.pi / float(np.multiply(self.scan.shape, self.scan.steps).min())

    @cached_property
    def _ring(self) -> Ints:
        return np.rint(np.hypot(*self.wavenumbers) / self.width).astype(np.intp).ravel()

    @cached_property
    def counts(self) -> Ints:
        return np.bincount(self._ring)

    @property
    def radii(self) -> Floats:
        return self.width * np.arange(self.counts.size)

    @cached_property
    def power(self) -> Floats:
        return np.bincount(self._ring, self.spectrum.ravel()) / np.maximum(self.counts, 1)

    @cached_property
    def spectrum(self) -> Floats:
        """On every bin, scaled so that white noise has its variance."""
        inwards = (1 - np.abs(np.linspace(-1, 1, count + 2)[1:-1]) for count in self.scan.shape)
        window = np.outer(*(np.sin(np.pi * np.minimum(depth, 0.5)) ** 2 for depth in inwards))
        spectra = fft.fft2(stacked(usable_components(self.scan.components)) * window)
        return np.mean(np.abs(spectra) ** 2, axis=0) / np.sum(window**2)


def noise_cutoff(scan: GridScan, noise: float, distance: float) -> float:
    """The transverse wavenumber beyond which going down by ``distance`` adds only error.

    That is where the spectrum sinks to twice the noise, or where, amplified, it would rise faster
    than that of any small source, so that what remains is the scan's edge or its aliases.
    """
    rings, k = Rings(scan), wavenumber_of(scan.frequency)
    power, radii = rings.power, rings.radii
    first = max(int(power.argmax()), int(np.sum(radii <= k)) - 1)
    sound = (radii <= max(math.pi / max(scan.steps), k)) & (power >= 2 * noise**2)
    last = first + int(np.append(sound[first + 1 :], False).argmin())
    amplified = np.log(power + 1e-300) + 2 * distance * np.sqrt(np.maximum(radii**2 - k**2, 0))
    excess = amplified - _STEEPEST_RISE * np.log(np.maximum(radii, rings.width))
    smooth = np.convolve(np.pad(excess, 1, mode="edge"), np.ones(3) / 3, "valid")
    cutoff = float(radii[first + smooth[first : last + 1].argmin()])
    return min(max(k, cutoff, rings.width), math.hypot(k, math.log(_GREATEST_GAIN) / distance))
