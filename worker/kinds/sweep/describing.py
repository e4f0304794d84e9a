"""A sweep's arrays, summary and warnings, from what its members gave."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nfcore.arrays import Floats
from nfcore.errors import NearfieldError, Notice
from worker.contract.kind import Array, Outcome
from worker.kinds.sweep.findings import Findings, Remark
from worker.kinds.sweep.leading import array_at, leading
from worker.kinds.sweep.members import Members
from worker.kinds.sweep.spec import WARNED, SweepSummary, Varied

_ROUNDING = 1e-9


def described(members: Members, findings: Findings) -> Outcome[SweepSummary]:
    failed = _flags(members, [i for remark in findings.errors.values() for i in remark.members])
    if failed.values.all():
        code, remark = next(iter(findings.errors.items()))
        raise NearfieldError(f"Every member failed. {_first(members, remark)}", code=code)
    coordinates = {
        each.name: Array(each.values, each.unit, (each.name,), coordinate=True)
        for each in members.dimensions
    }
    kept, numbers = (
        {name: _on_grid(members, array, failed) for name, array in findings.arrays(origin).items()}
        for origin in ("kept", "summary")
    )
    numbers = dict(_beside(members, coordinates | kept, numbers))
    flags = {WARNED + code: _flags(members, w.members) for code, w in findings.warnings.items()}
    arrays = coordinates | numbers | {"failed": failed} | flags | kept
    changing = [
        name
        for name, array in numbers.items()
        if not array.coordinate and _changes(array.values, members)
    ]
    headline = members.kind.headline
    errors = {array_at(each.path): array_at(each.error) for each in headline if each.error}
    highest, lowest = (
        {name: _extreme(name, errors.get(name), arrays, find) for name in changing}
        for find in (np.nanargmax, np.nanargmin)
    )
    summary = SweepSummary(
        kind=members.kind.name,
        frequency_hz=_shared_frequency(members, arrays),
        members=len(members),
        failed=int(failed.values.sum()),
        varied=[
            Varied(pointer=each.pointer, array=each.name, count=each.values.size)
            for each in members.dimensions
        ],
        unit=numbers["planes_peak"].unit if "planes_peak" in numbers else None,
        leading=leading(headline, highest, lowest, arrays),
        highest=highest,
        lowest=lowest,
    )
    return Outcome(summary, arrays, list(_notices(members, findings)))


def _shared_frequency(members: Members, arrays: Mapping[str, Array]) -> float | None:
    stated = (
        arrays["frequency_hz"].values if "frequency_hz" in arrays else members.base["frequency_hz"]
    )
    frequencies = {hertz for hertz in np.asarray(stated, float).flat if np.isfinite(hertz)}
    return frequencies.pop() if len(frequencies) == 1 else None


def _dims(members: Members) -> tuple[str, ...]:
    return tuple(dimension.name for dimension in members.dimensions)


def _flags(members: Members, chosen: Sequence[int]) -> Array:
    marks = np.isin(np.arange(len(members)), chosen).astype(np.uint8)
    return Array(marks.reshape(members.shape), "1", _dims(members))


def _on_grid(members: Members, array: Array, failed: Array) -> Array:
    """With the varied dimensions first. A coordinate that all members share needs none."""
    if array.coordinate:
        rows = array.values[failed.values.ravel() == 0]
        if (rows == rows[0]).all():
            return replace(array, values=rows[0])
    values = array.values.reshape(*members.shape, *array.values.shape[1:])
    return Array(values, array.unit, (*_dims(members), *array.dims))


def _beside(
    members: Members, others: Mapping[str, Array], numbers: Mapping[str, Array]
) -> Iterator[tuple[str, Array]]:
    """Numbers under names that the other arrays leave free, unless they only repeat the input."""
    grid = np.meshgrid(*(each.values for each in members.dimensions), indexing="ij")
    inputs = dict(zip(_dims(members), grid, strict=True))
    for name, array in numbers.items():
        if name not in others and name != "failed":
            yield name, array
        elif name not in inputs or not _repeats(array.values, inputs[name]):
            yield f"summary_{name}", array


def _repeats(values: NDArray[Any], given: NDArray[Any]) -> bool:
    return values.shape == given.shape and bool(((values == given) | np.isnan(values)).all())


def _changes(values: NDArray[Any], members: Members) -> bool:
    """Whether a number differs between members, by more than rounding or by being absent."""
    rows = values.reshape(len(members), -1)
    rows = rows[np.isfinite(rows).any(axis=1)]
    if len(rows) == 0:
        return False
    return len(rows) == 1 or not np.allclose(rows, rows[0], _ROUNDING, 0, equal_nan=True)


def _extreme(
    name: str, error: str | None, arrays: Mapping[str, Array], find: Callable[[Floats], np.intp]
) -> dict[str, float]:
    array = arrays[name]
    values = np.abs(array.values) if array.values.dtype.kind == "c" else array.values
    place = np.unravel_index(find(values), values.shape)
    point, along = {name: values[place]}, dict(zip(array.dims, place, strict=True))
    for other, each in arrays.items():
        is_flag = other.startswith(WARNED)
        if (each.coordinate or is_flag or other == error) and along.keys() >= set(each.dims):
            value = each.values[*(along[dim] for dim in each.dims)]
            if value if is_flag else np.isfinite(value):
                point[other] = value
    return point


def _first(members: Members, remark: Remark) -> str:
    return f"With {members.label(remark.members[0])}: {remark.message}"


def _notices(members: Members, findings: Findings) -> Iterator[Notice]:
    for code, remark in findings.errors.items():
        count = f"{len(remark.members)} of {len(members)} members failed ({code}), and are NaN."
        yield Notice("members_failed", f"{count} {_first(members, remark)}")
    for code, remark in findings.warnings.items():
        count = f"In {len(remark.members)} of {len(members)} members, which {WARNED}{code} marks."
        yield Notice(code, f"{count} {_first(members, remark)}")
