import numpy as np
import pytest
from scipy.signal.windows import chebwin

from nfcore import InfeasibleError, rfid, road
from nfcore.constants import wavelength_of
from tests.road import steering_matrix

MOUNT = road.Mount(5.5, np.radians(45))
PAPER = rfid.TaperedArray(4, 4, 0.45, 0.48, -30, -25, np.radians(-5))


def reader(array=PAPER, model="free-space", reader_sensitivity=-84, element=None):
    link = rfid.Link(36, 5, -20, reader_sensitivity, 0.25, 12)
    antenna = array.antenna(element or road.Patch())
    return rfid.Reader(
        antenna, MOUNT, wavelength_of(920e6), link, model, MOUNT.tilt - array.steering
    )


@pytest.mark.filterwarnings("ignore:This window is not suitable")
@pytest.mark.parametrize(("count", "level"), [(2, -20), (4, -30), (6, -10), (7, -45), (64, -80)])
def test_the_taper_is_dolphs(count, level):
    assert rfid.chebyshev(count, level) == pytest.approx(chebwin(count, -level), abs=1e-9)


@pytest.mark.parametrize(
    ("model", "height", "length", "width"),
    [
        ("free-space", 1.0, 10.66, 7.40),
        ("free-space", 1.5, 10.06, 6.96),
        ("free-space", 2.5, 8.64, 5.92),
        ("published", 1.0, 8.70, 6.56),
        ("published", 1.5, 8.12, 6.12),
        ("published", 2.5, 6.80, 5.08),
    ],
)
def test_zones_have_the_reference_sizes(model, height, length, width):
    zone = rfid.read_zone(reader(model=model), height)
    # The reference counts whole cells of 0.02 m, and so falls short by up to one at each end.
    assert 0 <= zone.length - length < 0.04
    assert 0 <= zone.width - width < 0.04


def test_one_isotropic_element_reads_within_the_friis_range():
    single = reader(rfid.TaperedArray(1, 1, 0.5, 0.5, -20, -20), element=road.Isotropic())
    radius = np.sqrt((wavelength_of(920e6) / (4 * np.pi) * 10 ** (61 / 20)) ** 2 - 4**2)
    zone = rfid.read_zone(single, 1.5)
    assert (zone.start, zone.end, zone.right) == pytest.approx((-radius, radius, radius), rel=1e-3)
    assert single.antenna.directivity() == pytest.approx(1)


def test_a_deaf_reader_is_limited_by_the_back_link():
    deaf = reader(reader_sensitivity=-60)
    forward = deaf.forward_dbm(MOUNT.over(1.5).towards(0, rfid.read_zone(deaf, 1.5).end), 1.5)
    path = forward - 36
    assert deaf.limiting_link == "back"
    assert forward + 12 + path + 10 * np.log10(0.25) == pytest.approx(-60, abs=1e-4)


def test_the_power_in_the_next_lane_matches_a_brute_force_map():
    antenna = PAPER.antenna(road.Patch())
    x, y = np.meshgrid(np.arange(2, 6.01, 0.05), np.arange(-10, 40, 0.02))
    strongest = np.abs(steering_matrix(antenna.positions, x, y, 4, 45) @ antenna.weights).max()
    expected = 41 + 20 * np.log10(strongest / antenna.peak * wavelength_of(920e6) / (4 * np.pi))
    assert rfid.lane_peak(reader(), 1.5, 2, 6) == pytest.approx(expected, abs=0.01)


def test_directivity_has_its_closed_forms():
    line = road.Antenna(road.Isotropic(), road.rectangular_layout(20, 1, 0.5, 0.5), np.ones(20))
    cosine = road.Antenna(road.CosinePower(2), np.zeros((2, 1)), np.ones(1))
    assert (line.directivity(), cosine.directivity()) == pytest.approx((20, 10), rel=1e-6)


def test_a_table_of_the_patch_acts_as_the_patch():
    theta, phi = np.radians(np.arange(91.0)), np.radians(np.arange(0.0, 360, 2))
    t, p = np.meshgrid(theta, phi, indexing="ij")
    values = road.Patch().amplitude(
        np.array([np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)])
    )
    table = road.Tabulated(theta, phi, values)
    assert table.mirrored
    assert rfid.read_zone(reader(element=table), 1.5).length == pytest.approx(10.072, abs=0.005)


def test_only_a_wide_spacing_puts_a_grating_lobe_on_the_road():
    def warned(spacing):
        positions = road.rectangular_layout(6, 6, 0.6, spacing)
        return bool(road.grating_notices(MOUNT, road.Patch(), positions, MOUNT.towards(0, 5.5)))

    assert [warned(0.6), warned(1.3)] == [False, True]


def test_the_procedure_meets_every_requirement():
    steps = rfid.design_reader(rfid.Requirements(6, 1.5, 15, 15, 15), (0.45, 0.48), reader)
    last = steps[-1]
    assert [step.number for step in steps[:6]] == [1, 2, 3, 4, 5, 6]
    assert 6 <= last.zone.width < 7
    assert min(last.lateral_margin_db, last.vertical_margin_db, last.directivity_dbi) >= 15
    assert -0.3 < last.zone.start <= 0


def test_a_lane_wider_than_the_link_reaches_is_infeasible():
    with pytest.raises(InfeasibleError, match="zone width"):
        rfid.design_reader(rfid.Requirements(80, 1.5, 10, 10, 8), (0.45, 0.48), reader)
