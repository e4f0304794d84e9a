"""The values of specs and summaries as text, for a terminal or a report."""

import math
from collections.abc import Mapping
from typing import Any

from worker.contract.units import field_at, label_of, scale_of, suffix_of, written

_MOST_ITEMS = 64


def text_of(value: Any, pointer: str, *, exact: bool = False) -> str:
    """A value in the unit of the field that the pointer ends in. A long list is only counted."""
    if isinstance(value, float) or (type(value) is int and suffix_of(field_at(pointer))):
        return _number(value, field_at(pointer), exact)
    if isinstance(value, Mapping):
        if value.keys() == {"re", "im"} and not isinstance(value["re"], list):
            parts = value["re"], value["im"] or 0.0
            # What rounding leaves of one part is not worth reading.
            number = complex(*(part * (abs(part) > 1e-13 * math.hypot(*parts)) for part in parts))
            return _number(number, field_at(pointer), exact)
        if value.keys() == {"start", "stop", "count"}:
            ends = (text_of(value[end], pointer, exact=exact) for end in ("start", "stop"))
            return f"{' to '.join(ends)}, {value['count']} values"
        return ", ".join(
            f"{label_of(key)} {text_of(part, f'{pointer}/{key}', exact=exact)}"
            for key, part in value.items()
            if part is not None
        )
    if isinstance(value, list):
        shape = _shape(value)
        if shape[0] * shape[-1] ** (len(shape) > 1) > _MOST_ITEMS:
            return f"{' × '.join(map(str, shape))} values"
        nested = bool(value) and isinstance(value[0], Mapping | list)
        return ("; " if nested else ", ").join(text_of(v, pointer, exact=exact) for v in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "-" if value is None else str(value)


def _number(value: complex, name: str, exact: bool) -> str:
    """An input keeps all its figures."""
    if not exact:
        return written(value, name)
    worth, symbol = scale_of(abs(value), name)
    return f"{value / worth + 0.0:.12g}{' ' * (symbol != '°')}{symbol}".rstrip()


def _shape(value: Any) -> list[int]:
    return [len(value), *_shape(next(iter(value), None))] if isinstance(value, list) else []


def is_table(value: Any) -> bool:
    return (
        isinstance(value, list)
        and bool(value)
        and isinstance(value[0], Mapping)
        and "re" not in value[0]
    )
