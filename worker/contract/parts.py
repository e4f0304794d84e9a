"""Grouping a job's members into the parts that workers take."""

from collections.abc import Sequence
from dataclasses import dataclass

from worker.contract.kind import Cost

_PART_SECONDS = 0.1
"""Long beside the time to hand a part over, and short for a job that waits or for a lost part."""
_MOST_PARTS = 1000
_PART_OVERHEAD = 2**17


@dataclass(frozen=True)
class Part:
    """The members from ``start`` to just before ``stop``."""

    start: int
    stop: int
    seconds: float
    share: float
    """Of the whole job's work."""
    result_bytes: int


def parts_of(members: Sequence[Cost]) -> list[Part]:
    """Runs of small members, and each large one alone."""
    total = sum(member.seconds for member in members)
    enough = max(_PART_SECONDS, total / _MOST_PARTS)
    parts, start, seconds, size = [], 0, 0.0, _PART_OVERHEAD
    for stop, member in enumerate(members, start=1):
        seconds, size = seconds + member.seconds, size + member.result_bytes
        if stop == len(members) or max(seconds, members[stop].seconds) >= enough:
            parts.append(Part(start, stop, seconds, seconds / total, size))
            start, seconds, size = stop, 0.0, _PART_OVERHEAD
    return parts
