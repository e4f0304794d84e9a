"""What a scan's edge and step say about anything computed from it."""

from dataclasses import dataclass

import numpy as np

from nfcore.arrays import to_db
from nfcore.constants import wavelength_of
from nfcore.errors import Notice
from nfcore.planes import GridScan, stacked
from nfcore.pws.spectrum import usable_components

STRONG_EDGE_DB = -25.0
COARSE_STEP_PER_DEPTH = 0.7


@dataclass(frozen=True)
class Quality:
    edge_level_db: float
    """The strongest sample on the rim, against the strongest of all."""
    step_wavelengths: float
    step_per_depth: float | None
    notices: list[Notice]


def scan_quality(scan: GridScan, source_z: float) -> Quality:
    strength = np.linalg.norm(stacked(usable_components(scan.components)), axis=0)
    rim = max(strength[[0, -1]].max(), strength[:, [0, -1]].max())
    edge_db, step = float(to_db(max(rim / strength.max(), 1e-15))), max(scan.steps)
    wavelengths = step / wavelength_of(scan.frequency)
    per_depth = step / (scan.z - source_z) if scan.z > source_z else None
    notices = []
    if edge_db > STRONG_EDGE_DB:
        message = (
            f"The field at the scan's edge is only {-edge_db:.1f} dB below its peak, so part of it "
            "is cut off. Errors grow towards the edges and with distance. Scan a wider area."
        )
        notices.append(Notice("strong_edge", message))
    if wavelengths > 0.505:
        message = (
            f"The step is {wavelengths:.2f} wavelengths. Above 0.5, oblique waves are taken for "
            "others and the result can be wholly wrong. Check the frequency and units, or scan "
            "finer."
        )
        notices.append(Notice("coarse_sampling", message))
    elif per_depth is not None and per_depth > COARSE_STEP_PER_DEPTH:
        message = (
            f"The step is {per_depth:.0%} of the scan's height above the source, so fine detail "
            "is aliased. That matters most at heights near the scan. Halve the step."
        )
        notices.append(Notice("coarse_sampling", message))
    return Quality(edge_db, wavelengths, per_depth, notices)
