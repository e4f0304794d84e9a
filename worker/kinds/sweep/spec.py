"""The spec and summary of ``sweep``."""

from itertools import permutations
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from worker.contract.specs import Report, Sample, Span, Spec, SpecError, axis_form
from worker.kinds.single import SINGLE_KINDS

MOST_MEMBERS = 10_000
WARNED = "warned_"
"""With a warning's code, the name of the array that marks the members that have it."""

if TYPE_CHECKING:
    KindName = str
else:
    KindName = Literal[*SINGLE_KINDS]


class ValueSpan(Span):
    """Evenly spaced values of a field, both ends included."""

    start: Sample
    stop: Sample


def _form(value: object) -> str:
    return "all" if isinstance(value, str) else axis_form(value)


_Value = Annotated[Sample, Field(strict=True)]
Values = Annotated[
    Annotated[ValueSpan, Tag("span")]
    | Annotated[list[_Value], Field(min_length=1), Tag("list")]
    | Annotated[_Value, Tag("number")]
    | Annotated[Literal["all"], Tag("all")],
    Discriminator(_form),
]


def vary_pointer(key: str) -> str:
    """Where one of the keys of ``vary`` stands in a sweep's spec."""
    return "/vary/" + key.replace("~", "~0").replace("/", "~1")


class SweepSpec(Spec):
    """One job for every combination of some values of a spec, with one result."""

    kind: KindName
    spec: dict[str, Any]
    """A spec of that kind. It may leave out the fields that are varied."""
    vary: dict[Annotated[str, Field(max_length=200)], Values] = Field(min_length=1, max_length=6)
    """Values by JSON pointer into spec. Several keys form a grid, in the order given.
    "/frequency_hz": "all" takes every frequency of the spec's scan or pattern."""
    keep: list[Annotated[str, Field(max_length=100)]] = Field(default_factory=list, max_length=50)
    """The members' arrays to keep. Every number of their summaries is kept anyway."""

    @model_validator(mode="after")
    def _keys_point_at_different_fields(self) -> Self:
        for key, values in self.vary.items():
            if not key.startswith("/") or "" in key.split("/")[1:]:
                advice = "A key is a JSON pointer into spec, such as /loop/radius_m."
                raise SpecError(vary_pointer(key), advice)
            if values == "all" and key != "/frequency_hz":
                raise SpecError(vary_pointer(key), 'Only /frequency_hz takes "all".')
        for key, other in permutations(self.vary, 2):
            if key.startswith(f"{other}/"):
                raise SpecError(vary_pointer(key), f"This lies within {other}. Vary only one.")
        return self


class Varied(Report):
    pointer: str
    array: str
    """The coordinate that holds its values."""
    count: int


class Leading(Report):
    """The extremes of one of the main numbers, in words."""

    array: str
    label: str
    highest: str
    lowest: str


Extremes = dict[str, dict[str, float]]


class SweepSummary(Report):
    kind: str
    frequency_hz: float | None
    """Null where the members differ in it."""
    members: int
    failed: int
    varied: list[Varied]
    leading: list[Leading]
    unit: str | None
    """Of planes_peak, where the members have it."""
    highest: Extremes
    """For each array of a summary's numbers that changes between members: its highest value, the
    coordinates there, its error figure, and any warned_ array that marks the place. Of a complex
    value, the size."""
    lowest: Extremes
