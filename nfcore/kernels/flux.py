"""The mean of Hz over a level rectangle, from wire segments whose current is linear along each.

By reciprocity the static flux is ∫ I A·dl along the wire, where A is the potential of one ampere
around the rectangle, and has a closed form. Retardation adds a part that is smooth across the
rectangle, and is taken at a few Gauss points on it.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from nfcore.arrays import Complexes, Floats
from nfcore.kernels.compiled import (
    BLOCK,
    as_rows,
    cos_sin,
    inlined,
    kernel,
    launch,
    load_block,
    logarithm,
)
from nfcore.quadrature import gauss_legendre

_PIECES_PER_SIDE = 12
_PIECE_RADIANS = 0.5
_GAUSS_OFFSET = math.sqrt(3) / 6


def rectangle_mean_field(
    centres: ArrayLike,
    size: tuple[float, float],
    segments: Floats,
    currents: Complexes,
    wire_radius: float,
    wavenumber: float,
) -> Complexes:
    """In A/m, for rectangles at ``centres`` ``[3, ...]`` and currents ``[n, 2]`` at the ends."""
    flat = as_rows(centres)
    means = np.empty(flat.shape[1], np.complex128)
    rule = np.array(gauss_legendre(min(1 + int(8 * wavenumber * max(size)), 4))) / 2
    scalars = (float(value) for value in (*size, wire_radius, wavenumber))
    launch(_mean_field, flat, 8 * len(segments), segments, currents, rule, *scalars, means)
    return means.reshape(np.shape(centres)[1:])


@inlined
def _clearance(box: Floats, segments: Floats, n: int) -> float:
    """No more than the distance from a segment to a box of lower and upper corners."""
    square = 0.0
    for axis in range(3):
        one, two = segments[n, 0, axis], segments[n, 1, axis]
        square += max(box[0, axis] - max(one, two), min(one, two) - box[1, axis], 0.0) ** 2
    return math.sqrt(square)


@inlined
def _node_count(length: float, piece: float) -> int:
    """Two Gauss nodes on each piece, or the midpoint alone of a short segment."""
    return 1 if 10 * length < piece else 2 * math.ceil(length / piece)


@inlined
def _node(
    segments: Floats, currents: Complexes, n: int, index: int, count: int
) -> tuple[float, float, float, complex]:
    """Where a node lies, and its share of the segment's current."""
    t = 0.5
    if count > 1:
        t = (index // 2 + 0.5 + (2 * (index % 2) - 1) * _GAUSS_OFFSET) * 2 / count
    x = (1 - t) * segments[n, 0, 0] + t * segments[n, 1, 0]
    y = (1 - t) * segments[n, 0, 1] + t * segments[n, 1, 1]
    z = (1 - t) * segments[n, 0, 2] + t * segments[n, 1, 2]
    return x, y, z, ((1 - t) * currents[n, 0] + t * currents[n, 1]) * (1 / count)


@inlined
def _opposite_sides(one: float, other: float, side: float) -> float:
    """∫ dl/R along one side less that along the other, from each one's ranges to its two ends."""
    return logarithm((one + side) * (other - side) / ((one - side) * (other + side)))


@kernel
def _mean_field(
    centres: Floats,
    start: int,
    stop: int,
    segments: Floats,
    currents: Complexes,
    rule: Floats,
    a: float,
    b: float,
    radius: float,
    wavenumber: float,
    means: Complexes,
) -> None:
    block, total, box = np.empty((3, BLOCK)), np.empty((2, BLOCK)), np.empty((2, 3))
    least_square = max(radius, 1e-5 * max(a, b)) ** 2
    for first in range(start, stop, BLOCK):
        count = min(BLOCK, stop - first)
        load_block(centres, first, count, block)
        for axis, half in enumerate((a / 2, b / 2, 0.0)):
            box[0, axis] = block[axis, :count].min() - half
            box[1, axis] = block[axis, :count].max() + half
        total[:] = 0
        for n in range(len(segments)):
            dx, dy = segments[n, 1, 0] - segments[n, 0, 0], segments[n, 1, 1] - segments[n, 0, 1]
            length = math.sqrt(dx**2 + dy**2 + (segments[n, 1, 2] - segments[n, 0, 2]) ** 2)
            piece = _clearance(box, segments, n) + min(a, b) / _PIECES_PER_SIDE
            nodes = _node_count(length, max(piece, radius))
            for index in range(nodes):
                x, y, z, current = _node(segments, currents, n, index, nodes)
                weight = current * (1 / (a * b))
                for i in range(count):
                    u, v = block[0, i] - x, block[1, i] - y
                    height = max((block[2, i] - z) ** 2, least_square)
                    left, right = (u - a / 2) ** 2 + height, (u + a / 2) ** 2 + height
                    front, back = (v - b / 2) ** 2, (v + b / 2) ** 2
                    lf, rf = math.sqrt(left + front), math.sqrt(right + front)
                    lb, rb = math.sqrt(left + back), math.sqrt(right + back)
                    # A side of a rectangular loop needs only one logarithm, for all points alike.
                    flux = dx * _opposite_sides(lf + rf, lb + rb, a) if dx else 0.0
                    flux += dy * _opposite_sides(rf + rb, lf + lb, b) if dy else 0.0
                    total[0, i] += weight.real * flux
                    total[1, i] += weight.imag * flux
            nodes, across = _node_count(length * wavenumber, _PIECE_RADIANS), rule.shape[1]
            for index in range(nodes * across**2):
                x, y, z, current = _node(segments, currents, n, index // across**2, nodes)
                p, q = index % across, index // across % across
                x, y = x - a * rule[0, p], y - b * rule[0, q]
                weight = current * (rule[1, p] * rule[1, q])
                for i in range(count):
                    u, v = block[0, i] - x, block[1, i] - y
                    square = u**2 + v**2 + (block[2, i] - z) ** 2 + least_square
                    distance = math.sqrt(square)
                    phase, scale = wavenumber * distance, (dx * v - dy * u) / (square * distance)
                    cosine, sine = cos_sin(phase * (0.5 / math.pi))
                    real, imaginary = cosine + phase * sine - 1, phase * cosine - sine
                    total[0, i] += scale * (weight.real * real - weight.imag * imaginary)
                    total[1, i] += scale * (weight.real * imaginary + weight.imag * real)
        for i in range(count):
            means[first + i] = complex(total[0, i], total[1, i]) * (0.25 / math.pi)
