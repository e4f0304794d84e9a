"""A sweep's members: their values, their names and their specs."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import ValidationError

from nfcore.arrays import Floats
from nfcore.errors import InputError
from worker.contract.datasets import Inputs
from worker.contract.kind import AnyKind
from worker.contract.origins import inputs_of, open_input
from worker.contract.specs import SpecError, axis_size, axis_values, blaming
from worker.contract.units import field_at, unit_of
from worker.kinds.single import SINGLE_KINDS
from worker.kinds.sweep.spec import MOST_MEMBERS, SweepSpec, Values, vary_pointer


@dataclass(frozen=True)
class Dimension:
    """One varied field."""

    pointer: str
    values: Floats

    @property
    def steps(self) -> list[str]:
        return self.pointer.split("/")[1:]

    @property
    def name(self) -> str:
        return "_".join(self.steps)

    @property
    def unit(self) -> str:
        return unit_of(field_at(self.pointer))


@dataclass(frozen=True)
class Members:
    """Numbered in C order: the last dimension changes fastest."""

    kind: AnyKind
    base: dict[str, Any]
    dimensions: Sequence[Dimension]

    @classmethod
    def of(cls, sweep: SweepSpec, inputs: Inputs) -> "Members":
        kind = SINGLE_KINDS[sweep.kind]
        _check_size(axis_size(values) for values in sweep.vary.values() if values != "all")
        dimensions = [
            Dimension(key, _values(key, values, sweep.spec, inputs))
            for key, values in sweep.vary.items()
        ]
        _check_size(dimension.values.size for dimension in dimensions)
        base, defaults = sweep.spec, _with_defaults(kind, sweep.spec)
        for each in dimensions:
            with blaming(vary_pointer(each.pointer)):
                base = _placed(base, defaults, each.steps, each.values[0].item())
        return cls(kind, base, dimensions)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(dimension.values.size for dimension in self.dimensions)

    def __len__(self) -> int:
        return math.prod(self.shape)

    def values(self, index: int) -> list[tuple[Dimension, float]]:
        places = zip(self.dimensions, np.unravel_index(index, self.shape), strict=True)
        return [(dimension, dimension.values[place].item()) for dimension, place in places]

    def label(self, index: int) -> str:
        return ", ".join(f"{each.pointer} = {value:.10g}" for each, value in self.values(index))

    def spec(self, index: int) -> dict[str, Any]:
        """It shares with the base whatever is not varied."""
        spec = self.base
        for dimension, value in self.values(index):
            spec = _placed(spec, None, dimension.steps, value)
        return spec


def _check_size(counts: Iterable[int]) -> None:
    if (members := math.prod(counts)) > MOST_MEMBERS:
        message = f"The sweep has {members} members, and at most {MOST_MEMBERS} are allowed."
        raise SpecError("/vary", message, code="too_large")


def _values(key: str, given: Values, spec: dict[str, Any], inputs: Inputs) -> Floats:
    if given == "all":
        return _frequencies(spec, inputs)
    values = axis_values(given)
    if not isinstance(given, list | float):
        # Steps of 0.02 are to give 0.06, and to pass through a true zero.
        digits = 14 - math.ceil(math.log10(np.abs(values).max() or 1))
        values = np.array([round(value, digits) + 0.0 for value in values.tolist()])
    if np.unique(values).size < values.size:
        raise SpecError(vary_pointer(key), "A value stands twice.")
    return values


def _frequencies(spec: dict[str, Any], inputs: Inputs) -> Floats:
    """Those of the scan's planes that the spec selects, or else of the element's pattern."""
    source = spec.get("scan", spec.get("element"))
    found: Iterable[float | None] = ()
    for record in inputs_of(source):
        with blaming("/spec"):
            meta = open_input(record, inputs).meta
        found = meta.get("frequencies_hz") or [
            plane["frequency_hz"] for plane in meta.get("planes", ()) if _selects(source, plane)
        ]
    if frequencies := sorted(set(filter(None, found))):
        return np.array(frequencies)
    message = '"all" needs an uploaded scan or pattern that states its frequencies. List them.'
    raise SpecError(vary_pointer("/frequency_hz"), message)


def _selects(source: Any, plane: dict[str, Any]) -> bool:
    return source.get("field") in (None, plane["field"])


def _with_defaults(kind: AnyKind, spec: dict[str, Any]) -> Any:
    try:
        return kind.spec.model_validate(spec).model_dump(mode="json")
    except ValidationError:
        # What it lacks may be just what is varied.
        return None


def _placed(node: Any, defaults: Any, steps: Sequence[str], value: float) -> Any:
    """A copy of a tree with one value set. A branch that is left out starts from its default."""
    if not steps:
        return int(value) if value.is_integer() and abs(value) < 2**53 else value
    step, node = steps[0], defaults if node is None else node
    if isinstance(node, list):
        if step not in map(str, range(len(node))):
            raise InputError(f"The list there has {len(node)} items, numbered from 0.")
        place, items = int(step), list(node)
        within = defaults[place] if isinstance(defaults, list) else None
        items[place] = _placed(node[place], within, steps[1:], value)
        return items
    if not isinstance(node, dict | None) or (node is None and step.isdigit()):
        raise InputError(f"The spec has nothing there that could hold {step!r}.")
    node, within = node or {}, defaults.get(step) if isinstance(defaults, dict) else None
    return node | {step: _placed(node.get(step), within, steps[1:], value)}
