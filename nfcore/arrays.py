"""Array types, and levels in decibels."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]
Complexes = NDArray[np.complexfloating[Any, Any]]
Ints = NDArray[np.intp]
Mask = NDArray[np.bool_]


def to_db(amplitude: ArrayLike) -> Floats:
    """20 log10 |amplitude|, which is -inf at a null."""
    with np.errstate(divide="ignore"):
        return np.asarray(20 * np.log10(np.abs(amplitude)), dtype=np.float64)


def from_db(level_db: float) -> float:
    """The amplitude ratio of a level in decibels."""
    return float(10 ** (level_db / 20))
