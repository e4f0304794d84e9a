"""What real attenuators and phase shifters make of a design."""

import math
from dataclasses import dataclass

import numpy as np

from nfcore.arrays import Complexes, Floats, to_db
from nfcore.etc.crests import Survey
from nfcore.etc.design import Design, toleranced_zones
from nfcore.progress import Progress, silent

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
        wanted = np.angle(weights, deg=True) % 360
        phases = _rounded(wanted, self.phase_step_deg)
        # A shifter counts up from 0°. A step that does not divide 360° leaves a last, shorter gap.
        phases = np.where(360 - wanted <= np.abs(phases - wanted), 0.0, phases)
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
    """The worst sidelobe and coverage floor, over the tolerances, of many arrays of one design."""
    built = hardware.build(design.weights, trials, seed).astype(np.complex64)
    stride, zones = max(1, _ENTRIES_PER_CHUNK // max(built.shape)), toleranced_zones(design.site)
    planes = Survey(design.lighting, design.site.tolerances, zones, _POINTS_PER_LOBE).planes
    worst = {zone: np.full(trials, -np.inf) for zone in zones}
    for number, (condition, regions) in enumerate(planes.items()):
        lighting = design.lighting.under(condition)
        for zone, region in regions.items():
            points = np.hstack([region.mesh.directions[:, region.mask], region.edge])
            for start in range(0, points.shape[1], stride):
                done = number + zone.outside * start / points.shape[1]
                progress(done / len(planes), "Building arrays with errors")
                waves = lighting.waves(points[:, start : start + stride]).astype(np.complex64)
                worst[zone] = np.maximum(
                    worst[zone], (zone.sign * np.abs(waves @ built)).max(axis=0)
                )
    reference = np.abs(design.lighting.waves(design.reference[:, None]) @ built)[0]
    floor, sidelobe = (to_db(np.maximum(np.abs(worst[z]) / reference, 1e-15)) for z in zones)
    return Trials(sidelobe, floor)


def _rounded(values: Floats, step: float) -> Floats:
    return step * np.round(values / step) if step > 1e-9 else values
