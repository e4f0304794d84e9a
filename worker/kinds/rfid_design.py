"""``rfid-design``: a tapered array for a lane, by Inserra and Wen's six steps."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Self

from pydantic import Field, model_validator

from nfcore import rfid, road
from nfcore.constants import wavelength_of
from nfcore.errors import Notice
from nfcore.progress import Progress, portion
from worker.datasets import Inputs
from worker.kind import Cost, Kind, Outcome
from worker.road.coverage import cover, coverage_cost
from worker.road.coverage_figures import coverage_figures
from worker.road.coverage_models import PAPER_LINK, CoverageOptions, CoverageSummary, Taper
from worker.road.parts import (
    ElementSpec,
    MountSpec,
    PatchElement,
    PlaneHeight,
    RoadCoordinate,
    RoadLength,
    Spacing,
)
from worker.specs import Decibels, FrequencyHz, Report, Spec, SpecError


class _Lane(Spec):
    frequency_hz: FrequencyHz
    mount: MountSpec
    array: Spacing = Spacing(dx_wl=0.5, dy_wl=0.5)
    element: ElementSpec = PatchElement()
    lane_width_m: RoadLength
    lateral_margin_db: float = Field(ge=0, le=100)
    """How far the sidelobes beside the beam stay under the tag's sensitivity."""
    vertical_margin_db: float = Field(ge=0, le=100)
    """The same for the sidelobes before and behind the beam."""
    min_gain_dbi: Decibels | None = None
    """The gain that the array must have. Left out, the link's antenna gain."""
    antenna_loss_db: float = Field(0.0, ge=0, le=30)
    """By how much the gain falls short of the directivity."""
    design_height_m: PlaneHeight | None = None
    """The tag height to design for. Left out, the middle one of the tag heights."""
    zone_start_m: RoadCoordinate = 0.0
    """The Y from which tags must be read."""


class RfidDesignSpec(CoverageOptions, _Lane):
    """The size, tapers and steering of an array that covers one lane for as long as it can."""

    @property
    def needs(self) -> rfid.Requirements:
        gain = self.link.antenna_gain_dbi if self.min_gain_dbi is None else self.min_gain_dbi
        if gain is None:
            raise SpecError("/min_gain_dbi", "Give this, or the link's antenna_gain_dbi.")
        middle = sorted(self.tag_heights_m)[(len(self.tag_heights_m) - 1) // 2]
        return rfid.Requirements(
            self.lane_width_m,
            middle if self.design_height_m is None else self.design_height_m,
            self.lateral_margin_db,
            self.vertical_margin_db,
            gain + self.antenna_loss_db,
            self.zone_start_m,
        )

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        self.mount.check_below(self.tag_heights_m, "/tag_heights_m")
        self.mount.check_below([self.needs.tag_height], "/design_height_m")
        if max(self.array.spacing(wavelength_of(self.frequency_hz))) > 1:
            raise SpecError("/array", "The procedure needs spacings of at most 1 wavelength.")
        if self.mount.tilt_deg < 1:
            raise SpecError(
                "/mount/tilt_deg", "The procedure starts from broadside: tilt 1° or more."
            )
        return self


class ArrayChoice(Report):
    nx: int
    ny: int
    taper: Taper
    steering_deg: float
    lateral_margin_db: float | None
    """Null where no sidelobe meets the road."""
    vertical_margin_db: float | None


class DesignStep(ArrayChoice):
    """The array after one of the six steps."""

    round: int
    step: int
    action: str
    zone_length_m: float
    zone_width_m: float
    directivity_dbi: float


class RfidDesignSummary(CoverageSummary, ArrayChoice):
    design_height_m: float
    steps: list[DesignStep]


def _report(step: rfid.Step) -> DesignStep:
    array = step.array
    return DesignStep(
        nx=array.nx,
        ny=array.ny,
        taper=Taper(x_sidelobe_db=array.x_sidelobe_db, y_sidelobe_db=array.y_sidelobe_db),
        steering_deg=round(math.degrees(array.steering), 6),
        lateral_margin_db=step.lateral_margin_db,
        vertical_margin_db=step.vertical_margin_db,
        round=step.round,
        step=step.number,
        action=step.action,
        zone_length_m=step.zone.length if step.zone else 0.0,
        zone_width_m=step.zone.width if step.zone else 0.0,
        directivity_dbi=step.directivity_dbi,
    )


def cost(spec: RfidDesignSpec, inputs: Inputs) -> Cost:
    final = coverage_cost(spec, road.rectangular_layout(24, 24, 0.1, 0.1))
    # Columns grow as the lane narrows, and rows with the gain that the columns do not give.
    columns = min(4 * spec.mount.height_m / spec.lane_width_m, 24)
    rows = min(10 ** (spec.needs.min_directivity_dbi / 10) / (2.3 * columns), 24)
    seconds = final.seconds + 2 + 0.02 * (columns + rows) ** 2
    return replace(final, seconds=seconds, memory_bytes=final.memory_bytes + int(8e6 + 1e6 * rows))


def run(spec: RfidDesignSpec, inputs: Inputs, progress: Progress) -> Outcome[RfidDesignSummary]:
    wavelength, mount, needs = wavelength_of(spec.frequency_hz), spec.mount.model, spec.needs

    @lru_cache(maxsize=8)
    def reader_of(array: rfid.TaperedArray) -> rfid.Reader:
        antenna, link = array.antenna(spec.element.model), spec.link.model
        if link.antenna_gain_dbi is None:
            gain = 10 * math.log10(antenna.directivity()) - spec.antenna_loss_db
            link = replace(link, antenna_gain_dbi=gain)
        depression = mount.tilt - array.steering
        return rfid.Reader(antenna, mount, wavelength, link, spec.range_model, depression)

    spacing = spec.array.spacing(wavelength)
    steps = rfid.design_reader(needs, spacing, reader_of, progress=portion(progress, 0.0, 0.9))
    found = cover(reader_of(steps[-1].array), spec, portion(progress, 0.9, 1.0))
    reports, zone = [_report(step) for step in steps], steps[-1].zone
    summary = RfidDesignSummary(
        **{name: getattr(reports[-1], name) for name in ArrayChoice.model_fields},
        **dict(found.summary),
        design_height_m=needs.tag_height,
        steps=reports,
    )
    notices = found.notices
    if zone is not None and zone.start > needs.zone_start + 0.05:
        notices.append(
            Notice("late_start", f"No steering starts the zone before Y = {zone.start:.2f} m.")
        )
    if zone is not None and zone.width > 1.5 * needs.lane_width:
        message = f"The zone is {zone.width:.1f} m wide, far more than the lane. Lower the EIRP."
        notices.append(Notice("wider_than_lane", message))
    return Outcome(summary, found.arrays, notices)


KIND = Kind(
    name="rfid-design",
    title="RFID array for a toll lane",
    spec=RfidDesignSpec,
    summary=RfidDesignSummary,
    example={
        "frequency_hz": 920e6,
        "mount": {"height_m": 5.5, "tilt_deg": 45},
        "array": {"dx_wl": 0.45, "dy_wl": 0.48},
        "element": {"type": "patch", "size_wl": 0.33},
        "lane_width_m": 6,
        "lateral_margin_db": 20,
        "vertical_margin_db": 20,
        "min_gain_dbi": 12,
        "antenna_loss_db": 3.5,
        "link": PAPER_LINK,
        "tag_heights_m": [1, 1.5, 2.5],
    },
    cost=cost,
    run=run,
    figures=coverage_figures,
)
