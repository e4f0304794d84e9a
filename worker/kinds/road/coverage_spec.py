"""The options and summary that ``rfid-coverage`` and ``rfid-design`` share."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from nfcore import rfid
from nfcore.rfid.link import DIPOLE_GAIN_DBI
from worker.contract.forms import form
from worker.contract.headline import Headline
from worker.contract.specs import Decibels, PlaneGrid, Report, Spec, SpecError
from worker.kinds.road.parts import PlaneHeight, Propagation, RoadCoordinate, RoadLength, RoadSpec


class LinkSpec(Spec):
    model_config = form("eirp_dbm antenna_gain_dbi", either=["eirp_dbm | erp_dbm"])

    eirp_dbm: Decibels | None = None
    """At the beam's peak. Give this or erp_dbm."""
    erp_dbm: Decibels | None = None
    """Against a half-wave dipole: 2.15 dB less than the EIRP."""
    antenna_gain_dbi: Decibels | None = None
    """At the beam's peak, for the back link. Left out, the array's directivity."""
    tag_gain_dbi: Decibels
    tag_sensitivity_dbm: Decibels
    reader_sensitivity_dbm: Decibels
    modulation_factor: float = Field(0.25, ge=1e-6, le=1)
    extra_loss_db: float = Field(0.0, ge=0, le=200)
    """One way: windscreen, polarisation, fading."""

    @property
    def model(self) -> rfid.Link:
        eirp = self.eirp_dbm if self.erp_dbm is None else self.erp_dbm + DIPOLE_GAIN_DBI
        assert eirp is not None
        return rfid.Link(eirp, **self.model_dump(exclude={"eirp_dbm", "erp_dbm"}))

    @model_validator(mode="after")
    def _one_power(self) -> Self:
        if (self.eirp_dbm is None) == (self.erp_dbm is None):
            raise SpecError("/eirp_dbm", "Give either eirp_dbm or erp_dbm.")
        return self


class GantrySpec(Spec):
    """Identical antennas side by side, each over the middle of its lane."""

    antenna_x_m: list[RoadCoordinate] = Field(min_length=1, max_length=12)
    lane_width_m: RoadLength

    @model_validator(mode="after")
    def _lanes_do_not_overlap(self) -> Self:
        if (np.diff(np.sort(self.antenna_x_m)) < self.lane_width_m - 1e-9).any():
            raise SpecError("/antenna_x_m", "Lanes overlap. Keep antennas a lane width apart.")
        return self


class CoverageOptions(Spec):
    link: LinkSpec
    tag_heights_m: list[PlaneHeight] = Field([1.5], min_length=1, max_length=32)
    range_model: rfid.RangeModel = "free-space"
    """``published`` counts the range twice, as the paper's equation (13) does."""
    propagation: Propagation | None = None
    """Left out: far-field for a taper, as in the paper; a job's own; and else exact."""
    road: RoadSpec | None = None
    """Adds the reflected ray. Left out, that of the job that gives the weights, if it has one."""
    speeds_km_per_h: list[Annotated[float, Field(ge=0.1, le=2000)]] = Field(
        [30.0, 60.0, 90.0, 120.0, 150.0, 180.0], min_length=1, max_length=1000
    )
    gantry: GantrySpec | None = None
    grid: PlaneGrid | None = None
    """The points of the power maps. Left out, they surround the zones."""


class Transaction(Report):
    speed_km_per_h: float
    time_s: float


class StrayArea(Report):
    """The extremes of a region apart from the zone in which tags are read too."""

    left_m: float
    right_m: float
    start_m: float
    end_m: float
    peak_forward_dbm: float


class ZoneReport(Report):
    """Where one antenna, at X = 0, reads a tag. With no zone, the length and width are 0."""

    tag_height_m: float
    start_m: float | None = None
    end_m: float | None = None
    length_m: float = 0.0
    """Of the zone's longest unbroken stretch, start_m to end_m, which sets the times."""
    width_m: float = 0.0
    left_m: float | None = None
    right_m: float | None = None
    peak_forward_dbm: float | None = None
    limiting_link: Literal["forward", "back"]
    transactions: list[Transaction]
    line_x_m: float | None = None
    """The lane's centre line, 0; for a zone to one side, the line through its strongest point."""
    intervals_m: list[tuple[float, float]] = Field(default_factory=list)
    """Every range of Y on that line over which a tag is read."""
    holes_m: list[tuple[float, float]] = Field(default_factory=list)
    """The gaps on that line within the zone."""
    stray_areas: list[StrayArea] = Field(default_factory=list)
    """The 20 strongest."""


class LanePower(Report):
    """The strongest forward power that one antenna puts anywhere along one lane."""

    tag_height_m: float
    antenna: int
    lane: int
    """Antennas and lanes count from 0, in the order given."""
    peak_forward_dbm: float
    isolation_db: float
    """Below the antenna's peak in its own lane."""
    reads_tags: bool


class CoverageSummary(Report):
    zones: list[ZoneReport]
    threshold_dbm: float
    """The forward power at which both links close."""
    directivity_dbi: float
    antenna_gain_dbi: float
    lane_powers: list[LanePower]
    eirp_dbm: float | None = None
    propagation: Propagation = "far-field"
    road: RoadSpec | None = None
    """The road whose reflection is included."""
    frequency_hz: float | None = None


COVERAGE_HEADLINE = (
    Headline("/zones/*/length_m", "Zone length for tags at", at="/zones/*/tag_height_m"),
    Headline("/zones/*/width_m", "Zone width for tags at", at="/zones/*/tag_height_m"),
    Headline("/directivity_dbi", "Directivity"),
)


class Taper(Spec):
    """The sidelobe levels of the Chebyshev tapers."""

    x_sidelobe_db: float = Field(ge=-100, le=-1)
    """Up the array's face, which shapes the beam along the lane."""
    y_sidelobe_db: float = Field(ge=-100, le=-1)
    """Across the lane."""


PAPER_LINK = {
    "eirp_dbm": 36,
    "antenna_gain_dbi": 12,
    "tag_gain_dbi": 5,
    "tag_sensitivity_dbm": -20,
    "reader_sensitivity_dbm": -84,
    "modulation_factor": 0.25,
}
