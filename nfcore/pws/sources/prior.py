"""How strong the sources are expected to be, and how the data revise that.

Sources are Gaussian. Each node has its own covariance for each sort of current, so a wire or a
slot can be narrow and have a direction. A smooth part, of wide overlapping bumps, stands for
currents that spread, as on a ground plane. The variances are re-estimated from the data by
MacKay's rule, blurred so that they follow the antenna rather than the noise.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy import fft
from scipy.ndimage import gaussian_filter

from nfcore.arrays import Complexes, Floats
from nfcore.kernels.compiled import kernel

_ORIENTATIONS = 8
# The blurs' standard deviations, in resolution lengths.
_ACROSS, _AROUND, _REGION = 0.28, 0.5, 2.0
_UNDIRECTED_SHARE = 0.2
_OVER_RELAXATION = 0.75
_PHASES = np.exp(2j * np.pi * np.arange(256) / 256).astype(np.complex64)


@dataclass(frozen=True, eq=False)
class Prior:
    """Strengths ``[direction, y, x]`` are ``spread(u)``, for a list u of unit random numbers."""

    covariance: Floats
    """``[sort, i, j, y, x]``, between the directions i and j of one sort of current."""
    smooth: Floats
    """The variance ``[y, x]`` of each bump of the first sort."""
    bumps_y: Floats
    """The bumps' profiles, ``[node, bump]``."""
    bumps_x: Floats

    @classmethod
    def even(
        cls, variances: list[float], directions: int, x: Floats, y: Floats, bump_width: float
    ) -> "Prior":
        """The same variance of each sort everywhere, and bumps of unit variance."""
        at_a_node = np.multiply.outer(variances, np.eye(directions))
        bumps_y, bumps_x = (
            np.exp(
                -(
                    (
                        (
                            axis[:, None]
                            - np.linspace(axis[0], axis[-1], int(np.ptp(axis) / bump_width) + 1)
                        )
                        / bump_width
                    )
                    ** 2
                )
            ).astype(np.float32)
            for axis in (y, x)
        )
        smooth = np.ones((bumps_y.shape[1], bumps_x.shape[1]))
        return cls(
            np.multiply.outer(at_a_node, np.ones((y.size, x.size))), smooth, bumps_y, bumps_x
        )

    def scaled(self, nodes: float, bumps: float) -> "Prior":
        return replace(self, covariance=nodes * self.covariance, smooth=bumps * self.smooth)

    def within(self, sorts: int, rows: slice, columns: slice) -> "Prior":
        covariance = self.covariance[:sorts, :, :, rows, columns]
        return Prior(covariance, self.smooth, self.bumps_y[rows], self.bumps_x[columns])

    @cached_property
    def variance(self) -> Floats:
        """Of each sort at each node, ``[sort, y, x]``."""
        variance = np.einsum("siiyx->syx", self.covariance)
        variance[0] += self._directions * self.bumps_y**2 @ self.smooth @ self.bumps_x.T**2
        return variance

    @property
    def size(self) -> int:
        """The length of u."""
        return self.covariance[:, 0].size + self._directions * self.smooth.size

    def draw(self, random: Generator) -> Complexes:
        """Strengths with this covariance."""
        return self.spread(_PHASES.take(np.frombuffer(random.bytes(self.size), np.uint8)))

    def spread(self, u: Complexes) -> Complexes:
        strengths, bumps = self._parts(u)
        across = (bumps @ self.bumps_x.T).view(np.float32)
        strengths[: len(bumps)] += (self.bumps_y @ across).view(np.complex64)
        return strengths

    def gather(self, strengths: Complexes) -> Complexes:
        """The adjoint of ``spread``."""
        down = self.bumps_y.T @ strengths[: self._directions].view(np.float32)
        bumps = self._smooth_root * (down.view(np.complex64) @ self.bumps_x)
        return np.concatenate([_product(self._roots[1], strengths).ravel(), bumps.ravel()])

    def revised(
        self, found: Complexes, simulated: Complexes, cells: tuple[float, float], along: float
    ) -> "Prior":
        """From the u that the data gave, and that which data simulated from this prior gave.

        The simulation shows what share of a region's variance a fit recovers. The new variance is
        the power found, over that share. ``cells`` is a resolution length in nodes, along y and x,
        and ``along`` is how many of those a current is expected to keep its direction.
        """
        (strengths, bumps), (expected, expected_bumps) = self._parts(found), self._parts(simulated)
        shape = self.covariance[:, 0].shape
        strengths = strengths.reshape(shape).astype(np.complex128)
        power, recovered, before = (
            _blur(part, (0, _REGION * cells[0], _REGION * cells[1]))
            for part in (
                _power(strengths, 1),
                _power(expected.reshape(shape), 1),
                np.einsum("siiyx->syx", self.covariance),
            )
        )
        # Where less is found than was expected, the variance would take many rounds to fall.
        gain = before / recovered * np.clip(power / recovered, 0.03, 1) ** _OVER_RELAXATION
        covariance = (
            np.array([_directed(part, cells, along) for part in strengths]) * gain[:, None, None]
        )
        covariance += 1e-12 * covariance.max() * np.eye(self._directions)[:, :, None, None]
        smooth = (
            _blur(_power(bumps, 0), 1) * _blur(self.smooth, 2) / _blur(_power(expected_bumps, 0), 2)
        )
        return replace(self, covariance=covariance, smooth=smooth)

    @property
    def _directions(self) -> int:
        return self.covariance.shape[1]

    @cached_property
    def _roots(self) -> tuple[Floats, Floats]:
        """Each node's Cholesky factor, and its transpose."""
        lower = np.zeros(self.covariance.shape, np.float32)
        lower[:, 0, 0] = first = np.sqrt(self.covariance[:, 0, 0])
        if self._directions == 2:
            lower[:, 1, 0] = shared = self.covariance[:, 1, 0] / (first + 1e-300)
            lower[:, 1, 1] = np.sqrt(np.maximum(self.covariance[:, 1, 1] - shared**2, 0))
        return lower, np.ascontiguousarray(lower.swapaxes(1, 2))

    @cached_property
    def _smooth_root(self) -> Floats:
        return np.sqrt(self.smooth).astype(np.float32)

    def _parts(self, u: Complexes) -> tuple[Complexes, Complexes]:
        """The nodes' own strengths, and the bumps'."""
        split = self.covariance[:, 0].size
        nodes = _product(self._roots[0], u[:split].reshape(-1, *self.covariance.shape[3:]))
        return nodes, self._smooth_root * u[split:].reshape(-1, *self.smooth.shape)


def _power(strengths: Complexes, axis: int) -> Floats:
    return np.sum(np.abs(strengths).astype(np.float64) ** 2, axis=axis)


def _blur(power: Floats, widths: float | tuple[float, ...]) -> Floats:
    return gaussian_filter(power, widths, mode="constant") + 1e-100


def _directed(strengths: Complexes, cells: tuple[float, float], along: float) -> Floats:
    """The covariance ``[i, j, y, x]`` that strengths ``[i, y, x]`` suggest.

    A current carries on in its own direction, so it is blurred more along that than across it.
    """
    around = _blur(_power(strengths, 0), (_AROUND * cells[0], _AROUND * cells[1]))
    if len(strengths) == 1:
        return around[None, None]
    angles = np.arange(_ORIENTATIONS) * np.pi / _ORIENTATIONS
    units = np.column_stack([np.cos(angles), np.sin(angles)])
    (rows, columns), (c, s) = around.shape, units.T[:, :, None, None]
    down, across = (
        min(math.ceil(3 * along * cell), size)
        for cell, size in zip(cells, around.shape, strict=True)
    )
    y, x = np.arange(-down, down + 1)[:, None] / cells[0], np.arange(-across, across + 1) / cells[1]
    blurs = np.exp(-(((c * x + s * y) / along) ** 2 + ((c * y - s * x) / _ACROSS) ** 2) / 2)
    shape = [fft.next_fast_len(size, real=True) for size in (rows + down + 1, columns + across + 1)]
    spectra = fft.rfft2(np.abs(c * strengths[0] + s * strengths[1]) ** 2, shape)
    spectra *= fft.rfft2(blurs / blurs.sum(axis=(1, 2), keepdims=True), shape)
    power = np.maximum(fft.irfft2(spectra, shape)[:, down:, across:][:, :rows, :columns], 1e-100)
    votes = (power / power.max(axis=0)) ** 4
    votes *= power.max(axis=0) / votes.sum(axis=0)
    directed = np.tensordot(np.einsum("ai,aj->ija", units, units), votes, 1)
    undirected = np.multiply.outer(np.eye(2) / 2, around)
    return _UNDIRECTED_SHARE * undirected + (1 - _UNDIRECTED_SHARE) * directed


@kernel
def _product(matrices: Floats, strengths: Complexes) -> Complexes:
    """Each node's matrix times its strengths."""
    result = np.zeros(strengths.shape, np.complex64)
    sorts, size = matrices.shape[:2]
    for sort in range(sorts):
        for i in range(size):
            target = result[sort * size + i].reshape(-1)
            for j in range(size):
                factor = matrices[sort, i, j].reshape(-1)
                source = strengths[sort * size + j].reshape(-1)
                for n in range(target.size):
                    target[n] += complex(factor[n] * source[n].real, factor[n] * source[n].imag)
    return result
