import numpy as np
import pytest

from nfcore import InputError, road
from nfcore.patterns import FarField, read_pattern
from nfcore.road.fitting import fitted_element
from tests import patterns
from tests.patterns import huygens

POSITIONS = road.rectangular_layout(4, 3, 0.6, 0.6)
THETA, PHI = np.arange(0, 181, 5.0), np.arange(0, 360, 5.0)


def far_field(fields, theta=THETA, phi=PHI):
    """From Eθ and Eφ [port, 2, θ, φ]."""
    return FarField(1e9, np.radians(theta), np.radians(phi), *np.swapaxes(fields, 0, 1))


def ports_at(positions, theta=THETA, phi=PHI):
    fields = [huygens(theta, phi, (x, y, 0), (1, 0)) for x, y in positions.T]
    return far_field(fields, theta, phi)


def directions(count=2000, front=False):
    cosines = np.random.default_rng(1).normal(size=(3, count))
    cosines[2] = np.abs(cosines[2]) if front else cosines[2]
    axes = [[0, 0, 1], [1, 0, 0], [-1, 0, 0], [0, -1, 0], [0.6, -1e-17, 0.8]]
    return np.hstack([cosines / np.linalg.norm(cosines, axis=0), np.transpose(axes)])


@pytest.mark.parametrize(
    "angles",
    [
        (THETA, PHI),
        (np.append(np.arange(0, 30, 2.0), THETA[6:]), np.arange(2.5, 360, 360 / 71)),
    ],
)
def test_a_spline_follows_the_pattern_between_samples_and_over_the_pole(angles):
    at, cosines = (0.4, -0.3, 0.2), directions()
    element = road.Sampled.of(far_field([huygens(*angles, at, (1, 0))], *angles), "x")
    true = (1 + cosines[2]) / 2 * np.exp(2j * np.pi * np.dot(at, cosines))
    assert element.fields(cosines[..., None])[:, 0] == pytest.approx(true, abs=2e-4)
    assert element.centres[:, 0] == pytest.approx(at[:2], abs=1e-3)
    assert not element.mirrored


def test_ports_far_from_the_origin_are_interpolated_about_their_own_places():
    positions, cosines = 20 * POSITIONS, directions()
    element = road.Sampled.of(ports_at(positions), "x", positions)
    true = (1 + cosines[2:].T) / 2 * np.exp(2j * np.pi * cosines[:2].T @ positions)
    assert road.port_waves(element, positions, cosines) == pytest.approx(true, abs=1e-6)


@pytest.mark.parametrize(
    ("source", "shares"),
    [
        ((1, 0), (1, 0, 0.5, 0.5)),
        ((1, -1j), (0.5, 0.5, 1, 0)),
        ((0.6, 0.8), (0.36, 0.64, 0.5, 0.5)),
    ],
)
def test_a_tag_receives_its_share_and_the_directivity_counts_all(source, shares):
    field = far_field([huygens(THETA, PHI, (0, 0, 0), source)])
    for polarization, share in zip(("x", "y", "rhcp", "lhcp"), shares, strict=True):
        antenna = road.Antenna(road.Sampled.of(field, polarization), np.zeros((2, 1)), np.ones(1))
        received = abs(antenna.pattern(np.array([0.0, 0, 1]))) / antenna.peak
        assert received**2 == pytest.approx(share, abs=1e-6)
        assert antenna.directivity() == pytest.approx(3, rel=1e-4)


@pytest.mark.parametrize("distance", [3.0, 80.0])
def test_the_exact_pattern_is_the_sum_of_spherical_waves(distance):
    cosines, weights = directions(), np.exp(1j * np.arange(12.0))
    offsets = distance * cosines[..., None] - np.vstack([POSITIONS, np.zeros(12)])[:, None]
    ranges = np.linalg.norm(offsets, axis=0)
    waves = np.exp(-2j * np.pi * (ranges - distance)) * distance / ranges
    true = (np.maximum(offsets[2] / ranges, 0) ** 2 * waves) @ weights
    antenna = road.Antenna(road.CosinePower(2), POSITIONS, weights)
    assert antenna.pattern(cosines, 1 / distance) == pytest.approx(true, abs=1e-10)
    assert antenna.pattern(cosines, 1e-14) == pytest.approx(antenna.pattern(cosines), abs=1e-10)


@patterns.needs_nec
def test_a_pattern_for_each_port_gives_necs_coupled_field_at_a_short_range(tmp_path):
    rng = np.random.default_rng(2)
    weights = rng.normal(size=12) + 1j * rng.normal(size=12)
    (field,) = read_pattern(
        patterns.nec_dipoles(tmp_path, POSITIONS, patterns.each_port(12))
    ).fields
    element, notices = fitted_element(field, "x", POSITIONS)
    common = road.Sampled(field, element.values[5:6])

    def errors(height):
        cards = [*patterns.driven(weights), f"NE 0 1 41 1 0 {-height} {height} 0 {height / 20} 0"]
        report = patterns.nec_dipoles(tmp_path, POSITIONS, cards).decode()
        rows = np.loadtxt(report.split("NEAR ELECTRIC")[1].splitlines()[4:45])
        true, ranges = rows[:, 3] * np.exp(1j * np.radians(rows[:, 4])), np.hypot(*rows[:, 1:3].T)
        for model, inverse_range in ((element, 1 / ranges), (element, 0.0), (common, 1 / ranges)):
            antenna = road.Antenna(model, POSITIONS, weights)
            ours = antenna.pattern(rows[:, :3].T / ranges, inverse_range)
            ours *= np.exp(-2j * np.pi * ranges) / ranges
            ours *= np.vdot(ours, true) / np.vdot(ours, ours)
            yield np.linalg.norm(ours - true) / np.linalg.norm(true)

    assert notices == []
    # What is left is each element's own near field, which falls with the range.
    for height in (10, 100):
        exact, far_field, uncoupled = errors(height)
        assert exact < 0.4 / height
        assert exact < far_field < 0.1 < uncoupled


@pytest.mark.parametrize("step", [2, 5, 10])
def test_the_error_of_interpolation_is_estimated_on_the_safe_side(step):
    theta, phi = np.arange(0, 91, float(step)), np.arange(0, 360, float(step))
    at, cosines = (1.5, 0.5, 0), directions(front=True)
    field = far_field([huygens(theta, phi, at, (1, 0))], theta, phi)
    element, notices = fitted_element(field, "x")
    true = (1 + cosines[2]) / 2 * np.exp(2j * np.pi * np.dot(at, cosines))
    error = np.linalg.norm(element.fields(cosines[..., None])[:, 0] - true) / np.linalg.norm(true)
    assert error / 1.5 < element.error < 100 * error
    assert [notice.code for notice in notices] == ["coarse_pattern"] * (step == 10)


@pytest.mark.parametrize(
    ("places", "cause"),
    [
        (POSITIONS[:, np.arange(12).reshape(3, 4).T.ravel()], "x fastest"),
        (POSITIONS[:, [1, 0, *range(2, 12)]], "Element [12] is at"),
        (0 * POSITIONS, "phase_origin 'element'"),
        (-POSITIONS, "time_convention"),
    ],
)
def test_ports_that_radiate_from_elsewhere_are_refused_with_the_likely_cause(places, cause):
    with pytest.raises(InputError, match=cause):
        fitted_element(ports_at(places), "x", POSITIONS)


def test_other_origins_and_polarisations_are_taken_or_named():
    assert fitted_element(ports_at(0 * POSITIONS), "x", POSITIONS, own_origins=True)[1] == []
    assert fitted_element(ports_at(POSITIONS + 0.4), "x", POSITIONS)[1][0].code == "origin_shifted"
    assert fitted_element(far_field([huygens(THETA, PHI)]), "y")[1][0].code == "cross_polarized"
    with pytest.raises(InputError, match="the rest is 'x'"):
        fitted_element(ports_at(POSITIONS), "y", POSITIONS)
