"""Tracing a level over a grid."""

from typing import Any

import numpy as np
from contourpy import LineType, contour_generator

from nfcore.arrays import Floats

_FARTHEST = 1e30


def level_line(x: Floats, y: Floats, values: Floats, level: float) -> tuple[Floats, Floats]:
    """Its x and y over rising axes, with NaN between its pieces. Separate dots have none."""
    if values.ndim == 2 and min(values.shape) > 1:
        field = np.ma.masked_invalid(np.clip(values, -_FARTHEST, _FARTHEST))
        tracer = contour_generator(x, y, field, line_type=LineType.ChunkCombinedNan)
        lines: Any = tracer.lines(level)
        if (points := lines[0][0]) is not None:
            return points[:, 0], points[:, 1]
    return x[:0], y[:0]
