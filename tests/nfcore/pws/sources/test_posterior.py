from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.scenes import half_wave_dipole, patch, with_noise
from nfcore import InputError, pws
from nfcore.constants import SPEED_OF_LIGHT
from nfcore.kernels import grid_points
from nfcore.planes import stacked
from nfcore.pws.sources.convolution import Convolution
from nfcore.pws.sources.fitting import kind_for
from nfcore.pws.sources.posterior import Effort, Posterior
from nfcore.pws.sources.prior import Prior
from nfcore.pws.sources.readings import Readings
from nfcore.pws.sources.sampling import sampling_of
from nfcore.pws.sources.sheet import Sheet
from nfcore.pws.sources.whitening import predecessors
from tests import nec
from tests.nec import relative_error

ONE_METRE = SPEED_OF_LIGHT


def blank(x, y, z, heights=None, axes="xyz"):
    return pws.PointScan("H", ONE_METRE, x, y, z, dict.fromkeys(axes, np.ones(x.size)), heights)


def model_of(readings):
    sampling, kind = sampling_of(readings, 0.0), kind_for(readings)
    return kind, Convolution(kind, sampling.x.sources, sampling.y.sources, 0.0, sampling)


def noise(random, *shape):
    return (random.normal(size=(*shape, 2)) @ [1, 1j]).astype(np.complex64)


@settings(max_examples=12)
@given(
    step=st.sampled_from([0.01, 0.04, 0.11]),
    jitter=st.sampled_from([0, 0.2]),
    tilt=st.sampled_from([0, 0.03]),
    second=st.booleans(),
)
def test_the_convolution_is_the_sum_over_sources_at_each_true_place(step, jitter, tilt, second):
    random = np.random.default_rng(1)
    x, y, _ = grid_points(step * np.arange(9), 1.3 * step * np.arange(8), 0).reshape(3, -1)
    x, y = (v + jitter * step * random.uniform(-1, 1, v.size) for v in (x, y))
    scans = [blank(x, y, 0.1, 0.1 + tilt * x / x.max())]
    readings = Readings.of(scans + [blank(x[::3], y[::3], 0.17, axes="y")] * second)
    kind, model = model_of(readings)
    strengths, weights = noise(random, 4, model.y.size, model.x.size), noise(random, readings.size)
    nodes = grid_points(model.x, model.y, 0)[:, 0]
    summed = kind.radiate(readings.points, nodes, strengths / model.gains[:, None, None])
    assert relative_error(model.forward(strengths), np.choose(readings.axes, summed)) < 5e-3
    assert np.vdot(weights, model.forward(strengths)) == pytest.approx(
        np.vdot(model.adjoint(weights), strengths), rel=1e-4
    )


@pytest.mark.parametrize("wanted", [0.025 * np.arange(-30, 30), 0.0313 * np.arange(30)])
def test_a_sheets_field_is_the_same_on_and_off_its_lattice(wanted):
    nodes, kind = 0.05 * np.arange(40), kind_for(Readings.of([blank(np.ones(1), np.ones(1), 1)]))
    sheet = Sheet(kind, nodes, nodes, 0, noise(np.random.default_rng(0), 4, 40, 40), tuple("xyz"))
    points, places = grid_points(wanted, wanted, 0.1)[:, 0], grid_points(nodes, nodes, 0)[:, 0]
    summed = kind.radiate(points, places, sheet.strengths, other=True)
    assert relative_error(stacked(sheet.other_field(0.1, wanted, wanted)), summed) < 1e-6


def test_the_mean_and_its_error_are_those_of_the_dense_gaussian_formulas():
    random = np.random.default_rng(0)
    readings = Readings.of([blank(*random.uniform(0, 0.5, (2, 30)), 0.15, axes="xy")])
    _, model = model_of(readings)
    prior, variance = Prior.even([1.0, 0.3], 2, model.x, model.y, 0.25), np.full(60, 1e-3)
    effort, table = Effort(100, 20, 60, 60), predecessors(readings, np.zeros(60, bool), 20)
    posterior = Posterior(model, prior, variance, table, effort, random)
    matrix = np.array([prior.gather(model.adjoint(r)) for r in np.eye(60, dtype="F")], "D").conj()
    gain = np.linalg.solve(matrix @ matrix.conj().T + np.diag(variance), matrix).conj().T
    values = posterior.simulate()[1]
    assert relative_error(posterior.solve(values, effort), gain @ values) < 0.03
    draws = [posterior.simulate() for _ in range(20)]
    errors = [model.forward(s) - posterior.predict(posterior.solve(v, effort)) for s, v in draws]
    exact = variance @ np.diag(matrix @ gain).real
    assert np.sum(np.abs(errors) ** 2) / 20 == pytest.approx(exact, rel=0.25)


@pytest.mark.parametrize("field", ["E", "H"])
@pytest.mark.parametrize(("build", "dbi"), [(half_wave_dipole, 5.16), (patch, 6.28)])
def test_a_broad_beam_has_its_true_directivity_or_says_that_it_may_not(build, dbi, field):
    axis = 0.17 * np.arange(-10, 11)
    scan = build(ONE_METRE).scan(field, axis, axis, 0.25)
    scan = with_noise(scan, 1e-3 * np.abs(stacked(scan.components)).max(), np.random.default_rng(0))
    fitted, plain = (
        pws.FarTrust.of(m(scan)) for m in (pws.SheetReconstruction, pws.FftReconstruction)
    )
    assert 10 * np.log10(fitted.far.directivity) == pytest.approx(dbi, abs=0.1)
    assert fitted.directivity_error_db < fitted.NOTABLE_DB < plain.directivity_error_db


def test_the_fft_does_not_call_a_dipoles_grazing_directions_valid():
    axis, dipole = 0.17 * np.arange(-55, 56), half_wave_dipole(ONE_METRE)
    trust = pws.FarTrust.of(pws.FftReconstruction(dipole.scan("E", axis, axis, 0.25)))
    theta, phi = np.radians(np.arange(90.0)), np.radians([[0.0], [45], [90]])
    ratio = np.linalg.norm(trust.far.pattern(theta, phi), axis=0) / dipole.far_volts(theta, phi)
    wrong = np.abs(20 * np.log10(ratio)) > 1
    assert wrong.any()
    assert not (wrong & trust.holds(theta, phi)).any()
    assert trust.directivity_error_db > 1


def loop_at(x, y, z, axes="xyz", nominal=0.025):
    values = nec.TURNED_LOOP.field([x, y, z], 13.56e6)
    parts = {axis: values["xyz".index(axis)] for axis in axes}
    return pws.PointScan("H", 13.56e6, x, y, nominal, parts, z)


AXIS = np.linspace(-0.2, 0.2, 21)
POINTS = grid_points(AXIS, AXIS, 0.025).reshape(3, -1)
ABOVE = nec.TURNED_LOOP.field(grid_points(AXIS, AXIS, 0.06), 13.56e6)[:, 0]


def test_true_heights_undo_a_tilted_bed():
    x, y, z = POINTS
    scan = loop_at(x, y, z + 0.02 * x)
    level, true = (pws.SheetReconstruction(s) for s in (replace(scan, heights=None), scan))
    assert relative_error(stacked(true.field(0.06, AXIS, AXIS)), ABOVE) < 0.002
    assert relative_error(stacked(level.field(0.06, AXIS, AXIS)), ABOVE) > 0.02


def test_one_component_on_each_of_two_planes_gives_the_field_and_the_loops_current():
    x, y, z = POINTS
    other = loop_at(x + 0.003, y, z + 0.005, "y", 0.03)
    model = pws.SheetReconstruction(loop_at(x, y, z, "x"), more_scans=[other])
    assert relative_error(stacked(model.field(0.06, AXIS, AXIS)), ABOVE) < 0.005
    sheet = model.fit.sheet
    (jx, jy), _ = sheet.currents()
    moment = np.sum(sheet.x * jy - sheet.y[:, None] * jx) * np.prod(sheet.pitch) / 2
    assert moment == pytest.approx(0.166 * 0.094, rel=0.05)


@pytest.mark.parametrize(
    ("change", "cause"), [({"field": "E"}, "one field"), ({"frequency": 14e6}, "one frequency")]
)
def test_planes_that_no_one_source_explains_are_refused(change, cause):
    scan = loop_at(*POINTS)
    with pytest.raises(InputError, match=cause):
        pws.SheetReconstruction(scan, more_scans=[replace(scan, **change)])


def test_the_uncertainty_is_greatest_in_a_hole_of_the_scan():
    x, y, _ = POINTS
    kept = np.hypot(x - 0.08, y) > 0.05
    model = pws.SheetReconstruction(loop_at(*POINTS[:, kept]))
    spread = model.uncertainty(0.025, AXIS, AXIS).ravel()
    truth = nec.TURNED_LOOP.field(POINTS, 13.56e6)
    error = np.linalg.norm(stacked(model.field(0.025, AXIS, AXIS)).reshape(3, -1) - truth, axis=0)
    assert not kept[spread.argmax()]
    assert 1 / 3 < np.linalg.norm(spread[~kept]) / np.linalg.norm(error[~kept]) < 3
