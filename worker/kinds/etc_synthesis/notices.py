"""The warnings of ``etc-synthesis``."""

from collections.abc import Iterator

import numpy as np

from nfcore import etc, road
from nfcore.arrays import to_db
from nfcore.errors import Notice
from worker.kinds.etc_synthesis.spec import EtcSynthesisSpec
from worker.kinds.etc_synthesis.summary import EtcSynthesisSummary, Levels
from worker.kinds.road.pattern_element import road_notices

_EXACTING_DB = -40.0
_LOWEST_TAG_M = 0.2


def notices(
    spec: EtcSynthesisSpec, design: etc.Design, summary: EtcSynthesisSummary
) -> list[Notice]:
    site = design.site
    return [
        *road.grating_notices(site.mount, site.element, design.positions, design.reference),
        *road_notices(spec.element, site.element, spec.road),
        *_of_the_program(spec, summary),
        *_of_the_installation(spec, summary),
        *_of_the_hardware(design, summary),
    ]


def _of_the_program(spec: EtcSynthesisSpec, summary: EtcSynthesisSummary) -> Iterator[Notice]:
    check, nominal = summary.check, summary.sidelobe_db
    if not check.holds:
        message = (
            "The published program binds only its own points. Between them the coverage dips to "
            f"{check.coverage_floor.level_db:.1f} dB and sidelobes reach {nominal:.1f} dB. "
            "The guaranteed method holds everywhere."
        )
        yield Notice("bounds_missed_between_points", message)
    if nominal > spec.edge_level_db + etc.TOLERANCE_DB:
        message = (
            f"Sidelobes of {nominal:.1f} dB exceed the edge level, so this array lights the road "
            "outside the guard too. Try more elements, another steering or the guaranteed method."
        )
        yield Notice("sidelobes_above_edge", message)
    if any(size.outcome == "numerical_failure" for size in summary.sizes_tried):
        message = "The solvers gave up on some sizes, so a smaller array may exist."
        yield Notice("search_incomplete", message)


def _of_the_installation(spec: EtcSynthesisSpec, summary: EtcSynthesisSummary) -> Iterator[Notice]:
    stated = Levels(
        sidelobe_db=summary.sidelobe_db, coverage_floor_db=summary.check.coverage_floor.level_db
    )
    assert summary.sensitivity is not None
    true, tilted = summary.sensitivity.true_distance, summary.sensitivity.tilt_1_deg
    if true is None:
        message = (
            "The array reaches down towards the tags, so its far-field pattern says little of them."
        )
        yield Notice("inside_far_field_distance", message)
    elif _worse(true, stated, sidelobe_db=1, floor_db=0.5):
        message = (
            f"The levels given are those of the far field. At the true distance {_told(true)}. "
            "The guaranteed method with exact propagation designs for that distance."
        )
        yield Notice("inside_far_field_distance", message)
    if true and tilted and _worse(tilted, true, sidelobe_db=3, floor_db=1):
        message = (
            f"With the tilt off by 1°, {_told(tilted)}. Give the mount's accuracy as "
            "tolerances.tilt_deg, and the guaranteed method designs for it."
        )
        yield Notice("sensitive_to_tilt", message)
    if spec.tag_height_m + spec.tolerances.tag_height_m < _LOWEST_TAG_M:
        message = (
            "This footprint lies on the road's surface, where no tag is; higher up it is smaller "
            "and nearer the gantry. For tags at 1 to 1.5 m, set tag_height_m to 1.25, "
            "tolerances.tag_height_m to 0.25 and edge_tolerance_m to 0.5 or more."
        )
        yield Notice("design_on_road_surface", message)
    for plane in summary.other_heights:
        if plane.coverage_floor.margin_db < -etc.TOLERANCE_DB or plane.sidelobe.margin_db < -3:
            message = (
                f"At a tag height of {plane.tag_height_m:g} m the coverage falls to "
                f"{plane.coverage_floor.level_db:.1f} dB and sidelobes reach "
                f"{plane.sidelobe.level_db:.1f} dB."
            )
            yield Notice("other_height_misses", message)
    spoilt = [
        each for each in summary.reflection if _worse(each, stated, sidelobe_db=3, floor_db=1)
    ]
    if spoilt:
        worst = Levels(
            sidelobe_db=max(each.sidelobe_db for each in spoilt),
            coverage_floor_db=min(each.coverage_floor_db for each in spoilt),
        )
        message = (
            f"With the road's reflected ray {_told(worst)}. A larger array does not remove that "
            "ray; circular polarisation and a tag that faces upwards weaken it."
        )
        yield Notice("road_reflection", message)


def _worse(levels: Levels, than: Levels, *, sidelobe_db: float, floor_db: float) -> bool:
    return (
        levels.sidelobe_db > than.sidelobe_db + sidelobe_db
        or levels.coverage_floor_db < than.coverage_floor_db - floor_db
    )


def _told(levels: Levels) -> str:
    return (
        f"sidelobes reach {levels.sidelobe_db:.1f} dB and the coverage falls to "
        f"{levels.coverage_floor_db:.1f} dB"
    )


def _of_the_hardware(design: etc.Design, summary: EtcSynthesisSummary) -> Iterator[Notice]:
    nominal, element = summary.sidelobe_db, design.site.element
    if summary.weight_sum > 3:
        message = (
            f"The weights largely cancel (Σ|w| = {summary.weight_sum:.1f}), which costs gain and "
            "magnifies errors. Use more elements, or the guaranteed method with a design_error."
        )
        yield Notice("strong_cancellation", message)
    if summary.hardware and summary.hardware.sidelobe.median_db > nominal + 3:
        message = (
            f"The nominal {nominal:.1f} dB is out of this hardware's reach: expect "
            f"{summary.hardware.sidelobe.median_db:.1f} dB. A design_error near the hardware's, "
            "or a smaller array, gives up little of that."
        )
        yield Notice("beyond_hardware", message)
    elif summary.hardware is None and nominal < _EXACTING_DB:
        message = (
            f"Sidelobes of {nominal:.1f} dB assume exact weights. Give the feed network's errors "
            "under 'hardware' to see what a built array reaches."
        )
        yield Notice("hardware_unchecked", message)
    if isinstance(element, road.Sampled) and element.ports > 1:
        # Each port's error scatters like an error in its weight, and peaks at about twice the rms.
        scattered = float(to_db(2 * element.error * np.linalg.norm(design.weights)))
        if scattered > nominal - 20:
            message = (
                f"Errors between the patterns' samples may scatter about {scattered:.0f} dB, which "
                f"would raise sidelobes of {nominal:.1f} dB. Export the patterns in finer steps."
            )
            yield Notice("patterns_limit_sidelobes", message)
