import numpy as np
import pytest

from worker.kinds import KINDS


def assess(heights, half=0.2, count=20):
    span = {"start": -half, "stop": half, "count": count}
    result = KINDS["loop-field"].compute(
        {
            "frequency_hz": 13.56e6,
            "loop": {"shape": "circle", "radius_m": 0.05, "wire_radius_m": 0.001},
            "drive": {"current_a": 1},
            "grid": {"x_m": span, "y_m": span, "z_m": heights},
            "exposure": {"level_a_per_m": 0.5},
            "card": "iso-14443",
        }
    )
    return result.meta["summary"], {warning["code"] for warning in result.meta["warnings"]}


def axial_distance(rms):
    return np.sqrt((0.05**2 / (2 * np.sqrt(2) * rms)) ** (2 / 3) - 0.05**2)


def test_distances_match_the_axial_closed_form_though_the_grid_misses_the_axis():
    summary, warnings = assess([0.02, 0.3])
    assert summary["exposure"]["distance_m"] == pytest.approx(axial_distance(0.5), rel=5e-4)
    assert summary["card"]["range_m"] == pytest.approx(axial_distance(1.5), rel=5e-4)
    margins = [plane["margin_db"] for plane in summary["exposure"]["planes"]]
    assert margins[0] < 0 < margins[1]
    assert warnings == set()


@pytest.mark.parametrize(
    ("heights", "place"), [([0.01, 0.05], "above"), ([0.3, 0.4], "below"), ([-0.4, -0.3], "above")]
)
def test_an_answer_outside_the_heights_is_said_to_be_there(heights, place):
    summary, warnings = assess(heights)
    assert (summary["exposure"]["distance_m"], summary["exposure"]["distance_lies"]) == (
        None,
        place,
    )
    assert f"exposure_{place}_grid" in warnings


def test_a_region_that_fills_the_grid_is_said_to_reach_its_edge():
    summary, warnings = assess([0.04], half=0.01)
    assert summary["card"]["planes"][0]["area_m2"] == pytest.approx(0.02**2)
    assert {"card_reaches_edge", "exposure_reaches_edge"} <= warnings
