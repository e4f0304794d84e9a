"""The two methods behind one interface, each with an estimate of its own error."""

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property

import numpy as np

from nfcore.arrays import Floats
from nfcore.constants import wavenumber_of
from nfcore.errors import InputError
from nfcore.planes import GRID_TOLERANCE, GridScan, Plane, PointScan, Scan, stacked
from nfcore.progress import Progress, silent
from nfcore.pws.doubt import extended, missed_field
from nfcore.pws.fitting import fit_sheet
from nfcore.pws.noise import estimate_noise, noise_cutoff
from nfcore.pws.sampling import mean_spacing
from nfcore.pws.sheet import Sheet
from nfcore.pws.spectrum import PlaneWaves

# The shares of the FFT's aliases that a fitted sheet keeps, by the number of components fitted.
# They come from loops sampled at a step equal to their depth; the third component resolves most.
_ALIASES_KEPT = {1: 1.0, 2: 0.4, 3: 0.05}
_NOISE_KEPT = 0.5
_UNFINISHED = 1e-3


class Reconstruction(ABC):
    """The field above a source, from one scan.

    ``source_z`` is the plane of the antenna. ``noise`` is the rms on one sample, in the field's
    unit, and is estimated from the scan unless given.
    """

    def __init__(self, scan: Scan, source_z: float, noise: float | None) -> None:
        if not stacked(scan.components).any():
            raise InputError("The scan is zero everywhere.")
        self.source_z = source_z
        self.noise = estimate_noise(scan) if noise is None else noise

    grid: GridScan
    """The scan on a full grid: as given, or else as fitted."""

    @property
    def depth(self) -> float:
        """From the source to the scan, or one step where the source is not known to be below."""
        distance = self.grid.z - self.source_z
        return distance if distance > 0 else max(self.grid.steps)

    @abstractmethod
    def field(self, z: float, x: Floats, y: Floats, *, other: bool = False) -> Plane:
        """The scanned field on a plane or, with ``other``, E from H or H from E."""

    @abstractmethod
    def _doubts(self, z: float, x: Floats, y: Floats, field: Plane, *, other: bool) -> list[float]:
        """The norms of the independent parts of the error."""

    @abstractmethod
    def aperture(self) -> GridScan:
        """Tangential components that radiate the same far field."""

    def resolution(self, z: float) -> float | None:
        """The half period of the finest detail that remains, for a height below the scan."""
        return None

    def estimated_error(
        self, z: float, x: Floats, y: Floats, field: Plane, *, other: bool = False
    ) -> float:
        """The expected relative L2 error of a plane that ``field`` returned."""
        doubt = math.hypot(*self._doubts(z, x, y, field, other=other))
        return doubt / (_norm(field) or 1e-300)


def _norm(plane: Plane) -> float:
    return float(np.linalg.norm(stacked(plane)))


def _distance(one: Plane, other: Plane) -> float:
    return float(np.linalg.norm(stacked(one) - stacked(other)))


def _plane(model: PlaneWaves | Sheet, z: float, x: Floats, y: Floats, other: bool) -> Plane:
    return model.other_field(z, x, y) if other else model.field(z, x, y)


class FftReconstruction(Reconstruction):
    """By the plane wave spectrum. See ``PlaneWaves`` for ``padding``."""

    def __init__(
        self,
        scan: GridScan,
        *,
        source_z: float = 0.0,
        noise: float | None = None,
        padding: int | None = None,
    ) -> None:
        super().__init__(scan, source_z, noise)
        self.grid, self._waves = scan, PlaneWaves(scan, padding)

    def aperture(self) -> GridScan:
        return self.grid

    def _cutoff(self, z: float) -> float | None:
        if z > self.grid.z - 1e-6 * min(self.grid.steps):
            return None
        if z < self.source_z:
            raise InputError(
                f"The height {z:g} m is below the source, at {self.source_z:g} m, where a scan "
                "from above says nothing. Correct the height or the source's plane."
            )
        return noise_cutoff(self.grid, self.noise, self.grid.z - z)

    def resolution(self, z: float) -> float | None:
        cutoff = self._cutoff(z)
        return None if cutoff is None else math.pi / cutoff

    @cached_property
    def _continued(self) -> GridScan:
        """A curl, or going down, would amplify the step at the scan's edge, so it is continued."""
        return extended(self.grid)

    @cached_property
    def _missed(self) -> PlaneWaves:
        return PlaneWaves(missed_field(self.grid, self.depth, self.noise, surroundings=True))

    @cached_property
    def _aperiodic(self) -> PlaneWaves:
        return PlaneWaves(self.grid)

    def field(self, z: float, x: Floats, y: Floats, *, other: bool = False) -> Plane:
        cutoff = self._cutoff(z)
        if cutoff is None and not other:
            return _plane(self._waves, z, x, y, other)
        self._waves.check_within(x, y)
        return _plane(PlaneWaves(self._continued, cutoff=cutoff), z, x, y, other)

    def _doubts(self, z: float, x: Floats, y: Floats, field: Plane, *, other: bool) -> list[float]:
        cutoff = self._cutoff(z)
        if cutoff is not None:
            inside = missed_field(self.grid, self.depth, self.noise, surroundings=False)
            coarser = max(0.85 * cutoff, wavenumber_of(self.grid.frequency))
            return [
                _norm(_plane(PlaneWaves(inside, cutoff=cutoff), z, x, y, other)),
                _norm(_plane(self._missed, 2 * self.grid.z - z, x, y, other)),
                _distance(
                    field, _plane(PlaneWaves(self._continued, cutoff=coarser), z, x, y, other)
                )
                * 2,
            ]
        if other:
            waves = PlaneWaves(missed_field(self.grid, self.depth, self.noise, surroundings=False))
            # Closer in, the field beside the scan stands mostly for the step that is now bridged.
            clear = max(z, self.grid.z + 2 * max(self.grid.steps))
            return [
                _norm(waves.other_field(z, x, y)),
                _norm(self._missed.other_field(clear, x, y)),
            ]
        if not self._waves.is_vector and math.isclose(z, self.grid.z):
            return [self.noise * math.sqrt(stacked(field).size)]
        doubts = [_norm(self._missed.field(z, x, y))]
        if self._waves.padding is not None:
            doubts.append(_distance(field, self._aperiodic.field(z, x, y)))
        return doubts


class SheetReconstruction(Reconstruction):
    """By a fitted sheet of equivalent sources."""

    def __init__(
        self,
        scan: Scan,
        *,
        source_z: float = 0.0,
        noise: float | None = None,
        progress: Progress = silent,
    ) -> None:
        super().__init__(scan, source_z, noise)
        self.fit = fit_sheet(scan, source_z, noise=self.noise, progress=progress)
        if isinstance(scan, PointScan):
            x, y = axes_of(scan)
            fitted = self.fit.sheet.field(scan.z, x, y)
            components = {name: fitted[name] for name in scan.components}
            scan = GridScan(scan.field, scan.frequency, x, y, scan.z, components)
        self.grid = scan

    def aperture(self) -> GridScan:
        sheet = self.fit.sheet
        currents = dict(
            zip(sheet.kind.directions, sheet.strengths / (2 * math.prod(sheet.pitch)), strict=True)
        )
        components: Plane = {}
        if "y" in currents:
            components["x"] = currents["y"]
        if "x" in currents:
            components["y"] = -currents["x"]
        return replace(self.grid, x=sheet.x, y=sheet.y, z=sheet.z, components=components)

    def field(self, z: float, x: Floats, y: Floats, *, other: bool = False) -> Plane:
        if z <= self.source_z:
            raise InputError(
                f"The height {z:g} m is not above the sources, at {self.source_z:g} m."
            )
        return _plane(self.fit.sheet, z, x, y, other)

    def resolution(self, z: float) -> float | None:
        if z >= self.grid.z:
            return None
        return math.pi / noise_cutoff(self.grid, self.fit.damping, self.grid.z - z)

    def _carried(self, grid: GridScan) -> PlaneWaves:
        return PlaneWaves(grid, cutoff=noise_cutoff(self.grid, self.fit.damping, self.depth))

    @cached_property
    def _missed(self) -> PlaneWaves:
        noise, share = _NOISE_KEPT * self.noise, _ALIASES_KEPT[len(self.grid.components)]
        return self._carried(
            missed_field(self.grid, self.depth, noise, surroundings=False, alias_share=share)
        )

    @cached_property
    def _missed_by_curl(self) -> PlaneWaves:
        """The sheet's gain over the FFT is at low wavenumbers, and a curl stresses high ones."""
        return self._carried(missed_field(self.grid, self.depth, self.noise, surroundings=False))

    @cached_property
    def _unexplained(self) -> float:
        """The misfit beyond noise and unfinished iterations: the data's or the model's error."""
        power = float(np.mean(np.abs(stacked(self.grid.components)) ** 2))
        return math.sqrt(max(self.fit.misfit**2 - self.noise**2 / power - _UNFINISHED**2, 0.0))

    @cached_property
    def _unseen(self) -> Sheet:
        """The sources that lie beside the scan, which it sees only from one side."""
        sheet, grid = self.fit.sheet, self.grid
        under = np.outer(
            (grid.y[0] <= sheet.y) & (sheet.y <= grid.y[-1]),
            (grid.x[0] <= sheet.x) & (sheet.x <= grid.x[-1]),
        )
        return replace(sheet, strengths=sheet.strengths * ~under)

    def _doubts(self, z: float, x: Floats, y: Floats, field: Plane, *, other: bool) -> list[float]:
        first, second = (_plane(draft, z, x, y, other) for draft in self.fit.drafts)
        early, late = _distance(first, second), _distance(second, field)
        doubts = [
            # Where the passes converge, what is left is less than their last change.
            late * min(1.0, math.sqrt(late / (early + 1e-300))),
            _norm(_plane(self._unseen, z, x, y, other)) if self._unseen.strengths.any() else 0.0,
        ]
        return doubts + [_norm(field) * share for share in self._shares(z, other)]

    def _shares(self, z: float, other: bool) -> list[float]:
        """Relative errors that are known over the scan, and stand for any other grid."""
        grid, curl = self.grid, other and self._missed.is_vector
        missed = _plane(self._missed_by_curl if curl else self._missed, z, grid.x, grid.y, curl)
        whole = self.field(z, grid.x, grid.y, other=curl)
        own = {name: whole[name] for name in missed}
        sizes = [_norm(missed), self._unexplained * _norm(own)]
        if z < grid.z:
            # Detail that the noise hides is lost to both methods, but differently.
            second = FftReconstruction(grid, source_z=self.source_z, noise=self.noise)
            sizes.append(_distance(own, second.field(z, grid.x, grid.y, other=curl)))
        # With no tangential pair to take the curl of, bound what it does to an error.
        gain = (
            max(1.0, math.pi / (wavenumber_of(grid.frequency) * (z - self.source_z)))
            if other and not curl
            else 1.0
        )
        return [gain * size / (_norm(own) or 1e-300) for size in sizes]


def axes_of(scan: Scan) -> tuple[Floats, Floats]:
    """A scan's own axes or, for scattered points, even ones over them at their mean spacing."""
    if isinstance(scan, GridScan):
        return scan.x, scan.y
    if lattice := scan.lattice(GRID_TOLERANCE):
        return lattice[0].values, lattice[1].values
    spacing = mean_spacing(scan)
    x, y = (
        np.linspace(v.min(), v.max(), max(4, round(np.ptp(v) / spacing))) for v in (scan.x, scan.y)
    )
    return x, y
