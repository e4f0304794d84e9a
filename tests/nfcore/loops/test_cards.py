from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nfcore import loops
from tests.cards import CARD, brute_mean

F, ORIGIN = 13.56e6, np.zeros(1)


def random_loop(random):
    sides = random.uniform(0.015, 0.2, 2)
    outline = (
        loops.ellipse(*sides, tolerance=1) if random.random() < 0.3 else loops.rectangle(*sides)
    )
    normal = (*random.normal(size=2), 1) if random.random() < 0.3 else (0, 0, 1)
    placing = {"normal": normal, "rotation": random.uniform(0, 3), "center": (0.01, -0.02, 0)}
    return loops.Loop(outline, 3e-4, metal_z=random.choice([None, -0.15]), **placing)


@settings(max_examples=20)
@given(seed=st.integers(0, 9999), frequency=st.sampled_from([125e3, F, 4e8]), solved=st.booleans())
def test_the_mean_through_a_card_is_that_of_a_dense_sum(seed, frequency, solved):
    random = np.random.default_rng(seed)
    loop, size = random_loop(random), tuple(random.uniform(0.01, 0.08, 2))
    current = (loops.solve_current if solved else loops.assume_uniform)(loop, frequency).current
    z = loop.z_range[1] + 10 ** random.uniform(-2.5, -0.5)
    x, y = random.uniform(-0.1, 0.1, 2), random.uniform(-0.1, 0.1, 2)
    driven = loops.DrivenLoop(current, 1.0)
    source = SimpleNamespace(field=lambda points, _: current.field(points))
    true = np.array([[brute_mean(source, frequency, size, (a, b, z), 40) for a in x] for b in y])
    scale = driven.best_card(size, ORIGIN, ORIGIN, z).value
    assert driven.card_field(size, x, y, np.array([z]))[0] == pytest.approx(true, abs=0.005 * scale)


@settings(max_examples=15)
@given(seed=st.integers(0, 9999), size=st.sampled_from([CARD, CARD, (0.01, 0.01), (0, 0)]))
def test_no_place_on_a_dense_grid_beats_the_best_one(seed, size):
    random = np.random.default_rng(seed)
    loop, dense = random_loop(random), np.linspace(-0.2, 0.2, 101)
    driven = loops.DrivenLoop(loops.Current(loop, F), 1.0)
    z = np.array([loop.z_range[1] + 10 ** random.uniform(-2.7, -0.7)])
    best = driven.best_card(size, ORIGIN, ORIGIN, z[0])
    assert best.value > 0.995 * driven.card_field(size, dense, dense, z).max()
    there = driven.card_field(size, np.array([best.x]), np.array([best.y]), z)
    assert there == pytest.approx(best.value, rel=0.005)


def test_a_card_on_the_wire_itself_has_a_finite_mean():
    loop = loops.Loop(loops.rectangle(*CARD), 3e-4)
    mean = loops.Current(loop, F).mean_hz([0, 0, 0], CARD)
    flux = loops.impedance(loop, F).external_inductance / (4e-7 * np.pi)
    assert abs(mean) * CARD[0] * CARD[1] == pytest.approx(flux, rel=0.005)
