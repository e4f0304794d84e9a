"""The grid that a user gives for a file with no coordinates."""

import math
import re
from dataclasses import dataclass
from itertools import product

import numpy as np

from nfcore.arrays import Complexes, Floats, Ints
from nfcore.scans.model import Report, ScanError, ScanLimits, ScanOptions

GRID_HINT = "x_m and y_m, each as start:step:stop in the order of the file"
_NUMBER = r"\s*[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,2})?\s*"


def parse_range(text: str, limits: ScanLimits) -> Floats | None:
    """A number, or MATLAB's start:step:stop."""
    if len(text) > 200 or not re.fullmatch(rf"{_NUMBER}(:{_NUMBER}:{_NUMBER})?", text):
        return None
    start, *rest = map(float, text.split(":"))
    if not rest:
        return np.array(start)
    steps = (rest[1] - start) / rest[0] if rest[0] else -1.0
    count = math.floor(min(max(steps, -1.0), 1e18) + 1e-6) + 1
    limits.check_samples(count)
    return start + rest[0] * np.arange(count) if count > 0 else None


@dataclass(frozen=True)
class Grid:
    """Axes in metres, each in the direction in which it was first travelled."""

    x: Floats
    y: Floats
    options: ScanOptions

    @classmethod
    def of(cls, options: ScanOptions, limits: ScanLimits) -> "Grid | None":
        if options.x_m is None and options.y_m is None:
            return None
        x, y = (parse_range(text or "", limits) for text in (options.x_m, options.y_m))
        if x is None or y is None or not x.ndim or not y.ndim:
            raise ScanError(
                "Give both x_m and y_m as start:step:stop, as in -0.04:0.01:0.04.",
                code="conflicting_option",
            )
        limits.check_samples(x.size * y.size)
        return cls(x, y, options)

    @property
    def size(self) -> int:
        return self.x.size * self.y.size

    def __str__(self) -> str:
        return f"{self.x.size} × {self.y.size} = {self.size} points"

    def _turns(self, order: str, serpentine: bool) -> Ints:
        """``[y, x]``: each point's place in the file."""
        shape = (self.y.size, self.x.size) if order == "yx" else (self.x.size, self.y.size)
        turns = np.arange(self.size).reshape(shape)
        if serpentine:
            turns[1::2] = turns[1::2, ::-1].copy()
        return turns if order == "yx" else turns.T

    def points(self, report: Report, order: str | None = None) -> Floats:
        """``[2, n]`` in the order of the file."""
        order = order or self.options.array_order
        if order is None:
            report.assume("The points run along x first. Give array_order=xy if along y first.")
        turns = self._turns(order or "yx", self.options.serpentine)
        report.understand(f"The values are laid on the given grid of {self}.")
        return np.array(np.meshgrid(self.x, self.y)).reshape(2, -1)[:, turns.argsort(axis=None)]

    def check_order(self, values: Complexes, report: Report, fixed: str | None = None) -> None:
        """A field is smooth, and the wrong order of points tears it."""

        def roughness(order: str, serpentine: bool) -> float:
            sizes = np.abs(values)[self._turns(order, serpentine)]
            return float(sum(np.nansum(np.diff(sizes, axis=axis) ** 2) for axis in (0, 1)))

        given = (fixed or self.options.array_order or "yx", self.options.serpentine)
        ways = product([fixed] if fixed else ["yx", "xy"], (False, True))
        order, serpentine = min(ways, key=lambda way: (roughness(*way), way[0] != given[0]))
        if roughness(order, serpentine) < 0.6 * roughness(*given):
            report.warn(
                "point_order_suspect",
                f"The field is much smoother with array_order={order} and "
                f"serpentine={str(serpentine).lower()}. Check the order of the points.",
            )
