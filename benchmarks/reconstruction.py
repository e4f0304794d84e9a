"""The two reconstruction methods beside bare FFTs and a dense solve."""

import numpy as np
from scipy import fft

from benchmarks.accuracy import nec_cases
from benchmarks.harness import Comparison, Row, measure, require
from nfcore import loops, pws, thread_count
from nfcore.arrays import Complexes
from nfcore.constants import wavenumber_of
from nfcore.kernels import dipole_curl_field, grid_points
from nfcore.planes import stacked
from nfcore.pws.transfer import aperiodic_lattice

FREQUENCY = 13.56e6
LOOP = loops.Loop(loops.rectangle(0.166, 0.094), 0.001, center=(0.013, -0.021, 0), rotation=0.4)


def loop_scan(count: int, half_width: float = 0.2) -> pws.GridScan:
    axis = np.linspace(-half_width, half_width, count)
    hx, hy, _ = LOOP.field(grid_points(axis, axis, 0.01), FREQUENCY)[:, 0]
    return pws.GridScan("H", FREQUENCY, axis, axis, 0.01, {"x": hx, "y": hy})


def _error(values: Complexes, reference: Complexes) -> float:
    return float(np.linalg.norm(values - reference) / np.linalg.norm(reference))


def plane_waves() -> Comparison:
    """The peer is 2 forward and 60 inverse transforms of the padded size, and nothing else."""
    scan, heights = loop_scan(512, 0.5), np.linspace(0.01, 0.105, 20)
    shape = aperiodic_lattice(scan.shape, scan.steps, wavenumber_of(FREQUENCY)).shape

    def carry() -> Complexes:
        waves = pws.PlaneWaves(scan)
        for z in heights:
            plane = waves.field(z)
        return stacked(plane)

    def bare() -> None:
        spectra = [
            fft.fft2(part, shape, workers=thread_count()) for part in scan.components.values()
        ]
        for index in range(3 * heights.size):
            fft.ifft2(spectra[index % 2], workers=thread_count())

    ours, peer = measure(carry), measure(bare)
    error = _error(
        ours.value, LOOP.field(grid_points(scan.x, scan.y, heights[-1]), FREQUENCY)[:, 0]
    )
    require(error < 1e-3, f"error {error:.1e} against the loop's own field")
    return Comparison(ours, peer, f"{error:.0e}")


def _dense_field(scan: pws.GridScan, z: float) -> Complexes:
    """A sheet 24 cm wide at 0.7 of the step, by SVD, with the damping chosen by cross-validation.

    It is told the sheet's extent, and solves both components with one matrix.
    """
    k, nodes = wavenumber_of(scan.frequency), 0.007 * np.arange(-17, 18)
    sources, points = grid_points(nodes, nodes, 0).reshape(3, -1), scan.as_points()
    r = np.sqrt(
        (points.x[:, None] - sources[0]) ** 2 + (points.y[:, None] - sources[1]) ** 2 + scan.z**2
    )
    left, values, right = np.linalg.svd(
        scan.z * (1 + 1j * k * r) * np.exp(-1j * k * r) / (4 * np.pi * r**3), full_matrices=False
    )
    data = np.column_stack([-points.components["y"], points.components["x"]])
    projected = left.conj().T @ data
    dampings = values[0] * np.geomspace(1e-6, 1e-1, 30)[:, None]
    kept = values**2 / (values**2 + dampings**2)
    power = np.sum(np.abs(projected) ** 2, axis=1)
    residuals = (1 - kept) ** 2 @ power + np.sum(np.abs(data) ** 2) - power.sum()
    best = kept[np.argmin(residuals / (len(data) - kept.sum(axis=1)) ** 2)]
    currents = right.conj().T @ (projected * (best / values)[:, None])
    moments = np.vstack([currents.T, np.zeros(len(currents))])
    return dipole_curl_field(grid_points(scan.x, scan.y, z), sources, moments, k)[:, 0]


def equivalent_sources() -> Comparison:
    case = next(case for case in nec_cases() if case.name == "turned-loop, 10 to 50 mm")
    scan, truth = case.scan, stacked(case.reference.components)

    def fit() -> Complexes:
        return stacked(pws.fit_sheet(scan).sheet.field(0.05, scan.x, scan.y))

    ours, peer = measure(fit), measure(lambda: _dense_field(scan, 0.05), repeats=2)
    errors = [_error(measurement.value, truth) for measurement in (ours, peer)]
    require(max(errors) < 1e-3, f"errors {errors} against NEC-2")
    return Comparison(ours, peer, "errors {:.2%} and {:.2%}".format(*errors))


ROWS = [
    Row("pws", "PWS, 512 × 512 to 20 heights", "bare scipy.fft calls", 1 / 1.5, plane_waves),
    Row("sources", "Equivalent sources, 41 × 41", "dense SVD solve", 5, equivalent_sources),
]
