"""Reading scan files, as solvers and scanners write them."""

from nfcore.scans.model import ScanData, ScanError, ScanLimits, ScanOptions, ScanPlane
from nfcore.scans.reading import read_scan

__all__ = [
    "ScanData",
    "ScanError",
    "ScanLimits",
    "ScanOptions",
    "ScanPlane",
    "read_scan",
]
