"""The magnetic field of straight wire segments, which carry one ampere unless told otherwise.

Segments are ``[n, 2, 3]``: n pairs of start and end. At a distance d < a from the nearest axis of
a wire of radius a, every R² gains a² - d². That gives the field d / 2πa² of a round wire inside
it, leaves the field outside exact, and does not depend on how a wire is cut into segments.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from nfcore.arrays import Complexes, Floats, Ints
from nfcore.errors import InputError
from nfcore.kernels.compiled import (
    as_rows,
    cos_sin,
    inlined,
    kernel,
    launch,
    load_block,
    logarithm,
    store_vectors,
)

MAX_SEGMENT_RADIANS = 0.15
"""Two Gauss points integrate the retardation along such a segment to (kL)⁴ / 4320 ≈ 1e-7."""

_BLOCK = 64
"""With few segments, a longer block would wait for its points before it could start to sum."""
_GAUSS_NODES = (0.5 - math.sqrt(3) / 6, 0.5 + math.sqrt(3) / 6)
_SOFTENING, _RANGE = 3, 4
"""The rows of a block that follow x, y and z."""
_Vector = tuple[float, float, float]


def static_wire_field(points: ArrayLike, segments: Floats, wire_radius: float) -> Floats:
    """H in A/m by the Biot-Savart law."""
    flat, wires = as_rows(points), _table(segments, wire_radius)
    field = np.empty(flat.shape)
    launch(_static_field, flat, len(wires), wires, float(wire_radius), field)
    return field.reshape(np.shape(points))


def wire_field(
    points: ArrayLike, segments: Floats, wire_radius: float, wavenumber: float
) -> Complexes:
    """H = ∫ (1 + jkR) exp(-jkR) dl × R / 4πR³ in A/m, to 1e-6.

    The terms 1/R³ and k²/2R, which are sharp near the wire, are integrated in closed form.
    """
    flat, wires = as_rows(points), _table(segments, wire_radius, wavenumber)
    field = np.empty(flat.shape, np.complex128)
    launch(_retarded_field, flat, len(wires), wires, float(wire_radius), float(wavenumber), field)
    return field.reshape(np.shape(points))


def tapered_wire_field(
    points: ArrayLike, segments: Floats, currents: Complexes, wire_radius: float, wavenumber: float
) -> Complexes:
    """As ``wire_field``, for ``currents`` ``[n, 2]`` at the ends, and linear between."""
    flat, wires = as_rows(points), _table(segments, wire_radius, wavenumber)
    _, owner, place, pieces = _pieces(segments, wavenumber)
    rise = (currents[owner, 1] - currents[owner, 0]) / pieces
    tapers = np.column_stack([currents[owner, 0] + (place + 0.5) * rise, rise]).astype(complex)
    field = np.empty(flat.shape, np.complex128)
    launch(
        _tapered_field,
        flat,
        len(wires),
        wires,
        tapers,
        float(wire_radius),
        float(wavenumber),
        field,
    )
    return field.reshape(np.shape(points))


def wire_potential(points: ArrayLike, segments: Floats, wire_radius: float) -> Floats:
    """A / μ0 = ∫ dl / 4π sqrt(R² + a²): on a wire's axis, the static potential of its surface."""
    flat, wires = as_rows(points), _table(segments, wire_radius)
    potential = np.empty(flat.shape)
    launch(_potential, flat, len(wires), wires, float(wire_radius), potential)
    return potential.reshape(np.shape(points))


def _pieces(segments: Floats, wavenumber: float) -> tuple[Floats, Ints, Ints, Floats]:
    """For each piece, its length, its segment, its place there and how many that segment has."""
    lengths = np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1)
    pieces = np.maximum(np.ceil(lengths * wavenumber / MAX_SEGMENT_RADIANS), lengths > 0)
    counts = pieces.astype(np.intp)
    if not counts.any():
        raise InputError("The wire has no length.")
    owner = np.repeat(np.arange(len(counts)), counts)
    place = np.arange(owner.size) - (np.cumsum(counts) - counts)[owner]
    return lengths[owner] / pieces[owner], owner, place, pieces[owner]


def _table(segments: Floats, wire_radius: float, wavenumber: float = 0.0) -> Floats:
    """A row of start, step and length for each piece; segments of no length give none."""
    if not wire_radius > 0:
        raise InputError("The wire radius must be positive.")
    lengths, owner, place, pieces = _pieces(segments, wavenumber)
    starts = segments[owner, 0]
    steps = (segments[owner, 1] - starts) / pieces[:, None]
    return np.column_stack([starts + place[:, None] * steps, steps, lengths])


@inlined
def _row(wires: Floats, n: int) -> tuple[_Vector, _Vector, float]:
    start = (wires[n, 0], wires[n, 1], wires[n, 2])
    return start, (wires[n, 3], wires[n, 4], wires[n, 5]), wires[n, 6]


@inlined
def _offset(block: Floats, i: int, origin: _Vector) -> _Vector:
    return block[0, i] - origin[0], block[1, i] - origin[1], block[2, i] - origin[2]


@inlined
def _dot(a: _Vector, b: _Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def _less(a: _Vector, share: float, b: _Vector) -> _Vector:
    return a[0] - share * b[0], a[1] - share * b[1], a[2] - share * b[2]


@inlined
def _reach(wires: Floats, radius: float) -> Floats:
    """The lower and upper corners of a box around all the metal."""
    box = np.empty((2, 3))
    for axis in range(3):
        low, high = math.inf, -math.inf
        for n in range(len(wires)):
            start, end = wires[n, axis], wires[n, axis] + wires[n, 3 + axis]
            low, high = min(low, start, end), max(high, start, end)
        box[0, axis], box[1, axis] = low - radius, high + radius
    return box


@inlined
def _any_within(block: Floats, count: int, box: Floats) -> bool:
    """Whether points fall within the box's range on every axis. A plane above a loop fails on z."""
    for axis in (2, 1, 0):
        low, high, row, found = box[0, axis], box[1, axis], block[axis], 0
        for i in range(count):
            found += (low < row[i]) & (row[i] < high)
        if not found:
            return False
    return True


@inlined
def _next_block(
    points: Floats,
    first: int,
    stop: int,
    wires: Floats,
    radius: float,
    reach: Floats,
    block: Floats,
) -> int:
    """Load points, each with its softening max(0, a² - d²), and return their number."""
    count = min(_BLOCK, stop - first)
    load_block(points, first, count, block[:3])
    for i in range(count):
        block[_SOFTENING, i] = 0
    if _any_within(block, count, reach):
        for n in range(len(wires)):
            start, step, length = _row(wires, n)
            inverse_square = 1 / length**2
            for i in range(count):
                offset = _offset(block, i, start)
                share = min(max(_dot(offset, step) * inverse_square, 0.0), 1.0)
                gap = _less(offset, share, step)
                block[_SOFTENING, i] = max(block[_SOFTENING, i], radius**2 - _dot(gap, gap))
    return count


@inlined
def _next_segment(
    block: Floats, count: int, wires: Floats, n: int
) -> tuple[_Vector, _Vector, float]:
    """A segment's row. The block gets the ranges to its start, unless the last one left them."""
    start, step, length = _row(wires, n)
    before, stride, _ = _row(wires, max(n - 1, 0))
    gap = _less(_less(start, 1.0, before), 1.0, stride)
    if n == 0 or _dot(gap, gap) > (1e-14 * length) ** 2:
        for i in range(count):
            offset = _offset(block, i, start)
            block[_RANGE, i] = math.sqrt(_dot(offset, offset) + block[_SOFTENING, i])
    return start, step, length


@inlined
def _view(
    block: Floats, i: int, offset: _Vector, step: _Vector, length: float
) -> tuple[_Vector, float, float, float, float]:
    """L × r1, R1 + R2, R1 R2, and R1 R2 + r1·r2 as a numerator and a denominator.

    Beside the wire r1·r2 is nearly -R1 R2, so the sum comes from |L × r1|² / (R1 R2 - r1·r2).
    The block holds R1, and takes R2 for the next segment.
    """
    to_end, softening = _less(offset, 1.0, step), block[_SOFTENING, i]
    near, far = block[_RANGE, i], math.sqrt(_dot(to_end, to_end) + softening)
    block[_RANGE, i] = far
    cross = (
        step[1] * offset[2] - step[2] * offset[1],
        step[2] * offset[0] - step[0] * offset[2],
        step[0] * offset[1] - step[1] * offset[0],
    )
    dot = _dot(offset, to_end) + softening
    stable = near * far + abs(dot)
    numerator = _dot(cross, cross) + softening * length**2 if dot < 0 else stable
    return cross, near + far, near * far, numerator, stable if dot < 0 else 1.0


@inlined
def _mean_inverse_distance(
    length: float, both: float, numerator: float, denominator: float
) -> float:
    """ln((R1 + R2 + L) / (R1 + R2 - L)) / L, the mean of 1/R along a segment."""
    return logarithm((both + length) ** 2 * denominator / (2 * numerator)) / length


@inlined
def _accumulate(total: Floats, i: int, scale: float, vector: _Vector) -> None:
    total[0, i] += scale * vector[0]
    total[1, i] += scale * vector[1]
    total[2, i] += scale * vector[2]


@inlined
def _store(total: Floats, first: int, count: int, field: Floats) -> None:
    for axis in range(3):
        target = field[axis, first : first + count]
        for i in range(count):
            target[i] = total[axis, i] * (0.25 / math.pi)


@kernel
def _static_field(
    points: Floats, start: int, stop: int, wires: Floats, radius: float, field: Floats
) -> None:
    block, total, reach = np.empty((5, _BLOCK)), np.empty((3, _BLOCK)), _reach(wires, radius)
    for first in range(start, stop, _BLOCK):
        count = _next_block(points, first, stop, wires, radius, reach, block)
        total[:] = 0
        for n in range(len(wires)):
            origin, step, length = _next_segment(block, count, wires, n)
            for i in range(count):
                cross, both, product, numerator, denominator = _view(
                    block, i, _offset(block, i, origin), step, length
                )
                _accumulate(total, i, both * denominator / (product * numerator), cross)
        _store(total, first, count, field)


@inlined
def _smooth_part(gap: _Vector, softening: float, wavenumber: float) -> tuple[float, float]:
    """[(1 + jkR) exp(-jkR) - 1 - (kR)²/2] / R³, as real and imaginary parts."""
    square = _dot(gap, gap) + softening
    distance = math.sqrt(square)
    phase, inverse_cube = wavenumber * distance, 1 / (square * distance)
    cosine, sine = cos_sin(phase * (0.5 / math.pi))
    real = cosine + phase * sine - 1 - phase**2 / 2
    return real * inverse_cube, (phase * cosine - sine) * inverse_cube


@kernel
def _retarded_field(
    points: Floats,
    start: int,
    stop: int,
    wires: Floats,
    radius: float,
    wavenumber: float,
    field: Complexes,
) -> None:
    block, total, reach = np.empty((5, _BLOCK)), np.empty((6, _BLOCK)), _reach(wires, radius)
    for first in range(start, stop, _BLOCK):
        count = _next_block(points, first, stop, wires, radius, reach, block)
        total[:] = 0
        for n in range(len(wires)):
            origin, step, length = _next_segment(block, count, wires, n)
            for i in range(count):
                offset, soft = _offset(block, i, origin), block[_SOFTENING, i]
                cross, both, product, numerator, denominator = _view(block, i, offset, step, length)
                sharp = both * denominator / (product * numerator) + (
                    wavenumber**2 / 2 * _mean_inverse_distance(length, both, numerator, denominator)
                )
                one = _smooth_part(_less(offset, _GAUSS_NODES[0], step), soft, wavenumber)
                two = _smooth_part(_less(offset, _GAUSS_NODES[1], step), soft, wavenumber)
                real = (sharp + (one[0] + two[0]) / 2) * (0.25 / math.pi)
                imaginary = (one[1] + two[1]) * (0.125 / math.pi)
                for axis in range(3):
                    total[2 * axis, i] += real * cross[axis]
                    total[2 * axis + 1, i] += imaginary * cross[axis]
        store_vectors(total, first, count, field)


@kernel
def _tapered_field(
    points: Floats,
    start: int,
    stop: int,
    wires: Floats,
    tapers: Complexes,
    radius: float,
    wavenumber: float,
    field: Complexes,
) -> None:
    """Each piece has a mean current and a rise, which weighs the kernel by t - 1/2."""
    block, total, reach = np.empty((5, _BLOCK)), np.empty((6, _BLOCK)), _reach(wires, radius)
    half_square = wavenumber**2 / 2
    for first in range(start, stop, _BLOCK):
        count = _next_block(points, first, stop, wires, radius, reach, block)
        total[:] = 0
        for n in range(len(wires)):
            origin, step, length = _next_segment(block, count, wires, n)
            mean, rise = tapers[n, 0] * (0.25 / math.pi), tapers[n, 1] * (0.25 / math.pi)
            early = (mean + (_GAUSS_NODES[0] - 0.5) * rise) * 0.5
            late, inverse_square = mean - early, 1 / length**2
            for i in range(count):
                offset, soft = _offset(block, i, origin), block[_SOFTENING, i]
                cross, both, product, numerator, denominator = _view(block, i, offset, step, length)
                sharp = both * denominator / (product * numerator) + (
                    half_square * _mean_inverse_distance(length, both, numerator, denominator)
                )
                foot = _dot(offset, step) * inverse_square - 0.5
                tilt = foot * (sharp - 2 * (1 + half_square * product) / (product * both))
                one = _smooth_part(_less(offset, _GAUSS_NODES[0], step), soft, wavenumber)
                two = _smooth_part(_less(offset, _GAUSS_NODES[1], step), soft, wavenumber)
                smooth = early * complex(one[0], one[1]) + late * complex(two[0], two[1])
                real = mean.real * sharp + rise.real * tilt + smooth.real
                imaginary = mean.imag * sharp + rise.imag * tilt + smooth.imag
                for axis in range(3):
                    total[2 * axis, i] += real * cross[axis]
                    total[2 * axis + 1, i] += imaginary * cross[axis]
        store_vectors(total, first, count, field)


@kernel
def _potential(
    points: Floats, start: int, stop: int, wires: Floats, radius: float, potential: Floats
) -> None:
    block, total = np.empty((5, _BLOCK)), np.empty((3, _BLOCK))
    block[_SOFTENING] = radius**2
    for first in range(start, stop, _BLOCK):
        count = min(_BLOCK, stop - first)
        load_block(points, first, count, block[:3])
        total[:] = 0
        for n in range(len(wires)):
            origin, step, length = _next_segment(block, count, wires, n)
            for i in range(count):
                _, both, _, numerator, denominator = _view(
                    block, i, _offset(block, i, origin), step, length
                )
                mean = _mean_inverse_distance(length, both, numerator, denominator)
                _accumulate(total, i, mean, step)
        _store(total, first, count, potential)
