"""Where a scan is strongest: on a plane, and along its frequencies."""

import numpy as np

from nfcore.arrays import Floats, to_db
from nfcore.scans.model import ScanPlane

_VALLEY_DB = 3.0


def levels_of(plane: ScanPlane) -> Floats:
    """Each point's level, of all measured components together, in the plane's ``level_unit``."""
    magnitudes = np.linalg.norm(list(plane.components.values()), axis=0)
    return to_db(magnitudes / plane.scale.level_reference)


def highest_peaks(levels: Floats, count: int) -> list[int]:
    """The places of a spectrum's highest peaks, each parted from any higher one by a valley."""
    padded = np.concatenate([[-np.inf], levels, [-np.inf]])
    crests = np.flatnonzero((levels > padded[:-2]) & (levels >= padded[2:]))
    peaks: list[int] = []
    for place in crests[np.argsort(-levels[crests], kind="stable")]:
        valleys = (levels[min(place, other) : max(place, other)].min() for other in peaks)
        if all(valley <= levels[place] - _VALLEY_DB for valley in valleys):
            peaks.append(int(place))
        if len(peaks) == count:
            break
    return peaks
