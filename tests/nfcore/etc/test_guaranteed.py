from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import shapely

from benchmarks.sites import plausible_site
from nfcore import InfeasibleError, InputError, etc, road
from nfcore.road.areas import centre_of
from tests.road import layout, level_db, paper_site, rings


@cache
def paper_design(size, tilt, centre):
    return etc.synthesize_guaranteed(paper_site(tilt, centre), layout(*size))


def assert_holds_by_brute_force(design):
    site = design.site
    centre, rim = centre_of(site.coverage[0]), site.guard.boundary.segmentize(0.01)
    x, y = (part.ravel() for part in rings(centre, np.geomspace(0.05, 2000, 700), rays=400))
    x, y = np.hstack(
        [[x, y], *(shapely.get_coordinates(line).T for line in (rim, site.covered.boundary))]
    )
    level = level_db(design, x, y, centre)
    covered = level[shapely.intersects_xy(site.covered, x, y)]
    assert covered.min() > site.edge_level_db - 0.05
    assert covered.max() < 0.55
    assert level[~shapely.contains_xy(site.fringed, x, y)].max() < site.edge_level_db + 0.05
    worst = level[~shapely.contains_xy(site.guard.buffer(-1e-9), x, y)].max()
    assert worst == pytest.approx(design.check.sidelobe.level_db, abs=0.02)


@pytest.mark.parametrize(
    ("size", "tilt", "centre", "level"),
    [
        ((6, 6), 60, 3.25, -29.8),
        ((8, 6), 60, 3.25, -35.9),
        ((12, 8), 60, 3.25, -45.3),
        ((16, 12), 60, 3.25, -62.2),
        ((16, 12), 45, 5.5, -47.9),
        ((24, 16), 30, 9.5, -41.6),
    ],
)
def test_the_reference_levels_hold_everywhere(size, tilt, centre, level):
    design = paper_design(size, tilt, centre)
    assert design.check.sidelobe.level_db == pytest.approx(level, abs=0.1)
    assert np.abs(design.weights).sum() < 1.5
    assert_holds_by_brute_force(design)


def test_two_odd_areas_off_the_axis_are_covered_by_a_round_array():
    areas = (
        road.polygon([[1.5, 2], [3.5, 2.5], [3, 4.5], [1.8, 4]]),
        road.rectangle((-3, 3), 1.5, 2, rotation=0.3),
    )
    site = paper_site(
        coverage=areas, guard=shapely.union_all(areas).buffer(1.6), edge_tolerance=0.6
    )
    square = layout(13, 13)
    assert_holds_by_brute_force(etc.synthesize_guaranteed(site, square[:, np.hypot(*square) < 3.7]))


@pytest.mark.parametrize("seed", range(12))
def test_a_plausible_site_ends_verified_or_infeasible(seed):
    case = plausible_site(seed, largest=(16, 12))
    try:
        design = etc.synthesize_guaranteed(case.site, case.positions)
    except InfeasibleError:
        return
    assert design.shortfall_db <= etc.TOLERANCE_DB
    assert np.linalg.norm(design.weights) <= 1


def test_the_check_notices_damaged_weights():
    design = paper_design((8, 6), 60, 3.25)
    weights = design.weights * np.where(np.arange(48) == 20, 0, 1)
    damaged = etc.Design(
        design.site, design.positions, weights, design.reference, design.program_level_db
    )
    assert damaged.shortfall_db > 5


def test_a_raised_plane_is_checked_at_its_own_range():
    design = paper_design((8, 6), 60, 3.25)
    raised = etc.check_plane(design, raised_by=0.5)
    lower = etc.Design(
        paper_site(mount=road.Mount(5, np.radians(60))),
        design.positions,
        design.weights,
        design.reference,
        0,
    )
    reference = 5 / 5.5 * np.array([0, 3.25])
    brute = level_db(lower, *rings((0, 3.25), np.linspace(0, 1.75, 30)), reference).min()
    assert raised.floor.level_db == pytest.approx(brute + 20 * np.log10(5.5 / 5), abs=0.02)


def test_superdirective_weights_come_only_on_request():
    dense = road.rectangular_layout(8, 8, 0.2, 0.2)
    with pytest.raises(InfeasibleError, match="superdirective"):
        etc.synthesize_guaranteed(paper_site(), dense)
    assert (
        np.abs(etc.synthesize_guaranteed(paper_site(), dense, min_array_gain_db=-60).weights).sum()
        > 5
    )


def test_a_strongly_superdirective_program_is_still_decided():
    site = replace(plausible_site(3011).site, wavelength=None)
    with pytest.raises(InfeasibleError, match="superdirective"):
        etc.synthesize_guaranteed(
            site, road.rectangular_layout(6, 7, 0.9, 0.25), design_error=0.1, min_array_gain_db=-60
        )


def test_the_search_finds_what_trying_every_size_finds():
    @cache
    def synthesize(nx, ny):
        return etc.synthesize_guaranteed(paper_site(), layout(nx, ny), give_up_above_db=-34.8)

    def meets(nx, ny):
        try:
            return synthesize(nx, ny).check.sidelobe.level_db <= -35.1
        except InfeasibleError:
            return False

    _, (nx, ny), trials = etc.smallest_array(synthesize, -35.1, (32, 32))
    assert nx * ny <= 48
    assert len(trials) < 40
    assert not any(meets(x, y) for x in range(1, 33) for y in range(1, 33) if x * y < nx * ny)


def test_designing_for_errors_gives_better_built_arrays():
    hardware = etc.Hardware(amplitude_error_db=0.5, phase_error_deg=5)
    for_errors = etc.synthesize_guaranteed(paper_site(), layout(16, 12), design_error=0.1)
    nominal = etc.monte_carlo(paper_design((16, 12), 60, 3.25), hardware)
    robust = etc.monte_carlo(for_errors, hardware)
    assert np.median(robust.sidelobe_db) < np.median(nominal.sidelobe_db) - 1


def test_each_trial_matches_a_full_check_of_its_weights():
    design, hardware = (
        paper_design((8, 6), 60, 3.25),
        etc.Hardware(0.5, 5, 0.5, 5.625),
    )
    trials = etc.monte_carlo(design, hardware, trials=4, seed=3)
    for index, weights in enumerate(hardware.build(design.weights, 4, 3).T):
        built = etc.Design(design.site, design.positions, weights, design.reference, 0)
        centre = 20 * np.log10(built.amplitude(design.reference))
        assert trials.sidelobe_db[index] == pytest.approx(
            built.check.sidelobe.level_db - centre, abs=0.1
        )
        assert trials.floor_db[index] == pytest.approx(
            built.check.floor.level_db - centre, abs=0.02
        )


def test_senseless_geometry_is_refused():
    with pytest.raises(InputError, match="guard must enclose"):
        paper_site(guard=road.ellipse((0, 3.25), 2, 2))
    with pytest.raises(InputError, match="behind the array"):
        paper_site(tilt=20, centre=-3)
    with pytest.raises(InputError, match="same place"):
        etc.synthesize_guaranteed(paper_site(), layout(4, 4)[:, [0, 0, 1]])
    with pytest.raises(InputError, match="lowest element"):
        etc.synthesize_guaranteed(paper_site(wavelength=3.0), layout(16, 4))
