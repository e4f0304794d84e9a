import io

import matplotlib
import numpy as np
import pytest
from matplotlib.image import BboxImage
from matplotlib.text import Text
from PIL import Image

from service.output import pictures
from service.output.panels import PALETTES
from service.output.ticks import linear, logarithmic
from worker.contract.figures import Chart, Curve, Figure, Map

LONG = "A title that is far too long for one line over so narrow a panel as this, at $5 or $6"


@matplotlib.rc_context(pictures.STYLE)
def test_a_maps_cells_stand_at_their_coordinates_in_the_colours_of_its_bar():
    x, y = np.array([10.0, 1.0, 0.0]), np.array([10.0, 0.0])
    values = np.array([[1.0, 0.5, np.nan], [-np.inf, 0.25, 0.75]])
    figure = Figure("", [Map("", "x", "y", "c", x, y, values, (0, 1))])
    pixels = np.asarray(Image.open(io.BytesIO(pictures.render(figure))))[::-1]
    texts = pictures.drawn(figure).findobj(Text)
    across = {t.get_text(): t.get_position()[0] for t in texts if t.get_va() == "baseline"}
    up = {t.get_text(): t.get_position()[1] for t in texts if t.get_ha() == "right"}
    cells = {
        ("10", "10"): 1.0,
        ("6", "6"): 1.0,
        ("4", "6"): 0.5,
        ("2", "4"): 0.25,
        ("0", "0"): 0.75,
    }
    for (at_x, at_y), value in (cells | {("10", "0"): 0.0, ("0", "10"): np.nan}).items():
        colour = PALETTES["level"](value, bytes=True)[:3] if value == value else (255,) * 3
        assert tuple(pixels[round(150 * up[at_y]), round(150 * across[at_x])]) == colour


@pytest.mark.parametrize("place", [(0, 0), (701, 1333), (1498, 77)])
def test_a_peak_of_one_sample_shows_among_millions(place):
    values = np.zeros((1500, 2000))
    values[place] = 1
    x, y = np.arange(2000.0), np.arange(1500.0)
    canvas = pictures.drawn(Figure("", [Map("", "x", "y", "H", x, y, values)]))
    image = next(each for each in canvas.artists if isinstance(each, BboxImage)).get_array()
    assert len(np.unique(image.reshape(-1, 4), axis=0)) == 2


@matplotlib.rc_context(pictures.STYLE)
def test_no_text_is_clipped_or_lies_on_another():
    x = np.linspace(13.5601e6, 13.5602e6, 9)
    curves = [
        Curve(f"A curve with a long label, number {n}", x, 1e-9 * n - x / 1e20) for n in range(5)
    ]
    flat = np.arange(2.0), np.ones((2, 9)) * x
    panels = [
        Chart(LONG, "x (m)", "y (m)", curves),
        Map(LONG, "x (m)", "y (m)", "A level against something long (dB)", x / 5, *flat),
        Map("", "x (m)", "y (m)", "Dots", x[:1], x[:1], x[:1]),
    ]
    canvas = pictures.drawn(Figure(LONG * 2, panels, 2, [LONG, LONG]))
    canvas.draw_without_rendering()
    boxes = [text.get_window_extent() for text in canvas.findobj(Text) if text.get_text()]
    for index, box in enumerate(boxes):
        assert all(canvas.bbox.contains(*corner) for corner in box.corners())
        assert not box.count_overlaps(boxes[:index])


@pytest.mark.parametrize(
    ("ruler", "labels"),
    [
        (linear((0, 0), 2), "0 0.5 1.0"),
        (linear((5, 5 + 1e-14), 2), "4.5 5.0 5.5"),
        (linear((-2e-7, 2e-7), 2), "−2×10⁻⁷ 0 2×10⁻⁷"),
        (linear((443.61, 443.63), 2), "443.61 443.62 443.63"),
        (linear((-180, 180), 9), "−180 −90 0 90 180"),
        (logarithmic((0.04, 1.5)), "0.05 0.1 0.2 0.5 1"),
        (logarithmic((0.9e-5, 0.2)), "1×10⁻⁵ 1×10⁻⁴ 0.001 0.01 0.1"),
    ],
)
def test_ticks_say_their_whole_values(ruler, labels):
    assert " ".join(ruler.labels) == labels
