"""The lattice on which a sheet's field is a convolution, and how readings are taken from it."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from nfcore.arrays import Floats, Ints
from nfcore.constants import wavelength_of
from nfcore.pws.sources.readings import Readings

ON_LATTICE = 0.002
"""The share of a step by which a point may miss a node, and still be taken as on it."""
_STENCIL = 6
_MOST_NODES_PER_SIDE = 400
_MOST_LEVELS = 8
_MARGIN = 0.25
"""How far the sheet reaches past the readings, as a share of their extent."""


@dataclass(frozen=True)
class Line:
    """One axis of the lattice. Sources and the places where the field is formed are nodes of it."""

    start: float
    pitch: float
    source_stride: int
    field_stride: int
    places: int
    """How many places there are, the first at ``start``."""
    sources: Floats

    @property
    def source_pitch(self) -> float:
        return self.pitch * self.source_stride


@dataclass(frozen=True)
class Sampling:
    """The field is formed on layers, each one component at one height, and read by a matrix."""

    x: Line
    y: Line
    layers: list[tuple[int, float]]
    matrix: sparse.csr_array
    """From the layers' values, ``[layer, y, x]`` flattened, to the readings."""


def sampling_of(readings: Readings, source_z: float) -> Sampling:
    """A lattice fine enough that, from the nearest reading, a sheet on it looks continuous.

    Points of a grid, with or without holes, are nodes of it. Other points are interpolated from
    a finer one, and those of a tilted plane from a few heights.
    """
    depth, wavelength = readings.height_above(source_z), wavelength_of(readings.frequency)
    (x, columns, along_x), (y, rows, along_y) = (
        _line(values, depth, wavelength) for values in readings.points[:2]
    )
    layers: list[tuple[int, float]] = []
    blocks = []
    for plane, axis in sorted(
        set(zip(readings.planes.tolist(), readings.axes.tolist(), strict=True))
    ):
        own = np.flatnonzero((readings.planes == plane) & (readings.axes == axis))
        z = readings.points[2, own]
        heights = _levels(z, min(z.min() - source_z, wavelength / 3))
        layer = len(layers) + np.arange(heights.size)[:, None, None]
        nodes = (layer * y.places + rows[own, None, :, None]) * x.places + columns[own, None, None]
        weights = np.einsum(
            "il,ij,ik->iljk", _lagrange(z, heights[None]), along_y[own], along_x[own]
        )
        blocks.append((weights.ravel(), np.repeat(own, weights[0].size), nodes.ravel()))
        layers += [(axis, float(height)) for height in heights]
    weights, reading, node = map(np.concatenate, zip(*blocks, strict=True))
    shape = (readings.size, len(layers) * y.places * x.places)
    return Sampling(
        x, y, layers, sparse.csr_array((weights.astype(np.complex64), (reading, node)), shape)
    )


def _line(values: Floats, depth: float, wavelength: float) -> tuple[Line, Ints, Floats]:
    """One axis, with the places and weights that give the field at each value."""
    finest = float(np.ptp(values)) / _MOST_NODES_PER_SIDE
    wanted = min(depth / 2, 0.45 * wavelength)
    if step := _common_step(values, min(finest, wanted / 2)):
        division = max(1, min(math.ceil(0.99 * step / wanted), max(3, int(step / (2 * finest)))))
        start, pitch = float(values.min()), step / division
        places = np.rint((values - start) / step).astype(np.intp)[:, None]
        weights: Floats = np.ones(places.shape)
    else:
        division, pitch = 1, max(min(depth / 4, wavelength / 9), finest)
        start = float(values.min()) - (_STENCIL // 2 - 1) * pitch
        exact = (values - values.min()) / pitch + (_STENCIL // 2 - 1)
        places = np.floor(exact).astype(np.intp)[:, None] + np.arange(
            1 - _STENCIL // 2, _STENCIL // 2 + 1
        )
        weights = _lagrange(exact, places)
    count = int(places.max()) + 1
    span = division * (count - 1)
    stride = max(1, min(int(1.01 * min(depth / 2.5, wavelength / 4) / pitch), span // 8))
    margin = math.ceil(_MARGIN * span / stride)
    sources = start + pitch * stride * np.arange(-margin, span // stride + margin + 1)
    return Line(start, pitch, stride, division, count, sources), places, weights


def _common_step(values: Floats, finest: float) -> float | None:
    """The widest step, if there is one, of a lattice that holds every value."""
    offsets = np.unique(values) - values.min()
    gaps = np.diff(offsets)
    gap = gaps[gaps > ON_LATTICE * np.median(gaps[gaps >= gaps.mean() / 2])].min()
    for parts in range(1, _STENCIL + 1):
        step = float(offsets[-1] / round(parts * offsets[-1] / gap))
        # A grid may be as fine as it likes, but points must not be snapped to a needless one.
        if step < finest and offsets[-1] > 2 * step * offsets.size:
            break
        if np.abs(offsets / step - np.rint(offsets / step)).max() <= ON_LATTICE:
            return step
    return None


def _levels(z: Floats, scale: float) -> Floats:
    """Chebyshev's heights, enough to interpolate a field that changes over ``scale`` to 1e-4."""
    half = float(np.ptp(z)) / 2
    ratio = min(max(half / scale, 1e-9), 0.5)
    count = min(math.ceil(math.log(1e-4) / math.log(ratio)), _MOST_LEVELS)
    return z.min() + half * (1 + np.cos(np.pi * (np.arange(count) + 0.5) / count))


def _lagrange(values: Floats, nodes: Floats | Ints) -> Floats:
    """The weights ``[value, node]`` of the polynomial through each value's nodes."""
    weights = np.ones((values.size, nodes.shape[1]))
    for i, j in np.argwhere(~np.eye(nodes.shape[1], dtype=bool)):
        weights[:, i] *= (values - nodes[:, j]) / (nodes[:, i] - nodes[:, j])
    return weights
