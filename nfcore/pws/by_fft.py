"""Reconstruction by the plane wave spectrum."""

import math
from functools import cached_property

import numpy as np

from nfcore.arrays import Floats
from nfcore.constants import wavelength_of, wavenumber_of
from nfcore.errors import InputError, Notice
from nfcore.planes import GridScan, Plane, stacked
from nfcore.pws.decay import decay_of
from nfcore.pws.doubt import Missed
from nfcore.pws.mistakes import mistakes_in
from nfcore.pws.noise import noise_cutoff
from nfcore.pws.reconstruction import Reconstruction, norm_of
from nfcore.pws.spectrum import PlaneWaves


def _distance(one: Plane, other: Plane) -> float:
    return float(np.linalg.norm(stacked(one) - stacked(other)))


def _plane(model: PlaneWaves, z: float, x: Floats, y: Floats, other: bool) -> Plane:
    return model.other_field(z, x, y) if other else model.field(z, x, y)


class FftReconstruction(Reconstruction):
    """See ``PlaneWaves`` for ``padding``."""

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
        self._decay = decay_of(scan, source_z)
        if noise is None and self._decay.uneven_noise:
            self.noise = self._decay.uneven_noise

    def mistakes(self) -> list[Notice]:
        """What ``find_mistakes`` says of the scan."""
        return mistakes_in(self.grid, self.source_z, self._decay)

    @property
    def depth(self) -> float:
        """As stated, unless the scan shows the source to be elsewhere."""
        return self._decay.other_depth or super().depth

    def aperture(self) -> GridScan:
        return self.grid

    def aperture_errors(self) -> list[GridScan]:
        return [self._missed.whole(from_dipoles=True)]

    @property
    def least_cosine(self) -> float:
        """Nearer to grazing, the first Fresnel zone of a ray is longer than the scan."""
        width = min(np.ptp(self.grid.x), np.ptp(self.grid.y))
        return math.sqrt(wavelength_of(self.grid.frequency) / width)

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
    def _missed(self) -> Missed:
        return Missed(self.grid, self.depth, self.noise)

    @cached_property
    def _missed_waves(self) -> PlaneWaves:
        return PlaneWaves(self._missed.whole())

    @cached_property
    def _missed_when_bridged(self) -> tuple[GridScan, PlaneWaves]:
        return self._missed.within(), PlaneWaves(self._missed.beside(bridged=True))

    @cached_property
    def _aperiodic(self) -> PlaneWaves:
        return PlaneWaves(self.grid)

    def field(self, z: float, x: Floats, y: Floats, *, other: bool = False) -> Plane:
        cutoff = self._cutoff(z)
        if cutoff is None and not other:
            return _plane(self._waves, z, x, y, other)
        self._waves.check_within(x, y)
        # A curl, or going down, would amplify the step at the scan's edge, so it is continued.
        return _plane(PlaneWaves(self._missed.wide, cutoff=cutoff), z, x, y, other)

    def _doubt(self, z: float, x: Floats, y: Floats, field: Plane, *, other: bool) -> float:
        return math.hypot(*self._doubts(z, x, y, field, other=other))

    def _doubts(self, z: float, x: Floats, y: Floats, field: Plane, *, other: bool) -> list[float]:
        """The norms of the independent parts of the error."""
        cutoff = self._cutoff(z)
        if cutoff is not None or other:
            within, beside = self._missed_when_bridged
            doubts = [
                norm_of(_plane(PlaneWaves(within, cutoff=cutoff), z, x, y, other)),
                norm_of(_plane(beside, self.grid.z + abs(z - self.grid.z), x, y, other)),
            ]
            if cutoff is not None:
                coarser = max(0.85 * cutoff, wavenumber_of(self.grid.frequency))
                blurred = _plane(PlaneWaves(self._missed.wide, cutoff=coarser), z, x, y, other)
                doubts.append(2 * _distance(field, blurred))
            return doubts
        if not self._waves.is_vector and math.isclose(z, self.grid.z):
            return [self.noise * math.sqrt(stacked(field).size)]
        doubts = [norm_of(self._missed_waves.field(z, x, y))]
        if self._waves.padding is not None:
            doubts.append(_distance(field, self._aperiodic.field(z, x, y)))
        return doubts
