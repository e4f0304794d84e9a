import numpy as np
import pytest

from nfcore import road


def coefficient(polarization, sine, permittivity=5, conductivity=0):
    return road.Surface(permittivity, conductivity, polarization).coefficient(np.array(sine), 0.3)


def test_the_coefficients_meet_their_limits():
    square_on = (5**0.5 - 1) / (5**0.5 + 1)
    assert coefficient("horizontal", [0, 1]) == pytest.approx([-1, -square_on])
    assert coefficient("vertical", [0, 6**-0.5, 1]) == pytest.approx([-1, 0, square_on])
    assert coefficient("circular", [0, 1]) == pytest.approx([-1, 0])
    assert coefficient("vertical", 0.3, conductivity=1e8) == pytest.approx(1, abs=1e-3)
    assert coefficient("horizontal", [0, 0.5], permittivity=1) == pytest.approx([0, 0])


def test_a_lossy_road_reflects_less_than_it_receives_and_is_inductive():
    sines = np.linspace(0.01, 1, 50)
    for polarization in ("horizontal", "vertical"):
        assert (np.abs(coefficient(polarization, sines, conductivity=0.5)) < 1).all()
    assert (coefficient("horizontal", sines, conductivity=0.5).imag > 0).all()


def test_the_reflected_ray_comes_by_way_of_the_tags_image():
    mount, surface = road.Mount(5.5, 0.7), road.Surface(5, 0.01, "vertical", -6)
    x, y = np.array([0, 2, -1.0]), np.array([0, 9, -400.0])
    image, factor = surface.bounce(mount, 1.5, mount.over(1.5).towards(x, y), 0.3)
    direct, reflected = np.sqrt(x**2 + y**2 + 4**2), np.sqrt(x**2 + y**2 + 7**2)
    assert image == pytest.approx(np.array([x, y, np.full(3, -7)]) / reflected)
    wave = direct / reflected * np.exp(-2j * np.pi * (reflected - direct) / 0.3)
    assert factor == pytest.approx(surface.coefficient(7 / reflected, 0.3) * 10**-0.3 * wave)
