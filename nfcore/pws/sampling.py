"""The lattice on which a sheet is fitted, and how a scan's points read from it."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from nfcore.arrays import Floats, Ints
from nfcore.constants import wavelength_of
from nfcore.planes import PointScan

_ON_LATTICE = 0.01
_STENCIL = 6
_FINEST_DIVISION = 3
_MOST_NODES_PER_SIDE = 400


@dataclass(frozen=True)
class Sampling:
    """Even axes, and the matrix that takes a field ``[y, x]`` on them to the scan's points."""

    x: Floats
    y: Floats
    matrix: sparse.csr_array
    spacing: tuple[float, float]
    """The scan's own steps along x and y, or its mean spacing."""


def mean_spacing(scan: PointScan) -> float:
    return math.sqrt(np.ptp(scan.x) * np.ptp(scan.y) / scan.x.size)


def sampling_of(scan: PointScan, depth: float) -> Sampling:
    """A lattice fine enough that, from ``depth`` away, a sheet on it looks continuous.

    Points of a grid, with or without holes, are nodes of it. Scattered points are interpolated
    from a finer one, so that the sheet's field is a convolution either way.
    """
    wavelength, lattice = wavelength_of(scan.frequency), scan.lattice(_ON_LATTICE)
    if lattice is not None:
        pitch = min(depth / 2, 0.45 * wavelength)
        parts: list[tuple[Floats, Ints, Floats]] = []
        for axis in lattice:
            division = min(math.ceil(0.99 * axis.step / pitch), _FINEST_DIVISION)
            nodes = np.linspace(
                axis.values[0], axis.values[-1], division * (axis.values.size - 1) + 1
            )
            parts.append((nodes, division * axis.index[:, None], np.ones((scan.x.size, 1))))
        spacing = (lattice[0].step, lattice[1].step)
    else:
        spacing = (mean_spacing(scan),) * 2
        pitch = max(min(depth / 3, wavelength / 8), spacing[0] / 4)
        parts = [
            _lagrange(values, max(pitch, float(np.ptp(values)) / _MOST_NODES_PER_SIDE))
            for values in (scan.x, scan.y)
        ]
    (x, columns, along_x), (y, rows, along_y) = parts
    nodes_used = (rows[:, :, None] * x.size + columns[:, None]).reshape(scan.x.size, -1)
    weights = (along_y[:, :, None] * along_x[:, None]).astype(np.float32)
    starts = nodes_used.shape[1] * np.arange(scan.x.size + 1)
    matrix = sparse.csr_array(
        (weights.ravel(), nodes_used.ravel(), starts), (scan.x.size, x.size * y.size)
    )
    return Sampling(x, y, matrix, spacing)


def _lagrange(values: Floats, pitch: float) -> tuple[Floats, Ints, Floats]:
    """An axis around the values, and the nodes and weights that interpolate at each."""
    half = _STENCIL // 2
    places = (values - values.min()) / pitch + half
    nodes = np.floor(places).astype(np.intp)[:, None] + np.arange(1 - half, half + 1)
    weights = np.ones(nodes.shape)
    for i, j in np.argwhere(~np.eye(_STENCIL, dtype=bool)):
        weights[:, i] *= (places - nodes[:, j]) / (i - j)
    return values.min() + pitch * (np.arange(nodes.max() + 1) - half), nodes, weights
