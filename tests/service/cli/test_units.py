import io
import re

import pytest
from rich.console import Console

import nearfield
from nfcore import InputError
from service.cli import display
from service.cli.units import in_si_units
from worker.contract.units import written
from worker.kinds import KINDS


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("frequency_hz", "13.56 MHz", 13.56e6),
        ("frequency_hz", "5.8GHz", 5.8e9),
        ("width_m", "140 mm", 0.14),
        ("width_m", "140 m", 140),
        ("thickness_m", "35 µm", 35e-6),
        ("width_m", "20 mil", 0.000508),
        ("tilt_deg", "60°", 60),
        ("tilt_deg", "0.5 rad", pytest.approx(28.648, abs=1e-3)),
        ("power_w", "200 mW", 0.2),
        ("conductivity_s_per_m", "58 MS/m", 5.8e7),
        ("level_w_per_m2", "1 mW/cm2", 10),
        ("edge_level_db", "-10 dB", -10),
        (
            "x_m",
            {"start": "-5 cm", "stop": "0.1 m", "count": 3},
            {"start": -0.05, "stop": 0.1, "count": 3},
        ),
        ("vertices_m", [["1 in", 0]], [[0.0254, 0]]),
        ("frequency_hz", "1e3", "1e3"),
        ("file", "10 mm", "10 mm"),
    ],
)
def test_a_request_files_quantities_become_numbers_in_their_fields_units(name, text, value):
    assert in_si_units({name: text}) == {name: value}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("width_m", "3 MHz"),
        ("frequency_hz", "13 mhz"),
        ("eirp_dbm", "4 W"),
        ("dx_wl", "3 mm"),
        ("frequency_hz", "3 rpm"),
        ("tilt_deg", "3 percent"),
    ],
)
def test_a_unit_that_does_not_fit_its_field_is_refused(name, text):
    with pytest.raises(InputError, match=f"/loop/{name}: '{text.split()[1]}' cannot be turned"):
        in_si_units({"loop": {name: text}})


@pytest.mark.parametrize(
    ("name", "value", "text"),
    [
        ("inductance_h", 4.4359e-7, "443.6 nH"),
        ("estimated_error", 0.023555, "2.36 %"),
        ("z_m", 0.99999, "1 m"),
        ("z_m", -0.0, "0 m"),
        ("peak_a_per_m", 0.073, "73 mA/m"),
        ("attenuation_db_per_m", 1500.0, "1500 dB/m"),
        ("speed_km_per_h", 120.0, "120 km/h"),
        ("area_m2", 0.00305, "30.5 cm²"),
        ("current_a", 0.02 - 0.01j, "20-10j mA"),
    ],
)
def test_the_terminal_shows_engineering_units(name, value, text):
    assert written(value, name) == text


@pytest.mark.parametrize("kind", ["loop-field", "pws", "rfid-coverage", "rfid-design"])
def test_a_summary_fits_80_columns_and_breaks_no_word(kind, monkeypatch):
    summary, words = nearfield.run(kind, KINDS[kind].example).summary, {}
    for width in (80, 1000):
        monkeypatch.setattr(
            display, "console", Console(file=io.StringIO(), width=width, markup=False)
        )
        display.show_summary(summary)
        text = display.console.file.getvalue()
        assert max(map(len, text.splitlines())) <= width
        words[width] = set(re.sub("─", "", text).split())
    assert words[80] == words[1000]


@pytest.mark.parametrize("heights", [[10, 20, "50 mm"], {"start": 10, "stop": "5 cm", "count": 2}])
def test_values_with_and_without_a_unit_are_not_mixed(heights):
    with pytest.raises(InputError, match="/heights_m: Give every value its unit"):
        in_si_units({"heights_m": heights})
    assert in_si_units({"z_m": [0, "5 cm"], "x_m": [1, "2 m"]}) == {"z_m": [0, 0.05], "x_m": [1, 2]}
