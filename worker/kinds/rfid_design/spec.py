"""The spec and summary of ``rfid-design``."""

from typing import Self

from pydantic import Field, model_validator

from nfcore import rfid
from nfcore.constants import wavelength_of
from worker.contract.forms import form
from worker.contract.specs import Decibels, FrequencyHz, Report, Spec, SpecError
from worker.kinds.road.coverage_spec import CoverageOptions, CoverageSummary, Taper
from worker.kinds.road.parts import (
    MountSpec,
    PatchElement,
    PlaneHeight,
    RoadCoordinate,
    RoadLength,
    Spacing,
)
from worker.kinds.road.pattern_element import AnyElement
from worker.kinds.road.usual import ON_A_ROAD


class _Lane(Spec):
    frequency_hz: FrequencyHz
    mount: MountSpec
    array: Spacing = Spacing(dx_wl=0.5, dy_wl=0.5)
    element: AnyElement = PatchElement()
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

    usual = ON_A_ROAD
    model_config = form(
        "frequency_hz lane_width_m lateral_margin_db vertical_margin_db tag_heights_m "
        "mount array element link road"
    )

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
