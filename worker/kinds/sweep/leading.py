"""The extremes that a sweep leads with: those of its members' headline values."""

from collections.abc import Iterator, Mapping, Sequence

from worker.contract.headline import Headline
from worker.contract.kind import Array
from worker.contract.units import label_of, written, written_in
from worker.kinds.sweep.spec import WARNED, Extremes, Leading

_MOST = 3


def array_at(path: str) -> str:
    """The array that holds a number of the members' summaries."""
    return "_".join(step for step in path.split("/")[1:] if step != "*")


def leading(
    headline: Sequence[Headline], highest: Extremes, lowest: Extremes, arrays: Mapping[str, Array]
) -> list[Leading]:
    chosen = [entry for entry in headline if array_at(entry.path) in highest][:_MOST]
    return [
        Leading(
            array=(name := array_at(entry.path)),
            label=label_of(name),
            highest=" ".join(_words(entry, highest[name], arrays)),
            lowest=" ".join(_words(entry, lowest[name], arrays)),
        )
        for entry in chosen
    ]


def _words(
    entry: Headline, point: Mapping[str, float], arrays: Mapping[str, Array]
) -> Iterator[str]:
    name = array_at(entry.path)
    value = point[name]
    yield written_in(value, arrays[name].unit) if entry.unit_path else written(value, name)
    if entry.error and (error := array_at(entry.error)) in point:
        yield f"± {written(point[error], error)}"
    places = [other for other in point if arrays[other].coordinate]
    yield "at " + ", ".join(f"{label_of(other)} {written(point[other], other)}" for other in places)
    if any(other.startswith(WARNED) for other in point):
        yield "(with a warning)"
