"""Assessing a field, and describing what was found."""

from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np

from nfcore import dosimetry
from nfcore.arrays import Complexes, Floats, to_db
from nfcore.constants import ETA_0, wavenumber_of
from nfcore.errors import Notice
from worker.contract.kind import Array
from worker.kinds.fields.dosimetry.spec import (
    CardPlane,
    CardReport,
    ExposurePlane,
    ExposureReport,
    Options,
)

Axes = tuple[Floats, Floats, Floats]
_DIMS = ("z", "y", "x")


@dataclass
class Assessment:
    """What dosimetry adds to a result."""

    exposure: ExposureReport | None = None
    card: CardReport | None = None
    arrays: dict[str, Array] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)


def assess_field(
    options: Options, source: dosimetry.Source, axes: Axes, h: Complexes, e: Complexes | None = None
) -> Assessment:
    """Assess a source whose H, and E if that is known, are ``[3, z, y, x]`` on the axes."""
    found = Assessment()
    if options.exposure is not None:
        _add_exposure(found, options.exposure.level(source.frequency), source, axes, h, e)
    if options.card is not None:
        _add_card(found, options.card, options.card_size_m, source, axes)
    return found


def _add_exposure(
    found: Assessment,
    levels: dosimetry.Levels,
    source: dosimetry.Source,
    axes: Axes,
    h: Complexes,
    e: Complexes | None,
) -> None:
    x, y, heights = axes
    peak_field = cache(partial(source.peak_field, x, y))

    @cache
    def peak_density(z: float) -> float | None:
        if levels.power_density is None:
            return None
        known = source.peak_power_density(x, y, z)
        return ETA_0 * peak_field(z) ** 2 if known is None else known

    rms = dosimetry.rms_magnitude(h)
    density = None
    if levels.power_density is not None:
        density = ETA_0 * rms**2 if e is None else dosimetry.power_density(e, h)
    strength = levels.strength(rms, density)
    exposure = dosimetry.assess_exposure(
        strength,
        heights,
        levels.equivalent_field,
        lambda z: float(levels.strength(peak_field(z), peak_density(z))),
    )
    found.exposure = ExposureReport(
        level_a_per_m=exposure.level,
        level_w_per_m2=levels.power_density,
        planes=[
            ExposurePlane(
                z_m=z,
                peak_rms_a_per_m=peak_field(z),
                margin_db=margin,
                peak_power_density_w_per_m2=peak_density(z),
            )
            for z, margin in zip(heights, exposure.margins_db, strict=True)
        ],
        distance_m=exposure.reach.height,
        distance_lies=exposure.reach.place,
    )
    found.arrays["exposure_margin_db"] = Array(-to_db(strength / exposure.level), "dB", _DIMS)
    found.notices += exposure.notices
    if levels.power_density is not None:
        found.notices += _power_density_notices(source, heights, e_known=e is not None)


def _power_density_notices(
    source: dosimetry.Source, heights: Floats, *, e_known: bool
) -> list[Notice]:
    notices = []
    if not e_known:
        message = (
            "E is not known, so the power density is that of a plane wave with the same H. "
            "Within a wavelength or so of the antenna the true one can be higher or lower."
        )
        notices.append(Notice("exposure_plane_wave", message))
    reactive = 1 / wavenumber_of(source.frequency)
    if np.abs(heights - source.source_z).min() < reactive:
        message = (
            f"Within λ/2π = {reactive:.3g} m of the antenna the field is reactive, and a body "
            "changes it. A margin in power density there does not bound what is absorbed."
        )
        notices.append(Notice("exposure_reactive_field", message))
    return notices


def _add_card(
    found: Assessment,
    card: dosimetry.Card,
    size: dosimetry.Size,
    source: dosimetry.Source,
    axes: Axes,
) -> None:
    x, y, heights = axes
    means, best = source.card_field(size, *axes), cache(partial(source.best_card, size, x, y))
    region = dosimetry.assess_card(
        means,
        axes,
        card,
        source.frequency,
        lambda z: best(z).value,
        falls_above=source.card_falls_above(size, x, y),
    )
    ends = {"above": heights.max(), "below": heights.min()}
    spot = best(ends.get(region.reach.place, region.reach.height))
    weakest, strongest = dosimetry.CARD_RANGES[card]
    found.card = CardReport(
        min_a_per_m=weakest,
        max_a_per_m=strongest,
        planes=[
            CardPlane(z_m=z, area_m2=area, overdriven_area_m2=over)
            for z, area, over in zip(heights, region.areas, region.overdriven_areas, strict=True)
        ],
        range_m=region.reach.height,
        range_lies=region.reach.place,
        best_position_m=(spot.x, spot.y),
    )
    found.arrays["card_operates"] = Array(region.operates, "1", _DIMS)
    found.arrays["card_field_a_per_m"] = Array(means, "A/m", _DIMS)
    found.notices += region.notices + source.card_notices(size, spot)
    if spot.x in dosimetry.card_span(x) or spot.y in dosimetry.card_span(y):
        message = (
            "The card's best position is at the edge of the grid. It may reach farther beside."
        )
        found.notices.append(Notice("card_best_at_edge", message))
