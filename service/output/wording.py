"""Specs and summaries as rows of text, for a terminal or a report."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from worker.contract.units import field_at, label_of, scale_of, suffix_of, written

_MOST_ITEMS = 64


def text_of(value: Any, pointer: str, *, exact: bool = False) -> str:
    """A value in the unit of the field that the pointer ends in. A long list is only counted."""
    if isinstance(value, float) or (type(value) is int and suffix_of(field_at(pointer))):
        return _number(value, field_at(pointer), exact)
    if isinstance(value, Mapping):
        if value.keys() == {"re", "im"} and not isinstance(value["re"], list):
            number = complex(value["re"], value["im"] or 0.0)
            return _number(number, field_at(pointer), exact)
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


def flattened(tree: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each value, list or table that is given, under its dotted path."""
    for name, value in tree.items():
        if isinstance(value, Mapping) and any(
            isinstance(part, Mapping | list) for part in value.values()
        ):
            yield from flattened(value, f"{prefix}{name}.")
        elif (
            is_table(value)
            and any(isinstance(part, Mapping) or is_table(part) for part in value[0].values())
            and len(value) < 6
        ):
            for index, row in enumerate(value):
                yield from flattened(row, f"{prefix}{name}[{index}].")
        elif value not in (None, []):
            yield prefix + name, value


def columns_of(rows: Sequence[Mapping[str, Any]], *, exact: bool = False) -> list[list[str]]:
    """A table's columns, each under its label, without the empty ones."""
    return [
        [label_of(name), *(text_of(row.get(name), name, exact=exact) for row in rows)]
        for name in dict.fromkeys(name for row in rows for name in row)
        if any(row.get(name) is not None for row in rows)
    ]
