import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.layouts import CSV, HEADER, HERTZ, POINTS, ROWS, H, Z, db, lines, parts, polar
from tests.reading import assert_is_the_field, codes, read, refusal, warning

COLUMNS = "x_m,y_m,z_m,f_hz,hx_re,hx_im\n"


def table(heights=lambda x, y: Z, hertz=lambda: HERTZ, gain=1):
    return lines([[x, y, heights(x, y), hertz(), *parts(gain * h[:1])] for x, y, h in POINTS])


@given(wander=st.sampled_from([1e-8, 2e-6, 1e-4, 1e-3]), seed=st.integers(0, 99))
def test_wandering_markers_give_one_plane_each(wander, seed):
    chance = np.random.default_rng(seed)
    markers = [
        table(hertz=lambda f=f: f * (1 + wander * chance.uniform(-1, 1)), gain=gain)
        for f, gain in ((HERTZ, 1), (1.01 * HERTZ, 2))
    ]
    assert [plane.x.size for plane in read(COLUMNS, *markers).planes] == [20, 20]
    assert_is_the_field(read(COLUMNS, *markers, frequency_hz=HERTZ), H[:1])


def test_a_frequency_that_overflows_is_refused():
    text = COLUMNS.replace("f_hz", "f_ghz") + table(hertz=lambda: 1e305) + table(hertz=lambda: 2)
    assert refusal(text).code == "bad_value"


def test_a_narrow_sweep_is_no_wander():
    sweep = [table(hertz=lambda n=n: HERTZ + 1e3 * n, gain=1 + n) for n in range(3)]
    assert [p.frequency - HERTZ for p in read(COLUMNS, *sweep).planes] == [0, 1e3, 2e3]


def test_whole_planes_keep_their_own_close_frequencies():
    scan = read(COLUMNS, table(), table(lambda x, y: 0.03, lambda: 2.46e9))
    assert [(p.frequency, p.z) for p in scan.planes] == [(HERTZ, Z), (2.46e9, 0.03)]


def test_levels_from_a_peak_search_are_one_map_of_no_frequency():
    peaks = [[x, y, 25e6 * (1 + n % 7), db(h[0])] for n, (x, y, h) in enumerate(POINTS)]
    scan = read("x_m,y_m,f_hz,dBm", lines(peaks))
    assert [(plane.frequency, plane.x.size) for plane in scan.planes] == [(None, 20)]
    assert "peak_hold_only" in codes(scan)


@given(
    slopes=st.tuples(*2 * [st.sampled_from([0, 1e-3, -0.01])]),
    jitter=st.sampled_from([0, 1e-5]),
    gap=st.sampled_from([0.002, 0.02]),
)
def test_tilted_beds_give_one_plane_each_with_its_true_heights(slopes, jitter, gap):
    def bed(x, y):
        return Z + slopes[0] * x + slopes[1] * (y - 0.02) + jitter * np.sin(1e4 * x + 3e3 * y)

    low, high = read(COLUMNS, table(bed), table(lambda x, y: bed(x, y) + gap)).planes
    assert (low.z, high.z) == pytest.approx((Z, Z + gap), abs=2e-5)
    np.testing.assert_allclose(low.components["x"], H[0].ravel())
    np.testing.assert_allclose(low.z if low.heights is None else low.heights, bed(low.x, low.y))


def test_close_planes_stay_apart_and_a_slope_is_no_plane():
    assert len(read(COLUMNS, table(), table(lambda x, y: Z + 1e-5, gain=0.9)).planes) == 2
    assert "uneven_height" in codes(read(COLUMNS, table(lambda x, y: Z + 0.03 * x)))
    assert refusal(COLUMNS + table(lambda x, y: Z + 0.2 * x + 0.13 * y)).code == "not_planar"


def test_a_reference_point_is_averaged_and_its_drift_reported():
    x, y, h = POINTS[np.abs(H[0]).argmax()]
    drifts = np.array([1.02, 10 ** (0.5 / 20) * np.exp(1j * np.radians(6))])
    scan = read(COLUMNS, table(), lines([[x, y, Z, HERTZ, *parts([h[0] * d])] for d in drifts]))
    expected = np.where(H[:1] == h[0], h[0] * (1 + drifts.sum()) / 3, H[:1])
    assert_is_the_field(scan, expected)
    assert "+0.50 dB and +6.0°" in warning(scan, "drift")


@pytest.mark.parametrize(
    ("rule", "gain"), [("mean", 1.25), ("max", 1.5), ("first", 1.5), ("last", 1)]
)
def test_a_whole_plane_with_other_values_is_no_drift_unless_the_user_says(rule, gain):
    text = COLUMNS + table(gain=1.5) + table()
    assert refusal(text).code == "conflicting_duplicates"
    assert_is_the_field(read(text, repeats=rule), gain * H[:1])


def with_reading(header, values, mark, **options):
    table = [[x, y, Z, *(mark if n == 6 else values(h[:1]))] for n, (x, y, h) in enumerate(POINTS)]
    return read(f"x_m,y_m,z_m,{header}", lines(table), **options).planes[0].x.size


@pytest.mark.parametrize("mark", [-999, -9999, -999.99, 999, -200, -300, -32768, 9.91e37, 0])
def test_a_customary_mark_among_decibels_is_a_missing_point(mark):
    assert with_reading("Hx (dBuA/m),deg", lambda h: polar(1e5 * h, db), [mark, 0]) == 19


@pytest.mark.parametrize("mark", [[-999, -999], [9999, 0], [9.91e37, 9.91e37]])
def test_a_customary_mark_among_linear_values_is_too(mark):
    assert with_reading("hx_re,hx_im", parts, mark) == 19


def test_a_null_is_no_mark_and_the_user_has_the_last_word():
    levels = ("Hx (dBA/m),deg", lambda h: polar(h, db))
    assert with_reading(*levels, [-317.4, 0]) == with_reading("hx_re,hx_im", parts, [0, 0]) == 20
    assert with_reading(*levels, [0, 0]) == with_reading(*levels, [-999, 0], missing="none") == 20
    assert with_reading(*levels, [-77, 0], missing=-77) == 19


def test_a_line_in_a_table_of_a_plane_is_left_out_with_a_warning():
    line = lines([[0, 0.01, z, HERTZ, 1, 1] for z in (0.03, 0.04, 0.05)])
    scan = read(COLUMNS, table(), line)
    assert_is_the_field(scan, H[:1])
    assert "3 samples" in warning(scan, "samples_left_out")


@pytest.mark.parametrize("separator", ["\t", ",", ";"])
def test_notes_with_numbers_change_nothing(separator):
    noted = [f"{HEADER},Note", *(f"{row},RBW 100 kHz ATT 10 dB sweep 25 ms" for row in ROWS)]
    assert_is_the_field(read(*(line.replace(",", separator) for line in noted)))


def test_a_remark_after_a_row_changes_nothing():
    assert_is_the_field(read(CSV.replace(ROWS[3], f"{ROWS[3]}  # again at 14:05")))


def test_numbers_that_touch_are_parted_at_the_sign():
    fixed = [f"{x:7.4f}{y:7.4f}{Z:7.4f}{h[0].real:12.5E}{h[0].imag:12.5E}" for x, y, h in POINTS]
    assert_is_the_field(read("x_m y_m z_m hx_re hx_im", *fixed), H[:1])
