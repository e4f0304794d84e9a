import io

import numpy as np
import pytest

from benchmarks.accuracy import public_cases
from benchmarks.scenes import patch
from benchmarks.sparse import magnitude_errors
from nfcore import InputError
from nfcore.kernels import grid_points
from service.output.exports import as_csv
from service.output.pictures import render
from tests import nec
from tests.nec import relative_error
from worker.contract.datasets import MemoryInputs
from worker.contract.npz import members_of, npz_stream
from worker.contract.validation import InvalidSpecError, admit, validate
from worker.kinds import KINDS
from worker.settings import Settings
from worker.uploads.scans import UploadOptions, parse_upload

PWS, ID = KINDS["pws"], "1" * 32
SCAN = PWS.example["scan"]
BASE = {"frequency_hz": 13.56e6, "scan": SCAN, "heights_m": [0.05]}


def codes(result):
    return [warning["code"] for warning in result.meta["warnings"]]


def uploaded(text, **options):
    return MemoryInputs(
        {ID: parse_upload([("bench.csv", text.encode())], UploadOptions(**options))}
    )


def table(header, *columns):
    stream = io.StringIO()
    np.savetxt(stream, np.column_stack(columns), delimiter=",", header=header, comments="")
    return stream.getvalue()


def holed(part):
    return {name: [[None, *rows[0][1:]], *rows[1:]] for name, rows in part.items()}


@pytest.mark.parametrize(
    ("changes", "method"),
    [
        ({}, "fft"),
        ({"scan": SCAN | {"hx": holed(SCAN["hx"])}}, "equivalent-sources"),
        ({"grid": {"x_m": [0, 0.3], "y_m": 0}}, "equivalent-sources"),
    ],
)
def test_with_no_method_the_fft_serves_where_it_can(changes, method):
    result = PWS.compute(BASE | changes)
    assert result.meta["summary"]["method"] == method
    assert ("uncertainty" in result.arrays) == ("source_jx" in result.arrays) == (method != "fft")


def test_next_points_are_new_and_every_array_is_reserved_and_drawn():
    fine = {"start": -0.12, "stop": 0.12, "count": 25}
    spec = BASE | {"next_points": {"count": 12, "among": {"x_m": fine, "y_m": fine}}}
    result = PWS.compute(spec)
    places = np.rint(np.array([result.arrays["next_x_m"], result.arrays["next_y_m"]]) / 0.01)
    assert np.unique(places, axis=1).shape == (2, 12)
    assert (places % 2).any(axis=0).all()
    plane, strength = result.meta["summary"]["planes"][0], [result.arrays[f"h{a}"] for a in "xyz"]
    assert np.linalg.norm(result.arrays["uncertainty"]) == pytest.approx(
        plane["estimated_error"] * np.linalg.norm(strength)
    )
    cost = PWS.cost(validate(PWS.spec, spec), MemoryInputs())
    assert sum(values.nbytes for values in result.arrays.values()) <= cost.result_bytes
    for name in ("uncertainty-0", "sources", "next-points"):
        assert render(PWS.figures_of(result)[name]()).startswith(b"\x89PNG")


def test_a_grid_that_is_all_measured_offers_no_points_and_says_so():
    result = PWS.compute(BASE | {"next_points": {}})
    assert (result.arrays["next_x_m"].size, "few_points_left" in codes(result)) == (0, True)


ELECTRIC = {"e" + name[1:] if name[0] == "h" else name: part for name, part in SCAN.items()}
FEW = {"x_m": [0, 1], "y_m": [0, 1], "z_m": 1, "hx": {"re": [[1, 1]] * 2, "im": [[0, 0]] * 2}}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"more_scans": [ELECTRIC]}, "/more_scans/0: One scan is of H and another of E"),
        ({"more_scans": [{"scan_id": ID}]}, "/more_scans/0: The scan is of H at 13560000 Hz"),
        ({"more_scans": [SCAN], "method": "fft"}, "/more_scans: .* equivalent-sources"),
        ({"more_scans": [SCAN | {"z_m": -1}]}, "/source_z_m: .* below the scan"),
        ({"magnitude_only": True, "method": "fft"}, "/method: .* equivalent-sources"),
        ({"scan": FEW, "next_points": {}}, "/scan: .* at least 3 × 3 points"),
        ({"scan": SCAN | {"hx": {"re": SCAN["hx"]["re"]}}}, "/scan/hx/im: .* never negative"),
    ],
)
def test_scans_that_cannot_be_fitted_are_refused_with_the_cause(changes, cause, nec_dir):
    inputs = uploaded((nec_dir / "loop_915MHz.out").read_text())
    with pytest.raises(InvalidSpecError, match=cause):
        admit(PWS, validate(PWS.spec, BASE | changes), inputs, Settings())


def levels_of(name, axes):
    x, y, h = nec.plane(name, "H", 0.01)
    header = "x [m],y [m],z [m]," + ",".join(f"|H{axis}| [A/m]" for axis in axes)
    parts = (np.abs(h["xyz".index(axis)]).ravel() for axis in axes)
    return uploaded(table(header, *grid_points(x, y, 0.01).reshape(3, -1), *parts))


LEVELS = BASE | {"scan": {"scan_id": ID}, "heights_m": [0.02, 0.1]}


@pytest.mark.parametrize(
    "name", ["turned-loop", pytest.param("square-loop", marks=pytest.mark.slow)]
)
def test_three_magnitudes_give_a_loops_field_and_safe_distance(name, nec_dir):
    exposure = {"exposure": {"standard": "icnirp-1998"}}
    result = PWS.compute(LEVELS | exposure | {"other_field": True}, levels_of(name, "xyz"))
    found = np.array([result.arrays[f"h{axis}"][1] for axis in "xyz"])
    error = relative_error(found, np.abs(nec.plane(name, "H", 0.1)[2]))
    assert found.dtype == np.float64
    assert error < min(0.02, 3 * result.meta["summary"]["planes"][1]["estimated_error"])
    assert {"magnitudes_only", "needs_phase"} <= set(codes(result))
    assert "ex" not in result.arrays
    phased = PWS.compute(
        LEVELS | exposure | {"scan": {"scan_id": ID, "z_m": 0.01}},
        uploaded((nec_dir / f"{name}.out").read_text()),
    )
    assert result.meta["summary"]["exposure"]["distance_m"] == pytest.approx(
        phased.meta["summary"]["exposure"]["distance_m"], rel=0.02
    )
    again = {"scan": {"job_id": ID, "z_m": 0.02}, "heights_m": 0.1, "method": "fft"}
    with pytest.raises(InvalidSpecError, match="no phase"):
        admit(PWS, validate(PWS.spec, again), MemoryInputs(results={ID: result}), Settings())
    exported = parse_upload([("", b"".join(npz_stream(members_of(result))))], UploadOptions())
    assert not exported.meta["planes"][0]["has_phase"]


def test_one_magnitude_on_one_plane_is_undetermined_and_names_what_to_add():
    with pytest.raises(InputError, match="add Hx and Hy on this plane") as refusal:
        PWS.compute(LEVELS, levels_of("turned-loop", "z"))
    assert refusal.value.code == "undetermined"


@pytest.mark.slow
def test_public_magnitudes_give_the_horns_third_plane_but_not_the_microstrips(public_scans):
    cases = {case.name: case for case in public_cases(public_scans)}
    near, far = cases["measured horn, 50 to 125 mm"], cases["measured horn, 50 to 335 mm"]
    error, estimate = magnitude_errors([near.scan, near.reference], far.reference)
    assert error < min(0.03, 3 * estimate)
    low, high = (cases[f"microstrip, 5 to {z} mm"].reference for z in (5, 10))
    assert magnitude_errors([low], high) is None


def test_probe_readings_never_become_volts_a_metre_or_watts_and_guesses_travel():
    axis = 0.1 * np.arange(-15, 16)
    scan = patch(1e9).scan("E", axis, axis, 0.3).as_points()
    parts = [part for values in scan.components.values() for part in (values.real, values.imag)]
    inputs = uploaded(
        table("x,y,z,Ex re [V],Ex im [V],Ey re [V],Ey im [V]", *scan.points, *parts),
        length_unit="m",
    )
    asked = {"other_field": True, "far_field": {}, "exposure": {"level_a_per_m": 1}}
    result = PWS.compute(
        {"frequency_hz": 1e9, "scan": {"scan_id": ID}, "heights_m": 0.4} | asked, inputs
    )
    summary = result.meta["summary"]
    assert set(result.meta["units"].values()) == {"relative", "m", "deg", "dB", "dBi", "1"}
    assert summary["exposure"] is summary["far_field"]["radiated_power_w"] is None
    assert summary["planes"][0]["peak_power_density_w_per_m2"] is None
    assert {"uncalibrated", "needs_calibration"} <= set(codes(result))
    assert codes(result).count("assumed") == len(inputs.scan(ID).meta["assumed"]) > 0
    labels = [
        getattr(p, "colour_label", "") for f in PWS.figures_of(result).values() for p in f().panels
    ]
    assert not any("/m" in label for label in labels)
    again = uploaded(b"".join(as_csv(result, ["ex", "ey"])).decode()).scan(ID)
    assert again.meta["planes"][0]["unit"] == "relative"
