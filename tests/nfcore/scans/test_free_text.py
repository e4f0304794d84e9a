import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.layouts import CSV, HERTZ, POINTS, TEXTS, H, Z, db, lines, parts, polar, rows
from tests.reading import assert_is_the_field, codes, read, read_files, refusal

INSTRUMENT = [
    "IF frequency: 10.7 MHz",
    "# LO Frequency = 2439.3 MHz",
    "Sampling frequency [MHz]: 100",
    "Reference frequency,10,MHz",
    "Frequency span: 1 MHz; RBW: 10 kHz",
    "Start frequency: 2.4 GHz, stop frequency: 2.5 GHz",
    "Ref level: -10 dBm",
    "Source power 0 dBm",
    "Source power (dBm): -10",
    "Supply [V],5",
    "Limit (dBuV/m): 30",
    "Unit under test: board 7",
    "Step x: 12.5 mm, step y: 20 mm",
    "Board height: 1.6 mm",
    "Date: 12.03.2026 14:05",
    "Points,5,4",
    "Frequency: 70 MHz (IF)",
    "Measured in the lab by A. N. Other",
]
BARE = "x_m,y_m,z_m,Hx_re,Hx_im\n" + rows(lambda h: parts(1e3 * h[:1]), separator=",")
LEVELS = "x_m,y_m,z_m,Hx (dB),Hx (deg)\n" + rows(lambda h: polar(1e6 * h[:1], db), separator=",")


@given(
    noise=st.lists(st.sampled_from(INSTRUMENT), max_size=6, unique=True),
    stated=st.sampled_from(
        [
            "Frequency: 2450 MHz",
            "f = 2.45GHz",
            "# Freq [GHz]: 2,45",
            "Test frequency;2 450;MHz",
            "Center Frequency,2450000000,Hz",
            "Frequency: 2,450,000,000 Hz",
            "Frequency: 2450 MHz, IF frequency: 10.7 MHz",
            "IF frequency 10.7 MHz, RF frequency 2450 MHz",
        ]
    ),
    unit=st.sampled_from(
        [
            "Unit: mA/m",
            "# All values in mA/m",
            "H field [mA/m]",
            "Units;mA/m",
            "Probe 2, mA/m",
            "Unit: mA·m⁻¹",
            "in milliamps per metre",
        ]
    ),
    order=st.randoms(),
)
def test_an_instruments_settings_change_neither_frequency_nor_unit(noise, stated, unit, order):
    preamble = [*noise, stated, unit]
    scan = read(*order.sample(preamble, len(preamble)), BARE)
    assert scan.planes[0].frequency == HERTZ
    assert_is_the_field(scan, H[:1])


@pytest.mark.parametrize("line", INSTRUMENT)
def test_a_setting_alone_is_no_frequency(line):
    assert read(line, CSV).planes[0].frequency is None


@pytest.mark.parametrize(
    "text",
    [
        "Frequency: 2450 MHz\nDUT frequency: 915 MHz",
        "Frequency: 2.4 GHz to 2.5 GHz",
        "Frequency: 2400 - 2500 MHz",
        "Frequency: 13,560 MHz",
        "Frequency: 2.45 Hz",
        "Frequency: 2450 Hz",
        "Frequency: 2450 GHz",
    ],
)
def test_a_doubtful_frequency_is_asked_for_and_the_option_settles_it(text):
    assert refusal(f"{text}\n{CSV}").code == "ambiguous_frequency"
    scan = read(text, CSV, frequency_hz=HERTZ)
    assert_is_the_field(scan)
    assert any("frequency_hz replaces" in statement for statement in scan.understood)


def test_a_low_frequency_is_believed_of_a_field_in_one_phase():
    table = "x_m y_m z_m hx_re hx_im\n" + rows(lambda h: parts(h[:1].real * np.exp(0.4j)))
    assert read("Frequency: 50 Hz", table).planes[0].frequency == 50


def test_the_option_chooses_among_tables_headed_by_their_frequencies():
    text = f"Frequency: 900 MHz\n{BARE}Frequency: 2450 MHz\n{CSV}"
    assert [plane.frequency for plane in read(text).planes] == [9e8, HERTZ]
    assert_is_the_field(read(text, frequency_hz=HERTZ))
    assert "nearest is frequency_hz=900000000" in str(refusal(text, frequency_hz=1e9))


def test_a_solvers_frequency_is_not_free_text():
    assert refusal(TEXTS["feko"], frequency_hz=1e9).code == "conflicting_option"


def test_the_option_gives_the_unit_of_a_bare_comsol_sweep():
    header = "% Version,COMSOL 6\n% x,y,z,emw.Hx (A/m) @ freq=2400,emw.Hx (A/m) @ freq=2450\n"
    text = header + rows(lambda h: h[1::-1], separator=",").replace("j", "i")
    assert_is_the_field(read(text, frequency_hz=HERTZ, length_unit="m"), H[:1])


@pytest.mark.parametrize(
    "line",
    [
        "Unit: dBµA/m",
        "Level in dB(uA/m)",
        "# µA/m",
        "Einheit: dBuA/m",
        "dB re 1 µA/m",
        "0 dB = 1 uA/m",
    ],
)
def test_the_reference_of_bare_decibels_comes_from_the_text(line):
    scan = read(line, LEVELS)
    assert_is_the_field(scan, H[:1])
    assert any("µA/m" in statement for statement in scan.assumed)


def test_decibels_with_no_reference_or_in_volts_are_no_field():
    for line in ("", "Unit: dBm", "Unit: arbitrary"):
        assert "uncalibrated" in codes(read(line, LEVELS))
    assert "uncalibrated" in codes(read("Unit: mV", BARE))


@pytest.mark.parametrize(
    "text",
    [
        "Unit: Oe",
        "Unit: 1e-3 A/m",
        "Unit: V/m",
        "Unit: mA/m\nValues in µA/m",
        "Scale factor: 0.001",
    ],
)
def test_a_doubtful_unit_is_asked_for_and_either_option_settles_it(text):
    assert refusal(f"{text}\n{BARE}").code == "unknown_value_unit"
    assert_is_the_field(read(text, BARE, value_unit="mA/m"), H[:1])
    assert_is_the_field(read(text, BARE, probe_factor=1e-3), H[:1])


def test_each_field_takes_its_own_unit_from_one_line():
    table = "x,y,z,Ex_re,Ex_im,Hx_re,Hx_im\n" + rows(lambda h: parts(1e3 * h[::-2]), 100, ",")
    scan = read("Units: cm, kV/m, mA/m", table, frequency_hz=HERTZ)
    assert_is_the_field(scan, H[:1])
    np.testing.assert_allclose(scan.plane(field="E").components["x"], 1e6 * H[2].ravel())


def test_named_columns_keep_the_units_of_the_files_header():
    columns = ["x", "y", "z", "hx_re", "hx_im", *"----"]
    assert_is_the_field(read(CSV.replace("A/m", "mA/m"), columns=columns), 1e-3 * H[:1])


def test_a_height_and_a_length_unit_in_the_text_yield_to_options():
    table = "x,y,Hx_re,Hx_im\n" + lines([[1e3 * x, 1e3 * y, *parts(h[:1])] for x, y, h in POINTS])
    assert_is_the_field(read("Probe height: 15 mm", "Coordinates in mm", table), H[:1])
    assert_is_the_field(read("z = 3 mm", "Length unit: cm", table, z_m=Z, length_unit="mm"), H[:1])
    assert refusal(f"z = 3 mm\nHeight: 5 mm\n{table}", length_unit="mm").code == "unknown_height"


def test_a_time_convention_in_the_text_is_followed_unless_the_user_says():
    assert_is_the_field(read("Time dependence exp(-iωt)", CSV), H.conj())
    assert_is_the_field(read("Time dependence exp(-iωt)", CSV, time_convention="+j"))


def test_a_columns_unit_beats_the_texts_and_the_reply_says_so():
    scan = read("Unit: mA/m", CSV)
    assert_is_the_field(scan)
    assert any("not the mA/m" in statement for statement in scan.assumed)


def test_a_drive_level_in_a_files_name_is_no_unit():
    assert read_files({"drive_10dBm.csv": LEVELS}).planes[0].scale.level_unit == "dB"
    assert read_files({"board_dBm.csv": LEVELS}).planes[0].scale.level_unit == "dBm"


def test_a_solvers_export_needs_no_assumption():
    assert not any(read(TEXTS[name]).assumed for name in ("feko", "nec-2", "cst", "comsol"))
