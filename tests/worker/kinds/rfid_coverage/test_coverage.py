import numpy as np
import pytest

from nfcore import InputError, rfid, road
from service.output.pictures import render
from tests import patterns
from worker.contract.datasets import MemoryInputs
from worker.contract.validation import validate
from worker.kinds import KINDS
from worker.uploads.patterns import PatternOptions, parse_pattern

COVERAGE, DESIGN = KINDS["rfid-coverage"], KINDS["rfid-design"]
PAPER = COVERAGE.example | {"tag_heights_m": [1.5]}
WHOLE = {name: PAPER[name] for name in ("frequency_hz", "mount", "link", "tag_heights_m")}
NO_MAP = {"grid": {"x_m": 0, "y_m": 0}}
ELEMENT = {"type": "pattern", "pattern_id": "1" * 32}
HUYGENS = {
    "type": "table",
    "theta_deg": list(range(180)),
    "gain_db": np.maximum(40 * np.log10(np.cos(np.radians(np.arange(180) / 2))), -200).tolist(),
}
THETA, PHI = np.arange(0, 181, 5.0), np.arange(0, 360, 10.0)
ARRAY = rfid.TaperedArray(4, 4, 0.45, 0.48, -30, -25, np.radians(-5)).antenna(road.Isotropic())
PORTS = np.stack(
    [patterns.huygens(THETA, PHI, (x, y, 0), (1, 0)) for x, y in ARRAY.positions.T], axis=1
)
BEAM = np.einsum("cntp,n->ctp", PORTS, ARRAY.weights)


def uploaded(data, frequency=920e6):
    data = data if isinstance(data, bytes) else patterns.npz({frequency: data}, THETA, PHI)
    return MemoryInputs(patterns={"1" * 32: parse_pattern([("", data)], PatternOptions())})


def zone_of(spec, inputs=None):
    return COVERAGE.compute(spec | NO_MAP, inputs).meta["summary"]["zones"][0]


def measures(zone):
    names = ("start_m", "end_m", "width_m", "peak_forward_dbm")
    return [zone[name] for name in names] + np.ravel(zone["intervals_m"]).tolist()


def warnings(spec, inputs=None):
    return [warning["code"] for warning in COVERAGE.compute(spec | NO_MAP, inputs).meta["warnings"]]


def test_the_transaction_time_is_that_of_the_longest_stretch_and_the_rest_is_reported():
    spec = PAPER | {"road": {"polarization": "horizontal"}, "speeds_km_per_h": [36]}
    result = COVERAGE.compute(spec)
    (zone,) = result.meta["summary"]["zones"]
    assert zone["transactions"][0]["time_s"] == pytest.approx(0.814, abs=1e-3)
    assert [len(zone[name]) for name in ("intervals_m", "holes_m", "stray_areas")] == [3, 1, 1]
    assert [warning["code"] for warning in result.meta["warnings"]] == ["holes", "stray_reads"]
    assert result.arrays["y_m"][-1] > zone["stray_areas"][0]["end_m"]
    cost = COVERAGE.cost(validate(COVERAGE.spec, spec), MemoryInputs())
    assert sum(values.nbytes for values in result.arrays.values()) <= cost.result_bytes
    assert render(COVERAGE.figures_of(result)["zone-0"]()).startswith(b"\x89PNG")


def test_an_erp_is_a_dipoles_gain_below_the_eirp():
    link = {name: value for name, value in PAPER["link"].items() if name != "eirp_dbm"}
    by_erp = zone_of(PAPER | {"link": link | {"erp_dbm": 33.85}})
    assert measures(by_erp) == pytest.approx(measures(zone_of(PAPER)))
    for wrong in (link, PAPER["link"] | {"erp_dbm": 33}):
        with pytest.raises(InputError, match="either eirp_dbm or erp_dbm"):
            validate(COVERAGE.spec, PAPER | {"link": wrong})


@pytest.mark.parametrize("propagation", ["far-field", "exact"])
def test_a_common_pattern_and_one_for_each_port_act_as_their_formula(propagation):
    spec = PAPER | {"propagation": propagation, "road": {"polarization": "vertical"}}
    wanted = pytest.approx(measures(zone_of(spec | {"element": HUYGENS})), abs=0.003)
    common = patterns.huygens(THETA, PHI, (0, 0, 0), (1, 0))
    spare = np.concatenate([2 * PORTS[:, :1], PORTS[:, ::-1]], axis=1)
    for fields, more in ((common, {}), (PORTS, {}), (spare, {"ports": list(range(17, 1, -1))})):
        assert measures(zone_of(spec | {"element": ELEMENT | more}, uploaded(fields))) == wanted


def test_a_whole_antennas_pattern_covers_what_its_array_does():
    wanted = measures(zone_of(PAPER | {"element": HUYGENS}))
    spec, gains = WHOLE | {"element": ELEMENT}, 10 * np.log10(np.sum(abs(BEAM) ** 2, 0) + 1e-9)
    assert measures(zone_of(spec, uploaded(BEAM))) == pytest.approx(wanted, abs=0.01)
    measured = uploaded(patterns.table("theta,phi,gain_dbi", [gains], THETA, PHI))
    assert measures(zone_of(spec, measured)) == pytest.approx(wanted, abs=0.01)
    assert "pattern_without_phase" in warnings(
        spec | {"road": {"polarization": "vertical"}}, measured
    )


def test_a_circular_tag_loses_half_of_a_linear_antennas_power():
    spec = WHOLE | {"element": ELEMENT | {"polarization": "rhcp"}}
    halved = WHOLE | {"element": ELEMENT, "link": WHOLE["link"] | {"extra_loss_db": 3.0103}}
    inputs = uploaded(BEAM)
    wanted = pytest.approx(measures(zone_of(halved, inputs)), abs=1e-4)
    assert measures(zone_of(spec, inputs)) == wanted
    assert "polarizations_differ" in warnings(spec | {"road": {"polarization": "vertical"}}, inputs)


@pytest.mark.parametrize(
    ("kind", "spec", "fields", "frequency", "cause"),
    [
        (COVERAGE, PAPER, PORTS[:, :15], 920e6, r"15 port\(s\) for 16 element"),
        (COVERAGE, WHOLE, PORTS, 920e6, r"16 port\(s\) for 1 element"),
        (DESIGN, DESIGN.example, PORTS, 920e6, "belong to one layout"),
        (COVERAGE, PAPER, PORTS, 866e6, "866 MHz, more than 3% from 920 MHz"),
    ],
)
def test_an_unsuited_pattern_is_refused_before_any_work(kind, spec, fields, frequency, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        kind.cost(validate(kind.spec, spec | {"element": ELEMENT}), uploaded(fields, frequency))
    assert refusal.value.pointer == "/element/pattern_id"


def test_a_far_field_that_does_not_hold_is_warned_of():
    large = PAPER | {"array": PAPER["array"] | {"nx": 12, "ny": 12}}
    assert warnings(PAPER) == []
    assert "inside_far_field_distance" in warnings(large)
    assert "inside_far_field_distance" not in warnings(large | {"propagation": "exact"})
    assert "array_reaches_tags" in warnings(large | {"tag_heights_m": [4.9]})
    assert "pattern_frequency" in warnings(WHOLE | {"element": ELEMENT}, uploaded(BEAM, 905e6))


def test_a_design_is_made_in_free_space_and_reported_over_the_road():
    changes = {"element": ELEMENT, "road": {"polarization": "vertical"}, "tag_heights_m": [1.5]}
    inputs = uploaded(patterns.huygens(THETA, PHI, (0, 0, 0), (1, 0)))
    design = DESIGN.compute(DESIGN.example | changes | {"min_gain_dbi": 5}, inputs).meta["summary"]
    chosen = {name: design[name] for name in ("taper", "steering_deg")}
    chosen["array"] = PAPER["array"] | {"nx": design["nx"], "ny": design["ny"]}
    installed = zone_of(PAPER | changes | chosen, inputs)
    assert measures(design["zones"][0]) == pytest.approx(measures(installed))
    free = zone_of(PAPER | chosen | {"element": ELEMENT}, inputs)
    assert design["steps"][-1]["zone_length_m"] == pytest.approx(free["length_m"])
