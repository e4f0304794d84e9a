"""Points that were measured more than once."""

import math
from dataclasses import dataclass

import numpy as np

from nfcore.arrays import Complexes, Ints
from nfcore.scans.model import Report

_SAME = 1e-4
# Beyond these shares, readings are no repeats but of something else: another height, a typing slip.
_MOST_DRIFT = 0.7
_MOST_DRIFT_OF_A_WHOLE_PLANE = 0.05
_NOTABLE_DRIFT = 0.01


@dataclass(frozen=True)
class Drift:
    """The worst disagreement between readings of one point."""

    place: int
    share: float
    """The change, over the reading there or a tenth of the plane's peak, whichever is more."""
    ratio: complex
    points: int
    """How many points have readings that differ."""
    is_conflict: bool

    def describe(self, has_phase: bool) -> str:
        decibels = 20 * math.log10(min(max(abs(self.ratio), 1e-15), 1e15))
        return f"{decibels:+.2f} dB" + f" and {np.angle(self.ratio, deg=True):+.1f}°" * has_phase


def merged(
    values: Complexes, index: Ints, count: int, peak: float, rule: str | None, has_phase: bool
) -> tuple[Complexes, Drift | None]:
    """One value for each of ``count`` places, NaN where none is known."""
    known = ~np.isnan(values)
    values, index = values[known], index[known]
    visits, result = np.bincount(index, minlength=count), np.full(count, complex(math.nan))
    if visits.max() == 1:
        result[index] = values
        return result, None
    seen = visits > 0
    order = np.lexsort((np.abs(values), index) if rule == "max" else (index,))
    ends = np.cumsum(visits[seen]) - 1
    first = np.zeros(count, complex)
    first[seen] = values[np.unique(index, return_index=True)[1]]
    if rule in ("max", "last"):
        result[seen] = values[order[ends]]
    elif rule == "first":
        result[seen] = first[seen]
    else:
        sums = np.bincount(index, values.real, count) + 1j * np.bincount(index, values.imag, count)
        result[seen] = sums[seen] / visits[seen]
    changes = np.abs(values - first[index])
    differing = np.unique(index[changes > _SAME * peak]).size
    shares = changes / np.maximum(np.abs(first[index]), 0.1 * peak + 1e-300)
    worst = int(shares.argmax())
    whole = differing and visits[seen].min() > 1
    # An analyser's noise floor wanders by many decibels, so levels alone conflict only as a whole.
    conflict = (has_phase and shares[worst] > _MOST_DRIFT) or (
        whole and changes.max() > _MOST_DRIFT_OF_A_WHOLE_PLANE * peak
    )
    ratio = complex(values[worst] / (first[index[worst]] or 1e-300))
    return result, Drift(
        int(index[worst]), float(shares[worst]), ratio, differing, bool(conflict) and rule is None
    )


def report_drift(
    drift: Drift, where: str, has_phase: bool, rule: str | None, report: Report
) -> None:
    if not drift.points:
        report.understand("Points that are repeated with the same values count once.")
        return
    kept = "averaged" if rule in (None, "mean") else f"reduced to the {rule} reading"
    statement = (
        f"{drift.points} point(s) were measured again, and are {kept}. The worst drift is "
        f"{drift.describe(has_phase)}, at {where}."
    )
    if drift.share > _NOTABLE_DRIFT:
        report.warn("drift", statement)
    else:
        report.understand(statement)
