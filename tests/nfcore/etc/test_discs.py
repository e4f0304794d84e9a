"""The disc solver, against a general optimiser and closed forms."""

import numpy as np
import pytest
from scipy.optimize import minimize

from nfcore import NumericalError, etc
from nfcore.etc.discs import Discs, DiscSolver
from tests.road import layout, paper_site


def random_rows(random, count):
    return random.normal(size=(count, 4, 2)) @ [1, 1j]


def solver_of(*parts, highest_t=100.0):
    none = np.zeros((1, 4), complex)
    within = Discs.alike(none, radius=-1e-3, slope=1), Discs.alike(none, radius=highest_t, slope=-1)
    return DiscSolver(Discs.joined(*within, *parts), np.zeros(4, complex), highest_t, 0.3)


@pytest.mark.parametrize("seed", range(6))
def test_discs_added_on_the_way_give_the_optimum_of_the_whole_program(seed):
    random = np.random.default_rng(seed)
    early, late = (Discs.alike(random_rows(random, 8), slope=1) for _ in range(2))
    aimed = Discs.alike(random_rows(random, 2), centre=1, radius=0.2)
    solver = solver_of(aimed, early)
    assert solver.solve(0.1, np.inf)
    solver.add(late)
    assert solver.solve(1e-6, np.inf)

    def room(y):
        discs, x = solver.discs, y[:4] + 1j * y[4:8]
        return discs.radii + discs.slopes * y[8] - abs(discs.rows @ x - discs.centres)

    peer = minimize(
        lambda y: y[8] ** 2 + 0.09 * y[:8] @ y[:8],
        np.ones(9),
        method="SLSQP",
        constraints={"type": "ineq", "fun": room},
        options={"ftol": 1e-12, "maxiter": 500},
    )
    assert np.r_[solver.x.real, solver.x.imag, solver.t] == pytest.approx(peer.x, abs=1e-3)


def test_the_certificate_approaches_the_least_norm_from_below():
    row = random_rows(np.random.default_rng(0), 1)
    solver, least = solver_of(Discs.alike(row, centre=3, radius=1)), 2 / np.linalg.norm(row)
    assert solver.solve(1e-4, np.inf)
    assert 0.9999 * least < solver.certificate.least_norm <= least


def test_discs_that_do_not_meet_are_proven_infeasible():
    row = random_rows(np.random.default_rng(0), 1)
    solver = solver_of(Discs.alike(row, centre=3, radius=1), Discs.alike(row, radius=1.9))
    assert not solver.solve(1e-3, 1e3)
    assert solver.certificate.least_norm > 1e3


def test_a_solver_that_gives_up_is_not_taken_for_infeasibility(monkeypatch):
    monkeypatch.setattr("nfcore.etc.discs._MOST_STEPS", 1)
    with pytest.raises(NumericalError, match="may have a solution"):
        etc.synthesize_guaranteed(paper_site(), layout(8, 6))
