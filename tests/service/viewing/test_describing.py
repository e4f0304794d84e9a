from dataclasses import dataclass

import numpy as np
import orjson
import pytest
from hypothesis import given
from hypothesis import strategies as st

from service.viewing.cuts import with_cut
from service.viewing.describing import Window, figure_json
from service.viewing.thinning import peak_cells
from tests.viewing import decoded, positions
from worker.contract.figures import Chart, Contour, Curve, Figure, Map

X, Y = np.linspace(-1, 1, 1001), np.linspace(0, 3, 700)


def map_of(values, x=X, y=Y, label="Magnitude (A/m)", **more):
    return Map("", "x (m)", "y (m)", label, x, y, values, **more)


def described(panel, window=None):
    return decoded(orjson.loads(figure_json(Figure("", [panel]), window)))["panels"][0]


def cut(panel, *line):
    return with_cut(Figure("", [panel]), line).panels[1]


@given(st.integers(1, 40), st.integers(1, 40), st.integers(1, 12))
def test_each_cell_holds_the_highest_of_the_samples_nearest_to_it(rows, columns, side):
    values = np.random.default_rng(rows).normal(size=(rows, columns))
    cells = peak_cells(
        np.arange(columns, dtype=float), np.arange(rows, dtype=float), values, side, side
    )
    assert cells.rows.shape == (min(rows, side), min(columns, side))
    shown = values[cells.rows, cells.columns]
    for (row, column), value in np.ndenumerate(values):
        # A sample midway between two centres may belong to either.
        up, across = np.abs(cells.y - row), np.abs(cells.x - column)
        assert shown[np.ix_(up < up.min() + 1e-9, across < across.min() + 1e-9)].max() >= value


@pytest.mark.parametrize(
    ("label", "floor", "spike"),
    [
        ("Magnitude (A/m)", 1, 9),
        ("Sx (W/m²)", 1, -9),
        ("Level (dB)", -80, -3),
        ("Margin (dB)", 9, 2),
    ],
)
def test_a_thinned_map_keeps_lone_peaks_where_they_are(label, floor, spike):
    values, spots = np.full((Y.size, X.size), float(floor)), [(0, 0), (333, 502), (699, 1000)]
    values[:, 501] = np.nan
    values[tuple(np.transpose(spots))] = spike
    panel = described(map_of(values, label=label))
    assert panel["thinned"]
    x, y = (at[panel["values"] == spike] for at in positions(panel))
    assert list(zip(y, x, strict=True)) == [(Y[row], X[column]) for row, column in spots]


def test_a_window_has_every_sample_and_the_whole_maps_colours():
    values = np.add.outer(Y, X)
    panel = described(map_of(values[::-1], y=Y[::-1]), Window(0, (0.101, 0.199), (1.0, 1.1)))
    assert not panel["thinned"]
    assert np.array_equal(panel["x"], X[550:601])
    assert np.array_equal(panel["values"], np.add.outer(panel["y"], panel["x"]))
    assert panel["y"][0] <= 1.0 < panel["y"][1]
    assert (panel["limits"], panel["extent"]) == ([-1, 4], [-1, 1, 0, 3])


def test_noise_with_contours_dots_and_long_curves_stay_small_and_keep_their_extremes():
    random = np.random.default_rng(1)
    noise, (x, y, dots) = random.normal(size=(Y.size, X.size)), random.random((3, 300_000))
    along = np.arange(dots.size, dtype=float)
    line = np.where((along > 1000) & (along < 1005), np.nan, dots)
    panels = [
        map_of(noise, contours=[Contour("", 0)]),
        map_of(dots, x, y),
        Chart("", "x", "y", [Curve("", along, line)]),
    ]
    text = figure_json(Figure("", panels))
    assert len(text) < 1e6
    _, scattered, chart = decoded(orjson.loads(text))["panels"]
    top, curve = scattered["values"].argmax(), chart["curves"][0]
    assert (scattered["x"][top], scattered["values"][top]) == (x[dots.argmax()], dots.max())
    assert np.array_equal(curve["y"], line[curve["x"].astype(int)], equal_nan=True)
    assert {np.nanmin(line), np.nanmax(line)} < set(curve["y"])
    assert np.isnan(curve["y"]).any()


def test_a_contour_follows_its_level_and_a_null_is_no_gap():
    radius = np.hypot(X, Y[:, None] - 1.5)
    levels = np.zeros_like(radius)
    levels[:50], levels[-50:] = -np.inf, np.nan
    panel = described(map_of(levels, label="Level (dB)", contours=[Contour("", 0.5, radius)]))
    contour = panel["contours"][0]
    assert np.hypot(contour["x"], contour["y"] - 1.5) == pytest.approx(0.5, abs=0.01)
    assert np.isneginf(panel["values"][0]).all()
    assert np.isnan(panel["values"][-1]).all()


def test_a_new_field_of_a_description_needs_no_code():
    @dataclass(frozen=True)
    class Banded(Curve):
        band: tuple[float, float] = (1, 2)

    assert described(Chart("", "x", "y", [Banded("", X, X)]))["curves"][0]["band"] == [1, 2]


def test_cuts_hold_the_samples_nearest_to_the_line():
    x, y = np.arange(5.0), np.arange(9.0)[::-1]
    panel = map_of(10 * y[:, None] + x, x, y)
    across, up, slanted = cut(panel, 0, 2.2, 4, 2.2), cut(panel, 3, 8, 3, 0), cut(panel, 4, 4, 0, 0)
    assert (across.title, list(across.curves[0].y)) == ("Cut at y = 2 m", [20, 21, 22, 23, 24])
    assert (up.x_label, list(up.curves[0].y)) == ("y (m)", list(range(3, 84, 10)))
    assert list(slanted.curves[0].y) == [44, 33, 22, 11, 0]
    assert slanted.curves[0].x == pytest.approx(np.sqrt(2) * np.arange(5))
    assert cut(panel, 0, 0, 1, 8).curves[0].y.size == 9
    assert cut(panel, 0, 20, 4, 20).curves[0].y.size == 0


def test_a_cut_through_dots_takes_those_beside_the_line():
    x, y = (at.ravel() for at in np.meshgrid(np.arange(6.0), np.arange(6.0)))
    chart = cut(map_of(10 * y + x, x, y + 0.01 * x), 0, 2, 5, 2)
    assert list(chart.curves[0].y) == [20, 21, 22, 23, 24, 25]
