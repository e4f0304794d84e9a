"""A spec or a summary as a report's tables: one for each of its parts, and none very long."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from service.output.wording import is_table, text_of
from worker.contract.units import label_of

_MOST_ROWS = 40
_MOST_COLUMNS = 9
"""As many as a printed page holds."""
_MOST_SIDE_BY_SIDE = 5
_VALUE_PARTS = ({"re", "im"}, {"start", "stop", "count"})


@dataclass(frozen=True)
class Table:
    title: str
    rows: Sequence[Sequence[str]]
    heading: Sequence[str] = ()
    """With none, each row starts with its own label."""
    left_out: int = 0


def tables_of(tree: Mapping[str, Any], path: str = "", *, exact: bool = False) -> Iterator[Table]:
    """Its own values, and then those of each part and list."""
    given = {name: value for name, value in tree.items() if value not in (None, [], {})}
    if rows := [
        (label_of(name), text_of(value, name, exact=exact))
        for name, value in given.items()
        if not (_is_part(value) or is_table(value))
    ]:
        yield Table(path, rows)
    for name, value in given.items():
        if _is_part(value):
            yield from tables_of(value, _within(path, name), exact=exact)
        elif is_table(value):
            yield from _listed(value, _within(path, name), exact)


def extremes_of(summary: Mapping[str, Any]) -> Table:
    """A sweep's lowest and highest value of each number, and where each lies."""

    def cells(name: str, place: Mapping[str, float]) -> tuple[str, str]:
        others = {other: value for other, value in place.items() if other != name}
        return text_of(place[name], name), text_of(others, "")

    rows = [
        (label_of(name), *cells(name, summary["lowest"][name]), *cells(name, highest))
        for name, highest in summary["highest"].items()
    ]
    return Table("What changes", rows, ("", "lowest", "at", "highest", "at"))


def _is_part(value: Any) -> bool:
    return isinstance(value, Mapping) and value.keys() not in _VALUE_PARTS


def _within(path: str, name: str) -> str:
    return f"{path} › {label_of(name)}" if path else label_of(name)


def _listed(items: Sequence[Mapping[str, Any]], path: str, exact: bool) -> Iterator[Table]:
    """A few items with many fields stand side by side, with their own lists after them."""
    cells = [dict(_cells(item, "", exact)) for item in items[:_MOST_ROWS]]
    labels = list(dict.fromkeys(label for item in cells for label in item))
    columns = [(label, *(item.get(label, "-") for item in cells)) for label in labels]
    if len(items) <= _MOST_SIDE_BY_SIDE < len(labels):
        yield Table(path, columns)
    else:
        width = math.ceil(len(columns) / math.ceil(len(columns) / _MOST_COLUMNS))
        for start in range(1, max(len(columns), 2), width):
            heading, *rows = zip(columns[0], *columns[start : start + width], strict=True)
            yield Table(path, rows, heading, len(items) - len(rows))
    for item in items if len(items) <= _MOST_SIDE_BY_SIDE else ():
        first = next(iter(item))
        for name in filter(lambda name: is_table(item[name]), item):
            which = f"{label_of(name)} for {text_of({first: item[first]}, '')}"
            yield from _listed(item[name], which, exact)


def _cells(item: Mapping[str, Any], path: str, exact: bool) -> Iterator[tuple[str, str]]:
    for name, value in item.items():
        if _is_part(value):
            yield from _cells(value, _within(path, name), exact)
        elif value not in (None, []):
            text = f"{len(value)} listed" if is_table(value) else text_of(value, name, exact=exact)
            yield _within(path, name), text
