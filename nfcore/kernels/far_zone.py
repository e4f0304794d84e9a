"""The array factor of a planar array."""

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
