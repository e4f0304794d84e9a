"""The exposure and card options that ``loop-field`` and ``pws`` share."""

from worker.kinds.fields.dosimetry.assessment import Assessment, assess_field
from worker.kinds.fields.dosimetry.assumptions import dosimetry_assumptions
from worker.kinds.fields.dosimetry.figures import dosimetry_figures
from worker.kinds.fields.dosimetry.spec import (
    CARD_SIZE,
    DOSIMETRY_HEADLINE,
    CardReport,
    CardSize,
    ExposureReport,
    ExposureSpec,
)

__all__ = [
    "CARD_SIZE",
    "DOSIMETRY_HEADLINE",
    "Assessment",
    "CardReport",
    "CardSize",
    "ExposureReport",
    "ExposureSpec",
    "assess_field",
    "dosimetry_assumptions",
    "dosimetry_figures",
]
