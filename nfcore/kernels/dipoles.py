"""The exact field of thin dipoles with sinusoidal currents, in a medium that may be lossy."""

import cmath
import math

import numpy as np
from numpy.typing import ArrayLike

from nfcore.arrays import Complexes, Floats
from nfcore.kernels.compiled import BLOCK, as_rows, kernel, launch, load_block, store_vectors
from nfcore.kernels.points import add_vector, spherical_wave, strengths_of

_ON_AXIS = 1e-3
"""The angle from a dipole's extension within which the radial field is taken from its limit."""


def sinusoidal_dipole_field(
    points: ArrayLike, centres: ArrayLike, currents: ArrayLike, length: float, wavenumber: complex
) -> Complexes:
    """jωε times the E of dipoles along y, with currents I sin k(h - |y|) / sin kh for arms h.

    The integral along such a current leaves one wave G = exp(-jkR) / R from each end, and one of
    weight -2 cos kh from the feed. With C = I k / (4π sin kh), at a distance ρ from the axis,
    jωε Ey = C Σ G and jωε Eρ = -C Σ G Δy / ρ. On a wire the field is not finite.
    """
    flat, origins, k = as_rows(points), as_rows(centres), complex(wavenumber)
    arm = length / 2
    scales = strengths_of(currents, (origins.shape[1],)) * k / (4 * math.pi * cmath.sin(k * arm))
    field = np.empty(flat.shape, np.complex128)
    shares = np.array([1, -2 * cmath.cos(k * arm), 1], np.complex128)
    launch(_sinusoidal, flat, 3 * scales.size, origins, scales, shares, arm, k, field)
    return field.reshape(np.shape(points))


@kernel
def _sinusoidal(
    points: Floats,
    start: int,
    stop: int,
    centres: Floats,
    scales: Complexes,
    shares: Complexes,
    arm: float,
    wavenumber: complex,
    field: Complexes,
) -> None:
    block, wave, total = np.empty((3, BLOCK)), np.empty((3, BLOCK)), np.empty((6, BLOCK))
    source, jk = np.empty(3), 1j * wavenumber
    for first in range(start, stop, BLOCK):
        count = min(BLOCK, stop - first)
        load_block(points, first, count, block)
        total[:] = 0
        for n in range(scales.size):
            sx, sy, sz = centres[0, n], centres[1, n], centres[2, n]
            for end in range(3):
                level = sy + (end - 1) * arm
                source[0], source[1], source[2] = sx, level, sz
                spherical_wave(block, count, source, wavenumber, wave)
                weight = scales[n] * shares[end]
                for i in range(count):
                    x, y, z = block[0, i] - sx, block[1, i] - level, block[2, i] - sz
                    green, squared = weight * complex(wave[1, i], wave[2, i]), x * x + z * z
                    # Past the ends the three waves cancel on the axis, which leaves their slopes.
                    past = abs(block[1, i] - sy) - arm
                    on_axis = past > 0 and squared < (_ON_AXIS * past) ** 2
                    slope = math.copysign(0.5, y) * (jk + wave[0, i])
                    radial = green * (slope if on_axis else complex(-y / squared, 0.0))
                    add_vector(total, i, radial * x, green, radial * z)
        store_vectors(total, first, count, field)
