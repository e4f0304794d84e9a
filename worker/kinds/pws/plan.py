"""A ``pws`` spec checked against its scan."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from nfcore.arrays import Floats
from nfcore.constants import wavelength_of
from nfcore.errors import InputError, Notice
from nfcore.planes import Component, PointScan
from nfcore.pws import PlaneWaves
from nfcore.pws.reconstruction import axes_of
from nfcore.pws.sources.readings import check_alike
from worker.contract.datasets import Inputs
from worker.contract.specs import SpecError, axis_values, blaming
from worker.kinds.pws.sources import Resolved, ScanSource
from worker.kinds.pws.spec import Method, NextPointsSpec, PwsSpec

_FEWEST_PER_SIDE = 3
_MOST_WAVELENGTHS = 1000
_MOST_CANDIDATES = 1_000_000
_SETTLED_BY_TRUE_POSITIONS = ("position_jitter", "uneven_height")
RELATIVE = "relative"
"""The unit of whatever comes from an uncalibrated scan."""


@dataclass(frozen=True)
class Plan:
    method: Method
    scans: list[Resolved]
    """The scan, and then the further ones."""
    reference: Resolved | None
    axes: tuple[Floats, Floats, Floats]
    magnitude_only: bool

    @property
    def scan(self) -> PointScan:
        return self.scans[0].scan

    @property
    def calibrated(self) -> bool:
        return self.scans[0].calibrated

    def unit(self, physical: str) -> str:
        return physical if self.calibrated else RELATIVE

    @property
    def components(self) -> set[Component]:
        return {axis for each in self.scans for axis in each.scan.components}

    @property
    def notices(self) -> list[Notice]:
        """Those that the scans bring along."""
        settled = () if self.method == "fft" else _SETTLED_BY_TRUE_POSITIONS
        notices = [n for each in self.scans for n in each.notices if n.code not in settled]
        if self.reference is not None:
            guesses = (n for n in self.reference.notices if n.code == "assumed")
            notices += [n for n in guesses if n not in notices]
        return list(dict.fromkeys(notices))

    @property
    def measured(self) -> Floats:
        """The x and y of every point at the scan's height, in the order given."""
        level = [each.scan for each in self.scans if each.scan.z == self.scan.z]
        return np.hstack([scan.points[:2] for scan in level])

    def candidates(self, spec: NextPointsSpec) -> tuple[Floats, Floats]:
        among = spec.among
        return (axis_values(among.x_m), axis_values(among.y_m)) if among else self.axes[:2]


def plan(spec: PwsSpec, inputs: Inputs, *, values: bool) -> Plan:
    """Refuse what cannot be done. Without ``values`` no stored field is read, only coordinates."""
    first = spec.scan.resolve(inputs, spec.frequency_hz, "/scan", values=values)
    with blaming("/scan"):
        _check_extent(first.scan)

    def beside_first(source: ScanSource, pointer: str) -> Resolved:
        if hasattr(source, "field") and source.field is None:
            source = source.model_copy(update={"field": first.scan.field})
        try:
            other = source.resolve(inputs, first.scan.frequency, pointer, values=values)
        except SpecError as error:
            if not error.pointer.endswith(("/frequency_hz", "/field")):
                raise
            scanned = f"The scan is of {first.scan.field} at {first.scan.frequency:.9g} Hz"
            raise SpecError(pointer, f"{scanned}, and this must be too. {error}") from None
        with blaming(pointer):
            check_alike([first.scan, other.scan])
        return other

    scans = [first]
    for index, source in enumerate(spec.more_scans):
        scans.append(beside_first(source, f"/more_scans/{index}"))
        if not scans[-1].scan.x.size:
            raise SpecError(f"/more_scans/{index}", "This scan has no points.")
        if scans[-1].calibrated != first.calibrated:
            message = "One scan is calibrated and another is not. Give both a probe_factor."
            raise SpecError(f"/more_scans/{index}", message)
    reference = None if spec.reference is None else beside_first(spec.reference, "/reference")
    grid = spec.grid
    x, y = axes_of(first.scan) if grid is None else map(axis_values, (grid.x_m, grid.y_m))
    magnitudes = spec.magnitude_only or not all(each.has_phase for each in scans)
    by = partial(
        Plan,
        scans=scans,
        reference=reference,
        axes=(x, y, axis_values(spec.heights_m)),
        magnitude_only=magnitudes,
    )
    if spec.method is not None or spec.padding is not None:
        return _checked(spec, by(spec.method or "fft"))
    try:
        return _checked(spec, by("fft"))
    except SpecError:
        return _checked(spec, by("equivalent-sources"))


def _checked(spec: PwsSpec, planned: Plan) -> Plan:
    if planned.method == "fft":
        _check_for_fft(spec, planned)
    _check_heights(spec, planned, planned.axes[2], "/heights_m")
    if planned.reference is not None:
        with blaming("/reference"):
            _check_extent(planned.reference.scan)
            planned.reference.scan.as_grid()
        _check_heights(spec, planned, np.array([planned.reference.scan.z]), "/reference")
    _check_options(spec, planned)
    if spec.next_points is not None:
        x, y = planned.candidates(spec.next_points)
        if x.size * y.size > _MOST_CANDIDATES:
            raise SpecError("/next_points/among", f"The limit is {_MOST_CANDIDATES} points.")
    return planned


def _check_for_fft(spec: PwsSpec, planned: Plan) -> None:
    for pointer, wanted, subject in (
        ("/more_scans", spec.more_scans, "Several scans need"),
        ("/method", planned.magnitude_only, "Magnitudes with no phase need"),
        ("/next_points", spec.next_points, "Choosing points needs"),
    ):
        if wanted:
            raise SpecError(pointer, f"{subject} the method equivalent-sources.")
    with blaming("/scan"):
        waves = PlaneWaves(planned.scan.as_grid())
    with blaming("/grid"):
        waves.check_within(*planned.axes[:2])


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


def _check_heights(spec: PwsSpec, planned: Plan, heights: Floats, pointer: str) -> None:
    scan, lowest, source = planned.scan, float(heights.min()), spec.source_z_m
    by_sources = planned.method != "fft"
    nearest = min(each.scan.points[2].min() for each in planned.scans) if by_sources else scan.z
    descends = lowest < scan.z - 1e-6 * np.ptp(scan.x) / scan.x.size
    if min(nearest, scan.z) <= source and (by_sources or descends or spec.far_field):
        raise SpecError(
            "/source_z_m",
            f"The source's plane must lie below the scan, which is at z = {nearest:g} m.",
        )
    if (descends and lowest < source) or (by_sources and lowest <= source):
        raise SpecError(
            pointer,
            f"z = {lowest:g} m is not above the source, at {source:g} m. Correct it, or "
            "source_z_m.",
        )


def _check_options(spec: PwsSpec, planned: Plan) -> None:
    scan, given = planned.scan, planned.components
    paired = {"x", "y"} <= given
    vector = paired or (planned.method != "fft" and "z" in given)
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
        if scan.field == "E" and planned.magnitude_only:
            raise SpecError(f"/{name}", "The levels are for H, which |E| does not give. Scan H.")
        if scan.field == "E" and not spec.other_field:
            raise SpecError(f"/{name}", "The levels are for H. Scan H, or set other_field.")
    if spec.exposure is not None:
        spec.exposure.level(scan.frequency)
