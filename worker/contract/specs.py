"""The parts from which every kind builds its spec and summary."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import (
    BaseModel,
    ConfigDict,
    Discriminator,
    Field,
    GetCoreSchemaHandler,
    Tag,
    model_validator,
)
from pydantic_core import CoreSchema

from nfcore.arrays import Floats
from nfcore.errors import InputError
from worker.contract.slips import Usual

ID_PATTERN = r"^[0-9a-f]{32}$"


class SpecError(InputError):
    """A fault in one field of a spec.

    ``pointer`` is a JSON pointer: from the model being validated when a validator raises it,
    and from the spec's root otherwise.
    """

    def __init__(self, pointer: str, message: str, *, code: str | None = None) -> None:
        super().__init__(message, code=code)
        self.pointer = pointer

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.pointer, str(self)), vars(self)


@contextmanager
def blaming(pointer: str) -> Iterator[None]:
    """Attach to a field any ``InputError`` that does not yet name one."""
    try:
        yield
    except SpecError:
        raise
    except InputError as error:
        raise SpecError(pointer, str(error), code=error.code) from None


def _holds_boolean(value: object) -> bool:
    if isinstance(value, list):
        kinds = set(map(type, value))
        return bool in kinds or (list in kinds and any(map(_holds_boolean, value)))
    return isinstance(value, bool)


def _stop_lists_at_first_fault(schema: object) -> None:
    if isinstance(schema, dict):
        if schema.get("type") == "list":
            schema["fail_fast"] = True
        schema = [part for name, part in schema.items() if name not in ("default", "metadata")]
    for part in schema if isinstance(schema, list | tuple) else ():
        _stop_lists_at_first_fault(part)


class Spec(BaseModel):
    """A request, or a part of one. Unknown fields and non-finite numbers are refused."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )
    usual: ClassVar[Usual | None] = None
    """Of a kind's whole spec."""

    @classmethod
    def slips(cls, spec: object) -> list[tuple[str, str]]:
        """The pointers of values that seem to be in another unit, each with advice."""
        return cls.usual.slips(spec) if cls.usual else []

    @classmethod
    def __get_pydantic_core_schema__(
        cls, source: type[BaseModel], handler: GetCoreSchemaHandler, /
    ) -> CoreSchema:
        """An error takes far more time and memory than a value, so a list reports only one."""
        schema = handler(source)
        _stop_lists_at_first_fault(handler.resolve_ref_schema(schema))
        return schema

    @model_validator(mode="before")
    @classmethod
    def _refuse_booleans_as_numbers(cls, data: Any) -> Any:
        if isinstance(data, dict):
            for name, field in cls.model_fields.items():
                if field.annotation not in (bool, bool | None) and _holds_boolean(data.get(name)):
                    raise SpecError(f"/{name}", "This field does not take true or false.")
        return data


class Report(BaseModel):
    """A summary, or a part of one. A value that does not exist is ``None``, never NaN."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)


class Message(Report):
    """A warning or an error. The code is stable; the message names the cause and what to change."""

    code: str
    message: str


class Phasor(Spec):
    """A complex value."""

    re: float
    im: float = 0.0

    @classmethod
    def of(cls, value: complex) -> Self:
        return cls(re=value.real, im=value.imag)

    def __complex__(self) -> complex:
        return complex(self.re, self.im)


FrequencyHz = Annotated[float, Field(ge=1.0, le=1e13)]
Coordinate = Annotated[float, Field(ge=-1e6, le=1e6)]
Length = Annotated[float, Field(ge=1e-9, le=1e6)]
JobName = Annotated[str, Field(max_length=200, pattern=r"^[^\x00-\x1f\x7f-\x9f]*$")]
RecordId = Annotated[str, Field(pattern=ID_PATTERN)]
"""The type of every ``scan_id`` and ``job_id``; the service finds a job's inputs by those names."""


Sample = Annotated[float, Field(ge=-1e30, le=1e30)]
Decibels = Annotated[float, Field(ge=-200, le=200)]


class Span(Spec):
    """Evenly spaced values, both ends included."""

    start: Coordinate
    stop: Coordinate
    count: int = Field(ge=1, le=1_000_000)

    @model_validator(mode="after")
    def _ends_fit_the_count(self) -> Self:
        if self.count == 1 and self.start != self.stop:
            raise SpecError("/count", "One value cannot include both ends. Give 2 or more.")
        if self.count > 1 and self.start == self.stop:
            raise SpecError("/stop", "start and stop are equal. Move one, or set count to 1.")
        return self


def axis_form(value: object) -> str:
    if isinstance(value, dict | Span):
        return "span"
    return "list" if isinstance(value, list | tuple) else "number"


Axis = Annotated[
    Annotated[Span, Tag("span")]
    | Annotated[list[Coordinate], Field(min_length=1, max_length=1_000_000), Tag("list")]
    # MATLAB's jsonencode writes a list of one as a bare number.
    | Annotated[Coordinate, Tag("number")],
    Discriminator(axis_form),
]


def axis_size(axis: Axis) -> int:
    """The number of values on an axis, without building it."""
    if isinstance(axis, Span):
        return axis.count
    return len(axis) if isinstance(axis, list) else 1


def axis_values(axis: Axis) -> Floats:
    """The values on an axis, in the order given."""
    if isinstance(axis, Span):
        return np.linspace(axis.start, axis.stop, axis.count)
    return np.array(axis, dtype=np.float64, ndmin=1)


class PlaneGrid(Spec):
    """The points of a plane."""

    x_m: Axis
    y_m: Axis


class Grid(Spec):
    """The points at which a field is wanted."""

    x_m: Axis
    y_m: Axis
    z_m: Axis

    @property
    def size(self) -> int:
        return axis_size(self.x_m) * axis_size(self.y_m) * axis_size(self.z_m)

    def axes(self) -> tuple[Floats, Floats, Floats]:
        """The x, y and z values in metres."""
        return axis_values(self.x_m), axis_values(self.y_m), axis_values(self.z_m)


def in_metres(spec: Spec, name: str, wavelength: float) -> float | None:
    """The length that a spec gives as ``<name>_wl`` or ``<name>_m``, if it gives one."""
    electrical: float | None = getattr(spec, f"{name}_wl")
    physical: float | None = getattr(spec, f"{name}_m")
    return physical if electrical is None else electrical * wavelength


def check_one_unit(spec: Spec, name: str, *, required: bool = True) -> None:
    """Refuse a length given both in wavelengths and in metres, or a required one not given."""
    given = [unit for unit in ("wl", "m") if getattr(spec, f"{name}_{unit}") is not None]
    if len(given) == 2:
        raise SpecError(f"/{name}_m", f"Give {name}_wl or {name}_m, not both.")
    if required and not given:
        raise SpecError(f"/{name}_wl", f"Give {name}_wl or {name}_m.")
