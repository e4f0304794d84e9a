"""The field in space, and in the far zone, from one planar scan."""

from nfcore.planes import GridScan, PointScan
from nfcore.pws.comparison import Comparison, compare
from nfcore.pws.far_field import FarField, Validity, validity
from nfcore.pws.fitting import Fit, fit_sheet
from nfcore.pws.noise import estimate_noise
from nfcore.pws.quality import Quality, scan_quality
from nfcore.pws.reconstruction import FftReconstruction, Reconstruction, SheetReconstruction
from nfcore.pws.sheet import Sheet
from nfcore.pws.spectrum import PlaneWaves

__all__ = [
    "Comparison",
    "FarField",
    "FftReconstruction",
    "Fit",
    "GridScan",
    "PlaneWaves",
    "PointScan",
    "Quality",
    "Reconstruction",
    "Sheet",
    "SheetReconstruction",
    "Validity",
    "compare",
    "estimate_noise",
    "fit_sheet",
    "scan_quality",
    "validity",
]
