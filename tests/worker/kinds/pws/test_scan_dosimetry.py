"""Cards and exposure through ``pws``, against the fields that made the scans."""

import numpy as np
import pytest

from nfcore import loops
from nfcore.constants import ETA_0, wavelength_of, wavenumber_of
from nfcore.kernels import dipole_curl_field, dipole_field, grid_points
from worker.kinds import KINDS

METHODS = ["fft", "equivalent-sources"]


def inline(letter, axis, z, field):
    parts = {
        letter + name: {"re": part.real.tolist(), "im": part.imag.tolist()}
        for name, part in zip("xy", field[:2, 0], strict=True)
    }
    return {"x_m": axis.tolist(), "y_m": axis.tolist(), "z_m": z, **parts}


def reader_scan(diameter, current, z, half, count):
    loop = loops.Loop(loops.ellipse(diameter, diameter, tolerance=1e-5), 5e-4)
    axis = np.linspace(-half, half, count)
    scan = inline("h", axis, z, loop.field(grid_points(axis, axis, z), 13.56e6, current))
    return {"frequency_hz": 13.56e6, "scan": scan, "card": "iso-14443"}


def outcome(spec):
    result = KINDS["pws"].compute(spec)
    return result.meta["summary"], {warning["code"] for warning in result.meta["warnings"]}


@pytest.mark.parametrize(
    ("method", "scene", "true"),
    [
        ("fft", (0.03, 0.4, 0.003, 0.075, 76), 0.0041),
        *((method, (0.065, 0.5, 0.01, 0.12, 31), 0.0297) for method in METHODS),
        *((method, (0.14, 1, 0.02, 0.25, 35), 0.0748) for method in METHODS),
    ],
)
def test_a_scan_gives_the_cards_true_range(method, scene, true):
    summary, warnings = outcome(
        reader_scan(*scene) | {"method": method, "heights_m": [scene[2], 0.1]}
    )
    assert summary["card"]["range_m"] == pytest.approx(true, rel=0.03)
    assert not {code for code in warnings if code.startswith("card")}


def test_a_line_along_the_axis_has_no_edge_and_a_point_card_sees_hz():
    spec = reader_scan(0.065, 0.5, 0.01, 0.12, 31)
    spec |= {"heights_m": [0.01, 0.1], "grid": {"x_m": 0, "y_m": 0}, "card_size_m": [0, 0]}
    summary, warnings = outcome(spec)
    assert summary["card"]["range_m"] == pytest.approx(0.0379, rel=0.01)
    assert not {code for code in warnings if code.startswith("card")}


def test_a_scan_smaller_than_the_card_is_warned_of():
    spec = reader_scan(0.02, 1, 0.004, 0.03, 21) | {"heights_m": [0.004, 0.03], "method": "fft"}
    assert "card_beyond_scan" in outcome(spec)[1]


def beam(frequency, points):
    """E and H of a tapered square of electric dipoles."""
    k, nodes = wavenumber_of(frequency), np.linspace(-1, 1, 7)
    sources = grid_points(nodes, nodes, 0).reshape(3, -1)
    moments = np.outer([1, 0, 0], np.exp(-3 * np.sum(sources**2, axis=0))) / k / 10
    sources = sources * wavelength_of(frequency)
    e = dipole_field(points, sources, moments, k) * ETA_0 / (1j * k)
    return e, dipole_curl_field(points, sources, moments, k)


@pytest.mark.parametrize(
    ("frequency", "level", "scanned", "other_field"),
    [(915e6, 20.43, "h", True), (5.8e9, 40, "e", True), (28e9, 30.49, "h", False)],
)
def test_a_microwave_scan_gets_its_margin(frequency, level, scanned, other_field):
    wavelength = wavelength_of(frequency)
    axis = np.linspace(-5, 5, 40) * wavelength
    field = beam(frequency, grid_points(axis, axis, wavelength))["eh".index(scanned)]
    summary, warnings = outcome(
        {
            "frequency_hz": frequency,
            "scan": inline(scanned, axis, wavelength, field),
            "heights_m": [2 * wavelength],
            "other_field": other_field,
            "exposure": {"standard": "icnirp-2020-local"},
        }
    )
    e, h = beam(frequency, [0, 0, 2 * wavelength])
    density = np.linalg.norm(np.cross(e, h.conj())) / 2
    plane = summary["exposure"]["planes"][0]
    assert plane["peak_power_density_w_per_m2"] == pytest.approx(density, rel=0.03)
    assert plane["peak_rms_a_per_m"] == pytest.approx(np.linalg.norm(h) / np.sqrt(2), rel=0.01)
    assert plane["margin_db"] == pytest.approx(10 * np.log10(level / density), abs=0.15)
    assert ("exposure_plane_wave" in warnings) != other_field
