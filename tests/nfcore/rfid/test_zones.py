from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import label

from nfcore import rfid, road
from nfcore.constants import wavelength_of
from tests import patterns

PAPER = rfid.Reader(
    rfid.TaperedArray(4, 4, 0.45, 0.48, -30, -25, np.radians(-5)).antenna(road.Patch()),
    road.Mount(5.5, np.radians(45)),
    wavelength_of(920e6),
    rfid.Link(36, 5, -20, -84, 0.25, 12),
)


def on_asphalt(polarization):
    return replace(PAPER, surface=road.Surface(5, 0.00512, polarization))


def two_rays(reader, x, y, z):
    """Margins in dB from each cos θ element and its image, with none of the product's code."""
    antenna, surface, wavelength = reader.antenna, reader.surface, reader.wavelength
    sine, cosine = np.sin(reader.mount.tilt), np.cos(reader.mount.tilt)
    total = 0
    for (up, across), weight in zip(antenna.positions.T * wavelength, antenna.weights, strict=True):
        for height in (z, -z) if surface else (z,):
            dx, dy, dz = x - across, y - up * sine, height - reader.mount.height - up * cosine
            r = np.sqrt(dx**2 + dy**2 + dz**2)
            wave = weight * np.maximum(dy * cosine - dz * sine, 0) / r**2
            if height < 0:
                grazing = np.arctan2(z + reader.mount.height, np.hypot(x, y))
                root = np.sqrt(surface.relative_permittivity - np.cos(grazing) ** 2)
                wave = wave * (np.sin(grazing) - root) / (np.sin(grazing) + root)
            total = total + wave * np.exp(-2j * np.pi * r / wavelength)
    level = 20 * np.log10(np.abs(total) * wavelength / (4 * np.pi * antenna.peak) + 1e-30)
    return level + reader.link.eirp_dbm + 5 + 20


def random_reader(seed):
    rng = np.random.default_rng(seed)
    array = rfid.TaperedArray(
        *rng.integers(2, 6, 2), *rng.uniform(0.4, 0.7, 2), *rng.uniform(-25, -12, 2)
    )
    antenna = array.antenna(road.CosinePower(1))
    squint = np.exp(-2j * np.pi * rng.choice([0, 0.3]) * antenna.positions[1])
    wavelength = rng.choice([0.33, 0.12])
    return rfid.Reader(
        replace(antenna, weights=antenna.weights * squint),
        road.Mount(rng.uniform(4, 7), rng.uniform(0.7, 1.5)),
        wavelength,
        rfid.Link(rng.uniform(32, 38) + 20 * np.log10(0.33 / wavelength), 5, -20, -200),
        exact=True,
        surface=road.Surface(rng.uniform(3, 15), 0, "horizontal") if seed % 3 else None,
    )


@pytest.mark.parametrize(
    ("polarization", "stretches"),
    [
        ("horizontal", [(0.02, 8.16), (8.72, 10.70), (12.26, 13.90)]),
        ("vertical", [(-0.06, 9.34)]),
        ("circular", [(-0.01, 10.46)]),
    ],
)
def test_the_road_gives_the_reference_stretches(polarization, stretches):
    zone = rfid.read_zone(on_asphalt(polarization), 1.5)
    assert np.array(zone.stretches) == pytest.approx(np.array(stretches), abs=0.01)
    assert (zone.start, zone.end, zone.line) == (*zone.stretches[0], 0)


def test_a_gap_within_the_zone_is_a_hole_and_a_piece_beyond_it_a_stray():
    zone = rfid.read_zone(on_asphalt("horizontal"), 1.5)
    (hole,), (stray,) = zone.holes, zone.strays
    assert (*hole, stray.end, zone.islands) == pytest.approx((8.16, 8.72, 13.9, 1), abs=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_stretches_widths_strays_and_lanes_match_a_brute_force_map(seed):
    reader = random_reader(seed)
    zone = rfid.read_zone(reader, 1.2)
    y = np.arange(-30, 40, 0.002)
    changes = y[np.flatnonzero(np.diff(two_rays(reader, zone.line, y, 1.2) > 0))] + 0.001
    assert np.ravel(zone.stretches) == pytest.approx(changes, abs=0.0011)

    x, y = np.arange(-13, 13, 0.06), np.arange(-10, 22, 0.06)[:, None]
    margins = two_rays(reader, x, y, 1.2)
    reads, pieces = margins > 0, [zone, *zone.strays]
    assert zone.peak_dbm + 20 == pytest.approx(margins.max(), abs=0.05)
    extremes = min(piece.left for piece in pieces), max(piece.right for piece in pieces)
    assert extremes == pytest.approx(x[reads.any(axis=0)][[0, -1]], abs=0.07)
    if reader.surface is None:
        assert zone.islands == label(reads, np.ones((3, 3)))[1] - 1
    in_lane = two_rays(reader, np.linspace(2, 5, 61), np.arange(-10, 22, 0.02)[:, None], 1.2)
    assert rfid.lane_peak(reader, 1.2, 2, 5) + 20 == pytest.approx(in_lane.max(), abs=0.02)


def test_a_narrow_null_parts_the_zone_from_sidelobes_that_read_over_a_longer_stretch():
    array = rfid.TaperedArray(6, 6, 0.5, 0.5, -13, -13).antenna(road.CosinePower(1))
    loud = replace(PAPER, antenna=array, link=rfid.Link(65, 5, -20, -200))
    zone = rfid.read_zone(loud, 1.5)
    null = np.arcsin(rfid.taper.first_null(6, -13, 0.5))
    ends = 4 / np.tan(np.pi / 4 + np.array([null, -null]))
    assert ends[0] < zone.start < ends[0] + 0.1
    assert ends[1] - 0.1 < zone.end < ends[1]
    assert max(end - start for start, end in zone.stretches) > 2 * zone.length
    x, y = np.meshgrid(np.arange(2, 4, 0.01), np.arange(5, 10, 0.01))
    main_lobe = np.abs(loud.mount.cosines(loud.mount.over(1.5).towards(x, y))[:2]) < np.sin(null)
    reads = loud.forward_dbm(loud.mount.over(1.5).towards(x, y), 1.5) > -20
    assert zone.right == pytest.approx(x[reads & main_lobe.all(axis=0)].max(), abs=0.03)
    assert zone.holes == ()


def test_a_zone_smaller_than_a_cell_and_one_that_reaches_far_are_both_found():
    spare = rfid.read_zone(PAPER, 1.5).peak_dbm + 20
    faint = rfid.read_zone(replace(PAPER, link=rfid.Link(36.001 - spare, 5, -20, -200)), 1.5)
    assert 0.02 < min(faint.length, faint.width) < max(faint.length, faint.width) < 0.1
    single = road.Antenna(road.Isotropic(), np.zeros((2, 1)), np.ones(1))
    loud = rfid.read_zone(replace(PAPER, antenna=single, link=rfid.Link(100, 0, -20, -300)), 1.5)
    reach = PAPER.wavelength / (4 * np.pi) * 1e6
    assert (loud.start, loud.end, loud.right) == pytest.approx((-reach, reach, reach), rel=1e-4)


@patterns.needs_nec
@pytest.mark.parametrize(("polarization", "axis"), [("horizontal", 0), ("vertical", 2)])
def test_the_fringes_are_necs_over_a_lossy_ground(tmp_path, polarization, axis):
    """A dipole 6 wavelengths up and tags at 1.5; a short vertical one has cos² in its Ez."""
    ends = "-.05 0 6 .05 0 6" if axis == 0 else "0 0 5.95 0 0 6.05"

    def field(ground):
        cards = [f"GW 1 5 {ends} .001", *ground, "FR 0 1 0 0 299.8 0", "EX 0 1 3 0 1 0"]
        report = patterns.nec(tmp_path, [*cards, "NE 0 1 60 1 0 10 1.5 0 1 0"]).decode()
        return np.loadtxt(report.split("NEAR ELECTRIC")[1].splitlines()[4:64])[:, 3 + 2 * axis]

    mount, y = road.Mount(6, 0), np.arange(10.0, 70)
    direct = mount.over(1.5).towards(0, y)
    image, factor = road.Surface(5, 0.05, polarization).bounce(mount, 1.5, direct, 1.0)
    slant = (image[1] / direct[1]) ** axis
    gain = field(["GE 1", "GN 0 0 0 0 5 0.05"]) / field(["GE 0"])
    assert np.ptp(gain) > 0.3
    assert np.abs(1 + slant * factor) == pytest.approx(gain, abs=0.02)
