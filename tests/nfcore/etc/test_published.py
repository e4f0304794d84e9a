import numpy as np
import pytest
from scipy.optimize import linprog

from nfcore import InfeasibleError, InputError, NumericalError, etc
from nfcore.etc import program
from tests.road import layout, level_db, paper_site, rings, steering_matrix


@pytest.mark.parametrize(
    ("size", "tilt", "centre", "steering", "level"),
    [
        ((16, 12), 60, 3.25, 0, -35.369),
        ((12, 8), 60, 3.25, 0, -23.545),
        ((24, 20), 60, 3.25, 0, -50.62),
        ((8, 8), 60, 3.25, 0, -10.27),
        ((24, 16), 45, 5.5, -0.5, -36.66),
        ((24, 16), 45, 5.5, -1, -23.18),
    ],
)
def test_the_program_reaches_the_reference_levels(size, tilt, centre, steering, level):
    design = etc.synthesize_published(
        paper_site(tilt, centre), layout(*size), steering=np.radians(steering)
    )
    assert design.program_level_db == pytest.approx(level, abs=0.005)


def whole_program(positions, across, along, step, steering):
    """Every grid point as a row and no mirror symmetry, solved by HiGHS."""
    x, y = (step * (np.arange(count) - count // 2) for count in (across, along))
    x, y = (part.ravel() for part in np.meshgrid(x, y))
    radius, phases = np.hypot(x, y), np.exp(-2j * np.pi * np.sin(steering) * positions[0])
    aim = steering_matrix(positions, 0, 5.5 / np.tan(np.radians(60) - steering))

    def rows(x, y):
        matrix = (steering_matrix(positions, x, y + 3.25) * phases).real / np.abs(aim[0, 0])
        return (matrix + matrix[:, ::-1])[:, : positions.shape[1] // 2]

    everything, edge = rows(x, y), 10**-0.5
    inside, outside = everything[radius < 1.7499], everything[radius > 3.2499]
    between = everything[(radius > 1.7501) & (radius < 3.2499)]
    blocks = [
        (outside, -1, 0),
        (-outside, -1, 0),
        (inside, 0, 1),
        (-inside, 0, -edge),
        (between, 0, edge),
        (-between, 0, edge),
    ]
    pins = rows(np.array([1.75, -1.75, 0, 0]), np.array([0, 0, 1.75, -1.75]))
    pins = np.vstack([np.full(pins.shape[1], 2), pins])
    result = linprog(
        np.eye(pins.shape[1] + 1)[-1],
        np.vstack([np.column_stack([a, np.full(len(a), t)]) for a, t, _ in blocks]),
        np.concatenate([np.full(len(a), bound) for a, _, bound in blocks]),
        np.column_stack([pins, np.zeros(5)]),
        [1, edge, edge, edge, edge],
        bounds=(None, None),
    )
    return 20 * np.log10(result.fun)


@pytest.mark.parametrize(
    ("across", "along", "steering"), [(61, 81, 0), (30, 60, 0), (40, 50, -0.5)]
)
def test_exchange_equals_the_whole_program(across, along, steering):
    grid, steering = etc.RoadGrid(across, along, 0.25), np.radians(steering)
    design = etc.synthesize_published(paper_site(), layout(12, 8), steering=steering, grid=grid)
    whole = whole_program(layout(12, 8), across, along, 0.25, steering)
    assert design.program_level_db == pytest.approx(whole, abs=0.005)


def test_the_true_level_between_grid_points_is_higher():
    design = etc.synthesize_published(paper_site(), layout(16, 12), steering=0)
    reference = (0, 5.5 / np.tan(np.radians(60)))
    brute = level_db(design, *rings((0, 3.25), np.geomspace(3.25, 500, 500)), reference).max()
    assert design.check.sidelobe.level_db == pytest.approx(brute, abs=0.02)
    assert design.check.sidelobe.level_db > design.program_level_db + 0.3


def test_the_45_degree_broadside_case_has_a_solution():
    design = etc.synthesize_published(paper_site(45, 5.5), layout(24, 16), steering=0)
    x, y = np.meshgrid(0.25 * np.arange(-150, 150), 0.25 * np.arange(-200, 200))
    level, radius = level_db(design, x, y + 5.5, (0, 5.5)), np.hypot(x, y).ravel()
    assert level[radius < 1.7499].min() > -10.001
    assert level[radius < 1.7499].max() < 0.001
    assert level[radius > 1.7499].max() < -9.999
    assert level[radius > 3.2499].max() == pytest.approx(-27.65, abs=0.01)


def test_six_by_six_is_infeasible():
    with pytest.raises(InfeasibleError, match="Try more elements"):
        etc.synthesize_published(paper_site(), layout(6, 6), steering=0)


def test_the_second_solver_reaches_the_same_optimum(monkeypatch):
    monkeypatch.setattr(program, "_interior_point", lambda *_: None)
    design = etc.synthesize_published(paper_site(), layout(16, 12), steering=0)
    assert design.program_level_db == pytest.approx(-35.369, abs=0.005)


def test_solvers_that_give_up_are_not_taken_for_infeasibility(monkeypatch):
    monkeypatch.setattr(program, "_interior_point", lambda *_: None)
    monkeypatch.setattr(program, "_active_set", lambda *_: None)
    with pytest.raises(NumericalError, match="may have a solution"):
        etc.synthesize_published(paper_site(), layout(12, 8))


def test_a_lopsided_layout_and_the_true_distance_are_left_to_the_guaranteed_method():
    with pytest.raises(InputError, match="symmetric"):
        etc.synthesize_published(paper_site(), layout(4, 4)[:, 1:])
    with pytest.raises(InputError, match="far field"):
        etc.synthesize_published(paper_site(wavelength=0.05), layout(12, 8))
