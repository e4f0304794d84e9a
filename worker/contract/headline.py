"""The few values of a summary that an engineer wants first."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from worker.contract.units import field_at, unit_of, written, written_in


@dataclass(frozen=True)
class Headline:
    """One such value. Paths are JSON pointers into the summary, with ``*`` for a list's rows."""

    path: str
    label: str
    error: str | None = None
    """Its error figure: in its own unit if that name ends in one, and else relative."""
    at: str | None = None
    """What tells one row from the next, such as a height."""
    unit_path: str | None = None
    """Its unit, where the summary states that."""

    @property
    def unit(self) -> str:
        return unit_of(field_at(self.path))


@dataclass(frozen=True)
class Answer:
    """A headline in words, as ``Answer("Directivity", "22.1 dBi", "± 0.2 dB")``."""

    label: str
    value: str
    error: str = ""


def answers(headline: Sequence[Headline], summary: Mapping[str, Any]) -> list[Answer]:
    """The values that a summary has. Of a long list come the first, middle and last rows."""
    return [answer for entry in headline for answer in _answers(entry, summary)]


def _answers(entry: Headline, summary: Mapping[str, Any]) -> Iterator[Answer]:
    rows, star, _ = entry.path.partition("/*")
    count = len(_follow(summary, rows) or ()) if star else 1
    unit = (entry.unit_path and _follow(summary, entry.unit_path)) or ""
    for row in sorted({0, count // 2, count - 1}) if count else ():
        error, at = (_text(summary, path, row) for path in (entry.error, entry.at))
        if value := _text(summary, entry.path, row, unit):
            yield Answer(f"{entry.label} {at}".rstrip(), value, error and f"± {error}")


def _text(summary: Mapping[str, Any], path: str | None, row: int, unit: str = "") -> str:
    value = None if path is None else _follow(summary, path.replace("*", str(row)))
    if path is None or value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return str(value)
    return written_in(value, unit) if unit else written(value, field_at(path))


def _follow(node: Any, path: str) -> Any:
    for step in path.split("/")[1:]:
        if node is not None:
            node = node[int(step)] if isinstance(node, list) else node.get(step)
    return node
