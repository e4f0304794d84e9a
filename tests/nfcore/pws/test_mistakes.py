from dataclasses import replace

import numpy as np
import pytest

from benchmarks.accuracy import nec_cases
from benchmarks.scenes import Antenna
from nfcore import loops, pws
from nfcore.kernels import grid_points
from nfcore.planes import stacked
from nfcore.scans import read_scan
from tests import nec
from tests.nec import relative_error

NODES = grid_points(*[0.015 * np.arange(-3.5, 4)] * 2, 0).reshape(3, -1)
SLOTS = np.outer([0, 1, 0], np.exp(-60j * NODES[0]))
APERTURE = Antenna(1e10, NODES, 0 * SLOTS, SLOTS)
AXIS = 0.012 * np.arange(-20, 21)


def codes(scan, source_z=0.0):
    return [notice.code for notice in pws.find_mistakes(scan, source_z)]


def conjugated(scan):
    return replace(scan, components={axis: part.conj() for axis, part in scan.components.items()})


def test_no_mistake_is_found_in_a_sound_scan():
    scans = [APERTURE.scan("E", AXIS, AXIS, 0.09), *(case.reference for case in nec_cases())]
    assert [codes(scan) for scan in scans] == [[]] * len(scans)


def test_the_other_time_convention_is_named_where_waves_show_it():
    assert codes(conjugated(APERTURE.scan("E", AXIS, AXIS, 0.09))) == ["time_convention_suspect"]
    assert codes(conjugated(nec.scan("turned-loop", 0.01))) == []


def test_no_plane_of_the_measured_horn_is_taken_for_the_other_convention(public_scans):
    for path in sorted(public_scans.glob("scanner_robot_vna/X-band_Plane_*.txt")):
        scan = read_scan(path.read_bytes())
        for plane in scan.planes[::3]:
            grid = scan.plane(frequency=plane.frequency).as_grid()
            assert "time_convention_suspect" not in codes(grid)


@pytest.mark.parametrize(
    "scan", [nec.scan("turned-loop", 0.01), nec.scan("steered-dipoles", 0.2, "xyz", "E")]
)
def test_exchanged_axes_are_named(scan):
    transposed = {axis: part.T for axis, part in scan.components.items()}
    assert "axes_suspect" in codes(replace(scan, components=transposed))


@pytest.mark.parametrize("label", [0.0, 0.025])
def test_a_source_nearer_than_stated_is_named_and_counted_in_the_estimate(label):
    loop = loops.Loop(loops.rectangle(0.06, 0.06), 5e-4, center=(0.002, 0.001, 0))
    axis = AXIS[8:-8]
    near, far = loop.field(grid_points(axis, axis, [0.005, 0.025]), 13.56e6).swapaxes(0, 1)
    scan = pws.GridScan("H", 13.56e6, axis, axis, label, {"x": near[0], "y": near[1]})
    (notice,) = pws.find_mistakes(scan, 0.0)
    assert notice.code == "source_plane_suspect"
    assert float(notice.message.split("about ")[1].split()[0]) == pytest.approx(0.005, rel=0.4)
    model = pws.FftReconstruction(scan)
    plane = model.field(label + 0.02, axis, axis)
    estimate = model.estimated_error(label + 0.02, axis, axis, plane)
    assert 1 / 3 < estimate / relative_error(stacked(plane), far) < 3


def test_a_source_far_deeper_than_stated_is_named():
    assert codes(nec.scan("turned-loop", 0.05), source_z=0.04) == ["source_plane_suspect"]


@pytest.mark.parametrize("method", [pws.FftReconstruction, pws.SheetReconstruction])
def test_a_probe_that_misses_its_positions_is_named_and_counted_in_the_estimate(method):
    points = grid_points(AXIS, AXIS, 0.09)[:, 0]
    missed = APERTURE.field(
        "E", points + 0.03 * 0.012 * np.random.default_rng(0).normal(size=points.shape)
    )
    scan = pws.GridScan("E", 1e10, AXIS, AXIS, 0.09, {"x": missed[0], "y": missed[1]})
    assert codes(scan) == ["noise_grows_with_signal"]
    model, truth = method(scan), APERTURE.field("E", grid_points(AXIS, AXIS, 0.12))[:, 0]
    plane = model.field(0.12, AXIS, AXIS)
    estimate = model.estimated_error(0.12, AXIS, AXIS, plane)
    assert 1 / 3 < estimate / relative_error(stacked(plane), truth) < 3
