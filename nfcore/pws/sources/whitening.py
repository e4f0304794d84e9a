"""A sparse matrix that makes readings nearly independent, so that a fit converges quickly.

Readings are put in order from coarse to fine, and each is replaced by what its nearest
predecessors fail to predict (Vecchia's approximation). The predictions are learnt from simulated
readings, so they suit any layout of points and any prior. The matrix changes how fast the fit
converges, but not to what.
"""

import numba
import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from nfcore.arrays import Complexes, Floats, Ints, Mask
from nfcore.kernels.compiled import kernel
from nfcore.pws.sources.readings import Readings
from nfcore.threads import run_in_slices


def predecessors(readings: Readings, last: Mask, count: int) -> Ints:
    """For each reading, the nearest ones that come before it, padded with -1, and then itself.

    Those marked ``last`` precede no others, so that leaving them out leaves the rest whitened.
    """
    order = np.lexsort((readings.sites, _fineness(readings), last))
    points, table = readings.points[:, order].T, np.full((readings.size, count + 1), -1)
    stop = readings.size
    while stop > 1:
        start = 2 * stop // 3
        near = KDTree(points[:stop]).query(points[start:stop], min(2 * count, stop))[1]
        earlier = near < np.arange(start, stop)[:, None]
        best = np.argsort(~earlier, axis=1, kind="stable")[:, :count]
        chosen = np.take_along_axis(np.where(earlier, order[near], -1), best, axis=1)
        table[order[start:stop], : chosen.shape[1]] = chosen
        stop = start
    table[:, -1] = np.arange(readings.size)
    return table


def _fineness(readings: Readings) -> Ints:
    """The first of ever finer grids on which a reading's point is the nearest to a node."""
    places = readings.points - readings.points.min(axis=1, keepdims=True)
    finest = min(int(np.log2(places.max() / readings.spacing)) + 2, 16)
    levels = np.full(readings.sites.max() + 1, finest + 1)
    for level in range(finest, -1, -1):
        scaled = places * (2**level / places.max())
        nodes = np.rint(scaled).astype(np.int64)
        cells = np.ravel_multi_index(tuple(nodes), (2**level + 1,) * 3)
        order = np.argsort(np.abs(scaled - nodes).sum(axis=0))
        levels[readings.sites[order[np.unique(cells[order], return_index=True)[1]]]] = level
    return levels[readings.sites]


def whitener(table: Ints, simulated: Floats, noise: Floats) -> sparse.csr_array:
    """From ``predecessors``, noiseless draws ``[reading, re or im, n]`` and the noise variance."""
    rows = np.zeros(table.shape, np.complex64)

    def fill(start: int, stop: int) -> None:
        _regress(table, start, stop, simulated, noise, rows)

    run_in_slices(fill, len(table), grain=2000)
    starts = table.shape[1] * np.arange(len(table) + 1)
    return sparse.csr_array((rows.ravel(), np.maximum(table, 0).ravel(), starts), (len(table),) * 2)


@kernel
def _regress(
    table: Ints, start: int, stop: int, parts: Floats, noise: Floats, rows: Complexes
) -> None:
    """Each row is the last of L⁻¹, where L Lᴴ is the covariance of that row's readings."""
    size = table.shape[1]
    lower, row = np.empty((size, size), np.complex128), np.empty(size, np.complex128)
    for reading in range(start, stop):
        members = np.flatnonzero(table[reading] >= 0)
        used = table[reading][members]
        for i in range(used.size):
            for j in range(i + 1):
                entry = _inner(parts[used[i]], parts[used[j]])
                for k in range(j):
                    entry -= lower[i, k] * np.conj(lower[j, k])
                if j < i:
                    lower[i, j] = entry / lower[j, j].real
                else:
                    lower[i, i] = np.sqrt(max(entry.real, 0.0) + noise[used[i]])
        for j in range(used.size - 1, -1, -1):
            entry = 1.0 + 0j if j == used.size - 1 else 0j
            for k in range(j + 1, used.size):
                entry -= row[k] * lower[k, j]
            row[j] = entry / lower[j, j].real
            rows[reading, members[j]] = row[j]


# The order of this sum is free, which lets it vectorise.
@numba.njit(fastmath={"contract", "reassoc"}, nogil=True)  # type: ignore[untyped-decorator]
def _inner(one: Floats, other: Floats) -> complex:
    real = imaginary = 0.0
    for n in range(one.shape[1]):
        a, b, c, d = np.float64(one[0, n]), np.float64(one[1, n]), other[0, n], other[1, n]
        real += a * c + b * d
        imaginary += b * c - a * d
    return complex(real, imaginary) / one.shape[1]
