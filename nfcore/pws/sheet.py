"""A sheet of equivalent sources, and its field."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from nfcore.arrays import Complexes, Floats
from nfcore.constants import wavenumber_of
from nfcore.kernels import dipole_curl_field, dipole_field, grid_points
from nfcore.planes import AXES, Component, FieldName, Plane
from nfcore.pws.spectrum import curl_factor
from nfcore.threads import thread_count

_PAIRS_PER_FFT_POINT = 40


@dataclass(frozen=True)
class SourceKind:
    """What stands at each node of a sheet that radiates the scanned field F.

    Currents J along x and y give F = ∇ × GJ: electric ones for H, magnetic ones for E. They can
    make any field above the sheet. Dipoles m along z give F = ∇ × ∇ × Gm: the closed currents that
    a scan of the normal component alone can see.
    """

    field: FieldName
    frequency: float
    directions: tuple[Component, ...]

    def radiate(
        self, points: Floats, sources: Floats, strengths: Complexes, *, other: bool = False
    ) -> Complexes:
        """F, or the other field, ``[3, ...]``, of strengths ``[direction, ...]``."""
        k, normal = wavenumber_of(self.frequency), self.directions == ("z",)
        moments = np.zeros((3, *strengths.shape[1:]), np.complex128)
        moments[[AXES.index(axis) for axis in self.directions]] = strengths
        field = (dipole_field if normal != other else dipole_curl_field)(
            points, sources, moments, k
        )
        return (
            field * curl_factor(self.field, self.frequency) * (k**2 if normal else 1)
            if other
            else field
        )

    def kernels(self, x: Floats, y: Floats, distance: float, *, other: bool = False) -> Complexes:
        """The field of a unit source at lags x and y, as ``[component, direction, y, x]``."""
        lags = grid_points(x, y, distance)[:, 0]
        units = np.eye(len(self.directions), dtype=np.complex128)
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
        values = self._radiate(z, x, y, other=False)
        return {axis: values[AXES.index(axis)] for axis in self.components}

    def other_field(self, z: float, x: Floats, y: Floats) -> Plane:
        """E from H, or H from E."""
        return dict(zip(AXES, self._radiate(z, x, y, other=True), strict=True))

    def _radiate(self, z: float, x: Floats, y: Floats, *, other: bool) -> Complexes:
        """By convolution where the axes are on the sheet's lattice and that is cheaper."""
        columns, rows = (
            (axis - axis.min()) / pitch for axis, pitch in zip((x, y), self.pitch, strict=True)
        )
        aligned = all(np.abs(place - np.rint(place)).max() < 1e-6 for place in (columns, rows))
        lag_count = (columns.max() + self.x.size) * (rows.max() + self.y.size)
        if (
            not aligned
            or _PAIRS_PER_FFT_POINT * lag_count > x.size * y.size * self.strengths[0].size
        ):
            sources = grid_points(self.x, self.y, self.z)[:, 0]
            return self.kind.radiate(
                grid_points(x, y, z)[:, 0], sources, self.strengths, other=other
            )
        column, row = (np.rint(place).astype(np.intp) for place in (columns, rows))
        lag_x = x.min() - self.x[-1] + self.pitch[0] * np.arange(column.max() + self.x.size)
        lag_y = y.min() - self.y[-1] + self.pitch[1] * np.arange(row.max() + self.y.size)
        shape, workers = (
            (fft.next_fast_len(lag_y.size), fft.next_fast_len(lag_x.size)),
            thread_count(),
        )
        spectra = fft.fft2(
            self.kind.kernels(lag_x, lag_y, z - self.z, other=other), shape, workers=workers
        )
        spectra *= fft.fft2(self.strengths, shape, workers=workers)
        field = fft.ifft2(spectra.sum(axis=1), workers=workers)
        return field[:, (row + self.y.size - 1)[:, None], column + self.x.size - 1]
