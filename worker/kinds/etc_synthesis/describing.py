"""From a design to its summary."""

import math
from dataclasses import asdict, replace

import numpy as np

from nfcore import etc
from nfcore.arrays import Floats, to_db
from nfcore.etc.lighting import stands_clear
from worker.kinds.etc_synthesis.spec import EtcSynthesisSpec
from worker.kinds.etc_synthesis.summary import (
    Departure,
    EtcSynthesisSummary,
    HardwareReport,
    Levels,
    Margin,
    PlaneCheck,
    Reflection,
    Sensitivity,
    SizeTried,
    Spread,
)


def summarise(
    spec: EtcSynthesisSpec,
    design: etc.Design,
    size: tuple[int | None, int | None],
    tried: list[etc.Trial],
    built: etc.Trials | None,
) -> EtcSynthesisSummary:
    mount, antenna, amplitudes = design.site.mount, design.antenna, np.abs(design.weights)
    towards_reference = antenna.directivity(mount.cosines(design.reference))
    return EtcSynthesisSummary(
        method=spec.method,
        propagation="exact" if spec.exact else "far-field",
        nx=size[0],
        ny=size[1],
        elements=amplitudes.size,
        sidelobe_db=design.check.sidelobe.level_db,
        grid_sidelobe_db=design.program_level_db if spec.method == "published" else None,
        reference_m=tuple(mount.landing(design.reference)),
        check=_plane_check(spec, design, spec.tag_height_m),
        other_heights=[_plane_check(spec, design, z) for z in spec.check_heights_m],
        sensitivity=_sensitivity(spec, design),
        reflection=tuple(_reflection(spec, design, z) for z in spec.reflection_heights),
        directivity_dbi=10 * math.log10(antenna.directivity()),
        reference_directivity_dbi=10 * math.log10(max(towards_reference, 1e-30)),
        taper_efficiency=antenna.taper_efficiency,
        dynamic_range_db=min(-float(to_db(amplitudes.min() / amplitudes.max())), 300.0),
        weight_sum=amplitudes.sum(),
        hardware=None if built is None else _hardware(built),
        sizes_tried=[SizeTried(**asdict(trial)) for trial in tried],
    )


def _plane_check(spec: EtcSynthesisSpec, design: etc.Design, height: float) -> PlaneCheck:
    raised_by, edge = height - spec.tag_height_m, spec.edge_level_db
    check = etc.check_plane(design, raised_by=raised_by) if raised_by else design.check

    def margin(extreme: etc.Extreme, bound: float) -> Margin:
        tilt, higher, share = extreme.condition
        toleranced = design.site.tolerances and (
            extreme is check.floor or extreme is check.sidelobe
        )
        departure = Departure(
            tilt_deg=math.degrees(tilt), tag_height_m=higher, frequency_hz=share * spec.frequency_hz
        )
        return Margin(
            level_db=extreme.level_db,
            bound_db=bound,
            margin_db=(bound - extreme.level_db) * (-1 if extreme is check.floor else 1),
            x_m=extreme.x,
            y_m=extreme.y,
            departure=departure if toleranced else None,
        )

    margins = {
        "coverage_floor": margin(check.floor, edge),
        "coverage_ceiling": margin(check.ceiling, etc.CEILING_DB),
        "transition": margin(check.transition, edge),
        "sidelobe": margin(check.sidelobe, design.program_level_db),
    }
    holds = all(entry.margin_db >= -etc.TOLERANCE_DB for entry in margins.values())
    return PlaneCheck(tag_height_m=height, holds=holds, **margins)


def _sensitivity(spec: EtcSynthesisSpec, design: etc.Design) -> Sensitivity:
    def levels(site: etc.Site) -> Levels:
        found = etc.levels_at(design, site)
        return Levels(sidelobe_db=found.sidelobe.level_db, coverage_floor_db=found.floor.level_db)

    true = replace(design.site, wavelength=spec.wavelength)
    tilted = replace(true, tolerances=replace(true.tolerances, tilt=math.radians(1)))
    return Sensitivity(
        far_field=levels(replace(true, wavelength=None)),
        true_distance=levels(true) if stands_clear(true, design.positions) else None,
        tilt_1_deg=levels(tilted) if stands_clear(tilted, design.positions) else None,
    )


def _reflection(spec: EtcSynthesisSpec, design: etc.Design, height: float) -> Reflection:
    assert spec.road is not None
    found = etc.levels_with_reflection(
        design.at(replace(design.site, wavelength=spec.wavelength)),
        spec.road.model,
        spec.tag_height_m,
        raised_by=height - spec.tag_height_m,
    )
    return Reflection(
        tag_height_m=height,
        sidelobe_db=found.sidelobe.level_db,
        coverage_floor_db=found.floor.level_db,
        sidelobe_at_m=(found.sidelobe.x, found.sidelobe.y),
    )


def _hardware(built: etc.Trials) -> HardwareReport:
    def spread(levels: Floats, percentile: float) -> Spread:
        return Spread(median_db=np.median(levels), p95_db=np.percentile(levels, percentile))

    return HardwareReport(
        sidelobe=spread(built.sidelobe_db, 95), coverage_floor=spread(built.floor_db, 5)
    )
