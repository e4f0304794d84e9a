"""Reference levels for H and power density, from secondary transcriptions of the standards."""

import math
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from nfcore.arrays import Floats
from nfcore.constants import ETA_0
from nfcore.errors import InputError

Standard = Literal["icnirp-1998", "icnirp-2020-whole-body", "icnirp-2020-local", "fcc"]
Population = Literal["public", "occupational"]
Card = Literal["iso-14443", "iso-15693"]

CARD_FREQUENCY = 13.56e6
CARD_RANGES: dict[Card, tuple[float, float]] = {"iso-14443": (1.5, 7.5), "iso-15693": (0.15, 5.0)}


class Levels(NamedTuple):
    """The levels that apply at one frequency. At least one is given."""

    field: float | None = None
    """For H, in A/m rms."""
    power_density: float | None = None
    """In W/m²."""

    @property
    def equivalent_field(self) -> float:
        """The level for H or, where there is none, H of a plane wave at the power density."""
        return self.field or math.sqrt((self.power_density or 0.0) / ETA_0)

    def strength(self, field: ArrayLike, power_density: ArrayLike | None) -> Floats:
        """The H that is as near to ``equivalent_field`` as the nearer quantity is to its level."""
        if self.power_density is None or power_density is None:
            return np.asarray(field)
        scaled = self.equivalent_field * np.sqrt(np.divide(power_density, self.power_density))
        return np.asarray(np.maximum(scaled, field) if self.field else scaled)


class _Band(NamedTuple):
    """Between two frequencies f in MHz, the level is ``scale`` (f / ``unit``)^``power``."""

    low: float
    high: float
    scale: float
    power: float = 0
    unit: float = 1


_Table = dict[tuple[Standard, Population], list[_Band]]
_PUBLIC_NERVES, _OCCUPATIONAL_NERVES = _Band(0.1, 10, 21), _Band(0.1, 10, 80)
_FIELD: _Table = {
    ("icnirp-1998", "public"): [
        _Band(0.003, 0.15, 5),
        _Band(0.15, 10, 0.73, -1),
        _Band(10, 400, 0.073),
    ],
    ("icnirp-1998", "occupational"): [
        _Band(0.003, 0.065, 24.4),
        _Band(0.065, 10, 1.6, -1),
        _Band(10, 400, 0.16),
    ],
    ("icnirp-2020-whole-body", "public"): [
        _Band(0.1, 30, 2.2, -1),
        _Band(30, 400, 0.073),
        _PUBLIC_NERVES,
    ],
    ("icnirp-2020-whole-body", "occupational"): [
        _Band(0.1, 30, 4.9, -1),
        _Band(30, 400, 0.16),
        _OCCUPATIONAL_NERVES,
    ],
    ("icnirp-2020-local", "public"): [
        _Band(0.1, 30, 4.9, -1),
        _Band(30, 400, 0.163),
        _Band(400, 2000, 0.0123, 0.43),
        _PUBLIC_NERVES,
    ],
    ("icnirp-2020-local", "occupational"): [
        _Band(0.1, 30, 10.8, -1),
        _Band(30, 400, 0.36),
        _Band(400, 2000, 0.0274, 0.43),
        _OCCUPATIONAL_NERVES,
    ],
    ("fcc", "public"): [_Band(0.3, 1.34, 1.63), _Band(1.34, 30, 2.19, -1), _Band(30, 300, 0.073)],
    ("fcc", "occupational"): [_Band(0.3, 3, 1.63), _Band(3, 30, 4.89, -1), _Band(30, 300, 0.163)],
}
_POWER_DENSITY: _Table = {
    ("icnirp-2020-local", "public"): [
        _Band(400, 2000, 0.058, 0.86),
        _Band(2000, 6000, 40),
        _Band(6000, 300_000, 55, -0.177, unit=1000),
    ],
    ("icnirp-2020-local", "occupational"): [
        _Band(400, 2000, 0.29, 0.86),
        _Band(2000, 6000, 200),
        _Band(6000, 300_000, 275, -0.177, unit=1000),
    ],
}


def reference_levels(standard: Standard, population: Population, frequency: float) -> Levels:
    """Of each quantity, the lowest of the standard's levels that apply at a frequency in hertz."""
    tables = [table.get((standard, population), []) for table in (_FIELD, _POWER_DENSITY)]
    megahertz = frequency / 1e6
    levels = Levels(*(_lowest(bands, megahertz) for bands in tables))
    if not any(levels):
        bands = tables[0] + tables[1]
        raise InputError(
            f"The levels of {standard} are tabulated from {min(b.low for b in bands):g} to "
            f"{max(b.high for b in bands):g} MHz, not at {megahertz:g} MHz. "
            "Choose another standard, or give your own level."
        )
    return levels


def reference_level(standard: Standard, population: Population, frequency: float) -> float:
    """The level for H in A/m rms; that of a plane wave where only power density is limited."""
    return reference_levels(standard, population, frequency).equivalent_field


def _lowest(bands: list[_Band], megahertz: float) -> float | None:
    applying = (band for band in bands if band.low <= megahertz <= band.high)
    return min((b.scale * (megahertz / b.unit) ** b.power for b in applying), default=None)
