"""Summing a field in steps, so that a long job reports progress and can be stopped."""

from collections.abc import Callable

import numpy as np

from nfcore.arrays import Complexes, Floats
from nfcore.progress import Progress

_PAIRS_PER_STEP = 50_000_000


def sum_in_steps(
    field_at: Callable[[Floats], Complexes],
    points: Floats,
    progress: Progress,
    *,
    sources: int,
    components: int,
) -> Complexes:
    """The field ``[components, ...]`` of so many sources, at points ``[3, ...]``."""
    flat = points.reshape(3, -1)
    field = np.empty((components, flat.shape[1]), np.complex128)
    stride = min(max(256, _PAIRS_PER_STEP // sources), 65_536)
    for start in range(0, flat.shape[1], stride):
        progress(start / flat.shape[1], "Summing the field")
        field[:, start : start + stride] = field_at(flat[:, start : start + stride])
    return field.reshape(components, *points.shape[1:])
