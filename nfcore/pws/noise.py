"""The noise in a scan, and the finest detail that stands above it."""

import math

import numpy as np
from scipy import fft
from scipy.spatial import KDTree

from nfcore.constants import wavenumber_of
from nfcore.planes import GRID_TOLERANCE, GridScan, PointScan, Scan, stacked
from nfcore.pws.spectrum import usable_components
from nfcore.pws.transfer import Lattice

_RAYLEIGH_MEDIAN = math.sqrt(math.log(2))
_GREATEST_GAIN = 1e6
_DEGREE, _NEIGHBOURS = 6, 40


def estimate_noise(scan: Scan) -> float:
    """The rms of white noise on one sample.

    High differences cancel a smooth field and keep noise. Their median ignores the few places,
    such as above a wire, where the field is not smooth.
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
    known = [part[np.isfinite(part)] for part in differences]
    if isinstance(scan, PointScan) and known[0].size < 20:
        return _from_neighbours(scan)
    medians = [np.median(part) for part in known]
    return math.sqrt(np.mean(np.square(medians))) / (math.comb(2 * order, order) * _RAYLEIGH_MEDIAN)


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


def noise_cutoff(scan: GridScan, noise: float, distance: float) -> float:
    """The transverse wavenumber beyond which going down by ``distance`` adds only error.

    That is where the spectrum sinks to twice the noise, or where, amplified, it would stop falling:
    no real source grows like that, so what remains is the scan's edge or its aliases.
    """
    inwards = (1 - np.abs(np.linspace(-1, 1, count + 2)[1:-1]) for count in scan.shape)
    window = np.outer(*(np.sin(np.pi * np.minimum(depth, 0.5)) ** 2 for depth in inwards))
    spectra = fft.fft2(stacked(usable_components(scan.components)) * window)
    power = np.mean(np.abs(spectra) ** 2, axis=0) / np.sum(window**2)
    transverse = np.hypot(*Lattice(scan.shape, scan.steps).wavenumbers)
    width = max(
        2 * math.pi / (count * step) for count, step in zip(scan.shape, scan.steps, strict=True)
    )
    ring = np.rint(transverse / width).astype(np.intp).ravel()
    mean = np.bincount(ring, power.ravel()) / np.maximum(np.bincount(ring), 1)
    radii, k = width * np.arange(mean.size), wavenumber_of(scan.frequency)
    usable = radii <= max(math.pi / max(scan.steps), k)
    amplified = np.log(mean + 1e-300) + 2 * distance * np.sqrt(np.maximum(radii**2 - k**2, 0))
    first = max(int(mean.argmax()), int(np.sum(radii <= k)) - 1)
    for index in range(first + 1, mean.size):
        if not usable[index] or mean[index] < 2 * noise**2:
            break
    else:
        index = mean.size
    highest = math.hypot(k, math.log(_GREATEST_GAIN) / distance)
    if index <= first + 1:
        return min(max(k, float(radii[first]), width), highest)
    # Between the peak and the noise, the amplified spectrum is least where signal gives way.
    smooth = np.convolve(np.pad(amplified, 1, mode="edge"), np.ones(3) / 3, "valid")
    return min(max(k, float(radii[first + 1 + smooth[first + 1 : index].argmin()])), highest)
