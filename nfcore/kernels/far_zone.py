"""The waves of a planar array's elements, each in its own far zone."""

import math

import numpy as np
from numpy.typing import ArrayLike

from nfcore.arrays import Complexes, Floats
from nfcore.errors import InputError
from nfcore.kernels.compiled import BLOCK, as_rows, cos_sin, kernel, launch, load_block


def array_factor(directions: ArrayLike, positions: ArrayLike, weights: ArrayLike) -> Complexes:
    """Σ w exp(+j2π (u x + v y)) at (u, v) ``[2, ...]``, for (x, y) ``[2, n]`` in wavelengths."""
    flat, elements = as_rows(directions, 2), as_rows(positions, 2)
    strengths = np.array(weights, dtype=np.complex128).ravel()
    if strengths.size != elements.shape[1]:
        raise InputError(f"There are {strengths.size} weights for {elements.shape[1]} elements.")
    factor = np.empty(flat.shape[1], np.complex128)
    launch(_plane_waves, flat, strengths.size, elements, strengths, factor)
    return factor.reshape(np.shape(directions)[1:])


def spherical_waves(
    cosines: Floats, inverse_ranges: Floats, positions: Floats
) -> tuple[Floats, Complexes]:
    """How each element sees points at ``cosines`` ``[3, m]`` and distances r from the origin.

    Returns the directions ``[3, m, n]`` from elements at ``positions`` ``[2, n]``, and the waves
    (r/R) exp(-j2π(R - r)) ``[m, n]``. Lengths are in wavelengths, and 1/r may be 0.
    """
    points, elements = as_rows(np.vstack([cosines, inverse_ranges]), 4), as_rows(positions, 2)
    shape = (points.shape[1], elements.shape[1])
    directions, waves = np.empty((3, *shape)), np.empty(shape, np.complex128)
    launch(_spherical_waves, points, shape[1], elements, directions, waves)
    return directions, waves


@kernel
def _spherical_waves(
    points: Floats, start: int, stop: int, positions: Floats, directions: Floats, waves: Complexes
) -> None:
    block, seen = np.empty((2, BLOCK)), np.empty((5, BLOCK))
    for first in range(0, positions.shape[1], BLOCK):
        count = min(BLOCK, positions.shape[1] - first)
        load_block(positions, first, count, block)
        for i in range(start, stop):
            u, v, w, inverse = points[0, i], points[1, i], points[2, i], points[3, i]
            for n in range(count):
                x, y = block[0, n], block[1, n]
                du, dv = u - inverse * x, v - inverse * y
                ratio = math.sqrt(du * du + dv * dv + w * w)
                # r - R = (r² - R²) / (r + R), which does not cancel at a great distance.
                cosine, sine = cos_sin((x * (u + du) + y * (v + dv)) / (1 + ratio))
                gain = 1 / ratio
                seen[0, n], seen[1, n], seen[2, n] = du * gain, dv * gain, w * gain
                seen[3, n], seen[4, n] = cosine * gain, sine * gain
            for axis in range(3):
                target = directions[axis, i, first : first + count]
                for n in range(count):
                    target[n] = seen[axis, n]
            row = waves[i, first : first + count]
            for n in range(count):
                row[n] = complex(seen[3, n], seen[4, n])


@kernel
def _plane_waves(
    directions: Floats,
    start: int,
    stop: int,
    positions: Floats,
    weights: Complexes,
    factor: Complexes,
) -> None:
    block, total = np.empty((2, BLOCK)), np.empty((2, BLOCK))
    for first in range(start, stop, BLOCK):
        count = min(BLOCK, stop - first)
        load_block(directions, first, count, block)
        total[:] = 0
        for n in range(weights.size):
            x, y, weight = positions[0, n], positions[1, n], weights[n]
            for i in range(count):
                cosine, sine = cos_sin(block[0, i] * x + block[1, i] * y)
                total[0, i] += weight.real * cosine - weight.imag * sine
                total[1, i] += weight.real * sine + weight.imag * cosine
        for i in range(count):
            factor[first + i] = complex(total[0, i], total[1, i])
