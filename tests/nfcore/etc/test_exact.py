"""Designs at the true distance and over tolerances, judged by sums in the road's frame."""

import itertools
from dataclasses import astuple, replace
from functools import cache

import numpy as np
import pytest
import shapely

from nfcore import etc, road
from nfcore.etc.guaranteed import NoWeightsError
from nfcore.etc.lighting import Lighting
from tests.road import WAVELENGTH, layout, paper_site, sampled_zones, true_field, true_levels

DEGREE = np.radians(1)


def exact_site(**changes):
    return paper_site(**{"wavelength": WAVELENGTH} | changes)


@cache
def small_design():
    return etc.synthesize_guaranteed(exact_site(), layout(8, 6))


def assert_true(design, conditions=((0, 0, 0),), count=1.0):
    """The check's levels are those of brute force, and the floor holds. Returns the sidelobes."""
    floor, sidelobe = true_levels(design.site, design.positions, design.weights, conditions, count)
    assert floor > design.site.edge_level_db - 0.05
    assert floor == pytest.approx(design.check.floor.level_db, abs=0.02)
    assert sidelobe == pytest.approx(design.check.sidelobe.level_db, abs=0.03)
    return sidelobe


@pytest.mark.parametrize(("size", "level"), [((8, 6), -35.8), ((16, 12), -62.2)])
def test_the_papers_footprint_keeps_its_level_at_the_true_distance(size, level):
    assert assert_true(etc.synthesize_guaranteed(exact_site(), layout(*size))) < level


def test_a_tilt_tolerance_holds_between_its_ends():
    design = etc.synthesize_guaranteed(
        exact_site(tolerances=etc.Tolerances(DEGREE)), layout(16, 12)
    )
    assert assert_true(design, [(DEGREE * t, 0, 0) for t in (-1, -0.4, 0.3, 1)], 0.3) < -49.5


def test_three_tolerances_hold_at_the_corners_and_inside():
    tolerances = etc.Tolerances(2 * DEGREE, 0.25, 0.02)
    site = exact_site(tolerances=tolerances, edge_tolerance=0.9, guard=road.ellipse((0, 3.4), 8, 8))
    shares = [
        *itertools.product((-1, 1), repeat=3),
        *np.random.default_rng(0).uniform(-1, 1, (6, 3)),
    ]
    assert_true(
        etc.synthesize_guaranteed(site, layout(8, 6)), np.multiply(shares, astuple(tolerances)), 0.3
    )


def test_the_check_finds_a_hole_that_opens_only_inside_the_range():
    spot, beam = road.ellipse((0, 3.25), 0.1, 0.1), np.array([1, 1.5, 0.2, -1.5, -1], complex)
    site = exact_site(coverage=(spot,), tolerances=etc.Tolerances(5 * DEGREE))
    beam *= np.exp(2j * np.pi * np.sin(3 * DEGREE) * layout(5, 1)[0])
    design = etc.Design(site, layout(5, 1), beam, site.centre, 0).at(site)
    ends, _ = true_levels(
        site, design.positions, design.weights, [(t * DEGREE, 0, 0) for t in (-5, 0, 5)], 0.01
    )
    tilts = np.linspace(-5, 5, 41) * DEGREE
    inside, _ = true_levels(
        site, design.positions, design.weights, [(t, 0, 0) for t in tilts], 0.01
    )
    assert inside < ends - 1
    assert design.check.floor.level_db == pytest.approx(inside, abs=0.03)
    assert abs(design.check.floor.condition.tilt) < 4.5 * DEGREE


@pytest.mark.parametrize("seed", range(4))
def test_any_layout_is_designed_for(seed):
    random = np.random.default_rng(seed)
    positions = layout(8, 7) + random.uniform(-0.15, 0.15, (2, 56)) + random.uniform(-5, 5, (2, 1))
    wavelength = random.choice([WAVELENGTH, 0.33])
    site = exact_site(wavelength=wavelength, edge_tolerance=0.5)
    assert_true(etc.synthesize_guaranteed(site, positions[:, random.permutation(56)[:52]]))


def test_a_failed_element_is_designed_around():
    whole, working = small_design(), np.arange(48) != 9
    _, broken = true_levels(whole.site, whole.positions[:, working], whole.weights[working])
    mended = assert_true(etc.synthesize_guaranteed(whole.site, whole.positions[:, working]))
    assert whole.check.sidelobe.level_db - 0.02 < mended < broken - 2


def test_the_true_distance_becomes_the_far_field_as_the_array_shrinks():
    far, tiny = (
        etc.synthesize_guaranteed(paper_site(wavelength=wavelength), layout(8, 6))
        for wavelength in (None, 1e-6)
    )
    assert tiny.weights == pytest.approx(far.weights, abs=0.01 * np.abs(far.weights).max())


@pytest.mark.parametrize(
    ("element", "formula"),
    [
        (road.Isotropic(), lambda u, v, w: 1),
        (road.CosinePower(1.5), lambda u, v, w: np.maximum(w, 0) ** 1.5),
    ],
)
def test_the_tabled_field_is_the_true_one_before_and_behind_the_array(element, formula):
    site, random = exact_site(element=element, wavelength=0.33), np.random.default_rng(1)
    weights, (x, y) = random.normal(size=(35, 2)) @ [1, 1j], random.uniform(-30, 30, (2, 500))
    lighting = Lighting.of(site, layout(7, 5), site.centre)
    true = true_field(0.33 * layout(7, 5), weights, x, y, 5.5, site.mount.tilt, 0.33, formula)
    assert lighting.amplitude(weights, site.mount.towards(x, y)) == pytest.approx(
        lighting.scale * np.abs(true), abs=2e-4
    )


def test_an_element_too_steep_at_grazing_for_the_table_is_still_checked_truly():
    def steep(u, v, w):
        return np.maximum(w, 0) ** 0.3

    design = etc.synthesize_guaranteed(exact_site(element=road.CosinePower(0.3)), layout(16, 12))
    _, sidelobe = true_levels(design.site, design.positions, design.weights, element=steep)
    assert sidelobe == pytest.approx(design.check.sidelobe.level_db, abs=0.03)


def test_a_table_that_ends_behind_the_array_lights_no_sliver_of_road():
    theta, gains = np.radians([0, 30, 50, 100]), np.array([1, 0.9, 0.4, 0.5])
    site = exact_site(element=road.Tabulated(theta, np.zeros(1), gains[:, None]))
    design = etc.synthesize_guaranteed(site, layout(12, 8))

    def fading(u, v, w):
        past = np.clip((np.arccos(w) - theta[-1]) / np.radians(20), 0, 1)
        return np.interp(np.arccos(w), theta, gains) * np.cos(past * np.pi / 2) ** 2

    _, sidelobe = true_levels(site, design.positions, design.weights, element=fading)
    assert sidelobe == pytest.approx(design.check.sidelobe.level_db, abs=0.1)
    assert sidelobe < -45


def test_infeasibility_comes_with_a_certificate_and_blames_the_tolerances():
    site = exact_site(tolerances=etc.Tolerances(3 * DEGREE))
    with pytest.raises(NoWeightsError, match="tolerances move its edge by up to 0.53 m") as raised:
        etc.synthesize_guaranteed(site, layout(8, 6))
    proof = raised.value.certificate
    demand = np.sum(proof.centres * proof.multipliers.real - proof.radii * abs(proof.multipliers))
    assert demand > np.linalg.norm(proof.rows.T @ proof.multipliers.conj()) > 0


@pytest.mark.parametrize("polarization", ["horizontal", "vertical"])
def test_the_reflected_ray_is_that_of_an_image_array(polarization):
    site = exact_site(
        mount=road.Mount(4.3, np.radians(60)), coverage=(road.ellipse((0, 2.6), 3, 3),)
    )
    design = etc.synthesize_guaranteed(site, layout(6, 5))
    found = etc.levels_with_reflection(design, road.Surface(5, 0, polarization, -3), 1.2)
    array = (WAVELENGTH * design.positions, design.weights)

    def level(x, y):
        sine = 6.7 / np.sqrt(x**2 + y**2 + 6.7**2)
        near, root = sine * (5 if polarization == "vertical" else 1), np.sqrt(4 + sine**2)
        direct, image = (true_field(*array, x, y, depth, site.mount.tilt) for depth in (4.3, 6.7))
        reference = true_field(*array, 0, 2.6, 4.3, site.mount.tilt)
        both = direct + 10**-0.15 * (near - root) / (near + root) * image
        return 20 * np.log10(abs(both / reference) + 1e-20)

    inside, outside = sampled_zones(site.covered, site.guard, 3)
    assert found.floor.level_db == pytest.approx(level(*inside).min(), abs=0.05)
    assert found.sidelobe.level_db == pytest.approx(level(*outside).max(), abs=0.05)
    assert not shapely.contains_xy(site.guard.buffer(-1e-6), found.sidelobe.x, found.sidelobe.y)


def test_built_arrays_are_judged_at_the_true_distance_and_over_the_tolerances():
    site = replace(small_design().site, tolerances=etc.Tolerances(DEGREE))
    design, hardware = small_design().at(site), etc.Hardware(0.5, 5)
    trials = etc.monte_carlo(design, hardware, trials=2)
    for index, weights in enumerate(hardware.build(design.weights, 2, 0).T):
        true = true_levels(site, design.positions, weights, [(-DEGREE, 0, 0), (DEGREE, 0, 0)])
        assert (trials.floor_db[index], trials.sidelobe_db[index]) == pytest.approx(true, abs=0.1)
