"""Sweeps in one process, against the same members run one at a time."""

import itertools
import json
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nearfield
from nearfield import JobError, RequestError
from service.cli.units import in_si_units
from tests.jobs import LOOP, loop_spec
from tests.layouts import HX, SWEEP, X, Y, Z
from worker.contract.datasets import Dataset, MemoryInputs
from worker.contract.figures import Chart, Map
from worker.contract.kind import Cost
from worker.contract.parts import parts_of
from worker.kinds import KINDS

SMALL = loop_spec(4, 2)


def sweep(vary, spec=SMALL, kind="loop-field", **more):
    return nearfield.run("sweep", {"kind": kind, "spec": spec, "vary": vary, **more})


def panels(result, name):
    return KINDS["sweep"].figures_of(Dataset.of(result.meta, result.arrays))[name]().panels


def test_a_grid_holds_each_members_numbers_and_arrays_in_the_order_given():
    widths, hertz = [0.2, 0.1, 0.15], {"start": 10e6, "stop": 20e6, "count": 2}
    result = sweep({"/loop/width_m": widths, "/frequency_hz": hertz}, keep=["hz"])
    for (i, width), (j, frequency) in itertools.product(enumerate(widths), enumerate([1e7, 2e7])):
        changes = {"frequency_hz": frequency, "loop": LOOP["loop"] | {"width_m": width}}
        alone = nearfield.run("loop-field", SMALL | changes)
        summary = alone.summary
        assert result["inductance_h"][i, j] == summary["inductance_h"]
        assert result["impedance_ohm"][i, j] == complex(*summary["impedance_ohm"].values())
        peaks = [plane["peak_a_per_m"] for plane in summary["planes"]]
        assert result["planes_peak_a_per_m"][i, j].tolist() == peaks
        np.testing.assert_array_equal(result["hz"][i, j], alone["hz"])
    labelled = result.to_xarray()
    assert labelled["hz"].dims == ("loop_width_m", "frequency_hz", "z", "y", "x")
    assert (
        labelled["inductance_h"].sel(loop_width_m=0.1, frequency_hz=2e7)
        == result["inductance_h"][1, 1]
    )
    assert result["planes_z_m"].tolist() == [0.01, 0.1]
    assert [result.units[name] for name in ("loop_width_m", "inductance_h", "hz")] == [
        "m",
        "H",
        "A/m",
    ]
    assert "hx" not in result
    assert result.summary["frequency_hz"] is None
    assert "summary_frequency_hz" not in result


def test_the_best_radius_for_a_height_is_root_two_times_that_height():
    spec = {
        "frequency_hz": 125e3,
        "loop": {"shape": "circle", "wire_radius_m": 0.0005},
        "drive": {"current_a": 1},
        "grid": {"x_m": 0, "y_m": 0, "z_m": 0.05},
    }
    result = sweep({"/loop/radius_m": {"start": 0.06, "stop": 0.08, "count": 21}}, spec)
    assert result.summary["highest"]["planes_peak_a_per_m"]["loop_radius_m"] == 0.071
    assert result.summary["frequency_hz"] == 125e3
    radii = result["loop_radius_m"]
    on_axis = radii**2 / (2 * (radii**2 + 0.05**2) ** 1.5)
    assert result["planes_peak_a_per_m"][:, 0] == pytest.approx(on_axis, rel=1e-3)
    (chart,) = panels(result, "planes-peak-a-per-m")
    assert (chart.x_label, chart.y_label) == ("loop radius (mm)", "planes peak (A/m)")
    assert chart.curves[0].x == pytest.approx(1e3 * radii)


def test_two_long_dimensions_make_a_map_and_a_short_one_makes_curves():
    sides = {"start": 0.1, "stop": 0.2, "count": 7}
    result = sweep({"/loop/width_m": sides | {"count": 8}, "/loop/length_m": sides})
    (panel,) = panels(result, "inductance-h")
    assert isinstance(panel, Map)
    assert (panel.x_label, panel.colour_label) == ("loop width (mm)", "inductance (nH)")
    assert pytest.approx(1e9 * result["inductance_h"]) == panel.values.T
    (panel,) = panels(sweep({"/loop/turns": [1, 2], "/loop/length_m": sides}), "inductance-h")
    assert isinstance(panel, Chart)
    assert [curve.label for curve in panel.curves[:2]] == ["loop turns 1", "loop turns 2"]


def test_arrays_of_different_sizes_are_padded_and_their_coordinates_follow():
    result = sweep({"/grid/x_m/count": [2, 3]}, keep=["hz", "Hx"])
    assert "no array Hx to keep, only x_m" in result.warnings[-1]["message"]
    np.testing.assert_array_equal(result["x_m"], [[-0.2, 0.2, np.nan], [-0.2, 0, 0.2]])
    assert np.isnan(result["hz"]).all(axis=(1, 2)).tolist() == [[False, False, True], [False] * 3]
    assert result.to_xarray()["y_m"].dims == ("y",)


def test_a_field_within_a_default_can_be_varied():
    result = sweep({"/card_size_m/0": [0.072, 0.02]}, SMALL | {"card": "iso-14443"})
    alone = nearfield.run("loop-field", SMALL | {"card": "iso-14443"})
    areas = [plane["area_m2"] for plane in alone.summary["card"]["planes"]]
    assert result["card_planes_area_m2"][0].tolist() == areas
    assert result.units["card_size_m_0"] == "m"


def test_warnings_mark_their_members_and_their_extremes():
    result = sweep({"/frequency_hz": [1e6, 400e6, 2e6, 500e6]})
    assert result["warned_electrically_large"].tolist() == [0, 1, 0, 1]
    message = next(w["message"] for w in result.warnings if w["code"] == "electrically_large")
    assert "2 of 4" in message
    assert "/frequency_hz = 400000000" in message
    assert result.summary["highest"]["wire_length_wl"]["warned_electrically_large"] == 1
    assert "warned_electrically_large" not in result.summary["lowest"]["wire_length_wl"]
    assert panels(result, "wire-length-wl")[0].curves[-1].x.tolist() == [400, 500]


def test_a_failed_member_is_nan_with_a_warning_and_the_others_stand():
    spec = KINDS["etc-synthesis"].example | {
        "array": {"nx": 6, "ny": 5, "dx_wl": 0.6, "dy_wl": 0.6}
    }
    result = sweep({"/min_array_gain_db": [-30, 39]}, spec, "etc-synthesis", keep=["weights"])
    assert result["failed"].tolist() == [0, 1]
    assert np.isnan(result["sidelobe_db"]).tolist() == [False, True]
    assert np.isnan(result["weights"]).all(axis=1).tolist() == [False, True]
    assert result["element_x_m"].shape == (30,)
    assert result.warnings[0]["code"] == "members_failed"
    assert "(infeasible)" in result.warnings[0]["message"]
    with pytest.raises(JobError, match="Every member failed") as failure:
        sweep({"/min_array_gain_db": 39}, spec, "etc-synthesis")
    assert failure.value.code == "infeasible"


def test_all_takes_a_scans_frequencies(tmp_path):
    path, gains = tmp_path / "band.npz", np.array(list(SWEEP.values()))
    hx = gains[:, None, None, None] * HX
    np.savez(path, x_m=X, y_m=Y, z_m=[Z], frequency_hz=list(SWEEP), hx=hx)
    result = sweep({"/frequency_hz": "all"}, {"scan": path, "heights_m": 0.03}, "pws")
    assert result["frequency_hz"].tolist() == list(SWEEP)
    for place, frequency in enumerate(SWEEP):
        alone = nearfield.run("pws", {"scan": path, "heights_m": 0.03, "frequency_hz": frequency})
        assert result["planes_peak"][place, 0] == alone.summary["planes"][0]["peak"]
    peak = result.summary["highest"]["planes_peak"]
    assert peak["planes_estimated_error"] == result["planes_estimated_error"][1, 0]
    assert re.fullmatch(
        r"[\d.]+ m?A/m ± [\d.]+ % at frequency 2.45 GHz, planes z 30 mm \(with a warning\)",
        result.summary["leading"][0]["highest"],
    )
    assert panels(result, result.figures[0])[0].curves[0].label == "z 30 mm"
    assert (result.units["planes_peak"], result.meta["files"]) == ("A/m", ["band.npz"])


@pytest.mark.parametrize(
    ("vary", "pointer", "words"),
    [
        ({"/loop/width_m": [0.1, -1]}, "/vary/~1loop~1width_m", "/loop/width_m = -1 is invalid"),
        ({"/loop/turns": [1, 2.5]}, "/vary/~1loop~1turns", "/loop/turns = 2.5"),
        ({"/loop/colour": [1]}, "/vary/~1loop~1colour", "no such field"),
        ({"/loop/shape": [1]}, "/vary/~1loop~1shape", "should be"),
        ({"/frequency_hz/x": [1]}, "/vary/~1frequency_hz~1x", "nothing there"),
        ({"/card_size_m/2": [1]}, "/vary/~1card_size_m~12", "has 2 items"),
        ({"frequency_hz": [1e6]}, "/vary/frequency_hz", "JSON pointer"),
        ({"/frequency_hz": [1e6, 1e6]}, "/vary/~1frequency_hz", "twice"),
        ({"/frequency_hz": [1e6, True]}, "/vary/~1frequency_hz/1", "valid number"),
        ({"/frequency_hz": "all"}, "/vary/~1frequency_hz", "uploaded scan"),
        ({"/loop/width_m": "all"}, "/vary/~1loop~1width_m", "Only /frequency_hz"),
        ({"/grid/x_m": 0, "/grid/x_m/count": 3}, "/vary/~1grid~1x_m~1count", "within"),
        ({"/grid/x_m/count": [3, 10**6], "/grid/y_m/count": 99}, "/spec/grid", "= 1000000"),
        ({"/loop/width_m": {"start": 0.1, "stop": 1, "count": 10_001}}, "/vary", "at most 10000"),
    ],
)
def test_a_faulty_sweep_is_refused_at_its_field(vary, pointer, words):
    with pytest.raises(RequestError, match=words) as refusal:
        sweep(vary)
    assert refusal.value.errors[0]["pointer"] == pointer


def test_a_request_file_gives_varied_values_in_units():
    vary = {"/frequency_hz": ["1 MHz"], "/card_size_m/0": {"start": "1 cm", "stop": "2 in"}}
    assert in_si_units({"vary": vary})["vary"] == {
        "/frequency_hz": [1e6],
        "/card_size_m/0": {"start": 0.01, "stop": 0.0508},
    }


@given(st.sets(st.integers(1, 5)))
def test_any_division_into_parts_gathers_to_the_same_result(cuts):
    kind, inputs = KINDS["sweep"], MemoryInputs()
    vary = {"/frequency_hz": [1e6, 400e6], "/grid/z_m/count": [2, 4, 3]}
    request = {"kind": "loop-field", "spec": SMALL, "vary": vary, "keep": ["hx"]}
    spec, edges = kind.spec.model_validate(request), [0, *sorted(cuts), 6]
    parts = []
    for start, stop in itertools.pairwise(edges):
        part = kind.division.run_part(spec, inputs, range(start, stop), lambda *_: None)
        parts.append(Dataset.of(json.loads(json.dumps(part.meta)), part.arrays))
    gathered = kind.division.gather(parts, spec, inputs, lambda *_: None)
    whole = kind.run(spec, inputs, lambda *_: None)
    assert (gathered.summary, gathered.warnings) == (whole.summary, whole.warnings)
    assert gathered.arrays.keys() == whole.arrays.keys()
    for name, array in whole.arrays.items():
        np.testing.assert_array_equal(gathered.arrays[name].values, array.values)


@given(st.lists(st.floats(1e-4, 3), min_size=1, max_size=300))
def test_parts_cover_the_members_and_only_a_lone_member_makes_a_long_one(seconds):
    parts = parts_of([Cost(each, 0, 0, 0, "") for each in seconds])
    assert [i for part in parts for i in range(part.start, part.stop)] == list(range(len(seconds)))
    assert sum(part.share for part in parts) == pytest.approx(1)
    longest = 2 * max(0.1, sum(seconds) / 1000)
    assert all(part.seconds < longest or part.stop == part.start + 1 for part in parts)
