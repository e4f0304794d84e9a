"""A ``pws`` spec checked against its scan."""

from dataclasses import dataclass

import numpy as np

from nfcore.arrays import Floats
from nfcore.constants import wavelength_of
from nfcore.errors import InputError, Notice
from nfcore.planes import GridScan, PointScan, Scan
from nfcore.pws import PlaneWaves
from nfcore.pws.reconstruction import axes_of
from worker.contract.datasets import Inputs
from worker.contract.specs import SpecError, axis_values, blaming
from worker.kinds.pws.spec import PwsSpec

_FEWEST_PER_SIDE = 3
_MOST_WAVELENGTHS = 1000


@dataclass(frozen=True)
class Plan:
    scan: Scan
    reference: GridScan | None
    axes: tuple[Floats, Floats, Floats]
    notices: list[Notice]


def plan(spec: PwsSpec, inputs: Inputs, *, values: bool) -> Plan:
    """Refuse what cannot be done. Without ``values`` no stored field is read, only coordinates."""
    source = spec.scan.resolve(inputs, spec.frequency_hz, "/scan", values=values)
    points, reference = source.scan, None
    with blaming("/scan"):
        _check_extent(points)
        scan: Scan = points.as_grid() if spec.method == "fft" else points
    if spec.reference is not None:
        other = spec.reference
        if hasattr(other, "field") and other.field is None:
            other = other.model_copy(update={"field": scan.field})
        with blaming("/reference"):
            given = other.resolve(inputs, scan.frequency, "/reference", values=values).scan
            _check_extent(given)
            reference = given.as_grid()
        _check_heights(spec, scan, np.array([reference.z]), "/reference")
    x, y = axes_of(scan) if spec.grid is None else map(axis_values, (spec.grid.x_m, spec.grid.y_m))
    heights = axis_values(spec.heights_m)
    _check_heights(spec, scan, heights, "/heights_m")
    _check_options(spec, scan)
    if isinstance(scan, GridScan):
        with blaming("/grid"):
            PlaneWaves(scan).check_within(x, y)
    return Plan(scan, reference, (x, y, heights), source.notices)


def _check_extent(scan: PointScan) -> None:
    if (
        scan.x.size < _FEWEST_PER_SIDE**2
        or min(np.unique(scan.x).size, np.unique(scan.y).size) < _FEWEST_PER_SIDE
    ):
        raise InputError("A reconstruction needs a plane of at least 3 × 3 points, not a line.")
    spans = np.ptp(scan.x), np.ptp(scan.y)
    if min(spans) < max(1e-9, 1e-3 * max(spans)):
        raise InputError(
            "The points lie on a line, or within a nanometre. A reconstruction needs a plane."
        )
    if (across := max(spans) / wavelength_of(scan.frequency)) > _MOST_WAVELENGTHS:
        raise InputError(
            f"The scan is {across:.3g} wavelengths across; the limit is {_MOST_WAVELENGTHS}. "
            "Check the units of its frequency and lengths."
        )


def _check_heights(spec: PwsSpec, scan: Scan, heights: Floats, pointer: str) -> None:
    lowest, source = float(heights.min()), spec.source_z_m
    descends = lowest < scan.z - 1e-6 * np.ptp(scan.x) / scan.x.size
    if scan.z <= source and (spec.method != "fft" or descends or spec.far_field):
        raise SpecError(
            "/source_z_m",
            f"The source's plane must lie below the scan, which is at z = {scan.z:g} m.",
        )
    if (descends and lowest < source) or (spec.method != "fft" and lowest <= source):
        raise SpecError(
            pointer,
            f"z = {lowest:g} m is not above the source, at {source:g} m. Correct it, or "
            "source_z_m.",
        )


def _check_options(spec: PwsSpec, scan: Scan) -> None:
    given = set(scan.components)
    paired = {"x", "y"} <= given
    vector = paired or (spec.method != "fft" and "z" in given)
    need = "both tangential components, or the normal one with equivalent sources"
    if spec.other_field and not vector:
        raise SpecError("/other_field", f"The other field needs {need}.")
    if spec.far_field and given == {"z"}:
        raise SpecError("/far_field", "The far field needs a tangential component.")
    for name in ("exposure", "card"):
        if getattr(spec, name) is None:
            continue
        if not vector:
            raise SpecError(f"/{name}", f"Dosimetry needs the whole field, and so {need}.")
        if scan.field == "E" and not spec.other_field:
            raise SpecError(f"/{name}", "The levels are for H. Scan H, or set other_field.")
    if spec.exposure is not None:
        spec.exposure.level(scan.frequency)
