"""The exposure and card options that ``loop-field`` and ``pws`` share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from nfcore import dosimetry
from nfcore.arrays import Complexes, Floats, to_db
from nfcore.errors import Notice
from worker.contract.datasets import Arrays
from worker.contract.figures import Chart, Contour, Curve, Figure, Figures, Map, Rule
from worker.contract.kind import Array
from worker.contract.specs import Report, Spec, blaming
from worker.kinds.fields.figures import field_of, plane_figures

Place = Literal["within", "above", "below"]


class ExposureSpec(Spec):
    """The reference level: a standard's, or your own."""

    standard: dosimetry.Standard | None = None
    population: dosimetry.Population = "public"
    level_a_per_m: float | None = Field(None, ge=1e-12, le=1e9)
    """Your own rms level, in place of a standard."""

    @model_validator(mode="after")
    def _one_level(self) -> Self:
        if (self.standard is None) == (self.level_a_per_m is None):
            raise ValueError("Give either standard or level_a_per_m.")
        return self

    def level(self, frequency: float) -> float:
        if self.standard is None:
            assert self.level_a_per_m is not None
            return self.level_a_per_m
        with blaming("/exposure/standard"):
            return dosimetry.reference_level(self.standard, self.population, frequency)


class ExposurePlane(Report):
    z_m: float
    peak_rms_a_per_m: float
    margin_db: float
    """Positive where the whole plane is under the level."""


class ExposureReport(Report):
    """An H-field margin. The standards limit E too, so this is no statement of compliance."""

    level_a_per_m: float
    planes: list[ExposurePlane]
    distance_m: float | None
    """The height z above which the field stays under the level, if within the computed ones."""
    distance_lies: Place
    """Where that height lies against the computed heights."""


class CardPlane(Report):
    z_m: float
    area_m2: float
    overdriven_area_m2: float


class CardReport(Report):
    """Where a card that lies parallel to the planes operates."""

    min_a_per_m: float
    max_a_per_m: float
    planes: list[CardPlane]
    range_m: float | None
    """The greatest height z at which the card operates, if within the computed ones."""
    range_lies: Place


@dataclass
class Assessment:
    """What dosimetry adds to a result."""

    exposure: ExposureReport | None = None
    card: CardReport | None = None
    arrays: dict[str, Array] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)


def assess(
    exposure: ExposureSpec | None,
    card: dosimetry.Card | None,
    h: Complexes,
    axes: tuple[Floats, Floats, Floats],
    frequency: float,
    peak_at: Callable[[float, bool], float],
) -> Assessment:
    """Assess H ``[3, z, y, x]``. ``peak_at(z, normal_only)`` is a plane's peak |H| or |Hz|."""
    result, heights = Assessment(), axes[2]
    if exposure is not None:
        rms = dosimetry.rms_magnitude(h)
        found = dosimetry.assess_exposure(
            rms, heights, exposure.level(frequency), lambda z: peak_at(z, False) / 2**0.5
        )
        result.exposure = ExposureReport(
            level_a_per_m=found.level,
            planes=[
                ExposurePlane(z_m=z, peak_rms_a_per_m=peak, margin_db=margin)
                for z, peak, margin in zip(heights, found.peaks, found.margins_db, strict=True)
            ],
            distance_m=found.reach.height,
            distance_lies=found.reach.place,
        )
        result.arrays["exposure_margin_db"] = Array(
            -to_db(rms / found.level), "dB", ("z", "y", "x")
        )
        result.notices += found.notices
    if card is not None:
        region = dosimetry.assess_card(
            dosimetry.rms_magnitude(h[2:]),
            axes,
            card,
            frequency,
            lambda z: peak_at(z, True) / 2**0.5,
        )
        weakest, strongest = dosimetry.CARD_RANGES[card]
        result.card = CardReport(
            min_a_per_m=weakest,
            max_a_per_m=strongest,
            planes=[
                CardPlane(z_m=z, area_m2=area, overdriven_area_m2=over)
                for z, area, over in zip(
                    heights, region.areas, region.overdriven_areas, strict=True
                )
            ],
            range_m=region.reach.height,
            range_lies=region.reach.place,
        )
        result.arrays["card_operates"] = Array(region.operates, "1", ("z", "y", "x"))
        result.notices += region.notices
    return result


def dosimetry_figures(
    exposure: ExposureReport | None, card: CardReport | None, arrays: Arrays
) -> Figures:
    """Exposure and card maps per height, and the peak field against height."""
    figures = {}
    x, y, heights = arrays["x_m"], arrays["y_m"], arrays["z_m"]

    def rms_map(title: str, components: Complexes, contours: list[Contour]) -> Map:
        rms = dosimetry.rms_magnitude(components)
        return Map(title, "x (m)", "y (m)", "rms field (A/m)", x, y, rms, contours=contours)

    def exposure_map(plane: int) -> Figure:
        assert exposure is not None
        level = Contour(
            f"Reference level, {exposure.level_a_per_m:.3g} A/m", exposure.level_a_per_m
        )
        title = f"H-field margin {exposure.planes[plane].margin_db:+.1f} dB"
        panel = rms_map(title, field_of(arrays, "h", plane), [level])
        return Figure(f"Exposure at z = {heights[plane]:g} m", [panel])

    def card_map(plane: int) -> Figure:
        assert card is not None
        limits = [
            Contour(f"Operates above {card.min_a_per_m:g} A/m", card.min_a_per_m),
            Contour(f"Overdriven above {card.max_a_per_m:g} A/m", card.max_a_per_m),
        ]
        title = f"Hz; the card operates over {card.planes[plane].area_m2 * 1e4:.0f} cm²"
        panel = rms_map(title, field_of(arrays, "h", plane)[2:], limits)
        return Figure(f"Card region at z = {heights[plane]:g} m", [panel])

    def profile() -> Figure:
        assert exposure is not None
        peaks = np.array([plane.peak_rms_a_per_m for plane in exposure.planes])
        rules = [Rule("Reference level", "y", exposure.level_a_per_m)]
        if exposure.distance_m is not None:
            label = f"Under the level above {exposure.distance_m:.3f} m"
            rules.append(Rule(label, "x", exposure.distance_m))
        curves = [Curve("Peak on the plane", heights, peaks, "points")]
        chart = Chart("", "z (m)", "rms H (A/m)", curves, rules, log_y=True)
        return Figure("Exposure against height", [chart])

    if exposure is not None:
        figures["exposure"] = profile
    if min(x.size, y.size) > 1:
        for name, report, draw in (("exposure", exposure, exposure_map), ("card", card, card_map)):
            if report is not None:
                figures |= plane_figures(name, heights.size, draw)
    return figures
