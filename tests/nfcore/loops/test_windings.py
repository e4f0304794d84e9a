import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nfcore import InputError, loops
from nfcore.constants import ETA_0, wavenumber_of
from tests import nec, rings

F, COPPER = 13.56e6, loops.COPPER_CONDUCTIVITY
LARGE, SQUARE = loops.rectangle(2, 2), loops.rectangle(0.14, 0.14)
ELL = loops.polygon(np.array([[0, 0], [6, 0], [6, 2], [3, 2], [3, 5], [0, 5]]) / 100)


def copper(width):
    return loops.Trace(width, 35e-6)


def spiral(outline, turns=4, pitch=1e-3, width=5e-4, **more):
    more |= {"trace": copper(width), "winding": "spiral"}
    return loops.Loop(outline, turns=turns, turn_pitch=pitch, **more)


def circle(radius):
    return loops.ellipse(2 * radius, 2 * radius, tolerance=1e-5)


def centres(loop, radius):
    return radius - loop.offsets.conj()


def ohms_per_metre(loop, frequency):
    return loops.impedance(loop, frequency).loss_resistance / loop.wire_length


@pytest.mark.parametrize(
    ("loop", "frequency", "true"),
    [
        (loops.Loop(LARGE, trace=copper(1e-3)), 1.0, 1 / (COPPER * 35e-9)),
        (loops.Loop(LARGE, trace=copper(1e-3)), 125e3, 0.494),
        (loops.Loop(LARGE, trace=copper(1e-3)), F, 0.89),
        (spiral(LARGE), F, 1.68),
    ],
)
def test_traces_have_the_resistance_of_plane_filament_sums(loop, frequency, true):
    assert ohms_per_metre(loop, frequency) == pytest.approx(true, rel=0.015)


@pytest.mark.parametrize(("turns", "factor"), [(2, 1.30), (4, 2.00), (8, 3.34)])
def test_close_wires_lose_more_than_one_alone(turns, factor):
    wound, alone = loops.Loop(LARGE, 5e-4, turns, 1.1e-3), loops.Loop(LARGE, 5e-4)
    assert ohms_per_metre(wound, 1e9) / ohms_per_metre(alone, 1e9) == pytest.approx(
        factor, rel=0.015
    )


def test_a_traces_loss_goes_with_the_root_of_the_frequency_once_the_skin_is_thin():
    loop = loops.Loop(SQUARE, trace=copper(1e-3))
    losses = [ohms_per_metre(loop, frequency) for frequency in (4e8, 1.6e9, 6.4e9)]
    assert np.divide(losses[1:], losses[:-1]) == pytest.approx(2, rel=0.02)


@pytest.mark.parametrize(("sides", "true"), [((0.072, 0.042), 2.333e-6), ((0.04, 0.04), 1.457e-6)])
@pytest.mark.parametrize("frequency", [125e3, F])
def test_a_spiral_has_greenhouses_inductance(sides, true, frequency):
    found = loops.impedance(spiral(loops.rectangle(*sides)), frequency).inductance
    assert found == pytest.approx(true, rel=0.01)


@pytest.mark.parametrize(
    ("radius", "turns", "pitch", "winding", "metal_z"),
    [
        (0.01, 36, 1.2e-3, "stacked", None),
        (0.025, 18, 1.2e-3, "spiral", None),
        (0.025, 6, 1.5e-3, "spiral", -1e-3),
        (0.025, 6, 1.2e-3, "stacked", -4e-3),
    ],
)
def test_coils_of_wire_match_rings_on_their_surface(radius, turns, pitch, winding, metal_z):
    loop = loops.Loop(circle(radius), 5e-4, turns, pitch, winding=winding, metal_z=metal_z)
    true = rings.skin_impedance(centres(loop, radius), 5e-4, 3e7, COPPER, metal_z)
    found = loops.impedance(loop, 3e7)
    assert found.loss_resistance == pytest.approx(true.real, rel=0.06)
    assert found.value.imag == pytest.approx(true.imag, rel=0.005)


@pytest.mark.parametrize(
    ("radius", "turns", "width", "pitch", "winding", "metal_z"),
    [
        (0.004, 5, 0.35e-3, 0.5e-3, "spiral", None),
        (0.015, 2, 0.7e-3, 0.135e-3, "stacked", -3e-4),
        (0.015, 1, 1.4e-3, 0.0, "stacked", -2e-4),
    ],
)
def test_coils_of_trace_match_rings_that_fill_them(radius, turns, width, pitch, winding, metal_z):
    placing = {"trace": copper(width), "winding": winding, "metal_z": metal_z}
    loop = loops.Loop(circle(radius), turns=turns, turn_pitch=pitch, **placing)
    true = rings.trace_impedance(centres(loop, radius), width, 35e-6, 4e6, COPPER, metal_z)
    found = loops.impedance(loop, 4e6)
    assert found.loss_resistance == pytest.approx(true.real, rel=0.015)
    assert found.value.imag == pytest.approx(true.imag, rel=0.005)


@settings(max_examples=15)
@given(
    turns=st.integers(1, 5), exponent=st.floats(0, 9), gap=st.floats(1.01, 4), flat=st.booleans()
)
def test_resistance_rises_and_inductance_falls_with_frequency(turns, exponent, gap, flat):
    wire = loops.Loop(ELL, 2.5e-4, turns, gap * 5e-4)
    loop = spiral(ELL, turns, gap * 5e-4) if flat else wire
    area = 5e-4 * 35e-6 if flat else np.pi * 2.5e-4**2
    low, high = (loops.impedance(loop, factor * 10**exponent) for factor in (1, 3))
    assert 0.9999 * loop.wire_length / (COPPER * area) < low.loss_resistance
    assert low.loss_resistance < 1.0001 * high.loss_resistance
    assert low.inductance > 0.9999 * high.inductance


def test_the_turns_of_a_spiral_keep_their_pitch_round_a_concave_outline():
    assert np.diff(spiral(ELL).turn_lengths) == pytest.approx(-8e-3)
    assert np.diff(spiral(circle(0.02), 15).turn_lengths) == pytest.approx(-2e-3 * np.pi, rel=0.01)


@pytest.mark.parametrize(
    ("gap", "inductance", "field"),
    [(0.002, 0.417, 0.069), (0.005, 0.6, 0.166), (0.02, 0.845, 0.528)],
)
def test_metal_takes_the_inductance_and_field_that_nec_says(gap, inductance, field):
    free, near = (loops.Loop(SQUARE, 5e-4, metal_z=z) for z in (None, -gap))
    henries = [loops.impedance(loop, F).inductance for loop in (near, free)]
    assert henries[0] / henries[1] == pytest.approx(inductance, rel=0.015)
    assert near.field([0, 0, 0.05], F)[2] / free.field([0, 0, 0.05], F)[2] == pytest.approx(
        field, rel=0.005
    )


def test_a_loop_over_metal_at_one_volt_matches_nec():
    loop = loops.Loop(SQUARE, 5e-4, center=(0, 0, 0.005), metal_z=0.0)
    points, true = nec.near_field("loop-over-metal", "H")
    field = loop.field(points.T, F, 1 / loops.impedance(loop, F, conductivity=1e30).value)
    assert nec.relative_error(field, true.T) < 0.01


@pytest.mark.parametrize("normal", [(0, 0, 1), (1, 0, 0), (1, 2, -2)])
def test_no_field_enters_the_metal_and_the_radiated_power_leaves_above_it(normal):
    loop = loops.Loop(loops.rectangle(0.01, 0.01), 1e-4, normal=normal, metal_z=-0.2)
    on, under = (loop.field([0.03, 0.05, z], 3e8) for z in (-0.2, -0.2001))
    assert abs(on[2]) < 1e-9 * np.abs(on).max()
    assert not under.any()
    nodes, weights = np.polynomial.legendre.leggauss(16)
    up, around = (nodes[:, None] + 1) / 2, np.arange(16) * np.pi / 8
    across = np.sqrt(1 - up**2) * np.exp(1j * around)
    distance = 1e4 / wavenumber_of(3e8)
    far = loop.field(distance * np.array([across.real, across.imag, up + 0 * around]), 3e8)
    ohms = ETA_0 * distance**2 * np.pi * weights @ np.sum(np.abs(far) ** 2, axis=0).mean(axis=1)
    assert loops.impedance(loop, 3e8).radiation_resistance == pytest.approx(ohms, rel=0.003)


DUMBBELL = [[0, 0], [2, 0], [2, 0.8], [3, 0.8], [3, 0], [5, 0], [5, 2], [3, 2], [3, 1.2], [2, 1.2]]


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: spiral(SQUARE, pitch=5e-4), "overlap.*trace's width"),
        (lambda: spiral(SQUARE, pitch=0.0), "overlap"),
        (lambda: loops.Loop(SQUARE, 0, 2, 3e-5, trace=copper(1e-3)), "trace's thickness"),
        (lambda: loops.Loop(SQUARE, 5e-4, 2, 9e-4, winding="spiral"), "wire's diameter"),
        (lambda: spiral(loops.rectangle(0.072, 0.042), 22), "22 turns.*does not fit"),
        (lambda: spiral(np.array([*DUMBBELL, [2, 2], [0, 2]]) / 100), "pinched"),
        (lambda: spiral(np.array([[0, 0], [1, 1], [1, 0], [0, 1.0]])), "crosses"),
        (lambda: loops.Loop(SQUARE, trace=copper(0.2)), "fills a loop"),
        (lambda: loops.Loop(SQUARE, 1e-3, trace=copper(1e-3)), "either"),
        (lambda: loops.Trace(1e-4, 35), "Check the units"),
        (lambda: loops.Loop(SQUARE, 1e-3, metal_z=-1e-3), "must lie below"),
        (lambda: loops.Loop(SQUARE, 1e-3, normal=(1, 0, 1), metal_z=-0.05), "must lie below"),
    ],
)
def test_what_cannot_be_built_is_refused_with_the_cause(build, cause):
    with pytest.raises(InputError, match=cause):
        build()


def test_the_last_turn_that_fits_is_accepted():
    assert spiral(loops.rectangle(0.072, 0.042), 21).turn_lengths[-1] == pytest.approx(0.068)
