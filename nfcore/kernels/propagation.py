"""What carrying a plane's spectrum to another height needs besides its FFTs."""

import math

import numpy as np

from nfcore.arrays import Complexes, Floats
from nfcore.kernels.compiled import BLOCK, cos_sin, kernel
from nfcore.threads import run_in_slices

_POINTS_WORTH_A_THREAD = 50_000


def plane_kernels(
    x: Floats, y: Floats, distance: float, wavenumber: float, *, area: float = 1.0
) -> Complexes:
    """(d/R)(jk + 1/R) G and G = A exp(-jkR) / 2πR, ``[2, y, x]``, a distance d above an area A."""
    kernels = np.empty((2, y.size, x.size), np.complex128)
    arguments = x**2, y**2, float(distance), float(wavenumber), area / (2 * math.pi), kernels
    run_in_slices(
        lambda start, stop: _plane_kernels(start, stop, *arguments),
        y.size,
        grain=1 + _POINTS_WORTH_A_THREAD // x.size,
    )
    return kernels


@kernel
def _plane_kernels(
    start: int,
    stop: int,
    x_squares: Floats,
    y_squares: Floats,
    distance: float,
    wavenumber: float,
    scale: float,
    kernels: Complexes,
) -> None:
    work, turns_per_metre = np.empty((3, BLOCK)), wavenumber / (2 * math.pi)
    for row in range(start, stop):
        rest = y_squares[row] + distance**2
        for first in range(0, x_squares.size, BLOCK):
            squares = x_squares[first : first + BLOCK]
            for i in range(squares.size):
                radius = math.sqrt(squares[i] + rest)
                work[0, i] = 1 / radius
                work[1, i], work[2, i] = cos_sin(-turns_per_metre * radius)
            carried, normal = kernels[0, row, first:], kernels[1, row, first:]
            for i in range(squares.size):
                size, slant = work[0, i] * scale, work[0, i] * distance
                normal[i] = green = complex(size * work[1, i], size * work[2, i])
                carried[i] = green * complex(slant * work[0, i], slant * wavenumber)


def add_radial(pieces: Complexes, step: float, radii: Floats, totals: Complexes) -> None:
    """Add cubic splines of the ``radii`` ``[y, x]`` to ``totals`` ``[function, y, x]``.

    Their ``pieces`` ``[4, piece, function]`` have falling powers, and start at each ``step``.
    """
    arguments = np.ascontiguousarray(pieces.T), float(step), radii, totals
    run_in_slices(
        lambda start, stop: _add_radial(start, stop, *arguments),
        len(radii),
        grain=1 + _POINTS_WORTH_A_THREAD // radii.shape[1],
    )


@kernel
def _add_radial(
    start: int, stop: int, pieces: Complexes, step: float, radii: Floats, totals: Complexes
) -> None:
    for function, cubics in enumerate(pieces):
        for row in range(start, stop):
            for column, radius in enumerate(radii[row]):
                n = min(int(radius / step), len(cubics) - 1)
                rest = radius - n * step
                value = (cubics[n, 0] * rest + cubics[n, 1]) * rest + cubics[n, 2]
                totals[function, row, column] += value * rest + cubics[n, 3]


@kernel
def times_radial(spectrum: Complexes, quadrant: Complexes, start: int, product: Complexes) -> None:
    """Fill ``product`` with rows of a spectrum, from ``start``, times an even function.

    That is given on the ``quadrant`` of bins whose kx and ky are not negative.
    """
    rows, columns = spectrum.shape
    half = columns // 2 + 1
    for row in range(start, start + len(product)):
        values, factors = spectrum[row], quadrant[min(row, rows - row)]
        target = product[row - start]
        for i in range(half):
            target[i] = values[i] * factors[i]
        values, factors, target = values[half:], factors[columns - half : 0 : -1], target[half:]
        for i in range(columns - half):
            target[i] = values[i] * factors[i]
