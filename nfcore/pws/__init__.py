"""The field in space, and in the far zone, from planar scans."""

from nfcore.planes import GridScan, PointScan
from nfcore.pws.by_fft import FftReconstruction
from nfcore.pws.by_magnitudes import MagnitudeReconstruction
from nfcore.pws.by_sources import SheetReconstruction
from nfcore.pws.comparison import Comparison, compare
from nfcore.pws.far_field import FarField, Validity, validity
from nfcore.pws.far_trust import FarTrust
from nfcore.pws.mistakes import find_mistakes
from nfcore.pws.noise import estimate_noise
from nfcore.pws.planning import next_points
from nfcore.pws.quality import Quality, scan_quality
from nfcore.pws.reconstruction import Reconstruction
from nfcore.pws.sources.fitting import Fit, fit_sheet
from nfcore.pws.sources.sheet import Sheet
from nfcore.pws.spectrum import PlaneWaves

__all__ = [
    "Comparison",
    "FarField",
    "FarTrust",
    "FftReconstruction",
    "Fit",
    "GridScan",
    "MagnitudeReconstruction",
    "PlaneWaves",
    "PointScan",
    "Quality",
    "Reconstruction",
    "Sheet",
    "SheetReconstruction",
    "Validity",
    "compare",
    "estimate_noise",
    "find_mistakes",
    "fit_sheet",
    "next_points",
    "scan_quality",
    "validity",
]
