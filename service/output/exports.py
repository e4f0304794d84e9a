"""A result as JSON, NPZ, CSV or VTK, all streamed in pieces, or as a MATLAB file or a report."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
import orjson
from numpy.typing import NDArray

from nfcore.arrays import to_db
from nfcore.errors import InputError
from service.output.paraview import as_vtk
from service.output.subjects import painter
from worker.contract.datasets import Dataset
from worker.contract.npz import Member, npz_stream

if TYPE_CHECKING:
    from worker.store import StoredArray

_VALUES_PER_PIECE = 50_000
_BYTES_PER_PIECE = 2**18
_COMPONENT = re.compile(r"[eh][xyz](_magnitude)?")


ResultFormat = Literal["json", "npz", "mat", "csv", "vtk", "html"]


@dataclass(frozen=True)
class _HeldArray:
    """An array in memory, which is read in parts as a stored one is."""

    name: str
    values: NDArray[Any]

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.values.dtype

    @property
    def shape(self) -> tuple[int, ...]:
        return self.values.shape

    def flat(self, start: int, stop: int) -> NDArray[Any]:
        return self.values.ravel()[start:stop]

    def member(self) -> Member:
        return Member.of(self.name, self.values)


_Part: TypeAlias = "StoredArray | _HeldArray"


def _part(result: Dataset, name: str) -> _Part:
    """Stored arrays are known by their ``parts``, so that a local job need not import Redis."""
    if stored := getattr(result.arrays, "parts", None):
        return stored[name]
    return _HeldArray(name, result.arrays[name])


def streamed(result: Dataset, file_format: ResultFormat, listing: str | None) -> Iterator[bytes]:
    """The arrays that a list names, in any format but MATLAB's and the report."""
    names = select(result, listing)
    if file_format == "csv":
        return as_csv(result, table_of(result, names, chosen=bool(listing)))
    if file_format == "vtk":
        return as_vtk(result, tables(result.meta, names), chosen=bool(listing))
    return as_json(result, names) if file_format == "json" else as_npz(result, names)


def write(
    result: Dataset,
    file_format: ResultFormat,
    listing: str | None,
    path: Path,
    drawn_from: Dataset | None = None,
) -> None:
    """A refusal leaves the path as it was. A scan's figures are ``drawn_from`` its upload."""
    if file_format == "mat":
        write_matlab(result, select(result, listing), path)
    elif file_format == "html":
        if listing:
            raise InputError("A report is of the whole result. Leave out 'arrays'.")
        path.write_bytes(_report(result, drawn_from or result))
    else:
        pieces = streamed(result, file_format, listing)
        with path.open("wb") as file:
            file.writelines(pieces)


def _report(result: Dataset, drawn_from: Dataset) -> bytes:
    from service.output.report import as_html, figures_reported

    if drawn_from.meta.get("kind") == "scan":
        return as_html(result, {})
    draw = painter(drawn_from)
    return as_html(result, {n: draw(n, None) for n in figures_reported(result.meta["figures"])})


def select(result: Dataset, listing: str | None) -> list[str]:
    """The arrays that a comma-separated list names, or all."""
    names = (
        list(dict.fromkeys(name.strip() for name in listing.split(",")))
        if listing
        else list(result.shapes)
    )
    if unknown := [name for name in names if name not in result.shapes]:
        raise InputError(
            f"The result has no array {unknown[0]!r}. It has {', '.join(result.shapes)}.",
            code="unknown_array",
        )
    return names


def _meta(result: Dataset, names: Sequence[str]) -> dict[str, Any]:
    return {**result.meta, "units": {name: result.meta["units"][name] for name in names}}


def gathered(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """Small pieces joined, since each one sent costs a change of thread."""
    held, size = [], 0
    for piece in pieces:
        held.append(piece)
        size += len(piece)
        if size >= _BYTES_PER_PIECE:
            yield b"".join(held)
            held, size = [], 0
    if size:
        yield b"".join(held)


def as_npz(result: Dataset, names: Sequence[str]) -> Iterator[bytes]:
    members = [_part(result, name).member() for name in names]
    return npz_stream([*members, Member.for_meta(_meta(result, names))])


def write_matlab(result: Dataset, names: Sequence[str], path: Path) -> None:
    from scipy.io import savemat

    variables = {name: result.arrays[name] for name in names}
    savemat(path, variables | {"meta": json.dumps(_meta(result, names))}, oned_as="column")


def _dumps(values: NDArray[Any]) -> bytes:
    return orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY)


def as_json(result: Dataset, names: Sequence[str]) -> Iterator[bytes]:
    meta = _meta(result, names)
    yield (
        orjson.dumps({key: meta[key] for key in ("summary", "warnings", "units")})[:-1]
        + b',"arrays":{'
    )
    for index, name in enumerate(names):
        array = _part(result, name)
        yield b"," * (index > 0) + orjson.dumps(name) + b":"
        if array.dtype.kind == "c":
            for opening, part in ((b'{"re":', "real"), (b',"im":', "imag")):
                yield opening
                yield from _nested(array, part, 0, array.shape)
            yield b"}"
        else:
            yield from _nested(array, "real", 0, array.shape)
    yield b"}}"


def _nested(array: _Part, part: str, start: int, shape: tuple[int, ...]) -> Iterator[bytes]:
    """The block of a shape that begins at a flat index, as nested lists."""
    inner = math.prod(shape[1:])
    stride = max(1, _VALUES_PER_PIECE // max(inner, 1))
    yield b"["
    for row in range(0, shape[0], stride):
        yield b"," * (row > 0)
        first, count = start + row * inner, min(stride, shape[0] - row)
        if inner > _VALUES_PER_PIECE:
            yield from _nested(array, part, first, shape[1:])
        else:
            values = array.flat(first, first + count * inner).reshape(count, *shape[1:])
            yield _dumps(getattr(values, part))[1:-1]
    yield b"]"


def tables(meta: Mapping[str, Any], names: Iterable[str]) -> list[list[str]]:
    """The data arrays, grouped by the dimensions that they span."""
    groups: dict[tuple[str, ...], list[str]] = {}
    for name in names:
        if name not in meta["coordinates"]:
            groups.setdefault(tuple(meta["dims"][name]), []).append(name)
    return list(groups.values())


def table_of(result: Dataset, names: Sequence[str], *, chosen: bool) -> list[str]:
    """The arrays of the one table that a selection makes; with none chosen, the main table."""
    groups = tables(result.meta, names)
    if not groups or (chosen and len(groups) > 1):
        options = "; ".join(",".join(group) for group in tables(result.meta, result.shapes))
        raise InputError(
            f"A CSV file holds arrays of one shape. Choose from one of: {options}.",
            code="mixed_tables",
        )
    return groups[0]


def as_csv(result: Dataset, names: Sequence[str]) -> Iterator[bytes]:
    """A row for each point: its coordinates, then its values. A non-finite one is blank."""
    meta, shape = result.meta, result.shapes[names[0]]
    dims = meta["dims"][names[0]]
    axes = {
        name: dims.index(meta["dims"][name][0])
        for name in meta["coordinates"]
        if meta["dims"][name][0] in dims
    }
    axes = dict(sorted(axes.items(), key=lambda item: -item[1]))
    weights = {
        name: np.abs(result.arrays[name]).max() for name in names if name.startswith("weights")
    }
    is_field = any(
        meta["units"][name] in ("A/m", "V/m") or _COMPONENT.fullmatch(name) for name in names
    )
    frequency = meta["summary"].get("frequency_hz") if is_field else None
    size, stride = math.prod(shape), _VALUES_PER_PIECE // (2 * len(names) + len(axes))
    for start in range(0, size, stride):
        stop = min(start + stride, size)
        index = np.unravel_index(np.arange(start, stop), shape)
        columns = {name: result.arrays[name][index[axis]] for name, axis in axes.items()}
        for name in names:
            values = _part(result, name).flat(start, stop)
            if name in weights:
                columns[f"{name}_amplitude"] = np.abs(values)
                columns[f"{name}_amplitude_db"] = to_db(values / weights[name])
                columns[f"{name}_phase_deg"] = np.angle(values, deg=True)
            # A bare name stands for SI units, and would be read back as those.
            mark = " [relative]" * (meta["units"][name] == "relative")
            if values.dtype.kind == "c":
                columns |= {f"{name}_re{mark}": values.real, f"{name}_im{mark}": values.imag}
            else:
                columns[name + mark] = values
        if frequency:
            columns["frequency_hz"] = np.full(stop - start, frequency)
        if not start:
            yield ",".join(columns).encode() + b"\r\n"
        rows = _dumps(np.column_stack(list(columns.values())).astype(float))
        yield rows[2:-2].replace(b"],[", b"\r\n").replace(b"null", b"") + b"\r\n"
