"""What a spec asks of dosimetry, and what a summary reports."""

from typing import Annotated, Literal, Protocol, Self

from pydantic import AfterValidator, Field, model_validator

from nfcore import dosimetry
from worker.contract.forms import form
from worker.contract.headline import Headline
from worker.contract.specs import Report, Spec, blaming

Place = Literal["within", "above", "below"]


def _a_coil_or_a_point(size: dosimetry.Size) -> dosimetry.Size:
    if any(size) and min(size) < 1e-4:
        raise ValueError("Give two sides of at least 0.0001 m, or [0, 0] for a point.")
    return size


_Side = Annotated[float, Field(ge=0, le=2)]
CardSize = Annotated[
    tuple[_Side, _Side],
    AfterValidator(_a_coil_or_a_point),
    Field(description="The sides of the card's coil, along x and y. [0, 0] is a point."),
]
CARD_SIZE = (0.072, 0.042)


class ExposureSpec(Spec):
    """The reference level: a standard's, or your own."""

    model_config = form(either=["standard population | level_a_per_m level_w_per_m2"])

    standard: dosimetry.Standard | None = None
    population: dosimetry.Population = "public"
    level_a_per_m: float | None = Field(None, ge=1e-12, le=1e9)
    """Your own rms level, in place of a standard."""
    level_w_per_m2: float | None = Field(None, ge=1e-12, le=1e9)
    """Your own level for the power density, in place of a standard."""

    @model_validator(mode="after")
    def _one_level(self) -> Self:
        if (self.standard is None) != bool(self.level_a_per_m or self.level_w_per_m2):
            raise ValueError("Give either standard, or your own level_a_per_m or level_w_per_m2.")
        return self

    def level(self, frequency: float) -> dosimetry.Levels:
        """What applies at a frequency. Refuses one that the standard's table lacks."""
        if self.standard is None:
            return dosimetry.Levels(self.level_a_per_m, self.level_w_per_m2)
        with blaming("/exposure/standard"):
            return dosimetry.reference_levels(self.standard, self.population, frequency)


class Options(Protocol):
    """The fields of a kind's spec that ask for dosimetry."""

    @property
    def exposure(self) -> ExposureSpec | None: ...

    @property
    def card(self) -> dosimetry.Card | None: ...

    @property
    def card_size_m(self) -> dosimetry.Size: ...


class ExposurePlane(Report):
    z_m: float
    peak_rms_a_per_m: float
    margin_db: float
    """Positive where the whole plane is under every level."""
    peak_power_density_w_per_m2: float | None = None
    """Where a level for it applies: |E × H*| / 2, or that of a plane wave if E is unknown."""


class ExposureReport(Report):
    """A margin in H and power density. E is limited too, so it is no statement of compliance."""

    level_a_per_m: float
    """Where only the power density is limited, this is H of a plane wave at that level."""
    level_w_per_m2: float | None = None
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
    """Where a card that lies parallel to the planes operates, by the mean Hz through its coil."""

    min_a_per_m: float
    max_a_per_m: float
    planes: list[CardPlane]
    range_m: float | None
    """The greatest height z at which the card operates, if within the computed ones."""
    range_lies: Place
    best_position_m: tuple[float, float] | None = None
    """The x and y of the card's centre at that height, or else at the nearest computed one."""


DOSIMETRY_HEADLINE = (
    Headline("/card/range_m", "A card operates up to z"),
    Headline("/exposure/distance_m", "Under the exposure level above z"),
)
