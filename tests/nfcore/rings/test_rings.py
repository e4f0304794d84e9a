import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nfcore import InfeasibleError, InputError, rings
from nfcore.constants import SPEED_OF_LIGHT
from nfcore.kernels import grid_points
from tests import nec

UNIT = rings.Medium(SPEED_OF_LIGHT)
PAPER = [rings.RingPlan(4, 1.0), rings.RingPlan(10)]


@pytest.mark.parametrize(
    ("distance", "expected"),
    [
        (3, [2.8852, 2.5841, 1.4256, 7.0143, 1.9479, 2.8378]),
        (5, [3.4926, 4.4534, 2.8383, 10.9093, 2.6841, 3.8615]),
        (10, [4.7010, 9.0624, 6.2156, 20.8294, 4.7370, 6.8199]),
    ],
)
def test_the_two_ring_design_has_the_reference_focus(distance, expected):
    array = rings.design(PAPER, distance, UNIT)
    focus = rings.axial_focus(array, distance)
    found = [array.rings[1].radius, focus.peak, *focus.nulls, focus.depth, focus.depth_6db]
    assert found == pytest.approx(expected, abs=1e-4)


def test_the_focus_is_only_a_local_maximum():
    focus = rings.axial_focus(rings.design(PAPER, 5, UNIT), 5)
    assert focus.foreground == pytest.approx(1.27, abs=0.005)
    assert (focus.foreground_db, focus.null_levels_db[0]) == pytest.approx((7.0, -10.6), abs=0.05)


def test_the_spot_and_sidelobe_match_a_brute_force_map():
    array = rings.design(PAPER, 5, UNIT)
    spot = rings.focal_spot(array, 5)
    x, y = np.meshgrid(*[np.arange(0, 7.5, 0.01)] * 2)
    r = np.sqrt(
        (x[..., None] - array.positions[0]) ** 2 + (y[..., None] - array.positions[1]) ** 2 + 25
    )
    level = np.abs(np.exp(-2j * np.pi * r) / r @ array.weights)
    outside = (np.hypot(x, y) > 1) & (np.hypot(x, y) < 7.5)
    assert spot.width_x == pytest.approx(0.896, abs=5e-4)
    assert spot.sidelobe_db == pytest.approx(
        20 * np.log10(level[outside].max() / level[0, 0]), abs=0.01
    )


def test_the_peak_radius_is_the_reference_one():
    assert rings.design(PAPER, 5, UNIT, focus="peak").rings[1].radius == pytest.approx(
        3.6549, abs=1e-4
    )


@given(distance=st.floats(3, 30), extra=st.integers(0, 2), balance=st.booleans())
def test_a_peak_design_has_its_maximum_at_the_focal_distance(distance, extra, balance):
    plans = PAPER + [rings.RingPlan(16)] * extra
    array = rings.design(plans, distance, UNIT, focus="peak", balance=balance)
    z = distance * np.linspace(0.9, 1.1, 2001)
    assert z[array.strength(grid_points(0, 0, z)).argmax()] == pytest.approx(distance, rel=2e-4)


def test_balanced_rings_give_equal_fields_in_tissue():
    muscle = rings.Medium(915e6, 55, 0.95)
    plans = [rings.RingPlan(4, muscle.wavelength), rings.RingPlan(10)]
    array = rings.design(plans, 0.1, muscle, balance=True)
    inner, outer = array.ring_fields(0.1)[:, 0]
    assert outer == pytest.approx(inner, rel=1e-9)
    # The textbook penetration depth of muscle at this frequency is 42 mm.
    assert -1 / muscle.wavenumber.imag == pytest.approx(0.042, abs=5e-4)


def test_dipoles_give_necs_vector_field():
    report = (nec.NEC_DIR / "two-ring-dipoles.out").read_text()
    rows = report.split("ANTENNA INPUT PARAMETERS")[1].splitlines()[3:17]
    currents = np.array([complex(*map(float, row.split()[4:6])) for row in rows])
    medium = rings.Medium(2.4e9)
    wavelength = medium.wavelength
    plans = [rings.RingPlan(4, wavelength), rings.RingPlan(10)]
    array = rings.design(plans, 5 * wavelength, medium, dipole_length=0.24 * wavelength)
    points, reference = nec.near_field("two-ring-dipoles", "E")
    field = array.field(points.T).T
    scale = np.vdot(field, reference) / np.vdot(field, field)
    assert nec.relative_error(scale * field, reference) < 0.01
    # NEC solves for the current along each wire, where we assume a sinusoid.
    assert abs(scale / currents[:4].mean() - 1) < 0.06
    focus = rings.axial_focus(array, 5 * wavelength)
    found = np.array([focus.peak, *focus.nulls]) / wavelength
    assert found == pytest.approx([4.5, 2.85, 10.9], abs=0.05)


def test_one_ring_has_no_focus():
    assert rings.axial_focus(rings.design(PAPER[:1], 5, UNIT), 5) is None


def test_a_very_lossy_medium_allows_no_peak():
    brine = rings.Medium(1e8, 80, 5)
    plans = [rings.RingPlan(4, brine.wavelength), rings.RingPlan(10)]
    with pytest.raises(InfeasibleError, match="falls too fast"):
        rings.design(plans, 5 * brine.wavelength, brine, focus="peak")


def test_overlaps_are_refused():
    with pytest.raises(InputError, match="Ring 2 .* overlaps"):
        rings.design([rings.RingPlan(4, 1.0), rings.RingPlan(8, 1.0)], 5, UNIT)
    with pytest.raises(InputError, match="Dipoles overlap"):
        rings.design([rings.RingPlan(4, 0.1)], 5, UNIT, dipole_length=0.24)
