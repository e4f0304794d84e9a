"""A box with two rulers, and Matplotlib's artists within it.

It stands in for Matplotlib's Axes, whose ticks take longer to build than all the rest to draw.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import CircleCollection
from matplotlib.figure import Figure as Canvas
from matplotlib.image import BboxImage
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox, BboxTransformTo, TransformedBbox
from numpy.typing import ArrayLike, NDArray

from nfcore.arrays import Floats
from service.output.layout import LINE, TICK_ROOM, UNDER_AXES, ticks_width
from service.output.ticks import Ruler

ArtistT = TypeVar("ArtistT", bound=Artist)

_TICK = 0.05
_BREAK = (np.nan, np.nan)


def write(canvas: Canvas, x: float, y: float, text: str, **style: Any) -> None:
    """At a place in inches, and centred on it unless the style says otherwise."""
    if text:
        placing: Any = {"ha": "center", "va": "center", "transform": canvas.dpi_scale_trans}
        canvas.text(x, y, text, **placing | style)


@dataclass(frozen=True)
class Plot:
    """Its place and size are in inches."""

    canvas: Canvas
    left: float
    bottom: float
    width: float
    height: float
    x: Ruler
    y: Ruler

    @property
    def _box(self) -> TransformedBbox:
        inches = Bbox.from_bounds(self.left, self.bottom, self.width, self.height)
        return TransformedBbox(inches, self.canvas.dpi_scale_trans)

    def _add(self, artist: ArtistT) -> ArtistT:
        self.canvas.add_artist(artist)
        artist.set_clip_box(self._box)
        return artist

    def line(self, x: ArrayLike, y: ArrayLike, **style: Any) -> Line2D:
        shares = self.x.shares(x), self.y.shares(y)
        return self._add(Line2D(*shares, transform=BboxTransformTo(self._box), **style))

    def rules(self, x: Sequence[float], y: Sequence[float], **style: Any) -> Line2D:
        """Lines right across, at these values."""
        (left, right), (bottom, top) = self.x.span, self.y.span
        points = [end for at in x for end in ((at, bottom), (at, top), _BREAK)]
        points += [end for at in y for end in ((left, at), (right, at), _BREAK)]
        return self.line(*np.reshape(points, (-1, 2)).T, **style)

    def text(self, x: float, y: float, text: str) -> None:
        across, up = float(self.x.shares(x)), float(self.y.shares(y))
        write(self.canvas, self.left + across * self.width, self.bottom + up * self.height, text)

    def grid(self) -> None:
        self.rules(self.x.ticks, self.y.ticks, color="#e8e8e8", linewidth=0.8)

    def pixels(self) -> tuple[Floats, Floats]:
        """The x and the y at the centres of an image's pixels."""
        x, y = (
            np.linspace(*ruler.span, 2 * max(round(inches * self.canvas.dpi), 1) + 1)[1::2]
            for ruler, inches in ((self.x, self.width), (self.y, self.height))
        )
        return x, y

    def image(self, colours: NDArray[np.uint8]) -> None:
        """Rows of RGBA from the bottom up, which fill the box."""
        self._add(BboxImage(self._box, origin="lower", interpolation="nearest")).set_data(colours)

    def dots(self, x: Floats, y: Floats, colours: Floats) -> None:
        area = min(100.0, 1800 * self.width * self.height / x.size)
        dots = CircleCollection(
            [area],
            offsets=np.column_stack([self.x.shares(x), self.y.shares(y)]),
            offset_transform=BboxTransformTo(self._box),
            facecolors=colours,
            edgecolors="#404040",
            linewidths=0.6 * (area > 20),
        )
        self._add(dots)

    def outline(self, x_label: str, y_label: str, side: int = -1) -> None:
        """The frame, ticks and labels. Those of y stand on the left, or with 1 on the right."""
        canvas, left, bottom = self.canvas, self.left, self.bottom
        right, top = left + self.width, bottom + self.height
        edge, align = (left, "right") if side < 0 else (right, "left")
        path = [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]
        for share, label in zip(self.x.shares(self.x.ticks), self.x.labels, strict=True):
            at = left + share * self.width
            path += [_BREAK, (at, bottom), (at, bottom - _TICK)]
            write(canvas, at, bottom - TICK_ROOM - 0.09, label, va="baseline")
        for share, label in zip(self.y.shares(self.y.ticks), self.y.labels, strict=True):
            at = bottom + share * self.height
            path += [_BREAK, (edge, at), (edge + side * _TICK, at)]
            write(canvas, edge + side * 1.7 * _TICK, at, label, ha=align, va="center_baseline")
        style: dict[str, Any] = {"color": "black", "linewidth": 0.8, "snap": True}
        canvas.add_artist(Line2D(*np.transpose(path), transform=canvas.dpi_scale_trans, **style))
        write(canvas, left + self.width / 2, bottom - UNDER_AXES + 0.6 * LINE, x_label)
        beside = edge + side * (ticks_width(self.y) + LINE / 2)
        write(canvas, beside, bottom + self.height / 2, y_label, rotation=90)
