"""A planar array on a gantry, and its pattern on the road.

The road frame has X across the lane, Y along it and Z up. A direction is a unit vector in that
frame, with its coordinates on the first axis.
"""

from nfcore.road.antenna import Antenna, element_fields, port_waves, rectangular_layout
from nfcore.road.areas import Area, ellipse, polygon, rectangle
from nfcore.road.elements import CosinePower, Element, Isotropic, Patch, Tabulated
from nfcore.road.grating import grating_notices
from nfcore.road.mount import Mount
from nfcore.road.reflection import Surface
from nfcore.road.sampled import Sampled

__all__ = [
    "Antenna",
    "Area",
    "CosinePower",
    "Element",
    "Isotropic",
    "Mount",
    "Patch",
    "Sampled",
    "Surface",
    "Tabulated",
    "element_fields",
    "ellipse",
    "grating_notices",
    "polygon",
    "port_waves",
    "rectangle",
    "rectangular_layout",
]
