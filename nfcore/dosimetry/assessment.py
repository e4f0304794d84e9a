"""Margins, distances and operating regions, solved between the computed heights."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
import scipy

from nfcore.arrays import Floats, Mask
from nfcore.dosimetry.levels import CARD_FREQUENCY, CARD_RANGES, Card
from nfcore.errors import Notice

PlanePeak = Callable[[float], float]
"""The greatest rms field on the plane at a height."""

EXTRA_HEIGHTS = 9


@dataclass(frozen=True)
class Reach:
    """The height above which the field stays under a level."""

    place: Literal["within", "above", "below"]
    """Where that height lies against the computed ones."""
    height: float | None = None


@dataclass(frozen=True)
class Exposure:
    """Per height, the peak rms field and its margin in dB, positive under the level."""

    level: float
    peaks: Floats
    margins_db: Floats
    reach: Reach
    notices: list[Notice]


@dataclass(frozen=True)
class CardRegion:
    """Where a card parallel to the planes operates, ``[z, y, x]``, with areas per height."""

    operates: Mask
    areas: Floats
    overdriven_areas: Floats
    reach: Reach
    notices: list[Notice]


def assess_exposure(rms: Floats, heights: Floats, level: float, peak_at: PlanePeak) -> Exposure:
    """Compare the rms field ``[z, y, x]`` with a reference level."""
    peak_at = cache(peak_at)
    peaks = np.array([peak_at(z) for z in heights])
    reach = _reach(peak_at, heights, level)
    notices = _reach_notices(reach, heights, "exposure", f"the reference level of {level:.3g} A/m")
    rim = _on_rim(rms).max(axis=1)
    if np.any((rim > level) | (rim >= rms.max(axis=(1, 2)))):
        notices.append(
            Notice(
                "exposure_reaches_edge",
                "The field peaks, or exceeds the reference level, at the edge of the grid. "
                "Nothing is known beside it: use a wider grid or scan.",
            )
        )
    margins = 20 * np.log10(level / np.maximum(peaks, 1e-300))
    return Exposure(level, peaks, margins, reach, notices)


def assess_card(
    normal_rms: Floats,
    axes: tuple[Floats, Floats, Floats],
    card: Card,
    frequency: float,
    peak_at: PlanePeak,
    *,
    falls_above: float = math.inf,
) -> CardRegion:
    """Find where the rms Hz that a card sees, ``[z, y, x]`` on axes x, y and z, is in its range.

    Knowing a height above which the peak only falls shortens the search.
    """
    x, y, heights = axes
    weakest, strongest = CARD_RANGES[card]
    operates = (weakest <= normal_rms) & (normal_rms <= strongest)
    cells = np.outer(_cell_widths(y), _cell_widths(x))
    reached = heights[normal_rms.max(axis=(1, 2)) > 1.02 * weakest].max(initial=-math.inf)
    reach = _reach(cache(peak_at), heights, weakest, max(falls_above, reached))
    notices = _reach_notices(reach, heights, "card", f"the {weakest:g} A/m that the card needs")
    # A grid that is a cut or a line has no edge across it, and reports no area.
    if (np.ptp(x) and operates[:, :, [x.argmin(), x.argmax()]].any()) or (
        np.ptp(y) and operates[:, [y.argmin(), y.argmax()]].any()
    ):
        notices.append(
            Notice(
                "card_reaches_edge",
                "The card operates at the edge of the grid, so its region is larger than reported.",
            )
        )
    if abs(frequency / CARD_FREQUENCY - 1) > 0.01:
        notices.append(
            Notice("card_frequency", f"The card works at 13.56 MHz, not {frequency / 1e6:g} MHz.")
        )
    areas, overdriven = (np.sum(m * cells, axis=(1, 2)) for m in (operates, normal_rms > strongest))
    return CardRegion(operates, areas, overdriven, reach, notices)


def _reach(
    peak_at: PlanePeak, heights: Floats, level: float, falls_above: float = math.inf
) -> Reach:
    low, high = float(heights.min()), float(heights.max())
    nudged = high + 1e-3 * (high - low or abs(high))
    if peak_at(high) > level or (high < falls_above and peak_at(nudged) > peak_at(high)):
        return Reach("above")
    tried = np.concatenate([heights, np.linspace(low, high, EXTRA_HEIGHTS)])
    tried = np.union1d(np.minimum(tried, max(low, falls_above)), high)

    def excess(z: float) -> float:
        """Straight in z for a dipole's 1/z³, so that the root takes few steps."""
        return 1 - math.cbrt(level / max(peak_at(z), 1e-9 * level))

    for lower, upper in zip(tried[-2::-1], tried[:0:-1], strict=True):
        if peak_at(lower) > level:
            height = scipy.optimize.brentq(excess, lower, upper, xtol=2e-5 * (high - low))
            return Reach("within", height)
    return Reach("below")


def _reach_notices(reach: Reach, heights: Floats, subject: str, level: str) -> list[Notice]:
    if reach.place == "above":
        message = (
            f"At the top height, {heights.max():g} m, the field is over {level} or still rising. "
            "Add greater heights to find the distance."
        )
    elif reach.place == "below":
        message = (
            f"The field is under {level} at every height from {heights.min():g} m up. "
            "Nothing is known below that."
        )
    else:
        return []
    return [Notice(f"{subject}_{reach.place}_grid", message)]


def _on_rim(values: Floats) -> Floats:
    """The values on the four edges of each plane."""
    edges = [values[:, 0], values[:, -1], values[:, :, 0], values[:, :, -1]]
    return np.concatenate(edges, axis=1, dtype=np.float64)


def _cell_widths(axis: Floats) -> Floats:
    """The length of the axis that is nearest to each value."""
    order = np.argsort(axis)
    padded = np.pad(axis[order], 1, mode="edge")
    widths = np.empty_like(axis)
    widths[order] = (padded[2:] - padded[:-2]) / 2
    return widths
