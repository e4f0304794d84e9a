"""Ordinary files that are easily misread. Most hold one field, which one_csv.zip gives plainly."""

import numpy as np
import pytest

from nfcore.planes import stacked
from nfcore.pws import PlaneWaves
from tests.reading import AWKWARD, codes, read_files, refusal

F = {"frequency_hz": 2.45e9}
HX = {"field": "H", "component": ["x"]}
MATRIX = F | HX | {"z_m": 0.02, "length_unit": "mm"}
SQUARE = {"hx": "Hx", "x_mm": "-40:10:40", "y_mm": "-40:10:40"}


def awkward(name, **options):
    return read_files({name: (AWKWARD / name).read_bytes()}, **options)


@pytest.fixture(scope="module")
def true():
    table = np.loadtxt(AWKWARD / "pre_if_frequency.csv", delimiter=",", skiprows=3)
    return (table[:, 3::2] + 1j * table[:, 4::2]).T.reshape(2, 9, 9)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("pre_if_frequency.csv", {}),
        ("pre_if_frequency.csv", F),
        ("pre_thousands.csv", F),
        ("comsol_ghz_bare.csv", F),
        ("pre_unit.csv", F),
        ("db_bare.csv", F),
        ("dbm_rms.csv", F | HX | {"probe_factor": 1}),
        ("dbm_rms.csv", F | HX | {"probe_factor": 1, "rms": True}),
        ("dbuv.csv", F | HX | {"probe_factor": 1}),
        ("square.mat", F | {"variables": SQUARE, "z_m": 0.02}),
        ("marker_jitter.csv", F),
        ("marker_jitter.csv", {}),
        ("z_tilt.csv", F),
        ("glued_phase.txt", F),
        ("matrix_db_phase.csv", MATRIX),
        ("vna_logmag.csv", F | HX),
        ("surface.fld", F),
        ("records.json", F),
        ("one_csv.zip", F),
    ],
)
def test_each_file_gives_the_dipoles_field(true, name, options):
    scan = awkward(name, **options)
    grid = scan.plane().as_grid()
    assert (len(scan.planes), grid.field, grid.frequency, grid.z) == (1, "H", 2.45e9, 0.02)
    assert (*grid.x, *grid.y) == pytest.approx(2 * [0.01 * step for step in range(-4, 5)])
    values = stacked(grid.components)[:2]
    np.testing.assert_allclose(values, true[: len(values)], rtol=3e-4)


@pytest.mark.parametrize("name", ["pre_thousands.csv", "comsol_ghz_bare.csv"])
def test_a_frequency_that_could_be_two_things_is_asked_for(name):
    assert refusal((AWKWARD / name).read_bytes()).code == "ambiguous_frequency"


def test_levels_of_power_get_no_advice_on_rms():
    for name in ("dbm_rms.csv", "dbuv.csv"):
        assert "rms" not in " ".join(awkward(name, probe_factor=1, **HX).assumed)


def test_a_sentinel_is_a_missing_point(true):
    scan = awkward("sentinel.csv", **F)
    assert "missing_points" in codes(scan)
    np.testing.assert_allclose(scan.plane().components["x"], np.delete(true[0], 31), rtol=3e-4)


def test_a_matrix_of_levels_has_no_phase(true):
    scan = awkward("matrix_dbm.csv", probe_factor=1, **MATRIX)
    values = scan.plane(magnitude_only=True).as_grid().components["x"]
    np.testing.assert_allclose(values, abs(true[0]) / np.sqrt(10), rtol=3e-4)


@pytest.mark.parametrize("columns", [(), ("x", "y", "z", "hx_db", "hx_deg")])
def test_a_transmission_is_uncalibrated_whatever_it_is_called(columns):
    scan = awkward("vna_logmag.csv", columns=columns, **HX)
    assert ("uncalibrated" in codes(scan), scan.planes[0].scale.unit) == (True, "relative")


def test_a_square_array_indexed_x_y_is_found_out_and_the_option_decides():
    with np.load(AWKWARD / "square_ij.npz") as file:
        hx = file["hx"]
    scan = awkward("square_ij.npz", frequency_hz=13.56e6)
    field = stacked(PlaneWaves(scan.plane().as_grid()).field(0.04))
    assert "array_transposed" in codes(scan)
    assert np.linalg.norm(field, axis=0).max() == pytest.approx(0.243, rel=0.01)
    for order, expected in (("xy", hx.T), ("yx", hx)):
        told = awkward("square_ij.npz", frequency_hz=13.56e6, array_order=order)
        assert not codes(told)
        np.testing.assert_array_equal(told.plane().as_grid().components["x"], expected)


def test_a_note_with_numbers_is_left_out():
    plane = awkward("note_with_numbers.xlsx").plane().as_grid()
    assert (plane.frequency, plane.z, plane.shape) == (13.56e6, 0.0205, (9, 9))
    assert abs(plane.components["y"][0, 0]) == pytest.approx(1e-6 * 10 ** (131.96 / 20))


def test_a_line_beside_a_plane_is_left_out():
    scan = awkward("plane+line.out")
    plane = scan.plane().as_grid()
    assert (plane.frequency, plane.z, plane.shape) == (299.8e6, 0.2, (5, 7))
    assert abs(plane.components["z"][0, 0]) == pytest.approx(1.7704e-3)
    assert any("line" in statement for statement in scan.understood)


def test_a_lone_touchstone_file_is_named():
    assert "Touchstone" in str(refusal((AWKWARD / "point.s2p").read_bytes()))
