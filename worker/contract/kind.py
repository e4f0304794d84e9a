"""The contract between a job kind and everything that serves it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache
from importlib.metadata import version
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from nfcore.arrays import Floats
from nfcore.errors import InputError, NearfieldError, Notice
from nfcore.progress import Progress, silent
from worker.contract.datasets import Arrays, Dataset, Inputs, MemoryInputs
from worker.contract.figures import Figure, Figures
from worker.contract.headline import Headline
from worker.contract.origins import files_of
from worker.contract.specs import Report, Spec

SpecT = TypeVar("SpecT", bound=Spec)
SummaryT = TypeVar("SummaryT", bound=Report)
Terms = Mapping[str, float]
Rows = Mapping[type[Report], float]
"""How many of each part a summary's lists hold."""

_LONGEST_VALUE = len('"":-1.2345678901234567e-100,')
STORED_BYTES_PER_CHARACTER = 5
"""A description is kept once as text, and once at four bytes a character in the NPZ."""


@dataclass(frozen=True)
class Cost:
    """What a job is expected to take on one thread, to route and admit it."""

    seconds: float
    memory_bytes: int
    """The peak above an idle worker."""
    result_bytes: int
    """An upper bound on the arrays and the summary's lists as stored, which the store reserves."""
    points: int
    """The number of output grid points."""
    pointer: str
    """The field of the spec to shrink when the job is too large."""
    summary_values: int = 0
    """How many values the summary's lists hold."""
    subject: str = "The job"
    """What a refusal calls it."""
    members: Sequence["Cost"] = ()
    """Of a job that is divided: each member's, with the bytes that the job keeps of it."""

    @classmethod
    def of(
        cls,
        *,
        seconds: Terms,
        memory: Terms,
        result: Terms,
        points: int,
        pointer: str,
        summary: Rows | None = None,
    ) -> "Cost":
        """A cost from terms that are named for what they count; memory and result are in bytes.

        Added here are the time to touch that memory and store the result, and the summary's lists.
        """
        time, peak, size = (sum(terms.values()) for terms in (seconds, memory, result))
        for part, count in (summary or {}).items():
            text = sum(len(name) + _LONGEST_VALUE for name in part.model_fields)
            time += count * (3e-6 + 1e-6 * len(part.model_fields))
            peak += count * (700 + 7 * text)
            size += count * STORED_BYTES_PER_CHARACTER * text
        time += 1e-9 * (peak + size)
        values = sum(count * len(part.model_fields) for part, count in (summary or {}).items())
        return cls(float(time), int(peak), int(size), points, pointer, int(values))


@dataclass(frozen=True)
class Array:
    """A result array with its unit (``"1"`` for none) and a name for each dimension.

    Arrays with the same ``dims`` form one CSV table, with the coordinates that lie along them.
    """

    values: NDArray[Any]
    unit: str
    dims: tuple[str, ...]
    coordinate: bool = False


@dataclass(frozen=True)
class Outcome(Generic[SummaryT]):
    """What a kind computed. The first array that is no coordinate leads the default CSV table."""

    summary: SummaryT
    arrays: Mapping[str, Array]
    warnings: Sequence[Notice] = ()


@dataclass(frozen=True)
class Division(Generic[SpecT, SummaryT]):
    """How workers share a job that has members."""

    run_part: Callable[[SpecT, Inputs, range, Progress], Dataset]
    gather: Callable[[Sequence[Dataset], SpecT, Inputs, Progress], Outcome[SummaryT]]
    """From the parts' results, in order. One that kept killing its workers is missing."""


@dataclass(frozen=True)
class Kind(Generic[SpecT, SummaryT]):
    """One computation. Its route, schema, command and web form all follow from this."""

    name: str
    title: str
    spec: type[SpecT]
    summary: type[SummaryT]
    example: Mapping[str, Any]
    """A spec that runs as it stands."""
    cost: Callable[[SpecT, Inputs], Cost]
    """Runs in the API, so it computes no field. An ``InputError`` here refuses the request."""
    run: Callable[[SpecT, Inputs, Progress], Outcome[SummaryT]]
    figures: Callable[[SpecT, SummaryT, Arrays], Figures]
    warm_up: Sequence[Mapping[str, Any]] = ()
    """Tiny specs that together call every compiled kernel that the kind can use."""
    division: Division[SpecT, SummaryT] | None = None
    purpose: str = ""
    """A sentence on what it is for, for someone who has not met it."""
    headline: Sequence[Headline] = ()
    geometry: Callable[[SpecT, Inputs], Figure] | None = None
    """Builds the sketch. It computes no field, and its size is bounded."""
    assumptions: Callable[[SpecT, SummaryT | None], Iterable[str]] = lambda spec, summary: ()
    """What the model takes for granted. With no summary, only what the spec alone settles."""

    def sketch(self, spec: SpecT, inputs: Inputs | None = None) -> Figure:
        """A valid spec's geometry and frames, to scale. It names any input that it lacked."""
        if self.geometry is None:
            raise InputError(f"{self.name} has no sketch.")
        return self.geometry(spec, inputs or MemoryInputs())

    def outcome(self, spec: SpecT, inputs: Inputs, progress: Progress) -> Outcome[SummaryT]:
        """``run``, with any likely slip of units as the first warning, or in its error."""
        slips = [f"{pointer}: {advice}" for pointer, advice in spec.slips(spec)]
        try:
            outcome = self.run(spec, inputs, progress)
        except NearfieldError as error:
            error.args = (" ".join([str(error), *slips]),)
            raise
        notices = [Notice("unit_slip", slip) for slip in slips]
        return replace(outcome, warnings=[*notices, *outcome.warnings])

    def compute(
        self, spec: Mapping[str, Any], inputs: Inputs | None = None, progress: Progress = silent
    ) -> Dataset:
        """Validate and run a spec in this process."""
        valid, inputs = self.spec.model_validate(spec), inputs or MemoryInputs()
        outcome = self.outcome(valid, inputs, progress)
        described = outcome.arrays.items()
        arrays = {name: np.ascontiguousarray(array.values) for name, array in described}
        meta = {
            "kind": self.name,
            "spec": valid.model_dump(mode="json"),
            "summary": outcome.summary.model_dump(mode="json"),
            "warnings": [asdict(notice) for notice in outcome.warnings],
            "units": {name: array.unit for name, array in described},
            "dims": {name: list(array.dims) for name, array in described},
            "coordinates": [name for name, array in described if array.coordinate],
            "figures": list(self.figures(valid, outcome.summary, arrays)),
            "versions": _versions(),
            "files": files_of(valid, inputs),
            # For readers that leave a bulky spec and summary unread.
            "frequency_hz": getattr(valid, "frequency_hz", None)
            or getattr(outcome.summary, "frequency_hz", None),
        }
        return Dataset.of(meta, arrays)

    def figures_of(self, result: Dataset) -> Figures:
        """The figures of a finished result."""
        return self.figures(*self._read(result), result.arrays)

    def assumptions_of(self, result: Dataset) -> list[str]:
        return list(self.assumptions(*self._read(result)))

    def _read(self, result: Dataset) -> tuple[SpecT, SummaryT]:
        meta = result.meta
        return self.spec.model_validate(meta["spec"]), self.summary.model_validate(meta["summary"])


AnyKind = Kind[Any, Any]


@cache
def _versions() -> dict[str, str]:
    return {name: version(name) for name in ("nearfield", "numpy", "scipy", "numba", "piqp")}


def grid_arrays(x: Floats, y: Floats, z: Floats) -> dict[str, Array]:
    """The coordinate arrays of a field indexed ``[z, y, x]``."""
    axes = {"x": x, "y": y, "z": z}
    return {f"{name}_m": Array(axis, "m", (name,), coordinate=True) for name, axis in axes.items()}
