"""From a user's JSON to a valid, costed spec, or to errors that name their fields."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from nfcore.errors import InputError
from nfcore.text import decode
from worker.contract.datasets import Inputs
from worker.contract.kind import AnyKind, Cost, SpecT
from worker.contract.specs import Spec, SpecError
from worker.settings import Settings

_MOST_ERRORS = 20
_MOST_KEYS = 10_000
"""Of keys and objects together: ten times what any spec has. Each may cost an error."""
_STRINGS = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?', re.DOTALL)


@dataclass(frozen=True)
class FieldError:
    pointer: str
    detail: str


class InvalidSpecError(InputError):
    code = "invalid_spec"

    def __init__(self, errors: Sequence[FieldError], *, code: str | None = None) -> None:
        self.errors = list(dict.fromkeys(errors))[:_MOST_ERRORS]
        lines = (f"{e.pointer}: {e.detail}" if e.pointer else e.detail for e in self.errors)
        super().__init__(" ".join(lines), code=code)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.errors,), vars(self)


def refuse_repeats(pairs: list[tuple[Any, Any]]) -> dict[Any, Any]:
    """A mapping, unless a key stands twice and one of its values would be dropped unseen."""
    mapping: dict[Any, Any] = {}
    for name, value in pairs:
        if name in mapping:
            raise InputError(f"The key {name!r:.100} is given twice.", code="invalid_json")
        mapping[name] = value
    return mapping


def parse_json(data: bytes, max_nesting: int) -> Any:
    text = decode(data)
    structure = _STRINGS.sub("", text).encode(errors="replace")
    marks = np.frombuffer(structure, np.uint8) | 0x20
    brackets = marks[(marks == ord("{")) | (marks == ord("}"))]
    if np.cumsum(np.where(brackets == ord("{"), 1, -1)).max(initial=0) > max_nesting:
        raise InputError(f"The JSON nests deeper than the limit of {max_nesting}.", code="too_deep")
    if structure.count(b":") + structure.count(b"{") > _MOST_KEYS:
        message = f"The JSON has over {_MOST_KEYS} keys and objects. Give values as plain lists."
        raise InputError(message, code="too_large")
    try:
        return json.loads(text, object_pairs_hook=refuse_repeats)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"This is not valid JSON: {error}.", code="invalid_json") from None


def field_errors(details: Sequence[ErrorDetails], data: Any) -> list[FieldError]:
    """Pydantic's errors with JSON pointers, which leave out the names of a union's members."""
    errors = []
    for detail in details[: 5 * _MOST_ERRORS]:
        pointer, node, steps = "", data, detail["loc"]
        for index, step in enumerate(steps, start=1):
            in_list = isinstance(node, list) and isinstance(step, int) and step < len(node)
            if in_list or (isinstance(node, dict) and step in node):
                node = node[step]
            elif not (detail["type"] == "missing" and index == len(steps)):
                continue
            pointer += "/" + str(step).replace("~", "~0").replace("/", "~1")[:100]
        context, message = detail.get("ctx", {}), detail["msg"].removeprefix("Value error, ")
        if isinstance(context.get("error"), SpecError):
            pointer += context["error"].pointer
        elif detail["type"].startswith("union_tag"):
            pointer += "/" + context["discriminator"].strip("'")
            message = (
                f"Input should be one of {context['expected_tags']}"
                if "tag" in context
                else "Field required"
            )
        elif detail["type"] == "extra_forbidden":
            message = "There is no such field"
        errors.append(FieldError(pointer, message if message.endswith(".") else f"{message}."))
    return errors


def validate(model: type[SpecT], data: Any) -> SpecT:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        details = error.errors(include_url=False, include_input=False)
        raise InvalidSpecError(field_errors(details, data) + _slips(model, data)) from None


def _slips(model: type[Spec], spec: object) -> list[FieldError]:
    """A slip of units is often the cause of a refusal that names something else."""
    return [FieldError(pointer, advice) for pointer, advice in model.slips(spec)]


def _values_in(part: object) -> int:
    """About how many values a spec holds. A row counts as several."""
    if isinstance(part, Spec | dict):
        return sum(map(_values_in, dict(part).values()))
    if not isinstance(part, list):
        return 1
    return (
        sum(map(_values_in, part)) + 4
        if part and isinstance(part[0], list | dict | Spec)
        else len(part) + 4
    )


def estimate(kind: AnyKind, spec: Spec, inputs: Inputs) -> Cost:
    """The cost of a spec that fits its inputs."""
    try:
        cost = kind.cost(spec, inputs)
    except InvalidSpecError:
        raise
    except InputError as error:
        fault = FieldError(getattr(error, "pointer", ""), str(error))
        raise InvalidSpecError([fault, *_slips(kind.spec, spec)]) from None
    # The worker reads and validates the spec again, and stores it with the result.
    values = _values_in(spec)
    return replace(
        cost, seconds=cost.seconds + 4e-7 * values, memory_bytes=cost.memory_bytes + 150 * values
    )


def admit(kind: AnyKind, spec: Spec, inputs: Inputs, settings: Settings) -> Cost:
    """The cost of a spec that fits its inputs and the limits."""
    whole = estimate(kind, spec, inputs)
    for cost in (*whole.members, whole):
        for amount, setting, measure in (
            (cost.points, "max_points", "grid points"),
            (cost.memory_bytes, "max_memory_bytes", "bytes of memory, by estimate"),
            (cost.seconds, "max_work_s", "seconds, by estimate"),
        ):
            if amount > (limit := getattr(settings, setting)):
                need = f"{cost.subject} needs {amount:.0f} {measure}"
                detail = f"{need}; the limit {setting} is {limit:.0f}."
                faults = [FieldError(cost.pointer, detail), *_slips(kind.spec, spec)]
                raise InvalidSpecError(faults, code="too_large")
    return whole
