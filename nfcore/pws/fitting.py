"""Fitting a sheet of equivalent sources to a scan.

Each pass finds the sheet that is most probable under Gaussian noise and a map of how strong the
sources are expected to be: Tikhonov's solution, by LSQR on an FFT convolution. The first map is
flat, and each later one is the previous answer, blurred. The sheet so shrinks to where the antenna
is, which is what lets it predict the field beside the scan.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter
from scipy.sparse.linalg import lsqr
from threadpoolctl import threadpool_limits

from nfcore.arrays import Complexes, Floats
from nfcore.constants import wavelength_of
from nfcore.errors import InputError
from nfcore.planes import AXES, Component, GridScan, PointScan, Scan, stacked
from nfcore.progress import Progress, silent
from nfcore.pws.convolution import Convolution
from nfcore.pws.noise import estimate_noise
from nfcore.pws.sampling import Sampling, sampling_of
from nfcore.pws.sheet import Sheet, SourceKind

_ITERATIONS = (60, 100, 200)
_MARGIN = 0.1
_NEGLIGIBLE = 1e-3
_LEAST_DAMPING = 1e-4
_ORIENTATIONS = 12
# The blur's standard deviations along and across a current, in resolution lengths.
_ALONG, _ACROSS = 1.5, 0.25


@dataclass(frozen=True)
class Fit:
    """The fitted sheet, with what shows how far to trust it."""

    sheet: Sheet
    drafts: tuple[Sheet, Sheet]
    """The two passes before. The field differs between passes where the data leave it open."""
    spacing: tuple[float, float]
    damping: float
    """The noise that the fit allows for, in the field's unit."""
    misfit: float
    """The relative L2 difference from the scan."""


def fit_sheet(
    scan: Scan, source_z: float = 0.0, *, noise: float | None = None, progress: Progress = silent
) -> Fit:
    """Fit sources in the plane ``source_z`` to every component of a scan above it."""
    depth = scan.z - source_z
    if depth <= 0:
        raise InputError(
            f"The sources, at z = {source_z:g} m, must lie below the scan, at {scan.z:g} m."
        )
    points = scan.as_points() if isinstance(scan, GridScan) else scan
    data, sampling = stacked(points.components), sampling_of(points, depth)
    rms = math.sqrt(np.mean(np.abs(data) ** 2))
    damping = max(estimate_noise(scan) if noise is None else noise, _LEAST_DAMPING * rms)
    sheet = _blank_sheet(points, sampling, source_z)
    reach = min(depth, wavelength_of(scan.frequency) / 2)
    cells = [
        max(step, reach) / pitch for step, pitch in zip(sampling.spacing, sheet.pitch, strict=True)
    ]
    # The narrow blur is there to undo aliasing. Without any, it only starves weak sources.
    aliased = max(sampling.spacing) > depth / 2 and len(sheet.strengths) == 2
    blur = _rms_along_currents if aliased else _rms_around
    passes: list[Sheet] = []
    target = (data / rms).ravel()
    for limit in _ITERATIONS:
        progress(len(passes) / len(_ITERATIONS), f"Fitting sources, pass {len(passes) + 1}")
        if passes:
            sheet, expected = _cropped(sheet, blur(sheet.strengths, cells))
        model = Convolution(sheet, sampling, points, depth)
        if not passes:
            expected = np.full(sheet.strengths.shape[1:], rms / model.gain)
        operator = model.operator(expected / rms)
        # LSQR's vector sums are too short to share out, and idle BLAS threads spin.
        with threadpool_limits(1):
            solution = lsqr(operator, target, damping / rms, 1e-6, 1e-6, iter_lim=limit)[0]
        sheet = replace(sheet, strengths=solution.reshape(sheet.strengths.shape) * expected)
        passes.append(sheet)
    misfit = float(np.linalg.norm(target - operator @ solution)) / math.sqrt(target.size)
    return Fit(sheet, (passes[-3], passes[-2]), sampling.spacing, damping, misfit)


def _blank_sheet(scan: PointScan, sampling: Sampling, source_z: float) -> Sheet:
    """A sheet a little larger than the scan, of the sources that its components can see."""
    measured = tuple(axis for axis in AXES if axis in scan.components)
    seen: dict[tuple[Component, ...], tuple[Component, ...]] = {
        ("x",): ("y",),
        ("y",): ("x",),
        ("z",): ("z",),
    }
    kind = SourceKind(scan.field, scan.frequency, seen.get(measured, ("x", "y")))
    x, y = (
        axis[0]
        + (axis[1] - axis[0]) * np.arange(-int(_MARGIN * axis.size), int((1 + _MARGIN) * axis.size))
        for axis in (sampling.x, sampling.y)
    )
    strengths = np.zeros((len(kind.directions), y.size, x.size), np.complex128)
    return Sheet(
        kind, x, y, source_z, strengths, measured if measured in (("x",), ("y",)) else AXES
    )


def _rms_around(strengths: Complexes, cells: list[float]) -> Floats:
    """The rms strength within a resolution length, which is ``cells`` nodes along x and y."""
    return np.sqrt(gaussian_filter(np.mean(np.abs(strengths) ** 2, axis=0), cells[::-1]))


def _rms_along_currents(strengths: Complexes, cells: list[float]) -> Floats:
    """The sheet's rms strength, blurred.

    A current carries on in its own direction, so it is blurred far more along that than across
    it, which keeps wires and slots narrow.
    """
    power: Floats = np.zeros(strengths.shape[1:])
    half = [
        min(math.ceil(3 * _ALONG * cell), size)
        for cell, size in zip(cells, power.shape[::-1], strict=True)
    ]
    x, y = np.meshgrid(*(np.arange(-n, n + 1) / cell for n, cell in zip(half, cells, strict=True)))
    shape = [fft.next_fast_len(int(size), real=True) for size in np.add(power.shape, x.shape)]
    for angle in np.arange(_ORIENTATIONS) * np.pi / _ORIENTATIONS:
        c, s = math.cos(angle), math.sin(angle)
        blur = np.exp(-(((c * x + s * y) / _ALONG) ** 2 + ((c * y - s * x) / _ACROSS) ** 2) / 2)
        along = np.abs(c * strengths[0] + s * strengths[1]) ** 2
        blurred = fft.irfft2(fft.rfft2(along, shape) * fft.rfft2(blur / blur.sum(), shape), shape)
        power = np.maximum(power, blurred[half[1] :, half[0] :][: len(power), : power.shape[1]])
    return np.sqrt(power)


def _cropped(sheet: Sheet, expected: Floats) -> tuple[Sheet, Floats]:
    """The sheet and its expected strength, without the border where that is negligible."""
    held = expected >= _NEGLIGIBLE * expected.max()
    rows, columns = (
        slice(max(used[0] - 1, 0), used[-1] + 2)
        for used in (np.flatnonzero(held.any(axis=axis)) for axis in (1, 0))
    )
    smaller = replace(
        sheet, x=sheet.x[columns], y=sheet.y[rows], strengths=sheet.strengths[:, rows, columns]
    )
    return smaller, expected[rows, columns]
