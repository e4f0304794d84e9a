"""What real attenuators and phase shifters make of a design."""

import math
from dataclasses import dataclass

import numpy as np

from nfcore.arrays import Complexes, Floats, to_db
from nfcore.etc.design import Design
from nfcore.progress import Progress, silent
from nfcore.road.survey import Mesh, Region

_POINTS_PER_LOBE = 7
_ENTRIES_PER_CHUNK = 1_000_000


@dataclass(frozen=True)
class Hardware:
    """Rms errors, independent from element to element, and control steps; 0 means none."""

    amplitude_error_db: float = 0.0
    phase_error_deg: float = 0.0
    attenuator_step_db: float = 0.0
    phase_step_deg: float = 0.0

    def settings(self, weights: Complexes) -> Complexes:
        """The nearest weights that can be set, counting attenuation from the strongest element."""
        strongest = np.abs(weights).max()
        levels = _rounded(np.maximum(to_db(weights / strongest), -300), self.attenuator_step_db)
        phases = _rounded(np.angle(weights, deg=True), self.phase_step_deg)
        return strongest * 10 ** (levels / 20) * np.exp(1j * np.radians(phases))

    def build(self, weights: Complexes, trials: int, seed: int) -> Complexes:
        """The weights of ``trials`` arrays as built, ``[element, trial]``."""
        amplitude, phase = np.random.default_rng(seed).normal(size=(2, weights.size, trials))
        errors = 10 ** (self.amplitude_error_db * amplitude / 20)
        turns = np.exp(1j * math.radians(self.phase_error_deg) * phase)
        return self.settings(weights)[:, None] * errors * turns


@dataclass(frozen=True)
class Trials:
    """Each built array's levels in dB, against its own level in the reference direction."""

    sidelobe_db: Floats
    floor_db: Floats


def monte_carlo(
    design: Design,
    hardware: Hardware,
    *,
    trials: int = 400,
    seed: int = 0,
    progress: Progress = silent,
) -> Trials:
    """The worst sidelobe and the coverage floor of many arrays built to one design."""
    site = design.site
    built = hardware.build(design.weights, trials, seed).astype(np.complex64)
    mesh = Mesh.resolving(site.mount, site.element, design.positions, _POINTS_PER_LOBE)
    stride = max(1, _ENTRIES_PER_CHUNK // max(built.shape))

    def amplitudes(directions: Floats) -> Floats:
        phases = (2 * np.pi * site.mount.cosines(directions)[:2].T @ design.positions).astype("f")
        steering = np.cos(phases) + 1j * np.sin(phases)
        return site.envelope(directions)[:, None] * np.abs(steering @ built)

    def worst(region: Region, extreme: np.ufunc, share: float) -> Floats:
        points = np.hstack([mesh.directions[:, region.mask], region.edge])
        found = []
        for start in range(0, points.shape[1], stride):
            progress(share * start / points.shape[1], "Building arrays with errors")
            found.append(extreme.reduce(amplitudes(points[:, start : start + stride])))
        return to_db(np.maximum(extreme.reduce(found) / reference, 1e-15))

    reference = amplitudes(design.reference[:, None])[0]
    floor = worst(Region(mesh, site.covered), np.minimum, 0.0)
    return Trials(worst(Region(mesh, site.guard, outside=True), np.maximum, 1.0), floor)


def _rounded(values: Floats, step: float) -> Floats:
    return step * np.round(values / step) if step > 1e-9 else values
