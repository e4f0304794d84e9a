import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nfcore.scans.peaks import highest_peaks
from tests.layouts import CSV, HERTZ, POINTS, SWEEP, H, X, Y, Z, lines, parts
from worker.contract.figures import Map
from worker.uploads.scan_figures import figure_names, scan_figure
from worker.uploads.scan_results import result_of
from worker.uploads.scans import UploadOptions, parse_upload

BINS = 1e6 * np.arange(100, 200)
EMITTERS = {120e6: (7, -40.0), 175e6: (13, -55.0)}
"""By frequency, the point and the level in dBm of an emission above a floor of -90 dBm."""


def upload(text, **options):
    return parse_upload([("scan.csv", text.encode())], UploadOptions(**options))


@pytest.fixture(scope="module")
def emissions():
    levels = np.random.default_rng(1).uniform(-91, -90, (len(POINTS), BINS.size))
    for frequency, (point, level) in EMITTERS.items():
        place = int(np.searchsorted(BINS, frequency))
        levels[point, place - 1 : place + 2] = level - np.array([6, 0, 4])
    header = ",".join(["x_m", "y_m", *(f"{f / 1e6:g} MHz (dBm)" for f in BINS)])
    return upload(
        header + "\n" + lines([[*p[:2], *row] for p, row in zip(POINTS, levels, strict=True)])
    ), levels


def test_a_plane_comes_back_as_a_jobs_arrays():
    result = result_of(upload(CSV, frequency_hz=HERTZ))
    np.testing.assert_allclose([result.arrays[f"h{axis}"][0] for axis in "xyz"], H)
    assert [*result.arrays["x_m"], *result.arrays["y_m"], *result.arrays["z_m"]] == pytest.approx(
        [*X, *Y, Z]
    )
    np.testing.assert_allclose(
        1e-6 * 10 ** (result.arrays["h_level"][0] / 20), np.linalg.norm(H, axis=0)
    )
    assert (result.meta["dims"]["hx"], result.meta["units"]["hx"]) == (["z", "y", "x"], "A/m")
    assert result.meta["summary"]["frequency_hz"] == HERTZ


def test_scattered_points_come_back_as_a_list():
    x, y = np.random.default_rng(3).uniform(size=(2, 30)).round(9)
    rows = [
        [a, b, Z, f, *parts([gain * (a + 1j * b)])]
        for f, gain in SWEEP.items()
        for a, b in zip(x, y, strict=True)
    ]
    scan = upload("x_m,y_m,z_m,f_hz,hx_re,hx_im\n" + lines(rows))
    arrays = result_of(scan).arrays
    gains = np.vectorize(SWEEP.get)(arrays["frequency_hz"])
    np.testing.assert_allclose(arrays["hx"], gains * (arrays["x_m"] + 1j * arrays["y_m"]))
    assert list(arrays["spectrum_hz"]) == list(SWEEP)
    assert scan_figure(scan, "plane-0").panels[0].values.shape == (30,)


def test_the_peak_hold_finds_each_emission_and_its_hot_spot(emissions):
    scan, levels = emissions
    arrays = result_of(scan).arrays
    np.testing.assert_allclose(arrays["reading_peak_hold"], levels.max(axis=0), atol=1e-6)
    np.testing.assert_allclose(arrays["reading_level"].reshape(BINS.size, -1), levels.T)
    found = [(p["frequency_hz"], p["x_m"], p["y_m"], p["level"]) for p in scan.meta["peaks"]]
    expected = [(f, *POINTS[point][:2], level) for f, (point, level) in EMITTERS.items()]
    np.testing.assert_allclose(found, expected, atol=1e-9)
    assert figure_names(scan.meta) == ["spectrum", "plane-20", "plane-75"]
    [mark] = scan_figure(scan, "plane-75").panels[0].overlays
    assert (*mark.x, *mark.y) == pytest.approx([1e3 * at for at in POINTS[13][:2]])


def test_probe_readings_never_appear_as_a_field(emissions):
    scan = upload(CSV.replace("[A/m]", "[mV]"))
    for each in (scan, emissions[0]):
        panels = [p for name in figure_names(each.meta) for p in scan_figure(each, name).panels]
        labels = [p.colour_label if isinstance(p, Map) else p.y_label for p in panels]
        assert "/m" not in " ".join([*labels, *result_of(each).meta["units"].values()])


@given(st.lists(st.integers(-20, 0), min_size=1, max_size=40))
def test_peaks_fall_in_height_and_have_valleys_between_them(levels):
    levels = np.array(levels, float)
    peaks = highest_peaks(levels, 5)
    assert levels[peaks[0]] == levels.max()
    assert list(levels[peaks]) == sorted(levels[peaks], reverse=True)
    for left, right in zip(sorted(peaks), sorted(peaks)[1:], strict=False):
        assert levels[left:right].min() <= min(levels[left], levels[right]) - 3
