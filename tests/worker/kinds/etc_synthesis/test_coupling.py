"""Designs from a pattern for each port, judged by NEC-2's near field on the road."""

import numpy as np
import pytest

from tests import patterns
from tests.road import WAVELENGTH, layout, paper_site, sampled_zones, true_levels
from worker.contract.datasets import MemoryInputs
from worker.contract.specs import SpecError
from worker.kinds import KINDS
from worker.uploads.patterns import PatternOptions, parse_pattern

KIND, ID, DIPOLES = KINDS["etc-synthesis"], "1" * 32, layout(8, 6)
ELEMENT = {"type": "pattern", "pattern_id": ID}
SPEC = {**KIND.example, "element": ELEMENT, "grid": {"x_count": 3, "y_count": 3}}


def uploaded(name, data):
    return MemoryInputs(
        patterns={ID: parse_pattern([(name, data)], PatternOptions(scaled_to_hz=5.8e9))}
    )


@pytest.fixture(scope="module")
def embedded(tmp_path_factory):
    report = patterns.nec_dipoles(tmp_path_factory.mktemp("nec"), DIPOLES, patterns.each_port(48))
    return uploaded("dipoles.out", report)


def nec_levels(folder, weights):
    """The floor and sidelobe level in dB of the whole field E, with lengths in wavelengths."""
    site, (sine, cosine) = paper_site(), (np.sqrt(0.75), 0.5)
    inside, outside = sampled_zones(site.covered, site.guard, 0.15)
    inside, outside = inside[:, ::5], outside[:, outside[1] > -9][:, ::2]
    x, y = np.hstack([[[0], [3.25]], inside, outside])
    points = np.array([y * sine - 5.5 * cosine, x, y * cosine + 5.5 * sine]).T / WAVELENGTH
    cards = ["NE 0 1 1 1 {:.4f} {:.4f} {:.4f} 0 0 0".format(*point) for point in points]
    report = patterns.nec_dipoles(folder, DIPOLES, [*patterns.driven(weights), *cards]).decode()
    rows = [line.split() for line in report[report.index("NEAR ELECTRIC") :].splitlines()]
    table = np.array([row for row in rows if len(row) == 9 and row[0][-1].isdigit()], float)
    assert len(table) == len(points)
    size = np.linalg.norm(table[:, 3::2], axis=1)
    level = 20 * np.log10(size[1:] / size[0])
    return level[: inside.shape[1]].min(), level[inside.shape[1] :].max()


@patterns.needs_nec
def test_nec_confirms_a_design_that_includes_the_coupling(embedded, tmp_path):
    result = KIND.compute(SPEC, embedded)
    floor, sidelobe = nec_levels(tmp_path, result.arrays["weights"])
    assert sidelobe < -34.5
    assert sidelobe == pytest.approx(result.meta["summary"]["sidelobe_db"], abs=0.3)
    assert floor == pytest.approx(-10, abs=0.1)


@patterns.needs_nec
def test_a_design_from_one_dipoles_pattern_misses_by_the_coupling(tmp_path):
    lone = uploaded("lone.out", patterns.nec_dipoles(tmp_path, layout(1, 1), patterns.each_port(1)))
    result = KIND.compute(SPEC, lone)
    assert result.meta["summary"]["sidelobe_db"] < -34.5
    assert nec_levels(tmp_path, result.arrays["weights"])[1] > -33


@patterns.needs_nec
@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"method": "published"}, "needs the guaranteed method"),
        ({"array": {"nx": 6, "ny": 6, "dx_wl": 0.6, "dy_wl": 0.6}}, "48 port"),
        ({"array": {"dx_wl": 0.6, "dy_wl": 0.6}, "target_sidelobe_db": -30}, "one layout"),
        ({"frequency_hz": 2.4e9}, "nearest frequency"),
    ],
)
def test_patterns_that_do_not_suit_are_refused_before_any_work(embedded, changes, cause):
    with pytest.raises(SpecError, match=cause):
        KIND.cost(KIND.spec.model_validate(SPEC | changes), embedded)


def test_a_pattern_measured_to_120_degrees_does_no_worse_than_the_whole_one():
    def level(last):
        theta, phi = np.arange(0, last + 1, 5.0), np.arange(0, 360, 10.0)
        data = patterns.npz({5.8e9: patterns.huygens(theta, phi, polarization=(1, 0))}, theta, phi)
        array = {"nx": 12, "ny": 8, "dx_wl": 0.6, "dy_wl": 0.6}
        return KIND.compute(SPEC | {"array": array}, uploaded("a.npz", data)).meta["summary"]

    assert level(120)["sidelobe_db"] == pytest.approx(level(180)["sidelobe_db"], abs=0.1)


@pytest.mark.parametrize("method", ["guaranteed", "published"])
def test_a_common_pattern_whose_phase_centre_is_off_acts_as_its_formula(method):
    theta, phi = np.arange(0, 181, 5.0), np.arange(0, 360, 10.0)
    field = patterns.huygens(theta, phi, at=(0.3, -0.2, 0.4), polarization=(1j, 0))
    inputs = uploaded("element.npz", patterns.npz({5.8e9: field}, theta, phi))
    array = {"nx": 10, "ny": 8, "dx_wl": 0.5, "dy_wl": 0.5}
    result = KIND.compute(
        KIND.example | {"element": ELEMENT, "array": array, "method": method}, inputs
    )

    def huygens(u, v, w):
        return (1 + w) * np.exp(2j * np.pi * (0.3 * u - 0.2 * v + 0.4 * w))

    true = true_levels(
        paper_site(), layout(10, 8) / 1.2, result.arrays["weights"], count=4, element=huygens
    )
    found = result.meta["summary"]["sensitivity"]["true_distance"]
    assert (found["coverage_floor_db"], found["sidelobe_db"]) == pytest.approx(true, abs=0.03)
