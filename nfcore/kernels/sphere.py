"""Cubic splines over the sphere of directions, many of them on one even grid of θ and φ."""

import math

import numpy as np

from nfcore.arrays import Complexes, Floats
from nfcore.kernels.compiled import BLOCK, as_rows, inlined, kernel, launch, load_block

_ARCTANGENT = tuple((-1) ** n / (2 * n + 1) for n in reversed(range(8)))


def spline_values(cosines: Floats, coefficients: Complexes, last_theta: float) -> Complexes:
    """Each spline ``[..., spline]`` at unit vectors ``[3, ..., 1 or spline]``; 0 past the last θ.

    ``coefficients`` ``[theta, phi, spline]`` are those of uniform B-splines, for θ from 0 to
    ``last_theta`` and φ from 0 to 2π, with one more beyond each end.
    """
    count = coefficients.shape[2]
    repeats = count if cosines.shape[-1] == 1 else 1
    flat = as_rows(cosines)
    values = np.empty(flat.shape[1] * repeats, np.complex128)
    launch(_splines, flat, 16 * repeats, coefficients, last_theta, repeats, values)
    return values.reshape(*cosines.shape[1:-1], max(count, cosines.shape[-1]))


def warm_up() -> None:
    """Compile or load the kernel, which no spec reaches without an upload."""
    spline_values(np.array([[0.0], [0.0], [1.0]]), np.zeros((4, 4, 1), np.complex128), 1.0)


@inlined
def _angle(y: float, x: float) -> float:
    """atan2 in [0, 2π], from the series for a quarter of the angle to the nearest axis."""
    tangent = min(abs(x), abs(y)) / max(abs(x), abs(y), 1e-300)
    for _ in range(2):
        tangent /= 1 + math.sqrt(1 + tangent * tangent)
    series = 0.0
    for coefficient in _ARCTANGENT:
        series = series * tangent * tangent + coefficient
    angle = 4 * tangent * series
    angle = math.pi / 2 - angle if abs(y) > abs(x) else angle
    angle = math.pi - angle if x < 0 else angle
    return 2 * math.pi - angle if y < 0 else angle


@inlined
def _basis(t: float) -> tuple[float, float, float, float]:
    """The four B-splines that are not zero at a fraction t of a step."""
    s, sixth = 1 - t, 1 / 6
    return (
        sixth * s * s * s,
        2 / 3 - t * t * (1 - t / 2),
        2 / 3 - s * s * (1 - s / 2),
        sixth * t * t * t,
    )


@kernel
def _splines(
    cosines: Floats,
    start: int,
    stop: int,
    coefficients: Complexes,
    last_theta: float,
    repeats: int,
    values: Complexes,
) -> None:
    rows, columns = coefficients.shape[0] - 3, coefficients.shape[1] - 3
    splines = coefficients.shape[2]
    block, place = np.empty((3, BLOCK)), np.empty((2, BLOCK))
    spline = start * repeats % splines
    for first in range(start, stop, BLOCK):
        count = min(BLOCK, stop - first)
        load_block(cosines, first, count, block)
        for i in range(count):
            u, v, w = block[0, i], block[1, i], block[2, i]
            place[0, i] = _angle(math.sqrt(u * u + v * v), w) * (rows / last_theta)
            place[1, i] = _angle(v, u) * (columns / (2 * math.pi))
        for i in range(count):
            # A direction that is not a number fails this test too, and so indexes nothing.
            inside = place[0, i] <= rows + 1e-9 and place[1, i] >= 0
            row = min(int(place[0, i]), rows - 1) if inside else 0
            column = min(int(place[1, i]), columns - 1) if inside else 0
            down, around = _basis(place[0, i] - row), _basis(place[1, i] - column)
            for repeat in range(repeats):
                real = imaginary = 0.0
                for a in range(4):
                    for b in range(4):
                        term = coefficients[np.uint64(row + a), np.uint64(column + b), spline]
                        real += down[a] * around[b] * term.real
                        imaginary += down[a] * around[b] * term.imag
                values[(first + i) * repeats + repeat] = complex(real, imaginary) if inside else 0j
                spline = spline + 1 if spline + 1 < splines else 0
