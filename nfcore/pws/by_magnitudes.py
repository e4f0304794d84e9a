"""Reconstruction from magnitudes alone, where they determine the field.

A small misfit proves nothing here, since many fields share the magnitudes on a plane. Two things
can settle the phases. Close to a source, currents that are closed and all in one phase leave only
signs to find, and three components or two planes overdetermine those. Farther out, two planes
that lie well apart show which way the waves run.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np

from nfcore.arrays import Floats
from nfcore.constants import wavelength_of, wavenumber_of
from nfcore.errors import InputError
from nfcore.planes import Scan, magnitudes_of, stacked
from nfcore.progress import Progress, portion
from nfcore.pws.by_sources import SheetReconstruction
from nfcore.pws.noise import least_noise_of
from nfcore.pws.sources.convolution import readings_of
from nfcore.pws.sources.fitting import Fit, fit_readings, kind_for
from nfcore.pws.sources.phases import Solution, find_phases
from nfcore.pws.sources.readings import Readings
from nfcore.pws.sources.sampling import sampling_of
from nfcore.pws.sources.sheet import SourceKind, fields_of

_HIGHEST_FOR_ONE_PHASE_WL = 0.06
_LEAST_SEPARATION_WL = 0.5
_WORST_MISFIT = 0.12
_AS_GOOD = 1.3
_COARSE_SHARE, _TRAVELLING_SHARE = 1 / 3, 1 / 8


class MagnitudeReconstruction(SheetReconstruction):
    """The scans' phases are ignored. Errors are those of the components' magnitudes.

    The field that it returns is right only up to a constant phase and a conjugation. Scans that
    cannot determine it raise an ``InputError`` with the code ``undetermined``.
    """

    UNDETERMINED: ClassVar[float] = 0.15
    """From this estimated error on, a wholly different field may fit as well."""

    advice: str
    """The scan that would settle the field."""
    one_phase: bool
    """Whether the currents were taken as closed and in one phase."""

    def _fitted(
        self, scan: Scan, more_scans: Sequence[Scan], noise: float | None, progress: Progress
    ) -> Fit:
        scans = [magnitudes_of(each) for each in (scan, *more_scans)]
        readings = Readings.of(scans)
        self.advice = _advice(readings, self.source_z)
        guess = least_noise_of(scans) if noise is None else noise
        self._solutions = self._solve(readings, guess, portion(progress, 0.0, 0.6))
        coarse = readings_of(self._solutions[0].sheet, sampling_of(readings, self.source_z))
        phases = np.exp(1j * np.angle(coarse))
        if self.one_phase:
            phases = np.sign(phases.real) + 0j
        return fit_readings(
            replace(readings, values=readings.values * phases),
            self.source_z,
            guess,
            noise_known=noise is not None,
            signs_open=self.one_phase,
            progress=portion(progress, 0.6, 1.0),
        )

    def _solve(self, readings: Readings, noise: float, progress: Progress) -> list[Solution]:
        """The solutions that are about as good as the best."""
        heights = [
            readings.points[2, readings.planes == plane].mean()
            for plane in np.unique(readings.planes)
        ]
        wavelength = wavelength_of(readings.frequency)
        close = readings.height_above(self.source_z) < _HIGHEST_FOR_ONE_PHASE_WL * wavelength
        self.one_phase = bool(np.ptp(heights) < _LEAST_SEPARATION_WL * wavelength)
        if self.one_phase and not (close and (len(heights) > 1 or len(readings.components) == 3)):
            raise InputError(
                f"These magnitudes do not determine the field at other heights. {self.advice}",
                code="undetermined",
            )
        closed = SourceKind(readings.field, readings.frequency, ("z",))
        kind = closed if self.one_phase else replace(kind_for(readings), duals=())
        solutions = find_phases(
            readings, kind, self.source_z, one_phase=self.one_phase, progress=progress
        )
        best, rms = solutions[0].misfit, math.sqrt(np.mean(np.abs(readings.values) ** 2))
        if best > math.hypot(_WORST_MISFIT, noise / rms):
            sources = "closed currents of one phase" if self.one_phase else "sources"
            raise InputError(
                f"No {sources} were found that have these magnitudes; the best miss them by "
                f"{best:.0%}. {self.advice}",
                code="undetermined",
            )
        return [solution for solution in solutions if solution.misfit <= _AS_GOOD * best]

    def uncertainty(self, z: float, x: Floats, y: Floats, *, other: bool = False) -> Floats:
        variance = super().uncertainty(z, x, y, other=other) ** 2
        ours = np.abs(stacked(self.field(z, x, y, other=other)))
        # The solutions that other starts found are as probable as ours.
        kept = [axis in self.fit.sheet.components or other for axis in "xyz"]
        sheets = [solution.sheet for solution in self._solutions]
        rivals = np.abs(list(fields_of(sheets, z, x, y, other=other)))[:, kept]
        variance += np.mean(np.sum((rivals - rivals[0]) ** 2, axis=1), axis=0)
        # The coarse sheet is the worse, but where it strays far, its phases may have been wrong.
        variance += _COARSE_SHARE**2 * np.sum((rivals[0] - ours) ** 2, axis=0)
        if self.one_phase:
            # A wave that travels along the currents hardly shows in the magnitudes close to them.
            turn = wavenumber_of(self.grid.frequency) * (z - self.source_z)
            variance += min(_TRAVELLING_SHARE * turn**2, 1) ** 2 * np.sum(ours**2, axis=0)
        return np.sqrt(variance)


def _advice(readings: Readings, source_z: float) -> str:
    """The scan that would settle the field."""
    wavelength, height = wavelength_of(readings.frequency), readings.height_above(source_z)
    lowest, planes = source_z + height, readings.planes.max() + 1
    if height >= _HIGHEST_FOR_ONE_PHASE_WL * wavelength:
        above = max(readings.points[2].max() + wavelength, lowest + height)
        return f"Add a plane at z = {above:.3g} m or higher to more_scans, or scan with phase."
    if len(readings.components) < 3 and planes == 1:
        missing = " and ".join(
            readings.field + axis for axis in "xyz" if axis not in readings.components
        )
        return (
            f"For a coil, add {missing} on this plane, or a plane at z = {lowest + height:.3g} m, "
            "to more_scans. Other sources need a scan with phase."
        )
    return "Scan with phase, against a fixed reference probe if the source is not yours to drive."
