"""Loops and coils of wire or trace: their shape, current, impedance and magnetic field."""

from nfcore.loops.circuit import COPPER_CONDUCTIVITY, Impedance, impedance
from nfcore.loops.conductors import Trace
from nfcore.loops.current import Current
from nfcore.loops.loop import Loop, Winding
from nfcore.loops.outlines import ellipse, polygon, rectangle
from nfcore.loops.peaks import DrivenLoop, plane_peak
from nfcore.loops.solution import (
    Solution,
    assume_uniform,
    check_solvable,
    loop_notices,
    solve_current,
)

__all__ = [
    "COPPER_CONDUCTIVITY",
    "Current",
    "DrivenLoop",
    "Impedance",
    "Loop",
    "Solution",
    "Trace",
    "Winding",
    "assume_uniform",
    "check_solvable",
    "ellipse",
    "impedance",
    "loop_notices",
    "plane_peak",
    "polygon",
    "rectangle",
    "solve_current",
]
