"""A sketch shows the geometry that the job computes with."""

import math

import numpy as np
import pytest

from service.output.layout import frame_of
from worker.contract.datasets import MemoryInputs
from worker.contract.validation import InvalidSpecError
from worker.kinds import KINDS

ID = "0" * 32
MILLION = {"start": -1, "stop": 1, "count": 10**6}
COIL = {"shape": "circle", "radius_m": 0.5, "wire_radius_m": 1e-5, "turn_pitch_m": 1e-4}


def sketch(name, inputs=None, **changes):
    kind = KINDS[name]
    return kind.sketch(kind.spec.model_validate({**kind.example, **changes}), inputs)


def drawn(panel, label):
    """The points of the curve whose label starts so, as x + jy."""
    (curve,) = (curve for curve in panel.curves if curve.label.startswith(label))
    return (curve.x + 1j * curve.y)[np.isfinite(curve.x)]


def arrows(panel):
    """Each one's direction by its text."""
    strokes = (panel.curves[-1].x + 1j * panel.curves[-1].y).reshape(len(panel.labels), -1)
    ways = strokes[:, 1] - strokes[:, 0]
    return dict(zip((label.text for label in panel.labels), ways / abs(ways), strict=True))


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        *((name, {}) for name in KINDS),
        ("loop-field", {"grid": {"x_m": MILLION, "y_m": 0, "z_m": MILLION}}),
        ("loop-field", {"loop": COIL | {"turns": 1000, "winding": "spiral"}}),
        ("pws", {"heights_m": MILLION, "grid": {"x_m": MILLION, "y_m": MILLION}}),
        ("ring-array", {"rings": [{"elements": 2048, "radius_wl": 100 + r} for r in range(64)]}),
        ("rfid-coverage", {"mount": {"height_m": 5.5, "tilt_deg": 0}}),
    ],
)
def test_a_sketch_is_small_whole_and_to_scale(name, changes):
    for panel in sketch(name, **changes).panels:
        assert sum(curve.x.size for curve in panel.curves) + len(panel.rules) < 10_000
        for curve in panel.curves:
            assert not ((curve.x <= panel.x_limits[0]) | (curve.x >= panel.x_limits[1])).any()
            assert not ((curve.y <= panel.y_limits[0]) | (curve.y >= panel.y_limits[1])).any()
        frame = frame_of(panel, 4.6, [])
        assert frame.width / np.ptp(frame.x.span) == pytest.approx(
            frame.height / np.ptp(frame.y.span)
        )


@pytest.mark.parametrize("up", [1, -1])
def test_a_spiral_has_its_turns_and_feed_and_its_current_circles_the_normal(up):
    loop = {"shape": "rectangle", "length_m": 0.2, "width_m": 0.1, "wire_radius_m": 1e-3}
    loop |= {"turns": 3, "turn_pitch_m": 0.01, "winding": "spiral", "feed_m": [1, 0]}
    loop |= {"center_m": [0.05, 0, 0.02], "normal": [0, 0, up]}
    above, side, *_ = sketch("loop-field", loop=loop, metal_z_m=-0.01).panels
    assert set(drawn(above, "Loop").imag.round(9)) == {-0.05, -0.04, -0.03, 0.03, 0.04, 0.05}
    assert drawn(side, "Feed") == pytest.approx([0.15 + 0.02j])
    assert arrows(above) == pytest.approx({"i": 1j * up})
    assert arrows(side) == pytest.approx({"n": 1j * up})
    assert [(rule.label, rule.value) for rule in side.rules] == [("Metal", -0.01)]


def test_the_outer_path_to_the_focus_is_a_wavelength_longer():
    side = sketch("ring-array", frequency_hz=299_792_458).panels[1]
    (focus,), elements = drawn(side, "Focus"), drawn(side, "Elements")
    assert focus == pytest.approx(5j)
    assert abs(elements[-1] - focus) == pytest.approx(math.hypot(1, 5) + 1)


def test_the_array_frame_and_the_steered_ray_follow_the_tilt():
    mount = {"height_m": 6, "tilt_deg": 60}
    side, above, face = sketch("rfid-coverage", mount=mount, steering_deg=15).panels
    turned = np.exp(-1j * math.radians(60))
    assert arrows(side) == pytest.approx({"z": turned, "x": 1j * turned})
    assert arrows(above) == pytest.approx({"y": 1})
    assert drawn(side, "Steered") == pytest.approx([6j, 6])
    assert np.ptp(drawn(face, "Elements").imag) == pytest.approx(3 * 0.45 * 299_792_458 / 920e6)


def test_a_stored_scan_is_drawn_if_it_is_there_and_else_named_as_missing():
    scan = {"job_id": ID, "z_m": 0.05}
    inputs = MemoryInputs(results={ID: KINDS["loop-field"].compute(KINDS["loop-field"].example)})
    above, side = sketch("pws", inputs, scan=scan).panels
    corners = {complex(x, y) for x in (-0.2, 0.2) for y in (-0.2, 0.2)}
    assert set(drawn(above, "The scan")) == corners
    assert set(drawn(side, "The scan").imag) == {0.05}

    without = sketch("pws", scan=scan)
    assert "The scan is not drawn" in without.conditions[-1]
    assert [rule.value for rule in without.panels[0].rules] == [0, 0.04, 0.05, 0.06]


def test_coverage_from_a_missing_job_still_shows_the_tags():
    lacking = dict.fromkeys(["mount", "array", "taper"]) | {"steering_deg": 0}
    figure = sketch("rfid-coverage", weights={"job_id": ID}, **lacking)
    assert "not drawn" in figure.conditions[-1]
    assert [rule.value for rule in figure.panels[0].rules] == [0, 1, 1.5, 2.5]


def test_a_sweep_shows_its_first_member_or_says_what_is_wrong_with_it():
    above = sketch("sweep", vary={"/loop/radius_m": [0.04, 0.1]}).panels[0]
    assert abs(drawn(above, "Loop")) == pytest.approx(0.04, rel=1e-3)
    with pytest.raises(InvalidSpecError) as refusal:
        sketch("sweep", vary={"/loop/radius_m": [-1, 0.1]})
    assert refusal.value.errors[0].pointer == "/vary/~1loop~1radius_m"
