"""The forward and back link budgets of a monostatic reader."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from nfcore.arrays import Complexes, Floats, to_db
from nfcore.errors import InputError
from nfcore.road.antenna import Antenna
from nfcore.road.mount import Mount
from nfcore.road.reflection import Surface

RangeModel = Literal["free-space", "published"]

DIPOLE_GAIN_DBI = 2.15
"""By how much an EIRP exceeds the same power's ERP."""


@dataclass(frozen=True)
class Link:
    """The EIRP and the antenna's gain belong to the beam's peak. The extra loss is one-way."""

    eirp_dbm: float
    tag_gain_dbi: float
    tag_sensitivity_dbm: float
    reader_sensitivity_dbm: float
    modulation_factor: float = 0.25
    antenna_gain_dbi: float | None = None
    """Left out, the array's directivity."""
    extra_loss_db: float = 0.0


@dataclass(frozen=True, eq=False)
class Reader:
    """An antenna on a mount above the road.

    The ``published`` range model multiplies the pattern by r0/r before the path loss, as
    Inserra and Wen's equation (13) does. r0 is the range to the tag plane along the beam, whose
    depression below the horizon is ``beam_depression`` radians.

    With ``exact``, each element is at its own distance from a tag. A ``surface`` adds the ray that
    the road reflects.
    """

    antenna: Antenna
    mount: Mount
    wavelength: float
    link: Link
    range_model: RangeModel = "free-space"
    beam_depression: float = math.pi / 2
    exact: bool = False
    surface: Surface | None = None

    def __post_init__(self) -> None:
        if not self.antenna.peak > 0:
            raise InputError("The weights are all zero, or cancel in every direction.")
        if self.range_model == "published" and math.sin(self.beam_depression) < 1e-3:
            raise InputError("The published range model needs a beam that meets the road.")

    @cached_property
    def gain_dbi(self) -> float:
        given = self.link.antenna_gain_dbi
        return 10 * math.log10(self.antenna.directivity()) if given is None else given

    def forward_dbm(self, directions: Floats, tag_height: float) -> Floats:
        """The power that a tag receives, in each direction, on the plane at its height."""
        field = self.ray(directions, self.mount.over(tag_height).height)
        if self.surface is not None:
            image, factor = self.bounce(directions, tag_height)
            field += factor * self.ray(image, self.mount.height + tag_height)
        return self.received_dbm(field, -directions[2], tag_height)

    def ray(self, directions: Floats, depth: float) -> Complexes:
        """The pattern over its peak, as it reaches a plane ``depth`` metres below the antenna."""
        inverse_range = np.maximum(-directions[2], 0) * self.wavelength / depth if self.exact else 0
        pattern = self.antenna.quick_pattern(self.mount.cosines(directions), inverse_range)
        return pattern * (1 / self.antenna.peak)

    def bounce(self, directions: Floats, tag_height: float) -> tuple[Floats, Complexes]:
        """The directions of the tags' images, and what multiplies the ray towards each."""
        assert self.surface is not None
        image, factor = self.surface.bounce(self.mount, tag_height, directions, self.wavelength)
        if self.range_model == "published":
            stretch = (self.mount.height + tag_height) / self.mount.over(tag_height).height
            factor /= np.sqrt(1 + (stretch**2 - 1) * directions[2] ** 2)
        return image, factor

    def received_dbm(self, field: Complexes | Floats, descent: Floats, tag_height: float) -> Floats:
        """The power from a sum of rays, where the direct one has this sine of its depression."""
        nearness = np.maximum(descent, 0)
        spread = nearness * self.wavelength / (4 * math.pi * self.mount.over(tag_height).height)
        if self.range_model == "published":
            spread = spread * nearness / math.sin(self.beam_depression)
        budget = self.link.eirp_dbm + self.link.tag_gain_dbi - self.link.extra_loss_db
        return budget + to_db(np.maximum(np.abs(field) * spread, 1e-15))

    def back_dbm(self, forward_dbm: Floats | float) -> Floats:
        """The power back at the reader, which has met the same path a second time."""
        return np.asarray(2 * forward_dbm + self._back_offset_db)

    @property
    def _back_offset_db(self) -> float:
        return self.gain_dbi - self.link.eirp_dbm + 10 * math.log10(self.link.modulation_factor)

    @property
    def threshold_dbm(self) -> float:
        """The forward power at which both links close."""
        for_reader = (self.link.reader_sensitivity_dbm - self._back_offset_db) / 2
        return max(self.link.tag_sensitivity_dbm, for_reader)

    @property
    def limiting_link(self) -> Literal["forward", "back"]:
        return "back" if self.threshold_dbm > self.link.tag_sensitivity_dbm else "forward"
