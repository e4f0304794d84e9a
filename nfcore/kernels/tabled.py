"""The field of a planar array at a finite distance, with its common element read from a table."""

import math
from collections.abc import Callable

import numpy as np

from nfcore.arrays import Complexes, Floats
from nfcore.kernels.compiled import as_rows, cos_sin, inlined, kernel, launch

_STEPS = 192
"""From the normal to the array's plane. Linear interpolation is then good to about 3e-5."""
_SIDE = 2 * _STEPS + 3
_GRAZING = -1e-12


def element_table(field: Callable[[Floats], Complexes | Floats]) -> Floats:
    """A function of (u, v, w) in front and behind, on even steps of (u, v) / (1 + |w|).

    The first row has its real parts, and a second its imaginary ones if there are any.
    """
    a, b = np.meshgrid(*[(np.arange(_SIDE) - _STEPS - 1) / _STEPS] * 2, indexing="ij")
    u, v, w = np.array([2 * a, 2 * b, np.abs(1 - a * a - b * b)]) / (1 + a * a + b * b)
    values = np.ravel([field(np.array([u, v, depth])) for depth in (w, -w - 1e-9)])
    return np.array([values.real, values.imag] if values.imag.any() else [values.real])


def tabled_pattern(
    cosines: Floats, inverse_range: Floats, positions: Floats, weights: Complexes, table: Floats
) -> Complexes:
    """Σ w g (r/R) exp(-j2π(R - r)), with g taken from each element's own place.

    A point is at ``cosines`` ``[3, ...]``, r wavelengths from the origin and R from an element.
    """
    points = as_rows(np.concatenate([cosines, inverse_range[None]]), 4)
    elements = as_rows(np.vstack([positions, np.real(weights), np.imag(weights)]), 4)
    pattern = np.empty(points.shape[1], np.complex128)
    launch(_tabled_waves, points, elements.shape[1], elements, table, pattern)
    return pattern.reshape(cosines.shape[1:])


@kernel
def _tabled_waves(
    points: Floats, start: int, stop: int, elements: Floats, table: Floats, pattern: Complexes
) -> None:
    # The elements are innermost: they see a point in nearly one direction, so share their cells.
    xs, ys, reals, imags = elements[0], elements[1], elements[2], elements[3]
    work, cells = np.empty((4, xs.size)), np.empty(xs.size, np.uint32)
    for i in range(start, stop):
        u, v, w, inverse = points[0, i], points[1, i], points[2, i], points[3, i]
        first_row = _SIDE if w < _GRAZING else 0
        for n in range(xs.size):
            own_u, own_v = u - xs[n] * inverse, v - ys[n] * inverse
            ratio = math.sqrt(own_u * own_u + own_v * own_v + w * w)
            # One division serves 1 / ratio, 1 / (ratio + 1) and 1 / (ratio + |w|).
            shared = 1 / (ratio * (ratio + 1) * (ratio + abs(w)))
            spread = shared * (ratio + 1) * (ratio + abs(w))
            lead = (xs[n] * (u + own_u) + ys[n] * (v + own_v)) * shared * ratio * (ratio + abs(w))
            cosine, sine = cos_sin(lead)
            work[0, n] = spread * (reals[n] * cosine - imags[n] * sine)
            work[1, n] = spread * (reals[n] * sine + imags[n] * cosine)
            stretch = _STEPS * shared * ratio * (ratio + 1)
            a, b = own_u * stretch + _STEPS + 1, own_v * stretch + _STEPS + 1
            row, column = np.floor(a), np.floor(b)
            work[2, n], work[3, n] = a - row, b - column
            cell = (first_row + row) * _SIDE + column
            # A point on an element, or one that is not a number, must stay within the table.
            cells[n] = np.uint32(cell if 0 <= cell < table.shape[1] - _SIDE - 1 else 0.0)
        total = 0j
        for part in range(len(table)):
            values, real, imag = table[part], 0.0, 0.0
            for n in range(xs.size):
                own = _between(values, np.uint64(cells[n]), work[2, n], work[3, n])
                real, imag = real + own * work[0, n], imag + own * work[1, n]
            total += complex(-imag, real) if part else complex(real, imag)
        pattern[i] = total


@inlined
def _between(table: Floats, at: np.uint64, a: float, b: float) -> float:
    right, down = np.uint64(1), np.uint64(_SIDE)
    upper = table[at] + b * (table[at + right] - table[at])
    lower = table[at + down] + b * (table[at + down + right] - table[at + down])
    return upper + a * (lower - upper)
