"""Concentric ring arrays that focus in the near field without phase shifters."""

from nfcore.rings.array import Medium, Ring, RingArray
from nfcore.rings.design import RingPlan, design, in_phase_radius
from nfcore.rings.focus import AxialFocus, Spot, axial_focus, focal_spot

__all__ = [
    "AxialFocus",
    "Medium",
    "Ring",
    "RingArray",
    "RingPlan",
    "Spot",
    "axial_focus",
    "design",
    "focal_spot",
    "in_phase_radius",
]
