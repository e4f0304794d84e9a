"""Where the samples of a plane lie: their grid, its holes, and a bed that is not level."""

import math
from dataclasses import dataclass

import numpy as np

from nfcore.arrays import Floats, Ints
from nfcore.constants import wavenumber_of
from nfcore.even_axes import fit_even_axis
from nfcore.planes import GRID_TOLERANCE
from nfcore.scans.model import FEWEST_PER_SIDE, Report, ScanError, ScanPlane, lattice_of
from nfcore.scans.sorting import spacing_of

_NOTABLE_RADIANS = 0.05


@dataclass(frozen=True)
class Layout:
    """Distinct points with x running fastest, and the point of each sample."""

    x: Floats
    y: Floats
    index: Ints
    rise: Floats | None
    """Each point's height above the median, where heights differ."""


class Layouts:
    """Lays out and checks planes. Those of a sweep share their points, and so the work."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._known: dict[bytes, Layout] = {}
        self._checked: dict[int, Floats] = {}

    def of(self, points: Floats) -> Layout:
        key = points.tobytes()
        if key not in self._known:
            both = (_snapped(points[1]) + 1j * _snapped(points[0])).round(12)
            places, index = np.unique(both, return_inverse=True)
            rise = np.bincount(index, points[2] - np.median(points[2])) / np.bincount(index)
            uneven = np.ptp(rise) > 1e-9
            self._known[key] = Layout(
                places.imag + 0.0, places.real + 0.0, index, rise if uneven else None
            )
        return self._known[key]

    def check(self, plane: ScanPlane) -> None:
        """Refuse what is no plane, and report what keeps one from being a full, level grid."""
        if self._checked.get(id(plane.x)) is not plane.x:
            where = "" if math.isnan(plane.z) else f" at z = {plane.z:g} m"
            _check_extent(plane, where)
            _report_grid(plane, where, self._report)
            self._checked[id(plane.x)] = plane.x
        if plane.heights is not None:
            _report_rise(plane, float(np.ptp(plane.heights)), self._report)


def spans_a_plane(points: Floats) -> bool:
    """Whether points ``[2 or 3, n]`` are more than a line."""
    if points.shape[1] < 3:
        return False
    offsets = np.nan_to_num(points - points.mean(axis=1, keepdims=True))
    *_, narrow, wide = np.linalg.eigvalsh(offsets @ offsets.T)
    return bool(narrow > 1e-6 * wide)


def _snapped(coordinates: Floats) -> Floats:
    """Coordinates moved onto an even axis, where they miss it by no more than their rounding."""
    axis = fit_even_axis(coordinates)
    if axis is None:
        return coordinates
    distinct = np.unique(coordinates)
    quantum = next(
        (
            q
            for q in 10.0 ** np.arange(0, -9, -1)
            if np.allclose(distinct / q, np.rint(distinct / q), rtol=0, atol=1e-6)
        ),
        0.0,
    )
    if axis.deviation > max(0.01, min(quantum / axis.step, 0.15)):
        return coordinates
    return axis.values[axis.index].round(12)


def _check_extent(plane: ScanPlane, where: str) -> None:
    count = plane.x.size
    if count > 2 and not spans_a_plane(np.array([plane.x, plane.y])):
        raise ScanError(f"The samples{where} lie on a line, not a plane.", code="line_scan")
    sides = np.unique(plane.x).size, np.unique(plane.y).size
    if count < FEWEST_PER_SIDE**2 or min(sides) < FEWEST_PER_SIDE:
        raise ScanError(
            f"The plane{where} has {count} complete point(s), where a plane needs 3 × 3.",
            code="too_few_points",
        )


def _report_grid(plane: ScanPlane, where: str, report: Report) -> None:
    lattice = lattice_of(plane.x, plane.y)
    if lattice is None:
        report.warn("scattered_points", f"The points{where} are not on an even grid.")
        return
    full = lattice[0].values.size * lattice[1].values.size
    if (absent := full - plane.x.size) > 0:
        report.warn("missing_points", f"{absent} of the {full} grid points{where} are missing.")
    if (miss := max(axis.deviation for axis in lattice)) > 0.01:
        report.warn(
            "position_jitter",
            f"Points miss their grid by up to {miss:.0%} of a step. Only equivalent-sources uses "
            "their true places.",
        )


def _report_rise(plane: ScanPlane, rise: float, report: Report) -> None:
    statement = f"The height varies by {1e3 * rise:.3g} mm across a plane, which is at its median."
    report.understand(statement)
    steps = rise / spacing_of(np.array([plane.x, plane.y]))
    if steps > GRID_TOLERANCE or rise * wavenumber_of(plane.frequency or 0.0) > _NOTABLE_RADIANS:
        report.warn("uneven_height", f"{statement} The FFT takes the plane as level.")
