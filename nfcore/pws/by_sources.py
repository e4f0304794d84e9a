"""Reconstruction by a fitted sheet of equivalent sources."""

import math
from collections.abc import Sequence

import numpy as np

from nfcore.arrays import Floats
from nfcore.errors import InputError
from nfcore.planes import GridScan, Plane, PointScan, Scan
from nfcore.progress import Progress, silent
from nfcore.pws.far_field import Aperture
from nfcore.pws.noise import noise_cutoff
from nfcore.pws.reconstruction import Reconstruction, axes_of
from nfcore.pws.sources.fitting import Fit, fit_sheet
from nfcore.pws.sources.sheet import Sheet, fields_of


class SheetReconstruction(Reconstruction):
    """``more_scans`` are further planes or components, which are fitted together with ``scan``."""

    def __init__(
        self,
        scan: Scan,
        *,
        source_z: float = 0.0,
        noise: float | None = None,
        progress: Progress = silent,
        more_scans: Sequence[Scan] = (),
    ) -> None:
        super().__init__(scan, source_z, noise)
        self.fit = self._fitted(scan, more_scans, noise, progress)
        self.noise = self.fit.damping if noise is None else noise
        self.grid = scan if isinstance(scan, GridScan) else self._on_a_grid(scan)

    def _fitted(
        self, scan: Scan, more_scans: Sequence[Scan], noise: float | None, progress: Progress
    ) -> Fit:
        return fit_sheet(scan, self.source_z, noise=noise, progress=progress, more_scans=more_scans)

    def _on_a_grid(self, scan: PointScan) -> GridScan:
        x, y = axes_of(scan)
        fitted = self.fit.sheet.field(scan.z, x, y)
        components = {name: fitted[name] for name in scan.components}
        return GridScan(scan.field, scan.frequency, x, y, scan.z, components)

    def field(self, z: float, x: Floats, y: Floats, *, other: bool = False) -> Plane:
        self._check_above(z)
        return (self.fit.sheet.other_field if other else self.fit.sheet.field)(z, x, y)

    def uncertainty(self, z: float, x: Floats, y: Floats, *, other: bool = False) -> Floats:
        """The expected size of the field's error at each point, ``[y, x]``."""
        self._check_above(z)
        # An error needs no exact place, and on the sheet's lattice it is a convolution.
        x, y = (
            axis.min() + np.rint((axis - axis.min()) * 2 / pitch) * pitch / 2
            for axis, pitch in zip((x, y), self.fit.sheet.pitch, strict=True)
        )
        variance = np.zeros((y.size, x.size))
        for error in fields_of(self.fit.errors, z, x, y, other=other):
            variance += np.sum(np.abs(error) ** 2, axis=0)
        return np.sqrt(variance)

    def _doubt(self, z: float, x: Floats, y: Floats, field: Plane, *, other: bool) -> float:
        return float(np.linalg.norm(self.uncertainty(z, x, y, other=other)))

    def aperture(self) -> GridScan:
        return _aperture(self.fit.sheet)

    def aperture_errors(self) -> list[GridScan]:
        return [_aperture(sheet) for sheet in self.fit.errors]

    def resolution(self, z: float) -> float | None:
        if z >= self.grid.z:
            return None
        return math.pi / noise_cutoff(self.grid, self.fit.damping, self.grid.z - z)

    def _check_above(self, z: float) -> None:
        if z <= self.source_z:
            raise InputError(
                f"The height {z:g} m is not above the sources, at {self.source_z:g} m."
            )


def _aperture(sheet: Sheet) -> Aperture:
    currents, dipoles = sheet.kind.moments(sheet.strengths) / math.prod(sheet.pitch)
    components: Plane = {}
    if "y" in sheet.kind.directions:
        components["x"] = currents[1] / 2
    if "x" in sheet.kind.directions:
        components["y"] = -currents[0] / 2
    kind = sheet.kind
    return Aperture(
        kind.field,
        kind.frequency,
        sheet.x,
        sheet.y,
        sheet.z,
        components,
        dipoles[:2] if kind.duals else None,
    )
