"""The transfer functions of free space between parallel planes, on the bins of an FFT.

Two suffice. P = exp(-j kz d) carries a component a distance d, and Q = P / (j kz) gives, with
polynomials in kx and ky, the normal component and the other field.

Sampling them on the bins makes the scan periodic, and lands bins beside the circle kz = 0 where
Q is infinite. ``AperiodicTransfer`` transforms their kernels in space instead, over just the lags
that the scan has. A smooth window splits each kernel: the far part is sampled and transformed,
and the sharp near part, which sampling would alias, is integrated against J0.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft
from scipy.interpolate import CubicSpline
from scipy.special import erfc, j0

from nfcore.arrays import Complexes, Floats
from nfcore.kernels.propagation import add_radial, plane_kernels
from nfcore.quadrature import gauss_legendre
from nfcore.threads import thread_count

_WINDOW_WIDTHS = 3.5
_FINEST_DIVISION = 3


@dataclass(frozen=True)
class Lattice:
    """The shape ``(y, x)`` and steps of a padded grid."""

    shape: tuple[int, int]
    steps: tuple[float, float]

    @cached_property
    def wavenumbers(self) -> tuple[Floats, Floats]:
        """ky as a column and kx as a row."""
        ky, kx = (
            2 * np.pi * fft.fftfreq(n, d) for n, d in zip(self.shape, self.steps, strict=True)
        )
        return ky[:, None], kx[None, :]

    @cached_property
    def quadrant(self) -> Floats:
        """|k| on the bins with kx, ky ≥ 0, from which a radial function follows by symmetry."""
        ky, kx = self.wavenumbers
        return np.hypot(ky[: self.shape[0] // 2 + 1], kx[:, : self.shape[1] // 2 + 1])


def decay_rate(transverse: Floats, wavenumber: float) -> Complexes:
    """j kz: real for an evanescent wave, imaginary for one that propagates."""
    return np.sqrt((transverse**2 - wavenumber**2).astype(np.complex128))


@dataclass(frozen=True)
class SampledTransfer:
    """P and Q sampled on the bins, as in the paper. A bin on the circle kz = 0 is left out of Q."""

    lattice: Lattice
    wavenumber: float

    def at(self, distance: float) -> tuple[Complexes, Complexes]:
        rate = decay_rate(self.lattice.quadrant, self.wavenumber)
        carried = np.exp(-rate * distance)
        regular = np.abs(rate) > 0.02 * self.wavenumber
        return carried, np.divide(carried, rate, out=np.zeros_like(rate), where=regular)


def _sampling(steps: tuple[float, float], wavenumber: float) -> tuple[int, float]:
    """How finely to divide a step to resolve the kernel's waves, and the window's width."""
    division = min(math.ceil(max(steps) * wavenumber / (0.7 * math.pi)), _FINEST_DIVISION)
    nyquist = division * math.pi / max(steps)
    return division, 6.5 / max(nyquist - wavenumber, 0.3 * nyquist)


def aperiodic_lattice(
    shape: tuple[int, int], steps: tuple[float, float], wavenumber: float
) -> Lattice:
    """An even lattice on which neither the lags of a scan nor the near part of a kernel wrap."""
    reach = 2 * _WINDOW_WIDTHS * _sampling(steps, wavenumber)[1]
    rows, columns = (
        2 * fft.next_fast_len(max(n + 8, min(math.ceil(reach / step), 8 * n + 64)), real=True)
        for n, step in zip(shape, steps, strict=True)
    )
    return Lattice((rows, columns), steps)


@dataclass(frozen=True)
class AperiodicTransfer:
    """P and Q for a linear convolution.

    Q's kernel is exp(-jkR) / 2πR, and P's is (d/R)(jk + 1/R) times that.
    """

    lattice: Lattice
    wavenumber: float

    def at(self, distance: float) -> tuple[Complexes, Complexes]:
        spectra = (
            self._far_part(distance) if distance else self._far_part(1e-9 * min(self.lattice.steps))
        )
        if distance < self._reach:
            self._add_near_part(distance, spectra)
        if not distance:
            spectra[0] = 1
        return spectra[0], spectra[1]

    @cached_property
    def _width(self) -> float:
        return _sampling(self.lattice.steps, self.wavenumber)[1]

    @property
    def _reach(self) -> float:
        return 2 * _WINDOW_WIDTHS * self._width

    def _near_share(self, radius: Floats) -> Floats:
        """1 at the source and 0 from the reach on."""
        floor = erfc(_WINDOW_WIDTHS)
        return np.maximum(erfc(radius / self._width - _WINDOW_WIDTHS) - floor, 0) / (2 - 2 * floor)

    def _far_part(self, distance: float) -> Complexes:
        division = _sampling(self.lattice.steps, self.wavenumber)[0]
        (rows, columns), (dy, dx) = self.lattice.shape, np.divide(self.lattice.steps, division)
        x, y = dx * np.arange(division * columns // 2 + 1), dy * np.arange(division * rows // 2 + 1)
        kernels = plane_kernels(x, y, distance, self.wavenumber, area=dx * dy)
        x, y = x[x < self._reach], y[y < self._reach]
        radius = np.sqrt(x**2 + y[:, None] ** 2 + distance**2)
        kernels[:, : y.size, : x.size] *= 1 - self._near_share(radius)
        # An even function's FFT is the type-I cosine transform of one quadrant.
        parts = kernels.view(np.float64).reshape(*kernels.shape, 2)
        parts = fft.dctn(parts, type=1, axes=(1, 2), overwrite_x=True, workers=thread_count())
        return np.ascontiguousarray(
            parts.view(np.complex128)[:, : rows // 2 + 1, : columns // 2 + 1, 0]
        )

    @cached_property
    def _hankel(self) -> tuple[Floats, Floats, Floats]:
        """Gauss radii that crowd towards the source, wavenumbers, and the matrix between them."""
        highest = float(self.lattice.quadrant.max())
        even = np.linspace(
            0, self._reach, math.ceil(self._reach * (highest + self.wavenumber) / 5) + 1
        )
        edges = np.union1d(even, even[1] * 0.4 ** np.arange(24))
        nodes, weights = gauss_legendre(8)
        half = np.diff(edges)[:, None] / 2
        radii = (edges[:-1, None] + half * (nodes + 1)).ravel()
        transverse = np.linspace(0, highest, math.ceil(3 * highest * self._reach) + 4)
        areas = 2 * np.pi * radii * (half * weights).ravel()
        return radii, transverse, j0(np.outer(radii, transverse)) * areas[:, None]

    def _add_near_part(self, distance: float, spectra: Complexes) -> None:
        radii, transverse, matrix = self._hankel
        kernels = plane_kernels(radii, np.zeros(1), distance, self.wavenumber)[:, 0]
        windowed = kernels * self._near_share(np.hypot(radii, distance))
        # After a product this small, BLAS's threads would spin on the cores that the FFTs need.
        real, imag = np.einsum("pkr,rt->pkt", np.array([windowed.real, windowed.imag]), matrix)
        pieces = CubicSpline(transverse, real + 1j * imag, axis=1).c
        add_radial(pieces, transverse[1], self.lattice.quadrant, spectra)
