import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ellipe, ellipk

from nfcore import InputError, loops
from nfcore.constants import MU_0, wavenumber_of
from nfcore.kernels import grid_points
from tests import nec

F = 13.56e6
SQUARE = loops.Loop(loops.rectangle(0.14, 0.14), 0.00125)
TURNED = nec.TURNED_LOOP


def circle(radius, wire=1e-3, **placement):
    return loops.Loop(
        loops.ellipse(2 * radius, 2 * radius, tolerance=wire / 1000), wire, **placement
    )


@pytest.mark.parametrize(("name", "loop"), [("square-loop", SQUARE), ("turned-loop", TURNED)])
@pytest.mark.parametrize("z", [0.01, 0.05, 0.1])
def test_a_loop_at_one_volt_matches_nec(name, loop, z):
    x, y, reference = nec.plane(name, "H", z)
    field = loop.field(grid_points(x, y, z), F, 1 / loops.impedance(loop, F).value)
    assert nec.relative_error(field[:, 0], reference) < 0.005


def test_the_square_has_the_reference_axial_field_and_inductance():
    field = SQUARE.field(grid_points(0, 0, [0.01, 0.05, 0.1]), F)[2].ravel()
    assert np.abs(field) == pytest.approx([6.27188, 3.80229, 1.48883], abs=6e-6)
    assert loops.impedance(SQUARE, F).external_inductance == pytest.approx(443e-9, abs=0.5e-9)


def test_a_circle_has_the_closed_form_retarded_field_on_its_axis():
    z, k = np.array([0, 0.03, 0.5, 20]), wavenumber_of(3e8)
    r = np.hypot(0.05, z)
    exact = 0.05**2 * (1 + 1j * k * r) * np.exp(-1j * k * r) / (2 * r**3)
    assert circle(0.05).field(grid_points(0, 0, z), 3e8)[2].ravel() == pytest.approx(
        exact, rel=1e-6
    )


def test_a_circle_matches_elliptic_integrals_beside_its_wire():
    a, rho, z = 0.05, np.array([0.02, 0.048, 0.0515, 0.2]), 0.001
    m = 4 * a * rho / ((a + rho) ** 2 + z**2)
    exact = (ellipk(m) + (a**2 - rho**2 - z**2) / ((a - rho) ** 2 + z**2) * ellipe(m)) / (
        2 * np.pi * np.hypot(a + rho, z)
    )
    field = circle(a).static_field(grid_points(rho, 0, z))[2].ravel()
    assert field == pytest.approx(exact, rel=1e-5)


def test_a_winding_has_the_inductance_of_coaxial_rings():
    a, pitch = 0.05, 0.004

    def mutual(gap):
        m = 4 * a**2 / (4 * a**2 + gap**2)
        return MU_0 * a * ((2 - m) * ellipk(m) - 2 * ellipe(m)) / np.sqrt(m)

    own = MU_0 * a * (np.log(8 * a / 1e-4) - 2)
    wound = loops.impedance(circle(a, 1e-4, turns=3, turn_pitch=pitch), F).external_inductance
    bundled = loops.impedance(circle(a, 1e-4, turns=3), F).external_inductance
    assert wound == pytest.approx(3 * own + 4 * mutual(pitch) + 2 * mutual(2 * pitch), rel=1e-4)
    assert bundled == pytest.approx(9 * own, rel=1e-4)


def test_resistance_runs_from_direct_current_to_full_skin_effect():
    sigma, a, length = loops.COPPER_CONDUCTIVITY, 0.00125, 0.56
    slow, fast = loops.impedance(SQUARE, 1.0), loops.impedance(SQUARE, 1e9)
    assert slow.loss_resistance == pytest.approx(length / (sigma * np.pi * a**2), rel=1e-6)
    assert slow.internal_inductance == pytest.approx(length * MU_0 / (8 * np.pi), rel=1e-6)
    surface = np.sqrt(np.pi * 1e9 * MU_0 / sigma)
    assert fast.loss_resistance == pytest.approx(length * surface / (2 * np.pi * a), rel=1e-3)


@given(normal=st.tuples(*[st.integers(-3, 3)] * 3).filter(any), rotation=st.floats(-3, 3))
def test_the_field_at_the_centre_points_along_the_normal(normal, rotation):
    loop = loops.Loop(SQUARE.outline, 1e-3, center=(1, 2, 3), normal=normal, rotation=rotation)
    expected = 2 * np.sqrt(2) / (np.pi * 0.14) * np.array(normal) / np.linalg.norm(normal)
    assert loop.static_field([1, 2, 3]) == pytest.approx(expected, abs=1e-9)


def test_the_field_on_and_around_the_wire_is_bounded():
    axis = np.concatenate([0.07 + np.array([0, 1e-17, -1e-12, 1e-6, 1e-3, 2e-3]), [0, -0.07, 0.1]])
    field = SQUARE.field(grid_points(axis, axis, [0, 1e-17]), F)
    assert np.linalg.norm(field, axis=0).max() < 2 / (2 * np.pi * 0.00125)


def test_a_clockwise_polygon_with_repeats_is_the_same_loop():
    corners = SQUARE.outline[[0, 3, 3, 2, 1, 0]]
    field = loops.Loop(loops.polygon(corners), 0.00125).field([0.01, 0.02, 0.03], F)
    assert field == pytest.approx(SQUARE.field([0.01, 0.02, 0.03], F))


def test_the_peak_search_finds_the_ridge_that_a_coarse_grid_misses():
    coarse, fine = np.array([-0.2, 0.2]), np.linspace(-0.12, 0.12, 1201)
    brute = np.linalg.norm(TURNED.field(grid_points(fine, fine, 0.003), F), axis=0).max()
    assert loops.plane_peak(TURNED, F, coarse, coarse, 0.003) == pytest.approx(brute, rel=1e-3)


def test_only_a_large_loop_is_warned_of():
    assert loops.loop_notices(SQUARE, F) == []
    assert [notice.code for notice in loops.loop_notices(SQUARE, 1e8)] == ["electrically_large"]


def test_impossible_loops_are_refused():
    with pytest.raises(InputError, match="one line"):
        loops.polygon([[0, 0], [1, 1], [2, 2]])
    with pytest.raises(InputError, match="fills a loop"):
        loops.Loop(SQUARE.outline, 1.25)
    with pytest.raises(InputError, match="overlap"):
        loops.Loop(SQUARE.outline, 1e-3, turns=2, turn_pitch=1e-3)
