"""The two reconstruction methods beside bare FFTs and the first release."""

from functools import partial

import numpy as np
from scipy import fft

from benchmarks.harness import Comparison, Row, measure, measure_by_turns, require
from benchmarks.released import FIRST_RELEASE, ROOT, first_release, in_turns
from benchmarks.sparse import part_of
from nfcore import loops, pws, thread_count
from nfcore.arrays import Complexes, Ints
from nfcore.constants import wavenumber_of
from nfcore.kernels import grid_points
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

    ours, peer = measure_by_turns(carry, bare, rounds=5)
    error = _error(
        ours.value, LOOP.field(grid_points(scan.x, scan.y, heights[-1]), FREQUENCY)[:, 0]
    )
    require(error < 1e-3, f"error {error:.1e} against the loop's own field")
    return Comparison(ours, peer, f"{error:.0e}")


_FIT = """
import numpy as np
from nfcore import loops, pws
from nfcore.kernels import grid_points
loop = loops.Loop(loops.rectangle(0.166, 0.094), 0.001, center=(0.013, -0.021, 0), rotation=0.4)
axis = np.linspace(-0.2, 0.2, {count})
near, far = loop.field(grid_points(axis, axis, [0.01, 0.05]), 13.56e6).swapaxes(0, 1)
scan = pws.GridScan("H", 13.56e6, axis, axis, 0.01, dict(x=near[0], y=near[1]))
def work():
    model = pws.SheetReconstruction(scan)
    plane = model.field(0.05, axis, axis)
    model.estimated_error(0.05, axis, axis, plane)
    return np.linalg.norm([plane[name] for name in "xyz"] - far) / np.linalg.norm(far)
"""


def equivalent_sources(count: int) -> Comparison:
    """A fit, one plane and its error estimate."""
    program = _FIT.format(count=count)
    with first_release() as released:
        ours, peer = in_turns((ROOT, program), (released, program), rounds=3 + 160 // count)
    require(max(ours.value, peer.value) < 2e-3, f"errors {ours.value:.2%} and {peer.value:.2%}")
    return Comparison(ours, peer, f"errors {ours.value:.3%} and {peer.value:.3%}")


def round_of_next_points() -> Comparison:
    """A fit of 200 chosen points with the choice of 30 more, beside a fit of all 1,681."""
    scan = loop_scan(41)
    taken = np.arange(41**2).reshape(41, 41)[::8, ::8].ravel()

    def choose(count: int) -> Ints:
        measured = part_of(scan, taken)
        x, y = pws.next_points(
            pws.SheetReconstruction(measured), measured.points[:2], scan.x, scan.y, count
        )
        return scan.y.searchsorted(y) * 41 + scan.x.searchsorted(x)

    while taken.size < 200:
        taken = np.append(taken, choose(41))
    ours, peer = (
        measure(lambda: choose(30), repeats=3),
        measure(lambda: pws.SheetReconstruction(scan), repeats=3),
    )
    require(np.union1d(taken, ours.value).size == 230, "a point was chosen twice")
    return Comparison(ours, peer, "30 new points")


ROWS = [
    Row("pws", "PWS, 512 × 512 to 20 heights", "bare scipy.fft calls", 1 / 1.3, plane_waves),
    *(
        Row(
            f"sources-{count}",
            f"Equivalent sources, {count} × {count}",
            f"release {FIRST_RELEASE}",
            1 / 4,
            partial(equivalent_sources, count),
        )
        for count in (41, 201)
    ),
    Row("next-points", "Next points, at 200 samples", "a fit of 41 × 41", 1, round_of_next_points),
]
