import numpy as np
import pytest

from benchmarks.accuracy import evaluate, nec_cases, public_cases
from nfcore import pws
from nfcore.scans import ScanError, ScanOptions, read_scan
from tests.nec import relative_error

METHODS = [pws.FftReconstruction, pytest.param(pws.SheetReconstruction, marks=pytest.mark.slow)]


@pytest.fixture(scope="module")
def cases(public_scans):
    return {case.name: case for case in public_cases(public_scans)}


def share_within_a_factor_of_three(method, cases):
    models = {id(case.scan): case.scan for case in cases}
    models = {key: method(scan) for key, scan in models.items()}
    return np.mean([evaluate(models[id(case.scan)], case).estimate_holds for case in cases])


@pytest.mark.parametrize("method", METHODS)
def test_error_estimates_hold_on_four_in_five_reference_planes(method, cases):
    assert share_within_a_factor_of_three(method, nec_cases() + list(cases.values())) >= 0.8


def test_the_ffts_error_estimates_hold_on_every_nec_plane():
    assert share_within_a_factor_of_three(pws.FftReconstruction, nec_cases()) == 1


@pytest.mark.parametrize(
    ("name", "plain"),
    [
        ("microstrip, 5 to 10 mm", 0.008),
        ("patch array, 6.6 to 26.6 mm", 0.051),
        ("CST, 20 to 60 mm", 0.018),
        ("openEMS, 15 to 35 mm", 0.017),
        ("HFSS, 5 to 30 mm", 0.137),
        ("measured horn, 50 to 125 mm", 0.065),
        ("measured horn, 50 to 335 mm", 0.090),
    ],
)
def test_the_default_matches_a_padded_fft_on_public_scans(cases, name, plain):
    assert evaluate(pws.FftReconstruction(cases[name].scan), cases[name]).central <= 1.1 * plain


@pytest.mark.parametrize(
    ("name", "plain"), [("microstrip, 5 to 5 mm", 0.024), ("patch array, 6.6 to 6.6 mm", 0.054)]
)
def test_the_normal_component_matches_a_padded_ffts_on_public_scans(cases, name, plain):
    scan, reference = cases[name].scan, cases[name].reference
    middle = tuple(slice(count // 4, count - count // 4) for count in scan.shape)
    hz = pws.PlaneWaves(scan).field(scan.z)["z"]
    assert relative_error(hz[middle], reference.components["z"][middle]) <= 1.1 * plain


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("cst/Simulated_NF_Data.txt", ("cst", 1, 99, 0.115)),
        ("feko/panel_YZ.hfe", ("feko", 1, 10_000, 1.0)),
        ("feko/planewave_11x11x11.hfe", ("feko", 11, 121, -1.0)),
        ("feko/simple_plate.efe", ("feko", 1, 121, 1.0)),
        ("hfss_fld/array_H.fld", ("hfss-fld", 1, 2601, 0.005)),
        ("hfss_nfd/near_field.nfd", ("hfss-nfd", 2, 10_000, 0.0)),
        ("scanner_robot_vna/X-band_Plane_19.txt", ("robot-scanner", 31, 625, 0.35)),
    ],
)
def test_a_public_file_is_read(public_scans, name, expected):
    scan = read_scan((public_scans / name).read_bytes())
    assert (scan.format, len(scan.planes), scan.planes[0].x.size, scan.planes[0].z) == expected


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("comsol/pressure_only.txt", "no_field"),
        ("comsol/pressure_parametric.csv", "no_field"),
        ("feko/panel_line.hfe", "line_scan"),
        ("matlab/DataCST.mat", "unknown_length_unit"),
        ("matlab/SGH_FullPlanarScan.mat", "no_field"),
        ("openems_h5/Ef_z15.h5", "unknown_field"),
        ("scanner_db_phase/4GHz-p1-h.dat", "no_coordinates"),
        ("scanner_misc/mes08062021_decimal_comma.dat", "unknown_columns"),
        ("scanner_robot_vna/X-band_Longitudinal.txt", "not_planar"),
    ],
)
def test_a_public_file_is_refused_for_a_true_reason(public_scans, name, code):
    with pytest.raises(ScanError) as refusal:
        read_scan((public_scans / name).read_bytes())
    assert refusal.value.code == code


def test_the_hfss_near_field_is_turned_into_its_planes_frame(public_scans):
    data = (public_scans / "hfss_nfd/near_field.nfd").read_bytes()
    found, told = read_scan(data), read_scan(data, ScanOptions(component_axes=["x", "-z", "y"]))
    for axis in "xyz":
        np.testing.assert_array_equal(
            found.planes[0].components[axis], told.planes[0].components[axis]
        )
