"""Draws a kind's figures as PNG or SVG, in one pass."""

import io
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure as Canvas
from PIL import Image

from service.output import layout, panels
from service.output.layout import BAR_GAP, BAR_WIDTH, LINE, Frame
from service.output.plots import Plot, write
from service.output.ticks import UNMARKED
from worker.contract.figures import Chart, Figure, Map, PictureFormat

STYLE: Any = {
    "font.family": "DejaVu Sans",
    "font.size": layout.TEXT_POINTS,
    "legend.fontsize": layout.LEGEND_POINTS,
    "text.parse_math": False,
    "svg.hashsalt": "nearfield",
}
_DPI = 150
_CELL_INCHES = 4.6
_HEADING_POINTS = 12


def render(figure: Figure, image_format: PictureFormat = "png") -> bytes:
    """The figure as the bytes of an image file."""
    stream = io.BytesIO()
    with mpl.rc_context(STYLE):
        canvas = drawn(figure)
        if image_format == "svg":
            canvas.savefig(stream, format="svg", dpi=_DPI, metadata={"Date": None})
        else:
            raster: Any = FigureCanvasAgg(canvas)
            raster.draw()
            pixels = Image.fromarray(np.asarray(raster.buffer_rgba())).convert("RGB")
            pixels.save(stream, "png", compress_level=1, dpi=(_DPI, _DPI))
    return stream.getvalue()


def drawn(figure: Figure) -> Canvas:
    """Panels in a grid, whose axes line up along each row and are centred in each column."""
    shown = [panels.with_contours_traced(p) if isinstance(p, Map) else p for p in figure.panels]
    count = max(min(figure.columns, len(shown)), 1)
    room = _CELL_INCHES * (1.45 if count == 1 else 1)
    frames = [layout.frame_of(panel, room, panels.legend_of(panel)) for panel in shown]
    columns = [_column(frames[i::count], room) for i in range(min(count, len(frames)))]
    rows = [_row(frames[i : i + count]) for i in range(0, len(frames), count)]
    width = sum(map(sum, columns)) or room
    titles = layout.wrapped(figure.title, width - 0.3, _HEADING_POINTS)
    conditions = layout.wrapped(" · ".join(figure.conditions), width - 0.3, layout.TEXT_POINTS)
    under_title = 0.1 + 0.22 * len(titles)
    heading = under_title + LINE * len(conditions)
    height = heading + sum(map(sum, rows))

    canvas = Canvas((width, height), dpi=_DPI)
    write(canvas, width / 2, height - 0.1, "\n".join(titles), va="top", size=_HEADING_POINTS)
    write(canvas, width / 2, height - under_title, "\n".join(conditions), va="top", color="#444444")
    for index, (panel, frame) in enumerate(zip(shown, frames, strict=True)):
        row, column = divmod(index, count)
        start = sum(map(sum, columns[:column]))
        x = start + columns[column][0]
        y = height - heading - sum(map(sum, rows[:row])) - rows[row][0]
        _draw_panel(canvas, panel, frame, x, y, (start, start + sum(columns[column])))
    return canvas


def _column(frames: Sequence[Frame], room: float) -> tuple[float, float]:
    """The widths to the left and the right of the axes' centres."""
    left = max(frame.width / 2 + frame.left for frame in frames)
    right = max(frame.width / 2 + frame.right for frame in frames)
    spare = max(room - left - right, 0) / 2
    return left + spare, right + spare


def _row(frames: Sequence[Frame]) -> tuple[float, float]:
    """The heights above and below the axes' centres."""
    return (
        max(frame.above + frame.reach for frame in frames),
        max(frame.below + frame.reach for frame in frames),
    )


def _draw_panel(
    canvas: Canvas, panel: Chart | Map, frame: Frame, x: float, y: float, cell: tuple[float, float]
) -> None:
    """With its axes centred on x and y."""
    left, bottom, middle = x - frame.width / 2, y - frame.height / 2, sum(cell) / 2
    plot = Plot(canvas, left, bottom, frame.width, frame.height, frame.x, frame.y)
    reach = frame.reach
    if isinstance(panel, Map):
        assert frame.colours is not None
        lines = panels.draw_map(plot, panel, frame.colours)
        beside = left + frame.width + BAR_GAP
        bar = Plot(canvas, beside, y - reach, BAR_WIDTH, 2 * reach, UNMARKED, frame.colours)
        bar.image(panels.PALETTES[panel.palette](np.arange(256)[:, None], bytes=True))
        bar.outline("", panel.colour_label, side=1)
    else:
        lines = panels.draw_chart(plot, panel)
    plot.outline(panel.x_label, panel.y_label)

    half = max((layout.text_width(t, layout.TITLE_POINTS) for t in frame.title), default=0) / 2
    centre = x if cell[0] + half < x < cell[1] - half else middle
    title = "\n".join(frame.title)
    write(canvas, centre, y + reach + 0.05, title, va="bottom", size=layout.TITLE_POINTS)
    if frame.legend_rows:
        canvas.legend(
            handles=[line for line in lines if line.get_label()],
            loc="upper center",
            bbox_to_anchor=(middle, y - reach - layout.UNDER_AXES + 0.06),
            bbox_transform=canvas.dpi_scale_trans,
            ncols=frame.legend_columns,
            columnspacing=1.4,
            frameon=False,
        )
