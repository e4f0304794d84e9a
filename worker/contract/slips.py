"""Values that are valid, or nearly, but were probably meant in another unit."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from pydantic import BaseModel

from worker.contract.units import suffix_of, written

_MAINS_HZ = (16.7, 50, 60)
_HIGHEST_HZ = 3e11
_MULTIPLES = {"kHz": 3, "MHz": 6, "GHz": 9}
_MOST_SLIPS = 8


@dataclass(frozen=True)
class Usual:
    """The sizes beyond which a kind's values are more likely a slip than a real case."""

    lowest_hz: float
    longest_m: float
    shorter: Mapping[str, float] = field(default_factory=dict)
    """The longest of particular fields, by the ends of their pointers. The first fit counts."""

    def slips(self, spec: object) -> list[tuple[str, str]]:
        """Each unlikely field's pointer, with advice. The spec may be raw JSON, and invalid."""
        found = ((pointer, self._advice(pointer, size)) for pointer, size in _sizes(spec, ""))
        return [(pointer, advice) for pointer, advice in found if advice][:_MOST_SLIPS]

    def _advice(self, pointer: str, size: float) -> str | None:
        if pointer == "/frequency_hz":
            return self._frequency_advice(size)
        ends = (most for end, most in self.shorter.items() if pointer.endswith(f"/{end}"))
        longest = next(ends, self.longest_m)
        if size <= longest:
            return None
        unit, worth = ("mm", 1e-3) if size * 1e-3 <= longest else ("µm", 1e-6)
        return (
            f"{size:g} m is unusually large here, and may be a slip of units. "
            f"Lengths are in metres: for {size:g} {unit}, give {size * worth:g}."
        )

    def _frequency_advice(self, hertz: float) -> str | None:
        if not 0 < hertz < self.lowest_hz or (hertz in _MAINS_HZ and self.lowest_hz < 1e6):
            return None
        meant = [
            f"{hertz:g}e{power} for {hertz:g} {unit}"
            for unit, power in _MULTIPLES.items()
            if self.lowest_hz <= hertz * 10**power <= _HIGHEST_HZ
        ]
        return (
            f"{written(hertz, 'frequency_hz')} is unusually low here, and may be a slip of units. "
            f"Frequencies are in hertz{': give ' * bool(meant)}{', or '.join(meant)}."
        )


def _sizes(node: object, pointer: str) -> Iterator[tuple[str, float]]:
    """The spec's frequency, and the largest magnitude in each field that holds lengths."""
    if pointer == "/frequency_hz" and isinstance(node, int | float) and not isinstance(node, bool):
        yield pointer, node
    elif suffix_of(pointer) == "m":
        yield pointer, _largest(node)
    elif isinstance(node, BaseModel | dict):
        for name, value in dict(node).items():
            yield from _sizes(value, f"{pointer}/{name}")
    elif isinstance(node, list | tuple) and node and isinstance(node[0], BaseModel | dict):
        for place, value in enumerate(node):
            yield from _sizes(value, f"{pointer}/{place}")


def _largest(node: object) -> float:
    if isinstance(node, BaseModel | dict):
        node = [dict(node).get("start"), dict(node).get("stop")]
    if isinstance(node, list | tuple):
        return max(map(_largest, node), default=0.0)
    # JSON's integers have no limit.
    return float(min(abs(node), 1e300)) if isinstance(node, int | float) else 0.0
