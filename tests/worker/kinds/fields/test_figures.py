import numpy as np
import pytest

import nearfield
from nfcore import InputError
from worker.contract.amplitudes import in_form
from worker.contract.figures import Figure, Map
from worker.kinds import KINDS
from worker.kinds.fields.weights import weights_figure
from worker.uploads.scan_figures import scan_figure
from worker.uploads.scans import UploadOptions, parse_upload

AXIS = {"start": -0.1, "stop": 0.1, "count": 11}
LOOP = KINDS["loop-field"].example | {"grid": {"x_m": AXIS, "y_m": AXIS, "z_m": [0.1, 0.02, 0.05]}}


def drawn(**changes):
    result = KINDS["loop-field"].compute(LOOP | changes)
    return result.arrays, KINDS["loop-field"].figures_of(result)


def test_a_field_is_drawn_as_magnitude_level_and_phase():
    arrays, figures = drawn()
    hz = arrays["hz"][1]
    magnitude, level, phase = (figures["field-1"](form) for form in (None, "db", "phase"))
    assert magnitude.panels[2].values == pytest.approx(abs(hz))
    assert 10 ** (level.panels[2].values / 20) == pytest.approx(abs(hz))
    assert abs(hz) * np.exp(1j * np.radians(phase.panels[2].values)) == pytest.approx(hz)
    assert [panel.title for panel in phase.panels] == [f"Phase of H{axis}" for axis in "xyz"]


def test_the_level_of_a_power_is_ten_times_its_logarithm():
    at = np.arange(2.0)
    figure = Figure("", [Map("", "x", "y", "Power density (W/m²)", at, at, np.array([1.0, 100.0]))])
    [panel] = in_form(figure, "db").panels
    assert (panel.colour_label, list(panel.values)) == ("Level (dBW/m²)", [0, 20])


def test_a_section_passes_through_the_beam_and_shows_a_cancelled_component_as_zero():
    arrays, figures = drawn(loop=LOOP["loop"] | {"center_m": [0, 0.04, 0]})
    section = figures["field-section"]()
    assert section.title == "H at y = 0.04 m"
    assert section.panels[2].values == pytest.approx(abs(arrays["hz"][:, 7]))
    assert arrays["hy"][:, 7].any()
    assert (section.panels[1].title, section.panels[1].values.any()) == ("|Hy| is zero", False)
    assert np.isnan(figures["field-section"]("phase").panels[1].values).all()


def test_no_current_is_drawn_as_no_field():
    _, figures = drawn(drive={"current_a": 0}, exposure={"standard": "fcc"})
    assert {panel.limits for panel in figures["field-0"]().panels} == {(0, 1)}
    assert not figures["exposure"]().panels[0].curves[0].y.any()


def test_a_figure_names_the_standard_that_it_uses():
    _, figures = drawn(
        frequency_hz=13.5605e6, exposure={"standard": "icnirp-1998"}, card="iso-14443"
    )
    assert figures["exposure-0"]().conditions == ("13.5605 MHz", "ICNIRP 1998, public exposure")
    assert figures["card-0"]().conditions[:2] == ("13.5605 MHz", "ISO/IEC 14443")
    with pytest.raises(InputError, match="no form 'phase'. It has magnitude, db"):
        figures["card-0"]("phase")


@pytest.mark.parametrize("centre", [0, 180])
def test_phases_a_few_degrees_apart_get_the_whole_scale(centre):
    at, weights = np.arange(4.0), np.exp(1j * np.radians(centre + np.array([-3, 0, 5, 90])))
    arrays = {"element_x_m": at, "element_y_m": at, "weights": weights * [1, 1, 1, 0]}
    panel = weights_figure(arrays).panels[1]
    assert panel.limits == pytest.approx((centre - 3, centre + 5))
    assert panel.values - centre == pytest.approx([-3, 0, 5, np.nan], nan_ok=True)


def test_a_scan_at_several_heights_has_a_section():
    rows = [(x, y, z, z * (1 + x + (y == 2))) for z in (3, 1) for y in range(4) for x in range(3)]
    text = "x_m,y_m,z_m,hz_re,hz_im\n" + "".join(f"{x},{y},{z},{v},0.001\n" for x, y, z, v in rows)
    scan = parse_upload([("scan.csv", text.encode())], UploadOptions(frequency_hz=1e6))
    section = scan_figure(scan, "section", "magnitude")
    assert (section.title, section.conditions[0]) == ("Scanned H at y = 2000 mm", "1 MHz")
    assert section.panels[0].values == pytest.approx(np.outer([1, 3], [2, 3, 4]))


def test_a_form_is_the_same_picture_from_a_server_and_from_none(client):
    here, there = nearfield.run("loop-field", LOOP), client.run("loop-field", LOOP)
    assert here.figure(form="db") == there.figure(form="db") != here.figure()
    with pytest.raises(nearfield.RequestError, match="form"):
        there.figure(form="bels")
