from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nfcore import InputError, pws
from nfcore.constants import SPEED_OF_LIGHT
from nfcore.kernels import dipole_field, grid_points
from nfcore.planes import stacked
from tests import nec
from tests.nec import relative_error


@cache
def fitted(method, name, components):
    """Of a loop's scan at 1 cm."""
    return method(nec.scan(name, 0.01, components))


def hz_errors(model, name, heights=(0.05, 0.1)):
    planes = [(z, *nec.plane(name, "H", z)) for z in heights]
    return np.array([relative_error(model.field(z, x, y)["z"], h[2]) for z, x, y, h in planes])


def noisy(scan, level_db):
    random, size = (
        np.random.default_rng(0),
        np.abs(stacked(scan.components)).max() * 10 ** (level_db / 20),
    )
    noise = size * (random.normal(size=(3, *scan.shape, 2)) @ [1, 1j]) / np.sqrt(2)
    return replace(
        scan,
        components={k: v + n for (k, v), n in zip(scan.components.items(), noise, strict=False)},
    )


@pytest.mark.parametrize(
    ("name", "padded"),
    [("square-loop", [0.091, 0.0077, 0.0106]), ("turned-loop", [0.059, 0.0064, 0.0118])],
)
def test_the_default_is_as_good_as_eightfold_padding(name, padded):
    errors = hz_errors(pws.FftReconstruction(nec.scan(name, 0.01)), name, (0.01, 0.05, 0.1))
    assert (errors <= 1.1 * np.array(padded)).all()


def test_no_padding_gives_the_papers_errors():
    model = pws.FftReconstruction(nec.scan("square-loop", 0.01), padding=1)
    assert hz_errors(model, "square-loop", (0.01, 0.05, 0.1)) == pytest.approx(
        [0.123, 0.245, 0.467], abs=1e-3
    )


def test_a_bin_on_the_singular_circle_does_no_harm():
    assert (
        hz_errors(pws.FftReconstruction(nec.scan("loop_915MHz", 0.02)), "loop_915MHz", [0.02])
        < 0.015
    )


@given(
    nx=st.integers(50, 57),
    ny=st.integers(60, 65),
    dx=st.floats(0.3, 0.5),
    dy=st.floats(0.25, 0.5),
    tilt=st.floats(-0.3, 0.3),
    rise=st.sampled_from([0, 0.001, 0.3, 3]),
)
def test_a_steered_beam_is_carried_as_its_sources_radiate_it(nx, ny, dx, dy, tilt, rise):
    sources = grid_points(*[np.arange(-12, 13) * 0.4] * 2, 0)[:, 0]
    taper = np.exp(-(sources[0] ** 2 + sources[1] ** 2) / 2.5 - 2j * np.pi * tilt * sources[0])
    x, y = dx * (np.arange(nx) - 26.3), dy * (np.arange(ny) - 30)

    def exact(z):
        return dipole_field(
            grid_points(x, y, z), sources, np.multiply.outer([1, 0.5j, 0], taper), 2 * np.pi
        )[:, 0]

    scan = pws.GridScan("E", SPEED_OF_LIGHT, x, y, 2.0, dict(zip("xy", exact(2.0), strict=False)))
    assert relative_error(stacked(pws.PlaneWaves(scan).field(2 + rise)), exact(2 + rise)) < 1e-3


def test_a_field_at_one_edge_does_not_wrap_to_the_other():
    x = np.arange(40) * 0.01
    spot = np.exp(-((x - 0.03) ** 2 + (x[:, None] - 0.2) ** 2) / 0.015**2) + 0j
    above = np.abs(
        pws.PlaneWaves(pws.GridScan("H", 1e6, x, x, 0, {"z": spot})).field(0.03)["z"][20]
    )
    # From afar the spot is a point, whose kernel is d / 2πR³.
    assert above[-1] == pytest.approx(
        spot.real.sum() * 1e-4 * 0.03 / (2 * np.pi * np.hypot(0.36, 0.03) ** 3), rel=0.02
    )


@pytest.mark.parametrize("components", ["xy", "xyz"])
@pytest.mark.parametrize(("name", "limit"), [("turned-loop", 0.001), ("square-loop", 0.002)])
def test_equivalent_sources_are_ten_times_closer_to_nec(name, limit, components):
    assert hz_errors(fitted(pws.SheetReconstruction, name, components), name).max() < limit


@pytest.mark.parametrize("level_db", [pytest.param(-60, marks=pytest.mark.slow), -40])
@pytest.mark.parametrize("name", ["turned-loop", "square-loop"])
def test_equivalent_sources_are_no_worse_than_the_fft_in_noise(name, level_db):
    scan = noisy(nec.scan(name, 0.01), level_db)
    sheet, fft = pws.SheetReconstruction(scan), pws.FftReconstruction(scan)
    assert (hz_errors(sheet, name) <= hz_errors(fft, name)).all()
    assert 20 * np.log10(sheet.noise / np.abs(stacked(scan.components)).max()) == pytest.approx(
        level_db, abs=3
    )


def test_hz_alone_gives_the_whole_field_of_a_flat_loop():
    x, y, reference = nec.plane("turned-loop", "H", 0.05)
    model = pws.SheetReconstruction(nec.scan("turned-loop", 0.01, "z"))
    assert relative_error(stacked(model.field(0.05, x, y)), reference) < 0.005


@pytest.mark.parametrize("scattered", [False, True])
def test_holes_and_scattered_points_give_the_field_on_any_grid(scattered):
    random = np.random.default_rng(2)
    x, y = (
        random.uniform(-0.2, 0.2, (2, 1500))
        if scattered
        else 0.01 * (np.array(np.divmod(random.permutation(1681)[:1400], 41)) - 20)
    )
    values = nec.TURNED_LOOP.field([x, y, np.full(x.size, 0.025)], 13.56e6)
    model = pws.SheetReconstruction(
        pws.PointScan("H", 13.56e6, x, y, 0.025, {"x": values[0], "y": values[1]})
    )
    wide = np.array([-0.31, -0.1, 0.013, 0.05, 0.4])
    exact = nec.TURNED_LOOP.field(grid_points(wide, wide, 0.08), 13.56e6)[:, 0]
    assert relative_error(stacked(model.field(0.08, wide, wide)), exact) < 0.003


def test_going_down_recovers_what_the_noise_leaves():
    x, y, reference = nec.plane("loop_915MHz", "H", 0.02)
    clean, rough = (
        pws.FftReconstruction(noisy(nec.scan("loop_915MHz", 0.04), db)) for db in (-200, -40)
    )
    assert relative_error(stacked(clean.field(0.02, x, y)), reference) < 0.02
    assert relative_error(stacked(rough.field(0.02, x, y)), reference) < 0.2
    assert 0.01 <= clean.resolution(0.02) < rough.resolution(0.02)
    with pytest.raises(InputError, match="below the source"):
        clean.field(-0.01, x, y)


@pytest.mark.parametrize("method", [pws.FftReconstruction, pws.SheetReconstruction])
def test_the_far_field_matches_necs_own(method):
    rows = (
        (nec.NEC_DIR / "steered-dipoles.out")
        .read_text()
        .split("RADIATION PATTERNS")[1]
        .splitlines()[5:126]
    )
    theta, gain, volts, phase = np.array(
        [[row.split()[i] for i in (0, 4, -2, -1)] for row in rows], float
    ).T
    far = pws.FarField(method(nec.scan("steered-dipoles", 0.2, field="E")).aperture())
    e_phi, strong = far.pattern(np.radians(theta), 0.0)[1], gain > gain.max() - 20
    assert np.abs(20 * np.log10(np.abs(e_phi) / volts))[strong].max() < 0.3
    assert relative_error(e_phi, volts * np.exp(1j * np.radians(phase))) < 0.01
    # The dipoles radiate as much downwards, which the scan cannot see.
    assert 10 * np.log10(far.directivity / 2) == pytest.approx(gain.max(), abs=0.1)


def test_the_far_field_is_the_same_from_e_and_from_h():
    scan = nec.scan("steered-dipoles", 0.2, field="E")
    magnetic = replace(scan, field="H", components=pws.PlaneWaves(scan).other_field(0.2))
    theta = np.radians(np.arange(-50.0, 50))
    one, other = (np.array(pws.FarField(source).pattern(theta, 0.6)) for source in (scan, magnetic))
    assert relative_error(other, one) < 0.02


def test_the_valid_angle_is_the_textbook_one():
    valid = pws.validity(nec.scan("steered-dipoles", 0.4, field="E"), 0.0, (0.4, 0.4))
    assert np.mean(np.abs(np.tan(valid.cut(0)))) == pytest.approx((2 - 0.4) / (2 * 0.4))


@pytest.mark.parametrize("method", [pws.FftReconstruction, pws.SheetReconstruction])
@pytest.mark.parametrize(("given_field", "wanted", "limit"), [("H", "E", 0.02), ("E", "H", 0.08)])
def test_each_field_gives_the_other(method, given_field, wanted, limit):
    """This loop's E is strong at the scan's edge, so less is to be had from it than from H."""
    x, y, reference = nec.plane("loop_915MHz", wanted, 0.02)
    model = method(nec.scan("loop_915MHz", 0.02, field=given_field))
    assert relative_error(stacked(model.field(0.02, x, y, other=True)), reference) < limit


@pytest.mark.parametrize("method", [pws.FftReconstruction, pws.SheetReconstruction])
@pytest.mark.parametrize("z", [0.01, 0.1])
def test_a_small_loops_h_is_known_not_to_determine_e(method, z):
    scan = nec.scan("turned-loop", 0.01, "xyz")
    model = fitted(method, "turned-loop", "xyz")
    assert (
        model.estimated_error(
            z, scan.x, scan.y, model.field(z, scan.x, scan.y, other=True), other=True
        )
        > 0.25
    )


def test_a_reference_shows_a_phase_a_wrong_height_and_a_wrong_convention():
    scan, reference = (nec.scan("steered-dipoles", z, field="E") for z in (0.2, 0.4))

    def changed(source, change):
        return replace(
            source, components={name: change(values) for name, values in source.components.items()}
        )

    model = pws.FftReconstruction(scan)
    right, turned = (
        pws.compare(model, reference),
        pws.compare(model, changed(reference, lambda v: v * np.exp(0.03j))),
    )
    assert (right.notices, right.error < 0.01) == ([], True)
    assert (turned.phase, turned.error_phase_removed) == pytest.approx(
        (0.03, right.error), abs=1e-3
    )
    (height,) = pws.compare(model, replace(reference, z=0.42)).notices
    assert height.code == "height_suspect"
    assert float(height.message.split("z = ")[1].split()[0]) == pytest.approx(0.4, abs=5e-4)
    flipped = pws.compare(
        pws.FftReconstruction(changed(scan, np.conj)), changed(reference, np.conj)
    )
    assert [notice.code for notice in flipped.notices] == ["time_convention_suspect"]


def test_a_cut_off_or_coarse_scan_is_warned_of():
    scan = nec.scan("steered-dipoles", 0.2, field="E")

    def codes(part):
        cut = replace(
            scan, x=scan.x[part], components={k: v[:, part] for k, v in scan.components.items()}
        )
        return [notice.code for notice in pws.scan_quality(cut, 0.0).notices]

    assert [codes(np.s_[:]), codes(np.s_[18:]), codes(np.s_[::2])] == [
        [],
        ["strong_edge"],
        ["coarse_sampling"],
    ]
