"""What dosimetry asks of a field, whether it comes from a loop or from a scan."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from nfcore.arrays import Complexes, Floats
from nfcore.errors import Notice

Size = tuple[float, float]
"""The sides of a card's coil along x and y. Both are 0 for a point."""


class Spot(NamedTuple):
    """A greatest value, and where on its plane it lies."""

    value: float
    x: float
    y: float


class Source(Protocol):
    """A field that is known between and beside the output points. Strengths are rms.

    ``x`` and ``y`` are the axes of the output grid. Peaks are sought within their extent.
    """

    @property
    def frequency(self) -> float: ...

    @property
    def source_z(self) -> float:
        """The top of the antenna."""

    def peak_field(self, x: Floats, y: Floats, z: float) -> float:
        """The greatest H on a plane."""

    def peak_power_density(self, x: Floats, y: Floats, z: float) -> float | None:
        """The greatest ``power_density`` on a plane, if E is known."""

    def card_field(self, size: Size, x: Floats, y: Floats, heights: Floats) -> Floats:
        """The mean of Hz over a card that is centred on each point, as ``[z, y, x]``."""

    def best_card(self, size: Size, x: Floats, y: Floats, z: float) -> Spot:
        """The greatest such mean on a plane, within the ``card_span`` of each axis."""

    def card_falls_above(self, size: Size, x: Floats, y: Floats) -> float:
        """A height above which that greatest mean is known only to fall, or else infinity."""

    def card_notices(self, size: Size, spot: Spot) -> list[Notice]:
        """Reservations about a card at a spot."""


def card_span(axis: Floats) -> tuple[float, float]:
    """Where a card's centre may go along an axis. A single value is a cut, and so no bound."""
    low, high = float(axis.min()), float(axis.max())
    return (low, high) if low < high else (-math.inf, math.inf)


def rms_magnitude(field: Complexes) -> Floats:
    """The rms strength of peak phasors whose components lie along the first axis."""
    return np.asarray(np.linalg.norm(field, axis=0) / math.sqrt(2))


def power_density(e: Complexes, h: Complexes) -> Floats:
    """|E × H*| / 2 in W/m², of peak phasors. It counts reactive power too, and so errs high."""
    return np.asarray(np.linalg.norm(np.cross(e, h.conj(), axis=0), axis=0) / 2)
