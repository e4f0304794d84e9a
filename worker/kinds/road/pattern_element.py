"""The element whose pattern was uploaded, and the way from any element's spec to its model."""

from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from nfcore import road
from nfcore.arrays import Floats
from nfcore.errors import Notice
from nfcore.patterns.model import Polarization
from nfcore.road.fitting import fitted_element
from worker.contract.datasets import Dataset, Inputs
from worker.contract.specs import RecordId, Spec, SpecError, blaming
from worker.kinds.road.parts import (
    MOST_ELEMENTS,
    CosineElement,
    IsotropicElement,
    PatchElement,
    RoadSpec,
    TableElement,
)
from worker.uploads.patterns import stored_field

_NEAR_FREQUENCY, _DISTANT_FREQUENCY = 0.005, 0.03
_POINTER = "/element/pattern_id"


class PatternElement(Spec):
    """An uploaded far field. One port is common to all elements; more are one an element."""

    type: Literal["pattern"]
    pattern_id: RecordId
    polarization: Polarization = "x"
    """What the tag receives: Ludwig 3's x or y, or a circular hand."""
    ports: list[Annotated[int, Field(ge=1)]] | None = Field(
        None, min_length=1, max_length=MOST_ELEMENTS
    )
    """Each element's port in the file, from 1. Left out, all, in the order of the weights."""
    phase_origin: Literal["array", "element"] = "array"
    """With a port an element: whether phases refer to the array's centre or to each element."""

    @model_validator(mode="after")
    def _each_port_once(self) -> Self:
        if self.ports and len(set(self.ports)) < len(self.ports):
            raise SpecError("/ports", "A port can feed only one element.")
        return self


AnyElement = Annotated[
    PatchElement | IsotropicElement | CosineElement | TableElement | PatternElement,
    Field(discriminator="type"),
]


def check_element(element: AnyElement, inputs: Inputs, frequency: float, count: int | None) -> None:
    """Refuse a pattern that does not suit ``count`` elements, or with ``None`` any number."""
    if isinstance(element, PatternElement):
        _suited(element, inputs, frequency, count)


def pattern_shape(element: AnyElement, inputs: Inputs) -> tuple[int, ...]:
    """The ports, θ and φ of an element's uploaded pattern; zeros for a formula."""
    if isinstance(element, PatternElement):
        return tuple(inputs.pattern(element.pattern_id).shapes["0_e_theta"])
    return 0, 0, 0


def element_model(
    element: AnyElement, inputs: Inputs, frequency: float, positions: Floats | None
) -> tuple[road.Element, list[Notice]]:
    """The element of an array at ``positions``, in wavelengths, or with ``None`` of any array."""
    if not isinstance(element, PatternElement):
        return element.model, []
    count = None if positions is None else positions.shape[1]
    pattern, index = _suited(element, inputs, frequency, count)
    field = stored_field(pattern, index)
    notices = [Notice(**warning) for warning in pattern.meta["warnings"]]
    ratio = (field.frequency or frequency) / frequency
    if abs(ratio - 1) > _NEAR_FREQUENCY:
        message = (
            f"The pattern is used {abs(ratio - 1):.1%} away from its own frequency, "
            f"{ratio * frequency / 1e6:g} MHz. Coupling and matching change over that range."
        )
        notices.append(Notice("pattern_frequency", message))
    embedded = field.ports > 1 and positions is not None
    if element.ports:
        chosen = np.array(element.ports) - 1
        field = replace(field, e_theta=field.e_theta[chosen], e_phi=field.e_phi[chosen])
    with blaming("/element"):
        model, doubts = fitted_element(
            field,
            element.polarization,
            positions * ratio if positions is not None and embedded else None,
            own_origins=element.phase_origin == "element",
        )
    return model, notices + doubts


def road_notices(spec: AnyElement, model: road.Element, surface: RoadSpec | None) -> list[Notice]:
    """Doubts about a pattern's use for the reflected ray."""
    if surface is None or not (
        isinstance(spec, PatternElement) and isinstance(model, road.Sampled)
    ):
        return []
    if not model.grid.has_phase:
        message = (
            "The pattern has no phases, so both rays are taken to leave in phase. Holes and stray "
            "areas may lie elsewhere, above all where the reflected ray leaves by a sidelobe."
        )
        return [Notice("pattern_without_phase", message)]
    at_road = {"x": "vertical", "y": "horizontal"}.get(spec.polarization, "circular")
    if at_road == surface.polarization:
        return []
    message = (
        f"The element's polarisation, {spec.polarization!r}, is {at_road} on the road, but the "
        f"road reflects it as {surface.polarization}. Check both."
    )
    return [Notice("polarizations_differ", message)]


def _suited(
    element: PatternElement, inputs: Inputs, frequency: float, count: int | None
) -> tuple[Dataset, int]:
    """The stored pattern and the index of its nearest frequency, from its description alone."""
    with blaming(_POINTER):
        pattern = inputs.pattern(element.pattern_id)
    ports = pattern.meta["ports"]
    if element.ports and max(element.ports) > ports:
        message = f"The pattern has {ports} port(s), so none numbered {max(element.ports)}."
        raise SpecError("/element/ports", message, code="wrong_port_count")
    used = len(element.ports) if element.ports else ports
    if ports > 1 and used != count:
        message = (
            f"The pattern has {ports} ports, which belong to one layout. Give that layout, or a "
            "pattern with one port."
            if count is None
            else f"The pattern gives {used} port(s) for {count} element(s). It needs one port, "
            "common to all, or one for each; 'ports' picks some of a larger array's."
        )
        raise SpecError(_POINTER, message, code="wrong_port_count")
    frequencies = np.array(pattern.meta["frequencies_hz"] or [frequency])
    index = int(np.abs(frequencies - frequency).argmin())
    if abs(frequencies[index] / frequency - 1) > _DISTANT_FREQUENCY:
        raise SpecError(
            _POINTER,
            f"The pattern's nearest frequency is {frequencies[index] / 1e6:g} MHz, more than "
            f"{_DISTANT_FREQUENCY:.0%} from {frequency / 1e6:g} MHz. Export it at that frequency "
            "or, for a scale model, upload it with scaled_to_hz.",
            code="distant_frequency",
        )
    return pattern, index
