import numpy as np
import pytest

from nfcore import dosimetry, loops
from nfcore.kernels import grid_points
from tests.cards import CARD, brute_mean
from tests.nec import TURNED_LOOP

F = 13.56e6
AXIS = np.linspace(-0.2, 0.2, 41)


def scanned(loop, axis=AXIS, **options):
    def h_at(z, x, y):
        return loop.field(grid_points(x, y, z), F)[:, 0]

    return dosimetry.ScannedField(F, axis, axis, 0.0, h_at, **options)


@pytest.mark.parametrize("z", [0.004, 0.01, 0.05])
@pytest.mark.parametrize("size", [CARD, (0.015, 0.02), (0, 0)])
def test_a_cards_mean_is_that_of_a_dense_sum(z, size):
    x, y = np.array([-0.063, 0.0, 0.11]), np.array([0.037, -0.02])
    means = scanned(TURNED_LOOP).card_field(size, x, y, [z])[0]
    exact = np.array([[brute_mean(TURNED_LOOP, F, size, (a, b, z)) for a in x] for b in y])
    assert means == pytest.approx(exact, abs=(0.004 if any(size) else 0.02) * exact.max())


def test_a_cut_does_not_bind_the_card_but_a_window_does():
    field, origin = scanned(TURNED_LOOP), np.zeros(1)
    free = field.best_card(CARD, origin, origin, 0.1)
    assert (free.x, free.y) == pytest.approx((0.013, -0.021), abs=3e-4)
    bound = field.best_card(CARD, np.array([0.05, 0.1]), origin, 0.1)
    assert bound.x == 0.05
    assert bound.value < free.value


def test_a_card_larger_than_the_scan_is_warned_of_and_right_if_the_field_reaches_beside():
    loop, small = loops.Loop(loops.rectangle(0.02, 0.02), 5e-4), np.linspace(-0.02, 0.02, 11)
    origin, exact = np.zeros(1), brute_mean(loop, F, CARD, (0, 0, 0.005))
    wider = scanned(loop, small, reaches_beside=True)
    assert wider.card_field(CARD, origin, origin, [0.005]) == pytest.approx(exact, rel=0.003)
    spot = scanned(loop, small).best_card(CARD, origin, origin, 0.005)
    assert [n.code for n in scanned(loop, small).card_notices(CARD, spot)] == ["card_beyond_scan"]
    assert scanned(loop).card_notices(CARD, spot) == []


def test_a_peak_is_found_though_the_output_grid_misses_it():
    corners, fine = np.array([-0.2, 0.2]), np.linspace(-0.12, 0.12, 401)
    brute = dosimetry.rms_magnitude(TURNED_LOOP.field(grid_points(fine, fine, 0.02), F)).max()
    assert scanned(TURNED_LOOP).peak_field(corners, corners, 0.02) == pytest.approx(brute, rel=1e-3)
