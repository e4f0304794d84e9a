"""Reading scan files, as solvers and scanners write them."""

from nfcore.scans.model import ScanData, ScanError, ScanLimits, ScanOptions, ScanPlane
from nfcore.scans.reading import read_scan
from nfcore.scans.selection import PlaneKey, choose_plane

__all__ = [
    "PlaneKey",
    "ScanData",
    "ScanError",
    "ScanLimits",
    "ScanOptions",
    "ScanPlane",
    "choose_plane",
    "read_scan",
]
