"""The waves of a planar array's elements, each in its own far zone."""

import math

import numpy as np
from numpy.typing import ArrayLike

from nfcore.arrays import Complexes, Floats
from nfcore.errors import InputError
from nfcore.kernels.compiled import BLOCK, as_rows, cos_sin, inlined, kernel, launch, load_block

_PAIRS_WORTH_A_LATTICE = 100_000
_TERMS = 4


def array_factor(directions: ArrayLike, positions: ArrayLike, weights: ArrayLike) -> Complexes:
    """Σ w exp(+j2π (u x + v y)) at (u, v) ``[2, ...]``, for (x, y) ``[2, n]`` in wavelengths."""
    flat, elements = as_rows(directions, 2), as_rows(positions, 2)
    strengths = np.array(weights, dtype=np.complex128).ravel()
    if strengths.size != elements.shape[1]:
        raise InputError(f"There are {strengths.size} weights for {elements.shape[1]} elements.")
    factor = np.empty(flat.shape[1], np.complex128)
    worthwhile = strengths.size > 4 and factor.size * strengths.size > _PAIRS_WORTH_A_LATTICE
    if worthwhile and (lattice := _on_lattice(elements, strengths)):
        launch(_lattice_waves, flat, strengths.size // 4, *lattice, factor)
    else:
        launch(_plane_waves, flat, strengths.size, elements, strengths, factor)
    return factor.reshape(np.shape(directions)[1:])


def _on_lattice(positions: Floats, weights: Complexes) -> tuple[Floats, Floats, Complexes] | None:
    """The corner, steps and weights ``[y, x]`` of a lattice that the elements mostly fill."""
    corner = positions.min(axis=1)
    offsets = positions - corner[:, None]
    spans = offsets.max(axis=1)
    lasts = np.rint(spans / np.where(offsets > 1e-9, offsets, np.inf).min(axis=1))
    if not np.prod(lasts + 1) <= 3 * weights.size:
        return None
    steps = np.where(lasts > 0, spans / np.maximum(lasts, 1), 1.0)
    places = np.rint(offsets / steps[:, None])
    if np.abs(places * steps[:, None] - offsets).max() > 1e-15 * (1 + 4 * spans.max()):
        return None
    columns, rows = lasts.astype(np.intp) + 1
    table = np.zeros((rows, _TERMS * math.ceil(columns / _TERMS)), np.complex128)
    np.add.at(table, tuple(places[::-1].astype(np.intp)), weights)
    return corner, steps, table


def patch_amplitude(cosines: Floats, side: float, behind: float) -> Floats:
    """|cos(πsu) sinc(sv)| sqrt(1 - v²) at (u, v, w) ``[3, ...]``, or 0 where w ≤ ``behind``."""
    flat = as_rows(cosines)
    amplitude = np.empty(flat.shape[1])
    launch(_two_slots, flat, 4, float(side), behind, amplitude)
    return amplitude.reshape(cosines.shape[1:])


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


@kernel
def _lattice_waves(
    directions: Floats,
    start: int,
    stop: int,
    corner: Floats,
    steps: Floats,
    weights: Complexes,
    factor: Complexes,
) -> None:
    """The sum is a polynomial in the phasors of a step in x and in y, taken by Horner's rule."""
    block, work = np.empty((2, BLOCK)), np.empty((8, BLOCK))
    (x, y), (dx, dy) = corner, steps
    for first in range(start, stop, BLOCK):
        count = min(BLOCK, stop - first)
        load_block(directions, first, count, block)
        for i in range(count):
            work[0, i], work[1, i] = cos_sin(block[0, i] * dx)
            work[2, i], work[3, i] = cos_sin(block[1, i] * dy)
            work[6, i] = work[7, i] = 0
        for row in weights[::-1]:
            for i in range(count):
                work[4, i] = work[5, i] = 0
            # Several terms in a pass keep the sums in registers.
            for n in range(row.size, 0, -_TERMS):
                a, b, c, d = row[n - 1], row[n - 2], row[n - 3], row[n - 4]
                for i in range(count):
                    for term in (a, b, c, d):
                        _multiply_add(work, i, 4, 0, term)
            for i in range(count):
                _multiply_add(work, i, 6, 2, complex(work[4, i], work[5, i]))
        for i in range(count):
            work[0, i], work[1, i] = cos_sin(block[0, i] * x + block[1, i] * y)
            _multiply_add(work, i, 6, 0, 0j)
        for i in range(count):
            factor[first + i] = complex(work[6, i], work[7, i])


@inlined
def _multiply_add(work: Floats, i: int, total: int, phasor: int, term: complex) -> None:
    """total = total × phasor + term, where each of the two is a pair of rows."""
    real, imag = work[total, i], work[total + 1, i]
    cosine, sine = work[phasor, i], work[phasor + 1, i]
    work[total, i] = term.real + real * cosine - imag * sine
    work[total + 1, i] = term.imag + real * sine + imag * cosine


@kernel
def _two_slots(
    cosines: Floats, start: int, stop: int, side: float, behind: float, amplitude: Floats
) -> None:
    u, v, w = cosines[0, start:stop], cosines[1, start:stop], cosines[2, start:stop]
    target = amplitude[start:stop]
    for i in range(stop - start):
        across = max(abs(side * v[i]), 1e-20)
        slots = cos_sin(side * u[i] / 2)[0] * cos_sin(across / 2)[1] / (math.pi * across)
        target[i] = abs(slots) * math.sqrt(max(1 - v[i] * v[i], 0.0)) * (w[i] > behind)
