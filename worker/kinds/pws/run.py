"""Running ``pws``."""

from typing import Any

import numpy as np

from nfcore import pws
from nfcore.arrays import Complexes, Floats, from_db, to_db
from nfcore.errors import InputError, Notice
from nfcore.planes import AXES, GridScan, stacked
from nfcore.progress import Progress, portion
from worker.contract.datasets import Inputs
from worker.contract.kind import Array, Outcome, grid_arrays
from worker.kinds.fields.dosimetry import Assessment, assess
from worker.kinds.fields.figures import FIELD_UNITS
from worker.kinds.pws import extras
from worker.kinds.pws.plan import Plan, plan
from worker.kinds.pws.spec import PlaneReport, PwsSpec, PwsSummary, SheetReport

_LARGE_ERROR = 0.1


def run(spec: PwsSpec, inputs: Inputs, progress: Progress) -> Outcome[PwsSummary]:
    planned = plan(spec, inputs, values=True)
    scan, (x, y, heights) = planned.scan, planned.axes
    strongest = float(np.abs(stacked(scan.components)).max())
    model = _reconstruction(spec, planned, strongest, portion(progress, 0.0, 0.5))
    planes, letter = [], scan.field.lower()
    for index, z in enumerate(heights):
        progress(0.5 + 0.4 * index / heights.size, f"Plane at z = {z:g} m")
        plane = model.field(z, x, y)
        if not index:
            names = [axis for axis in AXES if axis in plane]
            field = np.empty((len(plane), heights.size, y.size, x.size), np.complex128)
        field[:, index] = stacked(plane)
        peak = np.linalg.norm(field[:, index], axis=0).max()
        error = model.estimated_error(z, x, y, plane)
        planes.append(
            PlaneReport(z_m=z, peak=peak, estimated_error=error, resolution_m=model.resolution(z))
        )
    arrays = grid_arrays(x, y, heights)
    for axis, values in zip(names, field, strict=True):
        arrays[letter + axis] = Array(values, FIELD_UNITS[letter], extras.GRID_DIMS)

    progress(0.9, "Deriving further results")
    nothing: extras.Extra[Any] = extras.Extra()
    other = extras.other_field(model, field, planned.axes) if spec.other_field else nothing
    far = extras.far_field(model, spec.far_field) if spec.far_field else nothing
    compared = extras.comparison(model, planned.reference) if planned.reference else nothing
    if other.report:
        planes = [p.model_copy(update=more) for p, more in zip(planes, other.report, strict=True)]
    found = _dosimetry(spec, planned, model, field, other.arrays)
    quality = pws.scan_quality(model.grid, spec.source_z_m)
    summary = PwsSummary(
        method=spec.method,
        field=scan.field,
        frequency_hz=scan.frequency,
        scan_z_m=scan.z,
        edge_level_db=quality.edge_level_db,
        step_m=model.grid.steps[::-1],
        step_wl=quality.step_wavelengths,
        step_per_height=quality.step_per_depth,
        noise_db=max(float(to_db(model.noise / strongest)), -300.0),
        planes=planes,
        sheet=_sheet_report(model, strongest),
        far_field=far.report,
        reference=compared.report,
        exposure=found.exposure,
        card=found.card,
    )
    notices = planned.notices + quality.notices + _notices(summary, set(scan.components))
    for extra in (other, far, compared, found):
        arrays |= extra.arrays
        notices += extra.notices
    return Outcome(summary, arrays, notices)


def _reconstruction(
    spec: PwsSpec, planned: Plan, strongest: float, progress: Progress
) -> pws.Reconstruction:
    noise = None if spec.noise_db is None else strongest * from_db(spec.noise_db)
    if isinstance(planned.scan, GridScan):
        return pws.FftReconstruction(
            planned.scan, source_z=spec.source_z_m, noise=noise, padding=spec.padding
        )
    return pws.SheetReconstruction(
        planned.scan, source_z=spec.source_z_m, noise=noise, progress=progress
    )


def _sheet_report(model: pws.Reconstruction, strongest: float) -> SheetReport | None:
    if not isinstance(model, pws.SheetReconstruction):
        return None
    sheet = model.fit.sheet
    return SheetReport(
        x_range_m=(sheet.x[0], sheet.x[-1]),
        y_range_m=(sheet.y[0], sheet.y[-1]),
        pitch_m=sheet.pitch,
        damping_db=float(to_db(model.fit.damping / strongest)),
        misfit=model.fit.misfit,
    )


def _dosimetry(
    spec: PwsSpec,
    planned: Plan,
    model: pws.Reconstruction,
    field: Complexes,
    derived: dict[str, Array],
) -> Assessment:
    if spec.exposure is None and spec.card is None:
        return Assessment()
    from_e, (x, y, _) = planned.scan.field == "E", planned.axes
    if from_e and not derived:
        raise InputError("This scan of E does not determine H, so it allows no dosimetry. Scan H.")
    h = np.stack([derived[f"h{axis}"].values for axis in AXES]) if from_e else field

    # The peak can lie between the points, so it is sought on a finer grid around the strongest.
    def peak_at(z: float, normal_only: bool) -> float:
        def strength(across: Floats, along: Floats) -> Floats:
            plane = stacked(model.field(z, across, along, other=from_e))
            return np.linalg.norm(plane[2:] if normal_only else plane, axis=0)

        coarse = strength(x, y)
        row, column = np.unravel_index(coarse.argmax(), coarse.shape)
        return float(max(coarse.max(), strength(_around(x, column), _around(y, row)).max()))

    return assess(spec.exposure, spec.card, h, planned.axes, planned.scan.frequency, peak_at)


def _around(axis: Floats, index: np.intp) -> Floats:
    neighbours = axis[max(index - 1, 0) : index + 2]
    return np.linspace(neighbours.min(), neighbours.max(), 17)


def _notices(summary: PwsSummary, measured: set[str]) -> list[Notice]:
    notices = []
    worst = max(summary.planes, key=lambda plane: plane.estimated_error)
    if worst.estimated_error > _LARGE_ERROR:
        message = f"The error at z = {worst.z_m:g} m is estimated at {worst.estimated_error:.0%}."
        notices.append(Notice("large_error", message))
    if lower := [plane for plane in summary.planes if plane.resolution_m is not None]:
        lowest = min(lower, key=lambda plane: plane.z_m)
        message = (
            f"At z = {lowest.z_m:g} m, below the scan, detail finer than "
            f"{lowest.resolution_m:.3g} m "
            "is lost, so true peaks may be higher."
        )
        notices.append(Notice("limited_resolution", message))
    if summary.sheet and measured == {"z"}:
        message = (
            "The tangential components are those of closed currents parallel to the scan, such as "
            "flat loops. Other sources add a part that the normal component cannot see."
        )
        notices.append(Notice("normal_component_only", message))
    if summary.sheet and summary.sheet.misfit > 0.1:
        message = (
            f"The sources miss the scan by {summary.sheet.misfit:.0%}. It is noisy, or the antenna "
            "reaches above source_z_m or beside the scan, or the time convention is wrong."
        )
        notices.append(Notice("poor_fit", message))
    return notices
