"""How far a far field can be trusted: in which directions, and to how many decibels."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
from scipy.ndimage import maximum_filter

from nfcore.arrays import Floats, Mask, from_db
from nfcore.planes import GridScan
from nfcore.pws.far_field import FarField, Validity, validity
from nfcore.pws.reconstruction import Reconstruction

_TOLERANCE = 1 - from_db(-1.0)
_WEAKEST = from_db(-10.0)
_SAFETY, _SAFETY_WITHOUT_GEOMETRY = 3.0, 5.0
"""How many expected errors must fit in the tolerance."""
_CUT = np.radians(np.arange(-90, 90.1, 0.25))


@dataclass(frozen=True, eq=False)
class FarTrust:
    """A far field, apertures that stand for its error, and the directions that the scan sees."""

    NOTABLE_DB: ClassVar[float] = 0.4
    """From this expected error on, a directivity may be off by a decibel."""

    far: FarField
    errors: list[GridScan]
    geometry: Validity
    least_cosine: float | None
    """None where the errors alone tell which directions are known."""

    @classmethod
    def of(cls, model: Reconstruction, antenna_size: tuple[float, float] | None = None) -> Self:
        geometry = validity(model.grid, model.source_z, antenna_size)
        least = model.least_cosine if antenna_size is None else model.least_cosine or 0.0
        return cls(FarField(model.aperture()), model.aperture_errors(), geometry, least)

    @cached_property
    def _error(self) -> Floats:
        """The expected error of the root of the intensity, at the hemisphere's nodes."""
        nodes = self.far.hemisphere[0]
        around = np.tile(nodes, (nodes.size, 1))
        variance = np.zeros(around.shape)
        for aperture in self.errors:
            variance += FarField(aperture).intensity(around, nodes)
        return np.sqrt(variance)

    def holds(self, theta: Floats, phi: Floats) -> Mask:
        """Whether a direction is right to 1 dB or, below -10 dB, to as much of that level."""
        nodes, _, intensity = self.far.hemisphere
        allowed = _TOLERANCE * np.maximum(np.sqrt(intensity), _WEAKEST * math.sqrt(intensity.max()))
        # One draw of an error has nulls, which the next need not share.
        safety = _SAFETY_WITHOUT_GEOMETRY if self.least_cosine is None else _SAFETY
        doubtful = maximum_filter(safety * self._error / allowed, 3) > 1
        around = np.arctan2(np.sin(theta) * np.cos(phi), np.cos(theta))
        towards, edges = np.arcsin(np.sin(theta) * np.sin(phi)), (nodes[1:] + nodes[:-1]) / 2
        nearest = np.searchsorted(edges, towards), np.searchsorted(edges, around)
        if self.least_cosine is None:
            return ~doubtful[nearest]
        seen = self.geometry.holds(theta, phi) & (np.cos(theta) >= self.least_cosine)
        return seen & ~doubtful[nearest]

    def cut(self, axis: int) -> tuple[float, float] | None:
        """The widest unbroken range of valid θ in the xz (0) or yz (1) cut."""
        valid = self.holds(_CUT, np.array(axis * np.pi / 2))
        starts, stops = np.flatnonzero(np.diff(valid, prepend=False, append=False)).reshape(-1, 2).T
        if not starts.size:
            return None
        widest = np.argmax(stops - starts)
        return float(_CUT[starts[widest]]), float(_CUT[stops[widest] - 1])

    @cached_property
    def directivity_error_db(self) -> float:
        """What the expected error does at worst to the peak, together with that to the power."""
        nodes, weights, intensity = self.far.hemisphere
        amplitude, areas = np.sqrt(intensity), np.outer(weights * np.cos(nodes), weights)
        raised = amplitude + self._error
        peak, power = (
            raised.max() ** 2 / intensity.max(),
            np.sum(areas * raised**2) / self.far.power,
        )
        return 10 * math.hypot(math.log10(peak), math.log10(power)) / math.sqrt(2)
