"""Wire loops with a uniform current: their shape, impedance and magnetic field."""

from nfcore.loops.circuit import COPPER_CONDUCTIVITY, Impedance, impedance, loop_notices
from nfcore.loops.loop import Loop
from nfcore.loops.outlines import ellipse, polygon, rectangle
from nfcore.loops.peaks import plane_peak

__all__ = [
    "COPPER_CONDUCTIVITY",
    "Impedance",
    "Loop",
    "ellipse",
    "impedance",
    "loop_notices",
    "plane_peak",
    "polygon",
    "rectangle",
]
