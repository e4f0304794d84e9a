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


def integrated_dipole(medium, length, point):
    """E of 1 A at the feed, as a dense sum of the textbook's Hertzian dipoles."""
    k, arm = medium.wavenumber, length / 2
    nodes, weights = np.polynomial.legendre.leggauss(16)
    panels = np.linspace(-arm, arm, 401)
    y = ((panels[1:] + panels[:-1])[:, None] / 2 + nodes * arm / 400).ravel()
    moments = np.tile(weights, 400) * arm / 400 * np.sin(k * (arm - abs(y))) / np.sin(k * arm)
    offsets = np.array(point)[:, None] - np.outer([0, 1, 0], y)
    r = np.linalg.norm(offsets, axis=0)
    unit, axis = offsets / r, np.array([[0], [1], [0]])
    far, near = k**2 * (axis - unit * unit[1]) / r, (3 * unit * unit[1] - axis) * (1 + 1j * k * r)
    return (far + near / r**3) * np.exp(-1j * k * r) @ moments / (4 * np.pi * medium.admittivity)


@pytest.mark.parametrize("length", [0.001, 0.24, 0.5])
@pytest.mark.parametrize("medium", [UNIT, rings.Medium(434e6, 56.9, 0.8), rings.Medium(1e6, 80, 5)])
def test_a_dipoles_field_is_its_currents_integral_beside_the_wire_and_on_its_axis(medium, length):
    wavelength, arm = medium.wavelength, length / 2
    array = rings.RingArray((rings.Ring(1, 0.0),), medium, length * wavelength)
    beside = [(0.015, y, 0) for y in (0, 0.3 * arm, -arm)] + [(0.001, arm / 2, -0.002), (3, 4, 1)]
    past = [(x, y, 0) for x in (0, 1e-15, 1e-9, 1e-6, 1e-4, 3e-3) for y in (arm + 0.015, -2)]
    for point in wavelength * np.array(beside + past):
        true = integrated_dipole(medium, length * wavelength, point)
        assert nec.relative_error(array.field(point), true) < 1e-4


@pytest.mark.parametrize("conductivity", [0, 0.05])
def test_the_shortest_dipoles_focus_as_longer_ones_despite_their_cancelling_ends(conductivity):
    medium = rings.Medium(915e6, 55, conductivity)
    plans = [rings.RingPlan(4, medium.wavelength), rings.RingPlan(10)]
    for distance in medium.wavelength * np.array([3, 5, 9, 14]):
        short, longer = (
            rings.design(plans, distance, medium, focus="peak", dipole_length=length)
            .rings[1]
            .radius
            for length in medium.wavelength * np.array([0.001, 0.01])
        )
        assert short == pytest.approx(longer, rel=1e-4)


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
