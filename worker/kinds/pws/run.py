"""Running ``pws``."""

from typing import Any

import numpy as np

from nfcore import pws
from nfcore.arrays import Complexes, Floats, from_db, to_db
from nfcore.planes import AXES, stacked
from nfcore.progress import Progress, portion
from worker.contract.datasets import Inputs
from worker.contract.kind import Array, Outcome, grid_arrays
from worker.kinds.fields.dosimetry import Assessment
from worker.kinds.fields.figures import FIELD_UNITS
from worker.kinds.pws import extras
from worker.kinds.pws.notices import of_result, of_scans, of_upload, withheld
from worker.kinds.pws.plan import Plan, plan
from worker.kinds.pws.spec import PlaneReport, PwsSpec, PwsSummary


def run(spec: PwsSpec, inputs: Inputs, progress: Progress) -> Outcome[PwsSummary]:
    planned = plan(spec, inputs, values=True)
    spec, notices = withheld(spec, planned)
    strongest = float(np.abs(stacked(planned.scan.components)).max())
    model = _reconstruction(spec, planned, strongest, portion(progress, 0.0, 0.6))
    field, planes, arrays = _planes(model, planned, portion(progress, 0.6, 0.9))

    progress(0.9, "Deriving further results")
    nothing: extras.Extra[Any] = extras.Extra()
    other = extras.other_field(model, planned, field) if spec.other_field else nothing
    far = extras.far_field(model, planned, spec.far_field) if spec.far_field else nothing
    compared = (
        extras.comparison(model, planned, planned.reference) if planned.reference else nothing
    )
    sheet, proposed, assessed = nothing, nothing, Assessment()
    if isinstance(model, pws.SheetReconstruction):
        sheet = extras.currents(model, planned, strongest)
        if spec.next_points:
            proposed = extras.next_points(model, planned, spec.next_points)
    if spec.exposure or spec.card:
        assessed = extras.dosimetry(spec, model, planned, field, other.arrays)
    if other.report:
        planes = [p.model_copy(update=more) for p, more in zip(planes, other.report, strict=True)]

    scan, quality = planned.scan, pws.scan_quality(model.grid, spec.source_z_m)
    summary = PwsSummary(
        method=planned.method,
        field=scan.field,
        unit=planned.unit(FIELD_UNITS[scan.field.lower()]),
        magnitude_only=planned.magnitude_only,
        frequency_hz=scan.frequency,
        scan_z_m=scan.z,
        edge_level_db=quality.edge_level_db,
        step_m=model.grid.steps[::-1],
        step_wl=quality.step_wavelengths,
        step_per_height=quality.step_per_depth,
        noise_db=max(float(to_db(model.noise / strongest)), -300.0),
        planes=planes,
        sheet=sheet.report,
        far_field=far.report,
        reference=compared.report,
        exposure=assessed.exposure,
        card=assessed.card,
    )
    notices += of_upload(spec, scan)
    notices += of_scans(model, planned, quality, compared.notices)
    notices += of_result(model, planned, summary)
    for extra in (other, far, compared, assessed, sheet, proposed):
        arrays |= extra.arrays
        notices += extra.notices
    return Outcome(summary, arrays, notices)


def _reconstruction(
    spec: PwsSpec, planned: Plan, strongest: float, progress: Progress
) -> pws.Reconstruction:
    noise = None if spec.noise_db is None else strongest * from_db(spec.noise_db)
    if planned.method == "fft":
        return pws.FftReconstruction(
            planned.scan.as_grid(), source_z=spec.source_z_m, noise=noise, padding=spec.padding
        )
    method = pws.MagnitudeReconstruction if planned.magnitude_only else pws.SheetReconstruction
    more = [each.scan for each in planned.scans[1:]]
    return method(
        planned.scan, source_z=spec.source_z_m, noise=noise, progress=progress, more_scans=more
    )


def _planes(
    model: pws.Reconstruction, planned: Plan, progress: Progress
) -> tuple[Complexes, list[PlaneReport], dict[str, Array]]:
    """The field ``[component, z, y, x]``, each plane's report, and the arrays of both."""
    (x, y, heights), letter, reports = planned.axes, planned.scan.field.lower(), []
    spreads: list[Floats] = []
    for index, z in enumerate(heights):
        progress(index / heights.size, f"Plane at z = {z:g} m")
        plane = model.field(z, x, y)
        if not index:
            names = [letter + axis for axis in AXES if axis in plane]
            field = np.empty((len(plane), heights.size, y.size, x.size), np.complex128)
        field[:, index] = stacked(plane)
        strength = np.linalg.norm(field[:, index], axis=0)
        if isinstance(model, pws.SheetReconstruction):
            spreads.append(model.uncertainty(z, x, y))
            error = float(np.linalg.norm(spreads[-1]) / (np.linalg.norm(strength) or 1e-300))
        else:
            error = model.estimated_error(z, x, y, plane)
        reports.append(
            PlaneReport(
                z_m=z, peak=strength.max(), estimated_error=error, resolution_m=model.resolution(z)
            )
        )
    arrays, unit = grid_arrays(x, y, heights), planned.unit(FIELD_UNITS[letter])
    for name, values in zip(names, np.abs(field) if planned.magnitude_only else field, strict=True):
        arrays[name] = Array(values, unit, extras.GRID_DIMS)
    if spreads:
        arrays["uncertainty"] = Array(np.stack(spreads), unit, extras.GRID_DIMS)
    return field, reports, arrays
