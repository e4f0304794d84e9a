import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad_vec

from nfcore import InputError, kernels, set_thread_count
from nfcore.kernels.far_zone import patch_amplitude
from nfcore.kernels.wires import tapered_wire_field
from tests.nec import relative_error

SEGMENT = np.array([[[0.0, 0.0, 0.0], [0.3, 0.1, -0.2]]])
wavenumbers = st.builds(complex, st.floats(0.01, 3000), st.sampled_from([0.0, -0.5, -40.0]))


@given(seed=st.integers(0, 999), count=st.integers(1, 700), k=wavenumbers)
def test_point_sources_match_a_plain_sum(seed, count, k):
    random = np.random.default_rng(seed)
    points, sources = random.normal(size=(3, count)), random.normal(size=(3, 5))
    weights = random.normal(size=5) + 1j * random.normal(size=5)
    r = np.linalg.norm(points[:, :, None] - sources[:, None], axis=0)
    field = kernels.point_source_field(points, sources, weights, k)
    assert relative_error(field, np.exp(-1j * k * r) / r @ weights) < 1e-10


def curl(field, point, step=1e-5):
    d = [(field(point + e) - field(point - e)) / (2 * step) for e in step * np.eye(3)]
    return np.array([d[1][2] - d[2][1], d[2][0] - d[0][2], d[0][1] - d[1][0]])


@pytest.mark.parametrize("k", [7.0, 20 - 3j])
def test_dipole_fields_are_curls_of_the_vector_potential(k):
    source, moment, point = [0.1, 0.0, -0.1], np.array([1, 2j, -0.5]), np.array([0.3, 0.2, 0.1])

    def potential(at):
        r = np.linalg.norm(at - source)
        return moment * np.exp(-1j * k * r) / (4 * np.pi * r)

    def magnetic(at):
        return kernels.dipole_curl_field(at, source, moment, k)

    electric = kernels.dipole_field(point, source, moment, k)
    assert relative_error(magnetic(point), curl(potential, point)) < 1e-7
    assert relative_error(electric, curl(magnetic, point)) < 1e-7


@given(seed=st.integers(0, 999), k=st.floats(0, 60), distance=st.floats(-3.5, 2))
def test_a_wire_matches_adaptive_quadrature_at_any_distance(seed, k, distance):
    random = np.random.default_rng(seed)
    start, end = SEGMENT[0]
    share = random.uniform(-0.2, 1.2)
    away = np.cross(end, random.normal(size=3))
    point = share * end + 10**distance * away / np.linalg.norm(away)

    def element(t):
        gap = point - t * end
        r = np.linalg.norm(gap)
        return np.cross(end - start, gap) * (1 + 1j * k * r) * np.exp(-1j * k * r) / r**3

    exact = quad_vec(element, 0, 1, epsrel=1e-10, points=[np.clip(share, 0, 1)])[0] / (4 * np.pi)
    assert relative_error(kernels.wire_field(point, SEGMENT, 1e-5, k), exact) < 1e-6


def test_the_field_inside_a_long_wire_rises_linearly_however_it_is_cut():
    cuts = np.array([-1e3, -1.0, 0.0, 0.0, 2e-4, 1e3])[:, None] * [1, 0, 0]
    segments = np.stack([cuts[:-1], cuts[1:]], axis=1)
    rho = np.array([0, 1e-18, 2e-4, 9.99e-4, 1e-3, 2e-3, 0.01])
    field = kernels.static_wire_field([0 * rho, rho, 0 * rho], segments, 1e-3)
    assert field[2] == pytest.approx(rho / (2 * np.pi * np.maximum(rho, 1e-3) ** 2), rel=1e-9)


def test_a_segment_has_no_field_on_its_extension():
    points = np.outer(SEGMENT[0, 1], [-3, -1e-9, 1 + 1e-9, 2])
    assert np.abs(kernels.wire_field(points, SEGMENT, 1e-4, 5.0)).max() < 1e-8


def test_threads_do_not_change_the_answer():
    points = np.random.default_rng(1).normal(size=(3, 500_001))
    alone = kernels.static_wire_field(points, SEGMENT, 1e-3)
    set_thread_count(2)
    try:
        shared = kernels.static_wire_field(points, SEGMENT, 1e-3)
    finally:
        set_thread_count(1)
    np.testing.assert_allclose(shared, alone, rtol=1e-10)


def test_a_uniform_line_has_the_dirichlet_array_factor():
    u = np.linspace(0.01, 1, 300)
    factor = kernels.array_factor([u, u], [0.5 * np.arange(8), np.zeros(8)], np.ones(8))
    exact = np.sin(4 * np.pi * u) / np.sin(np.pi * u / 2) * np.exp(3.5j * np.pi * u)
    assert relative_error(factor, exact) < 1e-12


def test_mismatched_shapes_are_refused():
    with pytest.raises(InputError, match="3 coordinates"):
        kernels.point_source_field(np.ones((5, 3)), np.zeros(3), [1], 1)
    with pytest.raises(InputError, match="strengths"):
        kernels.point_source_field(np.ones(3), np.zeros((3, 2)), [1], 1)


@given(seed=st.integers(0, 999), k=st.floats(0, 60), distance=st.floats(-3.5, 2))
def test_a_tapered_current_matches_adaptive_quadrature(seed, k, distance):
    random, end = np.random.default_rng(seed), SEGMENT[0, 1]
    share, away = random.uniform(-0.2, 1.2), np.cross(end, random.normal(size=3))
    point = share * end + 10**distance * away / np.linalg.norm(away)
    ends = np.array([[1 + 1j, 0.3 - 0.5j]])

    def element(t):
        gap = point - t * end
        r = np.linalg.norm(gap)
        retarded = (1 + 1j * k * r) * np.exp(-1j * k * r) / r**3
        return np.cross(end, gap) * retarded * (ends[0] @ [1 - t, t])

    exact = quad_vec(element, 0, 1, epsrel=1e-10, points=[np.clip(share, 0, 1)])[0] / (4 * np.pi)
    assert relative_error(tapered_wire_field(point, SEGMENT, ends, 1e-5, k), exact) < 1e-4


@pytest.mark.parametrize("size", [(1, 9), (7, 1), (8, 3), (33, 6)])
@pytest.mark.parametrize("jitter", [0, 1e-9, 0.1])
def test_array_factor_is_the_plain_sum_on_and_off_a_lattice(size, jitter):
    """The lattice is off centre, in no order, and has some places empty and others twice."""
    random = np.random.default_rng(1)
    positions = np.indices(size).reshape(2, -1) * [[0.45], [0.7]] + [[-3.3], [0.2]]
    positions = random.choice(positions, 2 * positions.shape[1], axis=1)
    positions[:, 0] += jitter
    directions = random.uniform(-1, 1, (2, 8001))
    weights = random.normal(size=(positions.shape[1], 2)) @ [1, 1j]
    exact = np.exp(2j * np.pi * directions.T @ positions) @ weights
    assert relative_error(kernels.array_factor(directions, positions, weights), exact) < 2e-12


def test_patch_has_the_pattern_of_two_slots():
    cosines = np.random.default_rng(2).normal(size=(3, 500))
    cosines[:, :3] = np.eye(3)
    u, v, w = cosines = cosines / np.linalg.norm(cosines, axis=0)
    exact = np.abs(np.cos(0.9 * np.pi * u) * np.sinc(0.9 * v)) * np.sqrt(1 - v**2) * (w >= 0)
    assert patch_amplitude(cosines, 0.9, -1e-12) == pytest.approx(exact, abs=1e-12)
