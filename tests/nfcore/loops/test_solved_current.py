import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nfcore import InputError, loops
from nfcore.constants import ETA_0, SPEED_OF_LIGHT, wavenumber_of
from tests import nec, rings

F, PERFECT = 13.56e6, {"conductivity": 1e30}
SQUARE, SMALL = loops.rectangle(0.14, 0.14), loops.rectangle(0.04, 0.04)
HELICES = {
    "helix-3-turns": loops.Loop(SQUARE, 5e-4, 3, 0.003, feed=(-1, -1)),
    "helix-4-turns": loops.Loop(loops.rectangle(0.135, 0.135), 5e-4, 4, 0.002, feed=(-1, -1)),
}
ABOVE = (np.zeros(1), np.zeros(1), np.array([0.05]))


def feed_currents(name):
    """At one volt, by frequency in hertz."""
    report = (nec.NEC_DIR / f"{name}.out").read_text()
    rows = [part.splitlines()[3].split() for part in report.split("ANTENNA INPUT PARAMETERS")[1:]]
    megahertz = re.findall(r"FREQUENCY *: *(\S+)", report)
    return {
        1e6 * float(f): complex(float(row[4]), float(row[5]))
        for f, row in zip(megahertz, rows, strict=True)
    }


def errors_against_nec(name, loop):
    """Of the field per feed ampere, and per volt."""
    frequency, amperes = next(iter(feed_currents(name).items()))
    points, true = nec.near_field(name, "H")
    solution = loops.solve_current(loop, frequency, **PERFECT)
    field = solution.current.field(points.T).T
    per_volt = field / solution.impedance.value
    return nec.relative_error(field, true / amperes), nec.relative_error(per_volt, true)


def codes(solution):
    return [notice.code for notice in solution.notices]


@pytest.mark.parametrize(("name", "on_axis"), [("helix-3-turns", 12.42), ("helix-4-turns", 18.5)])
def test_a_helix_has_necs_field_per_ampere(name, on_axis):
    assert errors_against_nec(name, HELICES[name])[0] < 0.03
    field = loops.solve_current(HELICES[name], F).current.field([0, 0, 0.05])
    assert abs(field[2]) == pytest.approx(on_axis, rel=0.015)


@pytest.mark.parametrize("name", HELICES)
def test_a_helix_resonates_where_necs_susceptance_vanishes(name):
    frequencies, amperes = zip(*list(feed_currents(name).items())[1:], strict=True)
    true = np.interp(0, np.imag(amperes), frequencies)
    assert frequencies[0] < true < frequencies[1]
    for solve in (loops.solve_current, loops.assume_uniform):
        assert solve(HELICES[name], F).self_resonance == pytest.approx(true, rel=0.04)


def test_half_a_wavelength_of_wire_matches_nec_and_warns_that_its_gap_matters():
    loop = loops.Loop(SMALL, 5e-4)
    per_ampere, per_volt = errors_against_nec("loop_915MHz", loop)
    assert per_ampere < 0.03
    assert per_volt < 0.005
    assert codes(loops.solve_current(loop, 915e6)) == ["feed_gap_matters"]
    assert errors_against_nec("loop_915MHz", loops.Loop(SMALL, 5e-4, feed_gap=0.002))[1] < 0.005


def test_a_tipped_loop_of_one_wavelength_over_metal_matches_nec():
    normal = (0, -np.sin(np.radians(35)), np.cos(np.radians(35)))
    placing = {"center": (0, 0, 0.04), "normal": normal, "feed": (0.02, -1), "metal_z": 0.0}
    loop = loops.Loop(loops.rectangle(0.1, 0.06), 5e-4, **placing)
    assert max(errors_against_nec("tipped-wavelength-loop", loop)) < 0.03


def test_close_turns_resonate_as_rings_with_their_true_surfaces():
    """Filaments alone would put these turns' capacitance at half of what it is."""
    loop = loops.Loop(loops.ellipse(0.05, 0.05, tolerance=1e-5), 5e-4, 8, 1.1e-3)
    places, _, own = rings.wire_surface(5e-4)
    true = rings.first_resonance(0.025 + loop.offsets, places, own)
    assert loops.solve_current(loop, F).self_resonance == pytest.approx(true, rel=0.03)


@pytest.mark.parametrize("loop", [loops.Loop(SQUARE, 5e-4), HELICES["helix-3-turns"]])
def test_the_reactance_changes_sign_at_the_self_resonance(loop):
    resonance = loops.solve_current(loop, F).self_resonance
    below, above = (loops.solve_current(loop, side * resonance).impedance for side in (0.99, 1.01))
    assert below.inductance > 0 > above.inductance
    assert (above.quality_factor, above.tuning_capacitance) == (None, None)


@pytest.mark.parametrize(("frequency", "turns"), [(1.0, 1), (1.0, 4), (125e3, 1), (125e3, 36)])
def test_far_below_resonance_the_solved_current_is_the_uniform_one(frequency, turns):
    outline = loops.ellipse(0.12, 0.08, tolerance=1e-5)
    loop = loops.Loop(outline, 1e-4, turns, 4e-4, winding="spiral", center=(0.01, 0, 0), rotation=1)
    solved, uniform = loops.solve_current(loop, frequency), loops.impedance(loop, frequency)
    assert solved.impedance.inductance == pytest.approx(uniform.inductance, rel=0.01)
    assert solved.impedance.loss_resistance == pytest.approx(uniform.loss_resistance, rel=0.01)
    point = [0.02, 0.01, 0.04]
    assert nec.relative_error(solved.current.field(point), loop.field(point, frequency)) < 0.01


@settings(max_examples=12)
@given(perimeter=st.floats(0.01, 1), turns=st.integers(1, 3), feed=st.floats(-0.05, 0.05))
def test_the_power_at_the_feed_is_what_leaves_through_a_sphere(perimeter, turns, feed):
    loop = loops.Loop(loops.rectangle(0.1, 0.06), 3e-4, turns, 0.004, feed=(feed, 0.1))
    frequency = perimeter * SPEED_OF_LIGHT / 0.32
    solution = loops.solve_current(loop, frequency)
    up, weights = np.polynomial.legendre.leggauss(10)
    across = np.sqrt(1 - up[:, None] ** 2) * np.exp(1j * np.arange(12) * np.pi / 6)
    distance = 1e3 / wavenumber_of(frequency)
    far = solution.current.field(
        distance * np.array([across.real, across.imag, up[:, None] + 0 * across.real])
    )
    ohms = ETA_0 * distance**2 * 2 * np.pi * weights @ np.sum(np.abs(far) ** 2, axis=0).mean(axis=1)
    assert solution.impedance.radiation_resistance == pytest.approx(ohms, rel=0.02)


@pytest.mark.parametrize("loop", [loops.Loop(SQUARE, 5e-4), *HELICES.values()])
@pytest.mark.parametrize("share", [0.1, 0.16, 0.21, 0.4])
def test_a_uniform_current_is_warned_of_just_when_it_is_off_and_by_as_much(loop, share):
    frequency = share * loops.assume_uniform(loop, F).self_resonance
    uniform, solved = (
        loops.assume_uniform(loop, frequency, grid=ABOVE),
        loops.solve_current(loop, frequency),
    )
    error = nec.relative_error(*(each.current.field([0, 0, 0.05]) for each in (uniform, solved)))
    assert codes(uniform) == ["electrically_large"] * bool(error > 0.03)
    for notice in uniform.notices:
        said = float(re.search(r"([\d.]+)% in the field", notice.message)[1]) / 100
        assert said == pytest.approx(error, abs=0.004)


def test_a_small_loops_far_field_shows_what_its_impedance_does_not():
    loop, far = loops.Loop(SQUARE, 5e-4), (np.zeros(1), np.zeros(1), np.array([5.0]))
    assert codes(loops.assume_uniform(loop, F, grid=ABOVE)) == []
    assert codes(loops.assume_uniform(loop, F, grid=far)) == ["electrically_large"]


@pytest.mark.parametrize(
    ("loop", "frequency", "cause"),
    [
        (loops.Loop(SQUARE, 5e-4, 3), F, "turns coincide"),
        (loops.Loop(np.vstack([SQUARE, SQUARE]), 5e-4), F, "runs along itself"),
        (loops.Loop(loops.ellipse(1, 1, tolerance=1), 1e-4, 900, 3e-4), 1e3, "sides"),
        (loops.Loop(SQUARE, 5e-4, 2, 90.0), F, "apart"),
        (loops.Loop(SQUARE, 5e-4, 50, 2e-3), 1e8, "solved up to"),
    ],
)
def test_what_cannot_be_solved_is_refused_and_its_uniform_current_is_warned_of(
    loop, frequency, cause
):
    with pytest.raises(InputError, match=cause):
        loops.solve_current(loop, frequency)
    if loop.turns < 900:
        assert loops.loop_notices(loop, frequency)


@pytest.mark.parametrize("turns", [1, 2])
def test_a_wire_of_extreme_slenderness_is_solved(turns):
    loop = loops.Loop(loops.rectangle(90, 40), 1e-9, turns, 1e-8)
    solved, uniform = (
        loops.solve_current(loop, 1.0, **PERFECT),
        loops.impedance(loop, 1.0, **PERFECT),
    )
    assert solved.impedance.inductance == pytest.approx(uniform.inductance, rel=0.01)


@pytest.mark.parametrize("winding", ["stacked", "spiral"])
@pytest.mark.parametrize("turns", [2, 4, 7])
def test_the_resonance_falls_steadily_as_thick_turns_close_up_until_they_touch(winding, turns):
    outline, found = loops.ellipse(0.02, 0.02, tolerance=1), []
    for pitch in (1.3e-3, 1.1e-3, 1.05e-3, 1e-3):
        loop = loops.Loop(outline, 5e-4, turns, pitch, winding=winding)
        fine, rough = loops.solve_current(loop, F), loops.assume_uniform(loop, F)
        assert rough.self_resonance == pytest.approx(fine.self_resonance, rel=0.04)
        assert ("touching_turns" in codes(fine)) == (pitch == 1e-3)
        found.append(fine.self_resonance)
    assert found == sorted(found, reverse=True)
