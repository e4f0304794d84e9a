"""Running ``etc-synthesis``."""

import math
from dataclasses import asdict

import numpy as np

from nfcore import etc, road
from nfcore.arrays import Floats, to_db
from nfcore.errors import Notice
from nfcore.progress import Progress, portion, silent
from worker.contract.datasets import Inputs
from worker.contract.kind import Array, Outcome
from worker.kinds.etc_synthesis.spec import (
    DETAIL_SAMPLES,
    EtcSynthesisSpec,
    EtcSynthesisSummary,
    HardwareReport,
    Margin,
    PlaneCheck,
    SizeTried,
    Spread,
)
from worker.kinds.road.parts import element_arrays

_EXACTING_DB = -40.0


def run(spec: EtcSynthesisSpec, inputs: Inputs, progress: Progress) -> Outcome[EtcSynthesisSummary]:
    solving, tried = portion(progress, 0.0, 0.8), list[etc.Trial]()
    size: tuple[int | None, int | None] = spec.array.nx, spec.array.ny
    if spec.target_sidelobe_db is None:
        design = _synthesize(spec, spec.array.positions(spec.wavelength), solving)
    else:
        design, size, tried = etc.smallest_array(
            lambda nx, ny: _synthesize(spec, spec.rectangle(nx, ny), silent),
            spec.target_sidelobe_db,
            (spec.max_nx, spec.max_ny),
            nested=spec.method == "guaranteed",
            progress=solving,
        )
    progress(0.8, "Checking the pattern")
    site, antenna, amplitudes = design.site, design.antenna, np.abs(design.weights)
    arrays = _maps(spec, design) | element_arrays(design.positions, design.weights, spec.wavelength)
    hardware = None
    if spec.hardware is not None:
        built = etc.monte_carlo(
            design,
            spec.hardware.model,
            trials=spec.hardware.trials,
            seed=spec.hardware.seed,
            progress=portion(progress, 0.85, 1.0),
        )
        hardware = HardwareReport(
            sidelobe=_spread(built.sidelobe_db, 95), coverage_floor=_spread(built.floor_db, 5)
        )
        settings = spec.hardware.model.settings(design.weights)
        arrays["weights_quantised"] = Array(settings, "1", ("element",))
        arrays["trial_sidelobe_db"] = Array(built.sidelobe_db, "dB", ("trial",))
        arrays["trial_floor_db"] = Array(built.floor_db, "dB", ("trial",))
    summary = EtcSynthesisSummary(
        method=spec.method,
        nx=size[0],
        ny=size[1],
        elements=amplitudes.size,
        sidelobe_db=design.check.sidelobe.level_db,
        grid_sidelobe_db=design.program_level_db if spec.method == "published" else None,
        reference_m=tuple(site.mount.landing(design.reference)),
        check=_plane_check(design, design.check, spec.tag_height_m),
        other_heights=[
            _plane_check(design, etc.check_plane(design, raised_by=z - spec.tag_height_m), z)
            for z in spec.check_heights_m
        ],
        directivity_dbi=10 * math.log10(antenna.directivity()),
        reference_directivity_dbi=10
        * math.log10(antenna.directivity(site.mount.cosines(design.reference))),
        taper_efficiency=antenna.taper_efficiency,
        dynamic_range_db=min(-float(to_db(amplitudes.min() / amplitudes.max())), 300.0),
        weight_sum=amplitudes.sum(),
        hardware=hardware,
        sizes_tried=[SizeTried(**asdict(trial)) for trial in tried],
    )
    return Outcome(summary, arrays, _notices(spec, design, summary))


def _synthesize(spec: EtcSynthesisSpec, positions: Floats, progress: Progress) -> etc.Design:
    if spec.method == "published":
        return etc.synthesize_published(
            spec.site, positions, steering=spec.steering, grid=spec.grid.model, progress=progress
        )
    target = spec.target_sidelobe_db
    return etc.synthesize_guaranteed(
        spec.site,
        positions,
        design_error=spec.design_error,
        min_array_gain_db=spec.min_array_gain_db,
        give_up_above_db=math.inf if target is None else target + 0.3,
        progress=progress,
    )


def _spread(levels: Floats, percentile: float) -> Spread:
    return Spread(median_db=np.median(levels), p95_db=np.percentile(levels, percentile))


def _plane_check(design: etc.Design, check: etc.Check, height: float) -> PlaneCheck:
    def margin(extreme: etc.Extreme, bound: float, sign: int = 1) -> Margin:
        level, inside = extreme.level_db, sign * (bound - extreme.level_db)
        return Margin(
            level_db=level, bound_db=bound, margin_db=inside, x_m=extreme.x, y_m=extreme.y
        )

    edge = design.site.edge_level_db
    margins = {
        "coverage_floor": margin(check.floor, edge, -1),
        "coverage_ceiling": margin(check.ceiling, etc.CEILING_DB),
        "transition": margin(check.transition, edge),
        "sidelobe": margin(check.sidelobe, design.program_level_db),
    }
    holds = all(entry.margin_db >= -etc.TOLERANCE_DB for entry in margins.values())
    return PlaneCheck(tag_height_m=height, holds=holds, **margins)


def _maps(spec: EtcSynthesisSpec, design: etc.Design) -> dict[str, Array]:
    """The pattern on the wide grid, and in detail around the guard."""
    west, south, east, north = design.site.guard.bounds
    border = 0.4 * max(east - west, north - south)
    detail = np.linspace(
        [west - border, south - border], [east + border, north + border], DETAIL_SAMPLES
    )
    arrays = {}
    for prefix, (x, y) in (("", spec.grid.model.axes(design.site)), ("detail_", detail.T)):
        level = to_db(np.maximum(design.amplitude(design.site.mount.towards(x, y[:, None])), 1e-15))
        arrays[f"{prefix}x_m"] = Array(x, "m", (f"{prefix}x",), coordinate=True)
        arrays[f"{prefix}y_m"] = Array(y, "m", (f"{prefix}y",), coordinate=True)
        arrays[f"{prefix}pattern_db"] = Array(level, "dB", (f"{prefix}y", f"{prefix}x"))
    return arrays


def _notices(
    spec: EtcSynthesisSpec, design: etc.Design, summary: EtcSynthesisSummary
) -> list[Notice]:
    site, check, nominal = design.site, summary.check, summary.sidelobe_db
    notices = road.grating_notices(site.mount, site.element, design.positions, design.reference)
    if not check.holds:
        message = (
            "The published program binds only its own points. Between them the coverage dips to "
            f"{check.coverage_floor.level_db:.1f} dB and sidelobes reach {nominal:.1f} dB. "
            "The guaranteed method holds everywhere."
        )
        notices.append(Notice("bounds_missed_between_points", message))
    if nominal > spec.edge_level_db + etc.TOLERANCE_DB:
        message = (
            f"Sidelobes of {nominal:.1f} dB exceed the edge level, so this array lights the road "
            "outside the guard too. Try more elements, another steering or the guaranteed method."
        )
        notices.append(Notice("sidelobes_above_edge", message))
    for plane in summary.other_heights:
        if plane.coverage_floor.margin_db < -etc.TOLERANCE_DB or plane.sidelobe.margin_db < -3:
            message = (
                f"At a tag height of {plane.tag_height_m:g} m the coverage falls to "
                f"{plane.coverage_floor.level_db:.1f} dB and sidelobes reach "
                f"{plane.sidelobe.level_db:.1f} dB."
            )
            notices.append(Notice("other_height_misses", message))
    if summary.weight_sum > 3:
        message = (
            f"The weights largely cancel (Σ|w| = {summary.weight_sum:.1f}), which costs gain and "
            "magnifies errors. Use more elements, or the guaranteed method with a design_error."
        )
        notices.append(Notice("strong_cancellation", message))
    if summary.hardware and summary.hardware.sidelobe.median_db > nominal + 3:
        message = (
            f"The nominal {nominal:.1f} dB is out of this hardware's reach: expect "
            f"{summary.hardware.sidelobe.median_db:.1f} dB. A design_error near the hardware's, "
            "or a smaller array, gives up little of that."
        )
        notices.append(Notice("beyond_hardware", message))
    elif summary.hardware is None and nominal < _EXACTING_DB:
        message = (
            f"Sidelobes of {nominal:.1f} dB assume exact weights. Give the feed network's errors "
            "under 'hardware' to see what a built array reaches."
        )
        notices.append(Notice("hardware_unchecked", message))
    if any(size.outcome == "numerical_failure" for size in summary.sizes_tried):
        message = "The solvers gave up on some sizes, so a smaller array may exist."
        notices.append(Notice("search_incomplete", message))
    far_zone = 2 * np.sum(np.ptp(design.positions, axis=1) ** 2) * spec.wavelength
    distance = -site.mount.height / design.reference[2]
    if distance < far_zone:
        message = (
            f"The coverage is {distance:.1f} m away, inside the array's far-field distance of "
            f"{far_zone:.1f} m. The far-field pattern understates the lowest sidelobes there."
        )
        notices.append(Notice("inside_far_field_distance", message))
    return notices
