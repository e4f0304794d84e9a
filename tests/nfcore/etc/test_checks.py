"""The check's short cuts, splines through fewer directions and one side of the lane."""

from dataclasses import replace

import numpy as np
import pytest

from nfcore import etc, rfid, road
from nfcore.etc.design import CHECK_POINTS_PER_LOBE
from nfcore.etc.lighting import Lighting
from tests.road import layout, paper_site

_THETA = np.radians([0, 20, 45, 70, 90, 110])
KINKED = road.Tabulated(_THETA, np.zeros(1), np.array([[1], [0.95], [0.6], [0.5], [0.1], [0.1]]))


def design_with(element, wavelength, turn=0.0):
    """A 40 dB taper on 14 × 10 elements, whose beam can be turned across the lane."""
    site, positions = replace(paper_site(wavelength=wavelength), element=element), layout(14, 10)
    taper = np.outer(rfid.chebyshev(10, -40), rfid.chebyshev(14, -40)).ravel()
    weights = taper * np.exp(-2j * np.pi * turn * positions[1])
    return etc.Design(site, positions, weights, site.centre, 0.0).at(site)


@pytest.mark.parametrize("element", [road.Patch(), road.CosinePower(0.3), KINKED])
@pytest.mark.parametrize("wavelength", [None, 0.05, 0.33])
def test_short_cuts_leave_the_worst_levels_as_they_are(element, wavelength, monkeypatch):
    quick = design_with(element, wavelength).check
    monkeypatch.setattr(Lighting, "mirrors", lambda *_: False)
    monkeypatch.setattr(road.survey.Mesh, "through_fewer", lambda mesh, at, _: at(mesh.directions))
    for name, whole in vars(design_with(element, wavelength).check).items():
        assert getattr(quick, name).level_db == pytest.approx(whole.level_db, abs=1e-3)


def test_splines_follow_random_weights_off_centre():
    site, positions = paper_site(wavelength=0.05), layout(14, 10) + 0.7
    lighting = Lighting.of(site, positions, site.centre)
    weights = np.random.default_rng(0).normal(size=(140, 2)) @ [1, 1j]
    mesh = lighting.mesh(CHECK_POINTS_PER_LOBE)
    direct = lighting.amplitude(weights, mesh.directions)
    assert 0 < np.abs(lighting.on_mesh(weights, mesh) - direct).max() < 2e-4 * direct.max()


def test_beam_turned_either_way_has_its_sidelobe_on_that_side():
    left, right = (design_with(road.Patch(), 0.05, turn).check.sidelobe for turn in (-0.1, 0.1))
    assert left.x < -0.1
    assert right.x > 0.1
    assert left.level_db == pytest.approx(right.level_db, abs=1e-3)
