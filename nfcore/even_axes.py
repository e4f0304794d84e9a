"""Recognising an evenly stepped axis in coordinates that carry rounding, jitter and gaps."""

from dataclasses import dataclass

import numpy as np

from nfcore.arrays import Floats, Ints


@dataclass(frozen=True)
class EvenAxis:
    """Rising values, each coordinate's place among them, and the worst miss in steps."""

    values: Floats
    index: Ints
    deviation: float

    @property
    def step(self) -> float:
        return float(self.values[-1] - self.values[0]) / (self.values.size - 1)


def fit_even_axis(coordinates: Floats) -> EvenAxis | None:
    """The best axis with at least half its values in use, if one fits to a quarter step."""
    distinct, inverse = np.unique(coordinates, return_inverse=True)
    gaps = np.diff(distinct)
    if not gaps.size:
        return None
    best = None
    # The widest gap may be one step or a hole of many, so try several ideas of a small gap.
    for share in (0.3, 0.03, 0.003):
        step = np.median(gaps[gaps >= share * gaps.max()])
        places = np.concatenate([[0], np.cumsum(np.rint(gaps / step))])
        count = int(places[-1]) + 1
        if count > 2 * np.unique(places).size:
            continue
        step, start = np.polyfit(places, distinct - distinct[0], 1) + np.array([0, distinct[0]])
        deviation = float(np.abs(start + step * places - distinct).max() / step)
        if deviation < (best.deviation / 2 if best else 0.25):
            values = start + step * np.arange(count)
            if deviation < 1e-9 and distinct.size == count:
                values = distinct
            best = EvenAxis(values, places.astype(np.intp)[inverse], deviation)
    return best
