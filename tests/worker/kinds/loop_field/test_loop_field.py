import json
from pathlib import Path

import numpy as np
import pytest

from nfcore import InputError
from tests.jobs import WAIT, pointers, run
from worker.kinds import KINDS

KIND = KINDS["loop-field"]
SPIRAL = json.loads((Path(__file__).parents[4] / "examples" / "loop-spiral.json").read_text())[
    "spec"
]
POINT = {"grid": {"x_m": 0, "y_m": 0, "z_m": 0.02}, "card": None}
OMEGA = 2 * np.pi * 13.56e6


def with_loop(**changes):
    return {"loop": SPIRAL["loop"] | changes}


def test_the_worked_example_gives_what_the_manual_says(http):
    summary = run(http, "loop-field", SPIRAL)["summary"]
    found = [summary[name] for name in ("inductance_h", "quality_factor", "tuning_capacitance_f")]
    found += [summary["self_resonance_hz"], summary["current_a"]["re"], summary["card"]["range_m"]]
    assert found == pytest.approx([2.14e-6, 119, 64.3e-12, 97.6e6, 0.209, 0.0312], rel=0.005)


@pytest.mark.parametrize("current", ["uniform", "solved"])
def test_a_tuned_reader_takes_its_power_at_its_loaded_q(current):
    summary = KIND.compute(SPIRAL | POINT | {"current": current}).meta["summary"]
    resistance, reactance = summary["impedance_ohm"].values()
    assert resistance == pytest.approx(
        summary["resistance_ohm"] + summary["radiation_resistance_ohm"]
    )
    assert summary["quality_factor"] == pytest.approx(reactance / resistance)
    assert OMEGA**2 * summary["inductance_h"] * summary["tuning_capacitance_f"] == pytest.approx(1)
    assert summary["current_a"]["re"] ** 2 / 2 * reactance / 20 == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"drive": {"power_w": 1, "loaded_q": 500}}, "own Q"),
        ({"frequency_hz": 1.2e8}, "above its self"),
    ],
)
def test_a_reader_that_cannot_be_so_tuned_fails_with_the_cause(changes, cause):
    with pytest.raises(InputError, match=cause):
        KIND.compute(SPIRAL | POINT | changes)


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        (with_loop(wire_radius_m=0.001), "/loop/wire_radius_m"),
        (with_loop(trace={"width_m": 1e-4, "thickness_m": 35}), "/loop/trace"),
        (with_loop(turns=30), "/loop"),
        (with_loop(feed_gap_m=0.002), "/loop"),
        (with_loop(winding="stacked", turn_pitch_m=0), "/current"),
        ({"metal_z_m": 0}, "/metal_z_m"),
        ({"drive": {"power_w": 1}}, "/drive/loaded_q"),
        ({"drive": {"power_w": 1, "loaded_q": 9, "current_a": 1}}, "/drive"),
        ({"card_size_m": [0.07, 0]}, "/card_size_m"),
        ({"frequency_hz": 125e3, "exposure": {"standard": "fcc"}}, "/exposure/standard"),
    ],
)
def test_a_refusal_points_at_its_field(http, changes, pointer):
    assert pointers(http.post("/v1/loop-field", json=SPIRAL | changes, headers=WAIT))[0] == pointer


@pytest.mark.parametrize(("z", "warned"), [(0.0009, True), (0.0011, False)])
def test_points_within_two_widths_of_a_trace_are_warned_of(z, warned):
    grid = {"x_m": [0.036, 0.01], "y_m": 0.003, "z_m": [0.02, z]}
    result = KIND.compute(SPIRAL | POINT | {"current": "uniform", "grid": grid})
    assert ("near_trace" in [warning["code"] for warning in result.meta["warnings"]]) == warned
