import numpy as np
import pytest
from scipy.ndimage import maximum_filter

from nfcore.search import climb, local_maxima


@pytest.mark.parametrize("shape", [(1,), (40,), (1, 9), (17, 23), (5, 6, 7)])
def test_local_maxima_are_those_of_a_maximum_filter(shape):
    values = np.random.default_rng(0).choice([-np.inf, *range(6)], shape)
    expected = (values == maximum_filter(values, size=3)) & np.isfinite(values)
    assert np.array_equal(local_maxima(values), expected)


@pytest.mark.parametrize(("batch", "calls"), [(0, 7), (100, 4), (450, 3)])
def test_rounds_taken_together_reach_a_kinked_summit_in_fewer_calls(batch, calls):
    summit, sizes = np.array([0.3137, -0.8211]), []

    def cone(at):
        sizes.append(at[0].size)
        return -np.abs(at.T - summit).sum(axis=-1).T

    places, _ = climb(cone, np.array([[0.0, 1], [0, -1]]), (1, 1), rounds=7, batch=batch)
    assert np.abs(places.T - summit).max() <= 2.0**-8
    assert len(sizes) == calls
    assert max(sizes) <= max(batch, 18)
