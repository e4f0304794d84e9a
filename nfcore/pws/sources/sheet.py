"""A sheet of equivalent sources, and its field."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby

import numpy as np
from scipy import fft

from nfcore.arrays import Complexes, Floats, Ints
from nfcore.constants import ETA_0, wavenumber_of
from nfcore.kernels import dipole_curl_field, dipole_field, grid_points
from nfcore.planes import AXES, Component, FieldName, Plane
from nfcore.pws.spectrum import curl_factor
from nfcore.threads import thread_count

_PAIRS_PER_FFT_POINT = 40
_FINEST_DIVISION = 32
_MOST_LAGS = 2500


@dataclass(frozen=True)
class SourceKind:
    """What stands at each node of a sheet that radiates the scanned field F.

    Currents J along x and y give F = ∇ × GJ: electric ones for H, magnetic ones for E. They can
    make any field above the sheet, but a broad beam only from an endless one. Dipoles m of the
    other sort, the ``duals``, give F = ∇ × ∇ × Gm, and with both a small antenna has a small
    sheet. The direction z is such a dipole too: the closed currents that a scan of the normal
    component alone can see.
    """

    field: FieldName
    frequency: float
    directions: tuple[Component, ...]
    duals: tuple[Component, ...] = ()
    """Their strengths follow those of ``directions``."""

    @property
    def size(self) -> int:
        return len(self.directions) + len(self.duals)

    def moments(self, strengths: Complexes) -> Complexes:
        """J and m, ``[2, 3, ...]``, of strengths ``[direction, ...]``."""
        moments = np.zeros((2, 3, *strengths.shape[1:]), np.complex128)
        sorts = [int(axis == "z") for axis in self.directions] + [1] * len(self.duals)
        moments[sorts, [AXES.index(axis) for axis in self.directions + self.duals]] = strengths
        return moments

    def radiate(
        self, points: Floats, sources: Floats, strengths: Complexes, *, other: bool = False
    ) -> Complexes:
        """F, or the other field, ``[3, ...]``, of strengths ``[direction, ...]``."""
        k, (currents, dipoles) = wavenumber_of(self.frequency), self.moments(strengths)
        curled, doubly_curled = (k**2 * dipoles, currents) if other else (currents, dipoles)
        field = np.zeros(points.shape, np.complex128)
        for kernel, moments in ((dipole_curl_field, curled), (dipole_field, doubly_curled)):
            if moments.any():
                field += kernel(points, sources, moments, k)
        return field * curl_factor(self.field, self.frequency) if other else field

    def kernels(self, x: Floats, y: Floats, distance: float, *, other: bool = False) -> Complexes:
        """The field of a unit source at lags x and y, as ``[component, direction, y, x]``."""
        lags = grid_points(x, y, distance)[:, 0]
        units = np.eye(self.size, dtype=np.complex128)
        return np.stack(
            [self.radiate(lags, np.zeros(3), unit, other=other) for unit in units], axis=1
        )


@dataclass(frozen=True, eq=False)
class Sheet:
    """Sources ``[direction, y, x]`` on even axes in the plane ``z``."""

    kind: SourceKind
    x: Floats
    y: Floats
    z: float
    strengths: Complexes
    components: tuple[Component, ...]
    """Those of the field that the scan determines."""

    @property
    def pitch(self) -> tuple[float, float]:
        """Along x and y."""
        return float(self.x[1] - self.x[0]), float(self.y[1] - self.y[0])

    @property
    def is_vector(self) -> bool:
        return len(self.components) == 3

    def field(self, z: float, x: Floats, y: Floats) -> Plane:
        """The scanned field on any axes, at a height above the sheet."""
        return dict(zip(self.components, next(fields_of([self], z, x, y)), strict=True))

    def other_field(self, z: float, x: Floats, y: Floats) -> Plane:
        """E from H, or H from E."""
        return dict(zip(AXES, next(fields_of([self], z, x, y, other=True)), strict=True))

    def currents(self) -> tuple[Complexes, Complexes]:
        """The electric and magnetic surface currents ``[2, y, x]``, in A/m and V/m.

        Dipoles along z are given as the closed currents that they stand for.
        """
        own, duals = self.kind.moments(self.strengths) / math.prod(self.pitch)
        down, across = np.gradient(duals[2], *self.pitch[::-1])
        own, k = own[:2] + np.array([down, -across]), wavenumber_of(self.kind.frequency)
        if self.kind.field == "H":
            return own, 1j * k * ETA_0 * duals[:2]
        return 1j * k / ETA_0 * duals[:2], -own


def fields_of(
    sheets: Sequence[Sheet], z: float, x: Floats, y: Floats, *, other: bool = False
) -> Iterator[Complexes]:
    """Each sheet's field ``[component, y, x]``. Neighbours on the same nodes share the work."""
    for _, alike in groupby(sheets, lambda sheet: (id(sheet.x), id(sheet.y))):
        group = list(alike)
        radiate = _radiator(group[0], z, x, y, other)
        kept = [AXES.index(axis) for axis in (AXES if other else group[0].components)]
        yield from (radiate(sheet.strengths)[kept] for sheet in group)


def _radiator(
    sheet: Sheet, z: float, x: Floats, y: Floats, other: bool
) -> Callable[[Complexes], Complexes]:
    """From strengths to their field: by convolution where that is possible and cheaper."""
    across, down = _shared_lattice(x, sheet.x), _shared_lattice(y, sheet.y)
    pairs = x.size * y.size * sheet.strengths[0].size
    if not (across and down) or _PAIRS_PER_FFT_POINT * across.lags.size * down.lags.size > pairs:
        points, nodes = grid_points(x, y, z)[:, 0], grid_points(sheet.x, sheet.y, sheet.z)[:, 0]
        return partial(sheet.kind.radiate, points, nodes, other=other)
    shape, workers = [fft.next_fast_len(line.lags.size) for line in (down, across)], thread_count()
    kernels = fft.fft2(
        sheet.kind.kernels(across.lags, down.lags, z - sheet.z, other=other), shape, workers=workers
    )

    def convolve(strengths: Complexes) -> Complexes:
        spread = np.zeros((len(strengths), *shape), np.complex128)
        spread[:, down.nodes[:, None], across.nodes] = strengths
        spectra = np.einsum(
            "cdyx,dyx->cyx", kernels, fft.fft2(spread, overwrite_x=True, workers=workers)
        )
        return fft.ifft2(spectra, overwrite_x=True, workers=workers)[
            :, down.places[:, None], across.places
        ]

    return convolve


@dataclass(frozen=True)
class _SharedLattice:
    """The distances from a node to a wanted place, and the indices of both in a convolution."""

    lags: Floats
    nodes: Ints
    places: Ints


def _shared_lattice(wanted: Floats, nodes: Floats) -> _SharedLattice | None:
    for division in range(1, _FINEST_DIVISION + 1):
        pitch, last = np.ptp(nodes) / (nodes.size - 1) / division, division * (nodes.size - 1)
        places = (wanted - wanted.min()) / pitch
        if places.max() < _MOST_LAGS and np.abs(places - np.rint(places)).max() < 1e-5:
            index = np.rint(places).astype(np.intp)
            lags = wanted.min() - nodes[-1] + pitch * np.arange(index.max() + last + 1)
            return _SharedLattice(lags, np.arange(0, last + 1, division), index + last)
    return None
