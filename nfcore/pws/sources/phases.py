"""Phases for measured magnitudes, by relaxed averaged alternating reflections (Luke's RAAR).

The readings must have the measured magnitudes, and must be the field of a sheet. Reflecting in
each set in turn, from several random starts, finds readings that lie nearly in both. The damping
falls as it goes, so coarse structure settles before fine.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft, linalg

from nfcore.arrays import Complexes, Floats
from nfcore.constants import wavenumber_of
from nfcore.planes import AXES
from nfcore.progress import Progress
from nfcore.pws.sources.convolution import Convolution
from nfcore.pws.sources.readings import Readings
from nfcore.pws.sources.sampling import sampling_of
from nfcore.pws.sources.sheet import Sheet, SourceKind

_MOST_READINGS, _MOST_MODES = 5200, 1400
_STARTS, _STEPS, _SETTLING_STEPS = 8, 200, 20
_RELAXATION = 0.9
_DAMPINGS = (3e-2, 1e-3)
"""The first and last, against the greatest eigenvalue."""
_MARGIN = 0.05
_DECAY_SEEN = 4.0


@dataclass(frozen=True)
class Solution:
    """A coarse sheet, and the relative L2 error of its magnitudes at the readings."""

    sheet: Sheet
    misfit: float


def find_phases(
    readings: Readings, kind: SourceKind, source_z: float, *, one_phase: bool, progress: Progress
) -> list[Solution]:
    """What each start arrives at, the best first. With ``one_phase`` everything is real."""
    random = np.random.default_rng(0)
    progress(0.0, "Finding the phases")
    sites = random.permutation(readings.sites.max() + 1)
    kept = sites[readings.sites] < sites.size * _MOST_READINGS / readings.size
    fields = _Fields(readings.only(kept), kind, source_z, one_phase)
    unit = math.sqrt(np.mean(np.abs(readings.values[kept]) ** 2))
    magnitudes = (np.abs(readings.values[kept]) / unit).astype(np.float32)

    def measured(values: Complexes) -> Complexes:
        return values * (magnitudes / (np.abs(values) + 1e-20))

    start = np.exp(2j * np.pi * random.random((_STARTS, magnitudes.size))).astype(np.complex64)
    values = measured(fields.nearest(measured(start.real if one_phase else start), 1.0))
    for step, damping in enumerate(np.geomspace(*_DAMPINGS, _STEPS).tolist()):
        progress(0.2 + 0.8 * step / _STEPS, "Finding the phases")
        matched = measured(values)
        reflected = fields.nearest(2 * matched - values, damping)
        values = _RELAXATION * (values + reflected - matched) + (1 - _RELAXATION) * matched
    for _ in range(_SETTLING_STEPS):
        values = fields.nearest(measured(values), _DAMPINGS[1])
    misfits = np.sqrt(np.mean((np.abs(values) - magnitudes) ** 2, axis=1))
    sheets = fields.sheets(unit * measured(values), _DAMPINGS[1])
    return [Solution(sheets[start], float(misfits[start])) for start in np.argsort(misfits)]


class _Fields:
    """The readings that a sheet's smoothest modes can give, as an orthonormal basis."""

    def __init__(self, readings: Readings, kind: SourceKind, source_z: float, real: bool) -> None:
        sampling, self._kind, self._z = sampling_of(readings, source_z), kind, source_z
        x, y = (
            line.sources[
                np.abs(line.sources - bounds.mean())
                <= (0.5 + _MARGIN) * np.ptp(bounds) + line.source_pitch / 2
            ]
            for line, bounds in zip((sampling.x, sampling.y), readings.bounds, strict=True)
        )
        self._model = Convolution(kind, x, y, source_z, sampling)
        wavenumbers = np.hypot.outer(
            *(np.pi * np.arange(1, a.size + 1) / np.ptp(a) for a in (y, x))
        )
        highest = math.hypot(
            1.2 * wavenumber_of(readings.frequency), _DECAY_SEEN / readings.height_above(source_z)
        )
        order = np.argsort(wavenumbers, axis=None)[: _MOST_MODES // kind.size]
        self._modes = order[
            wavenumbers.flat[order] <= max(highest, wavenumbers.flat[order[:40]].max())
        ]
        # A current is the slope of the dipoles that stand for it.
        self._weights = (wavenumbers.min() / wavenumbers.flat[self._modes]) ** (
            kind.directions == ("z",)
        )
        count = kind.size * self._modes.size
        matrix = np.array(
            [self._model.forward(self._strengths(unit)) for unit in np.eye(count, dtype=np.float32)]
        )
        matrix = np.ascontiguousarray(matrix.real) if real else matrix
        powers, vectors = linalg.eigh(matrix @ matrix.conj().T, driver="evd")
        kept = powers > 0.1 * _DAMPINGS[1] * powers[-1]
        self._powers = powers[kept] / powers[-1]
        self._to_modes = vectors[:, kept].conj().T / np.sqrt(powers[kept, None])
        self._basis = self._to_modes @ matrix

    def nearest(self, values: Complexes, damping: float) -> Complexes:
        """Tikhonov's projection of rows of readings."""
        return self._shares(values, damping) @ self._basis

    def sheets(self, values: Complexes, damping: float) -> list[Sheet]:
        x, y, gains = self._model.x, self._model.y, self._model.gains[:, None, None]
        return [
            Sheet(self._kind, x, y, self._z, self._strengths(modes) / gains, AXES)
            for modes in self._shares(values, damping) @ self._to_modes
        ]

    def _shares(self, values: Complexes, damping: float) -> Complexes:
        shares = (self._basis @ values.conj().T).conj().T
        return shares * (self._powers / (self._powers + damping))

    def _strengths(self, modes: Complexes | Floats) -> Complexes:
        spectra = np.zeros((self._kind.size, self._model.y.size, self._model.x.size), modes.dtype)
        spectra.reshape(len(spectra), -1)[:, self._modes] = (
            modes.reshape(len(spectra), -1) * self._weights
        )
        return fft.idstn(spectra, axes=(1, 2), norm="ortho").astype(np.complex64)
