"""The ticks of an axis, and their labels."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from nfcore.arrays import Floats

Span = tuple[float, float]

_FARTHEST = 1e4
_ROUNDING = 1e-11
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Ruler:
    span: Span
    ticks: Sequence[float]
    labels: Sequence[str]
    is_log: bool = False

    def shares(self, values: ArrayLike) -> Floats:
        """How far along it values lie, from 0 to 1. What is infinitely far stays drawable."""
        span, at = np.array(self.span), np.asarray(values, float)
        with np.errstate(all="ignore"):
            if self.is_log:
                span, at = np.log(span), np.log(at)
            return np.clip((at - span[0]) / (span[1] - span[0]), -_FARTHEST, _FARTHEST)


UNMARKED = Ruler((0, 1), (), ())


def widened(span: Span) -> Span:
    """A span with some length. Rounding noise is not magnified, and zero stays at the bottom."""
    low, high = span
    size = max(abs(low), abs(high))
    if abs(high - low) > _ROUNDING * size:
        return span
    return (low - size / 10, high + size / 10) if size else (0.0, 1.0)


def linear(span: Span, most_steps: float) -> Ruler:
    low, high = span = widened(span)
    if 180 <= high <= 190 and low == -high:
        ticks = np.arange(-180.0, 181, 90)
    else:
        locator = MaxNLocator(int(min(max(most_steps, 2), 9)), steps=[1, 2, 5, 10])
        ticks = np.asarray(locator.tick_values(low, high))
    step = ticks[1] - ticks[0]
    ticks = ticks[(ticks >= min(span) - 1e-6 * step) & (ticks <= max(span) + 1e-6 * step)]
    last, first = (math.floor(math.log10(1.001 * n)) for n in (step, max(map(abs, span))))
    power = 0 if -4 < first < 6 else first
    labels = [_number(tick, power, max(power - last, 0)) for tick in ticks]
    return Ruler(span, ticks.tolist(), labels)


def logarithmic(span: Span) -> Ruler:
    low, high = np.log10(span)
    if high - low < 1:
        plain = linear(span, 6)
        return Ruler(span, plain.ticks, plain.labels, is_log=True)
    powers = range(math.floor(low), math.ceil(high) + 1, math.ceil((high - low) / 9))
    marks = [
        (digit * 10.0**power, _number(digit * 10.0**power, shown, max(shown - power, 0)))
        for power in powers
        for shown in [0 if -4 < power < 6 else power]
        for digit in ((1, 2, 5) if high - low < 3 else (1,))
        if span[0] <= digit * 10.0**power <= span[1]
    ]
    return Ruler(span, [tick for tick, _ in marks], [label for _, label in marks], is_log=True)


def _number(value: float, power: int, decimals: int) -> str:
    digits = f"{value / 10.0**power:z.{decimals}f}".replace("-", "−")
    if not digits.strip("0."):
        return "0"
    return f"{digits}×10{str(power).translate(_SUPERSCRIPTS)}" if power else digits
