"""A magnetic field against exposure reference levels and the operating range of cards."""

from nfcore.dosimetry.assessment import (
    CardRegion,
    Exposure,
    Reach,
    assess_card,
    assess_exposure,
    rms_magnitude,
)
from nfcore.dosimetry.levels import CARD_RANGES, Card, Population, Standard, reference_level

__all__ = [
    "CARD_RANGES",
    "Card",
    "CardRegion",
    "Exposure",
    "Population",
    "Reach",
    "Standard",
    "assess_card",
    "assess_exposure",
    "reference_level",
    "rms_magnitude",
]
