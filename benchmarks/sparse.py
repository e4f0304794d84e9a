"""Scans with few points or no phase: ``python -m benchmarks.sparse``."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import typer

from benchmarks.accuracy import nec_cases, public_cases
from benchmarks.scenes import scene, with_noise
from nfcore import InputError, pws, set_thread_count
from nfcore.arrays import Ints
from nfcore.constants import wavelength_of
from nfcore.planes import GridScan, PointScan, magnitudes_of

_COARSE_SIDE, _ROUNDS = 6, 4


def nec_sets() -> dict[str, tuple[GridScan, GridScan]]:
    """A scan and the next plane."""
    cases = {case.name: case for case in nec_cases()}
    loop = cases["turned-loop, 10 to 10 mm"].reference, cases["turned-loop, 10 to 50 mm"].reference
    others = cases["loop_915MHz, 20 to 40 mm"], cases["steered-dipoles, 200 to 400 mm"]
    return {"turned-loop": loop} | {c.name.split(",")[0]: (c.scan, c.reference) for c in others}


def _errors(model: pws.Reconstruction, truth: GridScan) -> tuple[float, float]:
    magnitudes = isinstance(model, pws.MagnitudeReconstruction)
    plane = model.field(truth.z, truth.x, truth.y)
    error = pws.compare(model, truth, magnitude_only=magnitudes).error
    return error, model.estimated_error(truth.z, truth.x, truth.y, plane)


def part_of(scan: GridScan, taken: Ints) -> PointScan:
    whole = scan.as_points()
    components = {axis: values[taken] for axis, values in whole.components.items()}
    return replace(whole, x=whole.x[taken], y=whole.y[taken], components=components)


def adaptive_errors(scan: GridScan, truth: GridScan) -> list[tuple[int, float, float]]:
    """The points, error and estimate of each round, from a coarse grid to a tenth of the scan."""
    rows, columns = (
        np.linspace(0, count - 1, _COARSE_SIDE).round().astype(int) for count in scan.shape
    )
    taken, found = (rows[:, None] * scan.x.size + columns).ravel(), []
    for left in range(_ROUNDS, -1, -1):
        measured = part_of(scan, taken)
        model = pws.SheetReconstruction(measured)
        found.append((taken.size, *_errors(model, truth)))
        if left:
            count = (scan.x.size * scan.y.size // 10 - taken.size) // left
            x, y = pws.next_points(model, measured.points[:2], scan.x, scan.y, count)
            taken = np.append(taken, scan.y.searchsorted(y) * scan.x.size + scan.x.searchsorted(x))
    return found


def magnitude_errors(scans: Sequence[GridScan], truth: GridScan) -> tuple[float, float] | None:
    """The error and its estimate, unless the scans are refused as undetermined."""
    first, *more = map(magnitudes_of, scans)
    try:
        return _errors(pws.MagnitudeReconstruction(first, more_scans=more), truth)
    except InputError as error:
        if error.code != "undetermined":
            raise
        return None


def _magnitude_scene(seed: int, index: int) -> tuple[list[GridScan], GridScan]:
    """Two planes or, in half of the scenes close to their source, three components on one."""
    case, random = scene(seed, index), np.random.default_rng([seed, index, 1])
    scan, wavelength = case.scan, wavelength_of(case.scan.frequency)
    close = scan.z < 0.06 * wavelength
    second = 2 * scan.z if close else scan.z + max(scan.z, wavelength)

    def plane(z: float, axes: str, noise: float = case.noise) -> GridScan:
        return with_noise(case.antenna.scan(scan.field, scan.x, scan.y, z, axes), noise, random)

    alone = close and random.random() < 0.5
    scans = [plane(scan.z, "xyz")] if alone else [scan, plane(second, "".join(scan.components))]
    return scans, plane(2 * second, "xyz", 0.0)


def points(scans: Path | None = None) -> None:
    """Chosen points. --scans is the folder of the public sets."""
    sets = nec_sets()
    for case in public_cases(scans) if scans else ():
        if case.name in ("microstrip, 5 to 10 mm", "patch array, 6.6 to 26.6 mm"):
            sets[case.name] = case.scan, case.reference
    for name, planes in sets.items():
        rounds = (f"{n}: {e:.2%} ({estimate:.2%})" for n, e, estimate in adaptive_errors(*planes))
        print(f"{name}, error (estimate) at", ", ".join(rounds), flush=True)


def magnitudes(seed: int = 2026, count: int = 60) -> None:
    """Generated scenes with no phase. Seed 1 served for development."""
    outcomes = Counter[str]()
    for index in range(count):
        found = magnitude_errors(*_magnitude_scene(seed, index))
        error, estimate = found or (0.0, 0.0)
        outcome = "within a factor of three"
        if found is None or estimate > pws.MagnitudeReconstruction.UNDETERMINED:
            outcome = "undetermined"
        elif not 1 / 3 <= estimate / error <= 3:
            outcome = "too hopeful" if error > estimate else "too gloomy"
        outcomes[outcome] += 1
        print(f"{index}: {outcome}" + f", {error:.2%} ({estimate:.2%})" * bool(found), flush=True)
    print(dict(outcomes))


if __name__ == "__main__":
    set_thread_count(1)
    app = typer.Typer()
    for command in (points, magnitudes):
        app.command()(command)
    app()
