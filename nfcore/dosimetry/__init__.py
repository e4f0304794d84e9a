"""A field against exposure reference levels and the operating range of cards."""

from nfcore.dosimetry.assessment import CardRegion, Exposure, Reach, assess_card, assess_exposure
from nfcore.dosimetry.levels import (
    CARD_RANGES,
    Card,
    Levels,
    Population,
    Standard,
    reference_level,
    reference_levels,
)
from nfcore.dosimetry.scanned import ScannedField
from nfcore.dosimetry.sources import Size, Source, Spot, card_span, power_density, rms_magnitude

__all__ = [
    "CARD_RANGES",
    "Card",
    "CardRegion",
    "Exposure",
    "Levels",
    "Population",
    "Reach",
    "ScannedField",
    "Size",
    "Source",
    "Spot",
    "Standard",
    "assess_card",
    "assess_exposure",
    "card_span",
    "power_density",
    "reference_level",
    "reference_levels",
    "rms_magnitude",
]
