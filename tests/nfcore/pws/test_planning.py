from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.sparse import adaptive_errors, nec_sets
from nfcore.pws.planning import short_path, unmeasured


def length(points):
    return np.hypot(*np.diff(points, axis=0).T).sum()


@given(st.integers(0, 1000))
def test_the_path_visits_every_point_and_is_near_the_shortest(seed):
    start, *points = np.random.default_rng(seed).random((7, 2))
    path = short_path(start, np.array(points))
    assert sorted(map(tuple, path)) == sorted(map(tuple, points))
    shortest = min(length(np.array([start, *order])) for order in permutations(points))
    assert length(np.vstack([start, path])) <= 1.25 * shortest


def test_a_point_measured_with_a_rounding_error_is_not_offered_again():
    axis = np.array([0.0, 0.1])
    assert unmeasured(axis, axis, np.array([[0.1001, 0.05], [0.0, 0.1]])).tolist() == [0, 2, 3]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["loop_915MHz", "steered-dipoles"])
def test_a_tenth_of_the_points_gives_the_next_plane(name):
    points, error, estimate = adaptive_errors(*nec_sets()[name])[-1]
    assert points == 168
    assert error < min(0.015, 3 * estimate)
