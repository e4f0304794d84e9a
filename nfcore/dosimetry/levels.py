"""Reference levels for H, in A/m rms, from secondary transcriptions of the standards."""

from typing import Literal, NamedTuple

from nfcore.errors import InputError

Standard = Literal["icnirp-1998", "icnirp-2020-whole-body", "icnirp-2020-local", "fcc"]
Population = Literal["public", "occupational"]
Card = Literal["iso-14443", "iso-15693"]

CARD_FREQUENCY = 13.56e6
CARD_RANGES: dict[Card, tuple[float, float]] = {"iso-14443": (1.5, 7.5), "iso-15693": (0.15, 5.0)}


class _Band(NamedTuple):
    """Between two frequencies f in MHz, the level is ``scale`` f^``power``."""

    low: float
    high: float
    scale: float
    power: int = 0


_PUBLIC_NERVES, _OCCUPATIONAL_NERVES = _Band(0.1, 10, 21), _Band(0.1, 10, 80)
_BANDS: dict[tuple[Standard, Population], list[_Band]] = {
    ("icnirp-1998", "public"): [_Band(0.15, 10, 0.73, -1), _Band(10, 400, 0.073)],
    ("icnirp-1998", "occupational"): [_Band(0.15, 10, 1.6, -1), _Band(10, 400, 0.16)],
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
        _PUBLIC_NERVES,
    ],
    ("icnirp-2020-local", "occupational"): [
        _Band(0.1, 30, 10.8, -1),
        _Band(30, 400, 0.36),
        _OCCUPATIONAL_NERVES,
    ],
    ("fcc", "public"): [_Band(0.3, 1.34, 1.63), _Band(1.34, 30, 2.19, -1), _Band(30, 300, 0.073)],
    ("fcc", "occupational"): [_Band(0.3, 3, 1.63), _Band(3, 30, 4.89, -1), _Band(30, 300, 0.163)],
}


def reference_level(standard: Standard, population: Population, frequency: float) -> float:
    """The lowest of the standard's levels that apply at a frequency in hertz."""
    bands, megahertz = _BANDS[standard, population], frequency / 1e6
    levels = [b.scale * megahertz**b.power for b in bands if b.low <= megahertz <= b.high]
    if not levels:
        raise InputError(
            f"The levels of {standard} are tabulated from {min(b.low for b in bands):g} to "
            f"{max(b.high for b in bands):g} MHz, not at {megahertz:g} MHz. Give your own level."
        )
    return min(levels)
