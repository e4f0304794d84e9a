"""The link between a gantry reader and a passive tag, and arrays designed for it."""

from nfcore.rfid.link import Link, RangeModel, Reader
from nfcore.rfid.procedure import Requirements, Step, design_reader
from nfcore.rfid.taper import TaperedArray, chebyshev
from nfcore.rfid.zones import Stray, Zone, lane_peak, read_zone

__all__ = [
    "Link",
    "RangeModel",
    "Reader",
    "Requirements",
    "Step",
    "Stray",
    "TaperedArray",
    "Zone",
    "chebyshev",
    "design_reader",
    "lane_peak",
    "read_zone",
]
