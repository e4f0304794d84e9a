import numpy as np
import pytest

from nfcore.constants import ETA_0
from service.output.pictures import render
from tests.cards import CARD, brute_mean
from worker.contract.datasets import Dataset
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
            "card_size_m": [0, 0],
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


SPAN = {"start": -0.12, "stop": 0.12, "count": 25}
RANGES = [(0.02, 0.4, None), (0.03, 0.4, 0.0041), (0.065, 0.5, 0.0297), (0.14, 1, 0.0748)]


def reader(diameter, current, span=SPAN, heights=(0.002, 0.1), **more):
    return {
        "frequency_hz": 13.56e6,
        "loop": {"shape": "circle", "diameter_m": diameter, "wire_radius_m": 0.0005},
        "drive": {"current_a": current},
        "grid": {"x_m": span, "y_m": span, "z_m": list(heights)},
        **more,
    }


def outcome(result):
    return result.meta["summary"], {warning["code"] for warning in result.meta["warnings"]}


@pytest.mark.parametrize("span", [SPAN, 0], ids=["planes", "axis"])
@pytest.mark.parametrize(("diameter", "current", "true"), RANGES)
def test_a_card_reaches_as_far_as_the_flux_through_its_coil(diameter, current, true, span):
    spec = reader(diameter, current, span, card="iso-14443")
    summary, warnings = outcome(KINDS["loop-field"].compute(spec))
    assert summary["card"]["range_m"] == (true and pytest.approx(true, rel=0.03))
    if true:
        loop = KINDS["loop-field"].spec.model_validate(spec).model
        place = (*summary["card"]["best_position_m"], summary["card"]["range_m"])
        assert current * brute_mean(loop, 13.56e6, CARD, place) == pytest.approx(1.5, rel=0.002)
    assert warnings == (set() if true else {"card_below_grid"})
    assert (np.hypot(*summary["card"]["best_position_m"]) > 0.01) == (diameter < 0.05)


def test_a_grid_beside_the_reader_says_that_the_card_would_do_better_elsewhere():
    spec = reader(0.14, 1, {"start": 0.03, "stop": 0.2, "count": 5}, card="iso-14443")
    summary, warnings = outcome(KINDS["loop-field"].compute(spec))
    assert summary["card"]["best_position_m"] == [0.03, 0.03]
    assert summary["card"]["range_m"] < 0.07
    assert "card_best_at_edge" in warnings


def test_a_125_khz_reader_gets_a_margin():
    spec = reader(0.1, 1, 0, [0.05], frequency_hz=125e3, exposure={"standard": "icnirp-1998"})
    margin = KINDS["loop-field"].compute(spec).meta["summary"]["exposure"]["planes"][0]["margin_db"]
    assert margin == pytest.approx(20 * np.log10(5 / 2.5), abs=0.001)


def test_without_e_a_power_density_is_a_plane_waves_and_says_so():
    local = {"frequency_hz": 2.45e9, "exposure": {"standard": "icnirp-2020-local"}}
    summary, warnings = outcome(KINDS["loop-field"].compute(reader(0.004, 1, **local)))
    for plane in summary["exposure"]["planes"]:
        density = ETA_0 * plane["peak_rms_a_per_m"] ** 2
        assert plane["peak_power_density_w_per_m2"] == pytest.approx(density)
        assert plane["margin_db"] == pytest.approx(10 * np.log10(40 / density))
    assert {"exposure_plane_wave", "exposure_reactive_field"} <= warnings


def test_a_result_without_the_cards_own_field_is_still_drawn():
    kind = KINDS["loop-field"]
    result = kind.compute(reader(0.065, 0.5, heights=[0.01], card="iso-14443"))
    older = {name: part for name, part in result.arrays.items() if name != "card_field_a_per_m"}
    figure = kind.figures_of(Dataset.of(result.meta, older))["card-0"]()
    assert figure.panels[0].title.startswith("Hz")
    assert render(figure).startswith(b"\x89PNG")
