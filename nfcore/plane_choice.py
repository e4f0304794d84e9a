"""Choosing one of a scan's planes."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from nfcore.errors import InputError
from nfcore.planes import FieldName

FREQUENCY_TOLERANCE = 1e-4
"""NEC-2 prints a frequency to five digits."""


class PlaneKey(NamedTuple):
    field: FieldName
    frequency: float | None
    z: float


def listed(values: Iterable[float]) -> str:
    """Distinct values for a message, cut short where there are many."""
    words = [f"{value:.9g}" for value in sorted(set(values))]
    return ", ".join(words if len(words) <= 8 else [*words[:5], "…", words[-1]])


def nearest(
    values: Iterable[float], wanted: float, *, relative: float, absolute: float = 0.0
) -> float | None:
    """The value nearest to the wanted one, if it is close."""
    best = min(values, key=lambda value: abs(value - wanted))
    return best if math.isclose(best, wanted, rel_tol=relative, abs_tol=absolute) else None


def choose_plane(
    keys: Sequence[PlaneKey],
    *,
    field: FieldName | None = None,
    frequency: float | None = None,
    z: float | None = None,
) -> tuple[int, float]:
    """The index and frequency of the one plane that fits. An error's code names what to give."""
    fields = {key.field for key in keys}
    if field is None and len(fields) > 1:
        raise InputError("The scan has both E and H. Give field.", code="field")
    if field is not None and field not in fields:
        raise InputError(f"The scan has no {field} field.", code="field")
    left = [key for key in keys if field in (None, key.field)]

    known = [key.frequency for key in left if key.frequency is not None]
    if frequency is None and len(set(known)) != 1:
        has = f"has the frequencies {listed(known)} Hz" if known else "does not say its frequency"
        raise InputError(f"The scan {has}. Give frequency_hz.", code="frequency_hz")
    stated = nearest(known, frequency or known[0], relative=FREQUENCY_TOLERANCE) if known else None
    left = [key for key in left if key.frequency == stated]
    if not left:
        raise InputError(
            f"The scan is at {listed(known)} Hz, not {frequency:.9g} Hz.", code="frequency_hz"
        )

    heights = [key.z for key in left]
    if z is None and len(heights) > 1:
        raise InputError(f"The scan has planes at z = {listed(heights)} m. Give z_m.", code="z_m")
    height = heights[0] if z is None else nearest(heights, z, relative=1e-3, absolute=1e-9)
    if height is None:
        raise InputError(
            f"The scan has no plane at z = {z:g} m, only at {listed(heights)} m.", code="z_m"
        )
    return keys.index(left[heights.index(height)]), frequency or stated or 0.0
