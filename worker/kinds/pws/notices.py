"""The warnings of ``pws``."""

from contextlib import suppress
from typing import Any

from nfcore import pws
from nfcore.errors import InputError, Notice
from nfcore.planes import GridScan, PointScan
from nfcore.pws.sources.sampling import ON_LATTICE
from worker.kinds.pws.plan import Plan
from worker.kinds.pws.spec import PwsSpec, PwsSummary

_LARGE_ERROR, _UNDETERMINED = 0.1, 0.5
_POOR_FIT = 0.1


def withheld(spec: PwsSpec, planned: Plan) -> tuple[PwsSpec, list[Notice]]:
    """The spec without the options that its scans cannot serve, and the warnings that say so."""
    lacks: list[tuple[bool, dict[str, Any], str, str]] = [
        (
            planned.magnitude_only,
            {"other_field": False, "far_field": None},
            "needs_phase",
            "magnitudes do not show which way the waves run. Scan with phase",
        ),
        (
            not planned.calibrated,
            {"exposure": None, "card": None},
            "needs_calibration",
            "the scan is not in A/m or V/m. Upload it with a probe_factor",
        ),
    ]
    notices = []
    for lacking, options, code, reason in lacks:
        if lacking and (asked := [name for name in options if getattr(spec, name)]):
            verb = "is" if len(asked) == 1 else "are"
            notices.append(Notice(code, f"{' and '.join(asked)} {verb} left out, since {reason}."))
            spec = spec.model_copy(update=options)
    return spec, notices


def of_upload(spec: PwsSpec, scan: PointScan) -> list[Notice]:
    """Slips of units that came with the scan, and that the spec therefore does not show."""
    slips = spec.slips({"frequency_hz": scan.frequency, "scan": {"z_m": scan.z}})
    shown = dict(spec.slips(spec))
    return [Notice("unit_slip", f"For the scan: {text}") for at, text in slips if at not in shown]


def of_scans(
    model: pws.Reconstruction, planned: Plan, quality: pws.Quality, of_reference: list[Notice]
) -> list[Notice]:
    """What is wrong with the measurement. A reference names a mistake best, where it does."""
    # Points that are not on a grid have no one step, and the fit knows what they leave open.
    gridded = planned.method == "fft" or _is_on_a_grid(planned.scan)
    notices = planned.notices + [
        n for n in quality.notices if gridded or n.code != "coarse_sampling"
    ]
    if planned.magnitude_only:
        return notices
    named, mistakes = {notice.code for notice in of_reference}, _mistakes(model, planned)
    return notices + list({n.code: n for n in mistakes if n.code not in named}.values())


def _mistakes(model: pws.Reconstruction, planned: Plan) -> list[Notice]:
    """Those of each scan that fills a grid. For a main scan that does not, the fit stands in."""
    if isinstance(model, pws.FftReconstruction):
        return model.mistakes()
    grids = [_full_grid(each.scan) for each in planned.scans]
    fitted = [] if grids[0] else pws.find_mistakes(model.grid, model.source_z, measured=False)
    return fitted + [n for grid in grids if grid for n in pws.find_mistakes(grid, model.source_z)]


def _full_grid(scan: PointScan) -> GridScan | None:
    with suppress(InputError):
        return scan.as_grid() if _is_on_a_grid(scan) else None
    return None


def _is_on_a_grid(scan: PointScan) -> bool:
    return scan.heights is None and scan.lattice(ON_LATTICE) is not None


def of_result(model: pws.Reconstruction, planned: Plan, summary: PwsSummary) -> list[Notice]:
    notices, worst = [], max(summary.planes, key=lambda plane: plane.estimated_error)
    estimate = f"The error at z = {worst.z_m:g} m is estimated at {worst.estimated_error:.0%}."
    if worst.estimated_error > _LARGE_ERROR:
        notices.append(Notice("large_error", estimate))
    if isinstance(model, pws.MagnitudeReconstruction):
        message = "No phase was used, so the arrays and their errors are of magnitudes."
        if model.one_phase:
            message += " The currents are taken as closed and of one phase, as in a small coil."
        notices.append(Notice("magnitudes_only", message))
        if worst.estimated_error > model.UNDETERMINED:
            notices.append(Notice("undetermined", f"{estimate} {model.advice}"))
    elif worst.estimated_error > _UNDETERMINED:
        advice = "Scan a wider area or more points; next_points says which."
        notices.append(Notice("undetermined", f"{estimate} {advice}"))
    if lower := [plane for plane in summary.planes if plane.resolution_m is not None]:
        lowest = min(lower, key=lambda plane: plane.z_m)
        message = (
            f"At z = {lowest.z_m:g} m, below the scan, detail finer than "
            f"{lowest.resolution_m:.3g} m is lost, so true peaks may be higher."
        )
        notices.append(Notice("limited_resolution", message))
    if summary.sheet and planned.components == {"z"}:
        message = (
            "The tangential components are those of closed currents parallel to the scan, such as "
            "flat loops. Other sources add a part that the normal component cannot see."
        )
        notices.append(Notice("normal_component_only", message))
    if summary.sheet and summary.sheet.misfit > _POOR_FIT:
        message = (
            f"The sources miss the scan by {summary.sheet.misfit:.0%}. It is noisy, or the antenna "
            "reaches above source_z_m or beside the scan, or the time convention is wrong."
        )
        if len(planned.scans) > 1:
            message += " The scans may also differ in gain or phase, or their heights be off."
        notices.append(Notice("poor_fit", message))
    return notices
