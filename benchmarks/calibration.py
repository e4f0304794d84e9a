"""Error estimates against generated scenes' true errors: ``python -m benchmarks.calibration``."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
import typer

from benchmarks.scenes import Scene, scene
from nfcore import pws, set_thread_count
from nfcore.arrays import to_db
from nfcore.constants import wavelength_of
from nfcore.planes import GridScan, stacked

METHODS: dict[str, Callable[[GridScan], pws.Reconstruction]] = {
    "fft": pws.FftReconstruction,
    "sources": pws.SheetReconstruction,
}
HEIGHTS = (0.6, 1.0, 2.0, 4.0)
"""Of the planes, in heights of the scan."""
_THETA, _PHI = np.radians(np.arange(0, 90, 2.0)), np.radians(np.arange(0, 360, 15.0))[:, None]


@dataclass
class Tally:
    """Pairs of a true error and its estimate."""

    planes: list[tuple[float, float]] = field(default_factory=list)
    other_field: list[tuple[float, float]] = field(default_factory=list)
    directivities_db: list[tuple[float, float]] = field(default_factory=list)
    valid_directions_db: list[float] = field(default_factory=list)
    """The error of each direction that is marked valid and lies above -10 dB."""
    false_alarms: list[str] = field(default_factory=list)

    def add(self, case: Scene, model: pws.Reconstruction) -> None:
        scan = case.scan
        self.planes += [_errors(case, model, share * scan.z, other=False) for share in HEIGHTS]
        self.other_field += [_errors(case, model, share * scan.z, other=True) for share in (1, 2)]
        self.false_alarms += [notice.code for notice in pws.find_mistakes(scan, 0.0)]
        if np.ptp(scan.x) > wavelength_of(scan.frequency):
            self._add_far_field(case, model)

    def _add_far_field(self, case: Scene, model: pws.Reconstruction) -> None:
        trust, truth = pws.FarTrust.of(model), case.antenna.far_volts(_THETA, _PHI)
        error = 10 * math.log10(trust.far.directivity) - case.antenna.directivity_dbi
        self.directivities_db.append((abs(error), trust.directivity_error_db))
        volts = np.linalg.norm(trust.far.pattern(_THETA, _PHI), axis=0)
        judged = trust.holds(_THETA, _PHI) & (truth > truth.max() / math.sqrt(10))
        self.valid_directions_db += np.abs(to_db(volts / truth))[judged].tolist()


def _errors(
    case: Scene, model: pws.Reconstruction, z: float, *, other: bool
) -> tuple[float, float]:
    x, y, truth = case.scan.x, case.scan.y, case.truth(z, other=other)
    plane = model.field(z, x, y, other=other)
    # Where a plane is mostly error, the estimate is of the error against that plane.
    size = np.linalg.norm(stacked(plane) if other else truth)
    error = float(np.linalg.norm(stacked(plane) - truth) / size)
    return error, model.estimated_error(z, x, y, plane, other=other)


def tally(method: str, scenes: Iterable[Scene]) -> Tally:
    found = Tally()
    for case in scenes:
        found.add(case, METHODS[method](case.scan))
    return found


def shares(pairs: list[tuple[float, float]]) -> tuple[float, float]:
    """Of errors within a factor of three of their estimate, and of those over three times it."""
    errors, estimates = np.transpose(pairs)
    hopeful, gloomy = np.mean(errors > 3 * estimates), np.mean(estimates > 3 * errors)
    return float(1 - hopeful - gloomy), float(hopeful)


def report(method: str, found: Tally) -> None:
    for name, pairs in (("planes", found.planes), ("planes of the other field", found.other_field)):
        within, hopeful = shares(pairs)
        print(
            f"{method}: of {len(pairs)} {name}, {within:.1%} are within a factor of three and "
            f"{hopeful:.1%} worse; the median error is {np.median(pairs, axis=0)[0]:.2%}"
        )
    errors, figures = np.transpose(found.directivities_db)
    quiet, wrong = figures <= pws.FarTrust.NOTABLE_DB, np.array(found.valid_directions_db) > 1
    print(
        f"{method}: of {errors.size} directivities, {quiet.sum()} have no warning, and the worst "
        f"is {errors[quiet].max(initial=0):.2f} dB off; {wrong.sum()} of {wrong.size} valid "
        f"directions are over 1 dB off, at worst {max(found.valid_directions_db, default=0):.2f} dB"
    )
    print(f"{method}: mistakes named wrongly: {found.false_alarms or 'none'}")


def main(method: str, seed: int = 2026, count: int = 200) -> None:
    """METHOD is fft or sources. Seed 1 served for development."""
    set_thread_count(1)
    report(method, tally(method, (scene(seed, index) for index in range(count))))


if __name__ == "__main__":
    typer.run(main)
