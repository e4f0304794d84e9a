"""What a result says of the array as installed."""

import json
from pathlib import Path

import numpy as np
import pytest

from tests.jobs import pointers, run
from tests.road import WAVELENGTH, paper_site, true_levels
from worker.kinds import KINDS

KIND = KINDS["etc-synthesis"]
SPEC = {**KIND.example, "grid": {"x_count": 21, "y_count": 21, "step_m": 0.5}}
TILTS = [(np.radians(tilt), 0, 0) for tilt in (-1, 0, 1)]


def array(nx, ny):
    return {"nx": nx, "ny": ny, "dx_wl": 0.6, "dy_wl": 0.6}


def codes(described):
    return {warning["code"] for warning in described["warnings"]}


def judged(result, conditions=((0, 0, 0),)):
    positions = np.array([result.arrays["element_x_m"], result.arrays["element_y_m"]]) / WAVELENGTH
    floor, sidelobe = true_levels(
        paper_site(), positions, result.arrays["weights"], conditions, 0.5
    )
    return pytest.approx({"sidelobe_db": sidelobe, "coverage_floor_db": floor}, abs=0.03)


def test_the_default_is_exact_and_says_what_tilt_does():
    result = KIND.compute(SPEC)
    summary = result.meta["summary"]
    assert summary["propagation"] == "exact"
    assert summary["sidelobe_db"] == summary["sensitivity"]["true_distance"]["sidelobe_db"] < -35.1
    assert summary["sensitivity"]["true_distance"] == judged(result)
    assert summary["sensitivity"]["tilt_1_deg"] == judged(result, TILTS)
    assert codes(result.meta) == {"sensitive_to_tilt", "design_on_road_surface"}


def test_a_far_field_design_warns_of_the_true_distance():
    result = KIND.compute(SPEC | {"propagation": "far-field", "array": array(16, 12)})
    summary = result.meta["summary"]
    assert summary["sidelobe_db"] == pytest.approx(-62.15, abs=0.05)
    assert summary["sensitivity"]["true_distance"] == judged(result)
    assert summary["sensitivity"]["true_distance"]["sidelobe_db"] == pytest.approx(-44.4, abs=0.1)
    assert "inside_far_field_distance" in codes(result.meta)


def test_a_published_design_says_the_same():
    result = KIND.compute(KIND.example | {"method": "published", "array": array(12, 8)})
    assert result.meta["summary"]["propagation"] == "far-field"
    assert result.meta["summary"]["sensitivity"]["tilt_1_deg"] == judged(result, TILTS)


def test_a_far_field_design_too_tall_for_its_mount_says_so():
    result = KIND.compute(SPEC | {"frequency_hz": 5e7, "propagation": "far-field"})
    assert result.meta["summary"]["sensitivity"]["true_distance"] is None
    assert "inside_far_field_distance" in codes(result.meta)


def test_the_size_search_honours_the_tolerances():
    search = {
        "array": {"dx_wl": 0.6, "dy_wl": 0.6},
        "target_sidelobe_db": -27,
        "max_nx": 9,
        "max_ny": 7,
    }
    nominal = KIND.compute(SPEC | search)
    robust = KIND.compute(SPEC | search | {"tolerances": {"tilt_deg": 1}})
    summary = robust.meta["summary"]
    assert summary["elements"] > nominal.meta["summary"]["elements"]
    assert summary["sidelobe_db"] <= -27
    floor = summary["check"]["coverage_floor"]["level_db"]
    assert {"sidelobe_db": summary["sidelobe_db"], "coverage_floor_db": floor} == judged(
        robust, TILTS
    )
    assert "sensitive_to_tilt" not in codes(robust.meta)


def test_the_real_lane_example_holds_for_tags_from_1_to_1_5_m(http):
    request = json.loads((Path(__file__).parents[4] / "examples/etc-real-lane.json").read_text())
    job = run(http, request["kind"], request["spec"])
    summary, spec = job["summary"], KIND.spec.model_validate(request["spec"])
    weights = http.get(f"/v1/jobs/{job['id']}/result?arrays=weights").json()["arrays"]["weights"]
    worst = summary["check"]["sidelobe"]["departure"]
    conditions = [
        (np.radians(worst["tilt_deg"]), worst["tag_height_m"], worst["frequency_hz"] / 5.8e9)
    ]
    conditions += [(0.01, height, 0) for height in (-0.25, 0.1, 0.25)]
    floor, sidelobe = true_levels(
        spec.site,
        spec.positions,
        np.array(weights["re"]) + 1j * np.array(weights["im"]),
        conditions,
        0.3,
    )
    assert floor > -10.05
    assert sidelobe == pytest.approx(summary["sidelobe_db"], abs=0.03)
    assert [each["tag_height_m"] for each in summary["reflection"]] == [1.25, 1, 1.5]
    assert codes(job) == {"road_reflection", "beyond_hardware"}


@pytest.mark.parametrize(
    ("changes", "pointer", "cause"),
    [
        ({"method": "published", "propagation": "exact"}, "/propagation", "far-field one"),
        ({"method": "published", "tolerances": {"tilt_deg": 1}}, "/tolerances", "guaranteed"),
        ({"tolerances": {"tag_height_m": 0.25}}, "/tolerances/tag_height_m", "under the road"),
        (
            {"tag_height_m": 3, "tolerances": {"tag_height_m": 3}},
            "/tolerances/tag_height_m",
            "below the array",
        ),
        ({"tolerances": {"frequency_hz": 5.81e9}}, "/tolerances/frequency_hz", "either side"),
        ({"frequency_hz": 5e7}, "/array /frequency_hz", "lowest element"),
        ({"check_heights_m": [5.44]}, "/check_heights_m", "lowest element"),
        (
            {"frequency_hz": 1e12, "tag_height_m": 1, "road": {"polarization": "vertical"}},
            "/road",
            "limit",
        ),
    ],
)
def test_what_cannot_be_meant_is_refused_with_its_cause(http, changes, pointer, cause):
    reply = http.post("/v1/etc-synthesis", json=SPEC | changes)
    assert pointers(reply) == pointer.split()
    assert cause in reply.text
