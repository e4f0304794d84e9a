"""The port table and HFSS's source list, read back as their users would."""

import csv
import re

import numpy as np
import pytest

from nfcore import InputError, etc
from service.output import handover
from tests.jobs import run
from worker.contract.datasets import Dataset
from worker.kinds import KINDS

KIND = KINDS["etc-synthesis"]
SPEC = {**KIND.example, "grid": {"x_count": 3, "y_count": 3}}
STEPS = {"attenuator_step_db": 0.5, "phase_step_deg": 5.625, "trials": 20}


def columns(data):
    rows = list(csv.DictReader(data.decode().splitlines()))
    return {name: [row[name] for row in rows] for name in rows[0]}


def numbers(data):
    return {name: np.array(values, float) for name, values in columns(data).items()}


def result_of(weights, **spec):
    places = {f"element_{axis}_m": np.arange(len(weights)) / 10 for axis in "xy"}
    return Dataset.of({"spec": spec}, places | {"weights": np.array(weights, complex)})


def test_the_table_gives_back_the_weights_and_their_places():
    result = KIND.compute(SPEC)
    table, weights = numbers(handover.port_table(result)), result.arrays["weights"]
    assert list(table) == ["port", "x_m", "y_m", "attenuation_db", "phase_deg"]
    assert table["port"].tolist() == list(range(1, 49))
    assert table["x_m"] == pytest.approx(result.arrays["element_x_m"])
    assert table["y_m"] == pytest.approx(result.arrays["element_y_m"])
    built = 10 ** (-table["attenuation_db"] / 20) * np.exp(1j * np.radians(table["phase_deg"]))
    assert built == pytest.approx(weights / np.abs(weights).max(), abs=1e-6)


def test_with_steps_the_settings_are_whole_counts_and_the_nearest():
    result = KIND.compute(SPEC | {"hardware": STEPS})
    table, weights = numbers(handover.port_table(result)), result.arrays["weights"]
    assert table["attenuation_db"] == pytest.approx(0.5 * table["attenuator_steps"])
    assert table["phase_deg"] == pytest.approx(5.625 * table["phase_steps"])
    assert set(table["phase_steps"]) <= set(range(64))
    wanted = -20 * np.log10(np.abs(weights) / np.abs(weights).max())
    assert np.abs(table["attenuation_db"] - wanted).max() <= 0.25
    turned = weights * np.exp(-1j * np.radians(table["phase_deg"]))
    assert np.abs(np.angle(turned, deg=True)).max() <= 5.625 / 2


def test_a_step_that_does_not_divide_a_turn_counts_up_from_zero():
    weights = np.exp(1j * np.radians([-4, -30, 170, 190]))
    settings = etc.Hardware(phase_step_deg=50).settings(weights)
    assert np.angle(settings, deg=True) % 360 == pytest.approx([0, 350, 150, 200])


def test_hfss_takes_powers_so_half_the_amplitude_is_a_quarter_watt():
    result = result_of([2, -1j, 0], element={"ports": [7, 2, 5]})
    assert handover.hfss_sources(result, "Port{port}:1").decode().splitlines() == [
        "Source,Magnitude,Phase",
        "Port7:1,1W,0deg",
        "Port2:1,0.25W,270deg",
        "Port5:1,1e-30W,0deg",
    ]
    assert columns(handover.port_table(result))["port"] == ["7", "2", "5"]


@pytest.mark.parametrize(
    "name", ["=A{port}", "a,{port}", "{port}\n:1x\n", "port", '{port}"', "-{port}"]
)
def test_a_source_name_is_plain_text_with_a_port_number(name):
    assert not re.search(handover.SOURCE_NAME_PATTERN, name)
    assert re.search(handover.SOURCE_NAME_PATTERN, handover.SOURCE_NAME)


def test_the_service_hands_over_both_files_with_the_same_settings(http):
    url = f"/v1/jobs/{run(http, 'etc-synthesis', SPEC | {'hardware': STEPS})['id']}/result"
    table = numbers(http.get(url, params={"format": "ports"}).content)
    sources = columns(http.get(url, params={"format": "hfss", "source_name": "P{port}:1"}).content)
    assert sources["Source"] == [f"P{port}:1" for port in range(1, 49)]
    watts = [float(power.removesuffix("W")) for power in sources["Magnitude"]]
    assert watts == pytest.approx(10 ** (-0.05 * table["attenuator_steps"]))
    assert sources["Phase"] == [f"{5.625 * steps:g}deg" for steps in table["phase_steps"]]
    assert http.get(url, params={"format": "hfss", "source_name": "=1+{port}"}).status_code == 422


def test_a_result_without_weights_says_so():
    with pytest.raises(InputError, match="no weights"):
        handover.port_table(KINDS["loop-field"].compute(KINDS["loop-field"].example))
