"""Named arrays with a description: the form of every result and every upload."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, Literal, Protocol

from numpy.typing import NDArray

from nfcore.errors import InputError

Arrays = Mapping[str, NDArray[Any]]
Index = tuple[int | slice, ...]
"""A place, or all places, on each of an array's first dimensions."""
UploadType = Literal["scan", "pattern"]


def part_of(arrays: Arrays, name: str, *index: int | slice) -> NDArray[Any]:
    """``arrays[name][index]``. Of a stored array, only that part is fetched."""
    fetch = getattr(arrays, "part", None)
    return fetch(name, index) if fetch else arrays[name][index]


@dataclass(frozen=True)
class Dataset:
    """``meta`` is plain JSON data. A stored dataset fetches each array when it is first read.

    A result's ``meta`` has ``kind``, ``spec``, ``summary``, ``warnings``, ``units``, ``dims``,
    ``coordinates``, ``figures`` and ``versions``, and may have ``frequency_hz``, ``files`` and
    ``name``.
    """

    meta: Mapping[str, Any]
    arrays: Arrays
    shapes: Mapping[str, tuple[int, ...]]

    @classmethod
    def of(cls, meta: Mapping[str, Any], arrays: Arrays) -> "Dataset":
        return cls(meta, arrays, {name: values.shape for name, values in arrays.items()})

    def named(self, name: str | None) -> "Dataset":
        return replace(self, meta={**self.meta, "name": name})


class Inputs(Protocol):
    """The uploads and earlier results that a spec refers to."""

    def scan(self, scan_id: str) -> Dataset: ...

    def pattern(self, pattern_id: str) -> Dataset: ...

    def result(self, job_id: str) -> Dataset: ...


class CachedInputs:
    """Inputs that are each opened once, however many members of a job ask for them."""

    def __init__(self, inputs: Inputs) -> None:
        self._scan, self._pattern = cache(inputs.scan), cache(inputs.pattern)
        self._result = cache(inputs.result)

    def scan(self, scan_id: str) -> Dataset:
        return self._scan(scan_id)

    def pattern(self, pattern_id: str) -> Dataset:
        return self._pattern(pattern_id)

    def result(self, job_id: str) -> Dataset:
        return self._result(job_id)


@dataclass(frozen=True)
class MemoryInputs:
    """Inputs for a run with no store."""

    scans: Mapping[str, Dataset] = field(default_factory=dict)
    results: Mapping[str, Dataset] = field(default_factory=dict)
    patterns: Mapping[str, Dataset] = field(default_factory=dict)

    def scan(self, scan_id: str) -> Dataset:
        if scan_id not in self.scans:
            raise InputError(f"Scan {scan_id} is on a server. Give its --url, or name a file.")
        return self.scans[scan_id]

    def pattern(self, pattern_id: str) -> Dataset:
        if pattern_id not in self.patterns:
            raise InputError(
                f"Pattern {pattern_id} is on a server. Give its --url, or name a file."
            )
        return self.patterns[pattern_id]

    def result(self, job_id: str) -> Dataset:
        if job_id not in self.results:
            raise InputError(f"Job {job_id} is on a server. Give its --url.")
        return self.results[job_id]
