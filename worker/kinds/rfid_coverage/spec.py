"""The spec and summary of ``rfid-coverage``."""

from typing import Annotated, Self

from pydantic import Discriminator, Field, Tag, model_validator

from worker.contract.forms import form
from worker.contract.specs import FrequencyHz, RecordId, Sample, Spec, SpecError
from worker.kinds.road.coverage_spec import CoverageOptions, Taper
from worker.kinds.road.parts import MOST_ELEMENTS, Layout, MountSpec
from worker.kinds.road.pattern_element import AnyElement, PatternElement
from worker.kinds.road.usual import ON_A_ROAD


class WeightList(Spec):
    """One complex weight per element, x fastest."""

    re: list[Sample] = Field(min_length=1, max_length=MOST_ELEMENTS)
    im: list[Sample] | None = None

    @model_validator(mode="after")
    def _parts_match(self) -> Self:
        if self.im is not None and len(self.im) != len(self.re):
            raise SpecError(
                "/im", f"There are {len(self.im)} values here and {len(self.re)} in re."
            )
        if max(map(abs, self.re + (self.im or []))) < 1e-30:
            raise ValueError("The weights are all zero.")
        return self


class WeightsOfJob(Spec):
    """The layout and weights of an ``etc-synthesis`` job."""

    job_id: RecordId = Field(json_schema_extra={"x-kinds": ["etc-synthesis"]})


def _weights_form(value: object) -> str:
    named = "job_id" in value if isinstance(value, dict) else isinstance(value, WeightsOfJob)
    return "job" if named else "list"


Weights = Annotated[
    Annotated[WeightList, Tag("list")] | Annotated[WeightsOfJob, Tag("job")],
    Discriminator(_weights_form),
]


class _Antenna(Spec):
    frequency_hz: FrequencyHz | None = None
    """Required, unless it comes from the job that gives the weights."""
    mount: MountSpec | None = None
    """Required, unless it comes from that job."""
    array: Layout | None = None
    element: AnyElement | None = None
    """Left out, that job's, or else a patch. A pattern with no array is a whole antenna's."""
    taper: Taper | None = None
    steering_deg: float = Field(0.0, ge=-89, le=89)
    """Of the tapered array; positive away from the gantry."""
    weights: Weights | None = None
    """In place of the taper and steering."""


class RfidCoverageSpec(CoverageOptions, _Antenna):
    """The zone in which a gantry antenna reads passive tags, and their time in it."""

    usual = ON_A_ROAD
    model_config = form(
        "frequency_hz steering_deg tag_heights_m mount array element taper weights link road"
    )

    @property
    def whole_antenna(self) -> bool:
        unfed = self.array is None and self.taper is None and self.weights is None
        return unfed and isinstance(self.element, PatternElement)

    @model_validator(mode="after")
    def _one_excitation(self) -> Self:
        if (self.taper is None) == (self.weights is None) and not self.whole_antenna:
            message = "Give either taper or weights; or, with no array, a whole antenna's pattern."
            raise SpecError("/taper", message)
        if self.taper is None and self.steering_deg:
            message = "Weights and patterns hold their own steering. Leave it out."
            raise SpecError("/steering_deg", message)
        if isinstance(self.weights, WeightsOfJob):
            if self.array is not None:
                raise SpecError("/array", "The job gives the layout. Leave it out.")
            return self
        for name in ("frequency_hz", "mount", *["array"] * (not self.whole_antenna)):
            if getattr(self, name) is None:
                raise SpecError(f"/{name}", "This is required, unless the weights come from a job.")
        return self
