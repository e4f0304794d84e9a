"""Numbers that an instrument or a script writes in place of a reading that it missed."""

import math
import re
from dataclasses import replace

import numpy as np

from nfcore.arrays import Floats
from nfcore.scans.source import Series, Source

_NINES = re.compile(r"-?9{3,}(\.9+)?")
_INTEGER_LIMITS = (2**15 - 1, 2**15, 2**16 - 1, 2**31 - 1, 2**31)
_SCPI_NOT_A_NUMBER = (9.9e37, 9.91e37)
_GAP_DB = 40
_GAP_RATIO = 20


def without_sentinels(entry: Series, source: Source, *, is_spectrum: bool) -> Series:
    """The series with NaN for each missed reading."""
    option = source.options.missing
    if option == "none" or np.iscomplexobj(entry.values) or (source.simulated and option is None):
        return entry
    values = entry.real
    for mark in _marks(values, entry.name.part, is_spectrum) if option is None else [option]:
        if (missed := values == mark).any():
            statement = f"A reading of {mark:g} marks a missing point."
            if option is None:
                source.report.assume(f"{statement} Give missing=none if it is real.")
            else:
                source.report.understand(statement)
            values = np.where(missed, math.nan, values)
    return replace(entry, values=values)


def _marks(values: Floats, part: str, is_spectrum: bool) -> list[float]:
    """The extreme values that are customary marks, and stand far from every other."""
    finite = values[np.isfinite(values)]
    extremes = {float(finite.min()), float(finite.max())} if finite.size else set()
    customary = [value for value in extremes if _is_customary(value, part, is_spectrum)]
    marks: list[float] = []
    for value in sorted(customary, key=abs, reverse=True):
        others = finite[(np.abs(finite) != abs(value)) & ~np.isin(finite, marks)]
        if abs(value) in _SCPI_NOT_A_NUMBER or (part == "db" and abs(value) >= 999):
            apart = True
        elif not others.size:
            apart = False
        elif part == "db":
            apart = np.abs(others - value).min() > _GAP_DB
        elif part == "phase":
            apart = np.abs(others).max() <= 360
        else:
            negative = part == "magnitude" and value < 0 <= others.min()
            apart = negative or abs(value) > _GAP_RATIO * np.abs(others).max()
        if apart:
            marks.append(value)
    return marks


def _is_customary(value: float, part: str, is_spectrum: bool) -> bool:
    if _NINES.fullmatch(f"{value:.12g}") or abs(value) in (*_INTEGER_LIMITS, *_SCPI_NOT_A_NUMBER):
        return True
    if part == "db":
        # One line of a spectrum may well stand at 0 dB, far above the rest.
        return (value <= -200 and value % 50 == 0) or (value == 0 and not is_spectrum)
    return part == "magnitude" and value == -1
