"""A result's fields as a binary ``.vtk`` file, the one VTK suffix for grids and loose points."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from itertools import chain, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nfcore.arrays import Floats, Ints
from nfcore.errors import InputError
from worker.contract.datasets import Dataset

_POINTS_PER_PIECE = 50_000
_SPATIAL = re.compile(r"(?:.+_)?([xyz])")
_COMPONENT = re.compile(r"((?:.+_)?[ehjms]|reading_)([xyz])(_magnitude)?")
_LOOSE = "sample"
_FOR_A_SWEEP = " Under keep, name a field such as hz, with an x, y and z that all members share."
_HEIGHTS = {
    ("ring-array", "plane_y"): ("summary", "focal_distance_m"),
    ("etc-synthesis", "y"): ("spec", "tag_height_m"),
    ("etc-synthesis", "detail_y"): ("spec", "tag_height_m"),
    ("pws", "source_y"): ("spec", "source_z_m"),
    ("pws", "reference_y"): ("summary", "reference", "z_m"),
}
"""Where the meta has the z of a plane whose arrays have no such axis. Other missing axes are 0."""


@dataclass(frozen=True)
class _Column:
    """One of the file's arrays, from some of the result's at the same points."""

    name: str
    sources: Sequence[str]
    convert: Callable[[NDArray[Any]], NDArray[Any]]
    """From ``[source, point]`` to ``[point]``, or to ``[point, 3]``."""
    width: int = 1


def as_vtk(result: Dataset, groups: Sequence[Sequence[str]], *, chosen: bool) -> Iterator[bytes]:
    """The one group of arrays that was chosen, or else the first with the most spatial axes."""
    meta = result.meta
    placed = [names for names in groups if _spatial_dims(meta, names[0])]
    if not placed:
        what = "These arrays have" if chosen else "This result has"
        advice = _FOR_A_SWEEP * (meta["kind"] == "sweep")
        raise InputError(f"{what} no grid in space for a VTK file.{advice}", code="no_grid")
    if chosen and len(groups) > 1:
        options = "; ".join(",".join(names) for names in placed)
        message = f"A VTK file holds arrays on one grid. Choose from one of: {options}."
        raise InputError(message, code="mixed_tables")
    names = max(placed, key=lambda names: len(_spatial_dims(meta, names[0])))
    return _loose(result, names) if meta["dims"][names[0]] == [_LOOSE] else _grid(result, names)


def _spatial_dims(meta: Mapping[str, Any], name: str) -> dict[str, str]:
    """An array's dimensions by the axis that each runs along; none if it cannot be placed."""
    dims = meta["dims"][name]
    if dims == [_LOOSE]:
        return dict.fromkeys("xyz", _LOOSE)
    spatial = {found[1]: dim for dim in dims if (found := _SPATIAL.fullmatch(dim))}
    has_axes = all(f"{dim}_m" in meta["coordinates"] for dim in spatial.values())
    # Each of a sweep's members may have had its plane at another height.
    return spatial if has_axes and (meta["kind"] != "sweep" or len(spatial) == 3) else {}


def _grid(result: Dataset, names: Sequence[str]) -> Iterator[bytes]:
    """VTK's axes rise, so the arrays are put in that order. Other dimensions become more arrays."""
    meta = result.meta
    dims, spatial = meta["dims"][names[0]], _spatial_dims(meta, names[0])
    path = _HEIGHTS.get((meta["kind"], spatial.get("y", "")))
    height = reduce(lambda part, key: part[key], path, meta) if path else 0.0
    lying: dict[str, Any] = {"x": [0.0], "y": [0.0], "z": [height]}
    axes, orders = zip(
        *(
            np.unique(
                result.arrays[f"{spatial[a]}_m"] if a in spatial else lying[a], return_index=True
            )
            for a in "xyz"
        ),
        strict=True,
    )
    shape = tuple(axis.size for axis in axes)
    yield _heading(meta, names, "RECTILINEAR_GRID") + b"DIMENSIONS %d %d %d\n" % shape
    for letter, axis in zip("XYZ", axes, strict=True):
        yield f"{letter}_COORDINATES {axis.size} double\n".encode() + _binary(axis) + b"\n"

    def index(others: Mapping[str, int], points: Ints) -> tuple[Any, ...]:
        places = zip("xyz", orders, np.unravel_index(points, shape, order="F"), strict=True)
        along = {spatial[a]: order[at] for a, order, at in places if a in spatial}
        return tuple(along[dim] if dim in along else others[dim] for dim in dims)

    stops = {
        dim: _stops(result, dim, size)
        for dim, size in zip(dims, result.shapes[names[0]], strict=True)
        if dim not in spatial.values()
    }
    layers = {
        "".join(stop for _, stop in layer): partial(
            index, dict(zip(stops, (place for place, _ in layer), strict=True))
        )
        for layer in product(*map(enumerate, stops.values()))
    }
    yield from _point_data(result, _columns(result, names), layers, math.prod(shape))


def _stops(result: Dataset, dim: str, size: int) -> list[str]:
    """Endings of names, such as ``@frequency_hz=1e+09``, that tell one dimension's places apart."""
    for name in result.meta["coordinates"]:
        if result.meta["dims"][name] == [dim]:
            stops = [f"@{name}={value:.12g}" for value in result.arrays[name]]
            if len(set(stops)) == size:
                return stops
    return [f"@{dim}#{place}" for place in range(size)]


def _loose(result: Dataset, names: Sequence[str]) -> Iterator[bytes]:
    """A scan's scattered samples, each a vertex, with its frequency if they have several."""
    arrays, size = result.arrays, result.shapes[names[0]][0]
    z = arrays.get("z_m", np.zeros(size))
    z = np.where(np.isnan(true := arrays.get("height_m", z)), z, true)
    yield _heading(result.meta, names, "POLYDATA") + b"POINTS %d double\n" % size
    yield _binary(np.column_stack([arrays["x_m"], arrays["y_m"], np.nan_to_num(z)]))
    yield b"\nVERTICES %d %d\n" % (size, 2 * size)
    yield np.column_stack([np.ones(size), np.arange(size)]).astype(">i4").tobytes() + b"\n"
    columns = _columns(result, [*names, *["frequency_hz"] * ("frequency_hz" in arrays)])
    yield from _point_data(result, columns, {"": lambda points: (points,)}, size)


def _heading(meta: Mapping[str, Any], names: Sequence[str], structure: str) -> bytes:
    frequency = meta["summary"].get("frequency_hz") or meta["spec"].get("frequency_hz")
    units = (f"{name} in {meta['units'][name]}" for name in names)
    title = ", ".join([f"nearfield {meta['kind']}", "lengths in m", *units]).replace("µ", "u")
    lines = ["# vtk DataFile Version 3.0", title[:255], "BINARY", f"DATASET {structure}", ""]
    heading = "\n".join(lines).encode("ascii", "replace")
    if frequency:
        heading += b"FIELD FieldData 1\nfrequency_hz 1 1 double\n" + _binary([frequency]) + b"\n"
    return heading


def _columns(result: Dataset, names: Sequence[str]) -> list[_Column]:
    """``hx``, ``hy`` and ``hz`` give the vectors ``h_real`` and ``h_imag``, and ``h_magnitude``.

    Only two of them give ``hxy_real`` and so on, which is the field's part in their plane.
    """
    families: dict[tuple[str, str], dict[str, str]] = {}
    for name in names:
        found = _COMPONENT.fullmatch(name)
        stem, axis, ending = found.groups("") if found else (name, "", "")
        families.setdefault((stem, ending if found else "alone"), {})[axis] = name
    columns = []
    for (stem, _), members in families.items():
        sources, axes = [members[axis] for axis in sorted(members)], "".join(sorted(members))
        stem, width = stem + axes * (axes != "xyz"), 3 if len(sources) > 1 else 1
        is_complex = result.arrays[sources[0]].dtype.kind == "c"
        if is_complex:
            columns += [
                _Column(f"{stem}_{part}", sources, partial(_part, part, axes), width)
                for part in ("real", "imag")
            ]
        elif stem == "s":
            columns.append(_Column(stem, sources, partial(_part, "real", axes), width))
        else:
            # Magnitudes have no signs, and so make no vector.
            columns += [_Column(name, [name], np.ravel) for name in sources]
        if is_complex or width > 1:
            total = f"{stem.rstrip('_')}_magnitude"
            columns.append(_Column(total, sources, lambda parts: np.linalg.norm(parts, axis=0)))
    return columns


def _part(part: str, axes: str, values: NDArray[Any]) -> Floats:
    if len(values) == 1:
        return getattr(values[0], part)
    vectors = np.zeros((values.shape[1], 3))
    vectors[:, ["xyz".index(axis) for axis in axes]] = getattr(values, part).T
    return vectors


def _point_data(
    result: Dataset,
    columns: Sequence[_Column],
    layers: Mapping[str, Callable[[Ints], tuple[Any, ...]]],
    size: int,
) -> Iterator[bytes]:
    """The first vector and the first magnitude are the active ones, which ParaView starts with."""
    pairs = list(product(layers, columns))
    vector = next((pair for pair in pairs if pair[1].width == 3), None)
    scalars = [pair for pair in pairs if pair[1].width == 1]
    scalar = next((pair for pair in scalars if pair[1].name.endswith("_magnitude")), scalars[0])
    others = [pair for pair in pairs if pair is not vector and pair is not scalar]

    def array(heading: str, layer: str, column: _Column) -> Iterator[bytes]:
        yield heading.format(column.name + layer, column.width, size).encode() + b"\n"
        for start in range(0, size, _POINTS_PER_PIECE):
            index = layers[layer](np.arange(start, min(start + _POINTS_PER_PIECE, size)))
            yield _binary(
                column.convert(np.array([result.arrays[n][index] for n in column.sources]))
            )
        yield b"\n"

    yield b"POINT_DATA %d\n" % size
    yield from array("SCALARS {} double\nLOOKUP_TABLE default", *scalar)
    if vector:
        yield from array("VECTORS {} double", *vector)
    if others:
        yield b"FIELD FieldData %d\n" % len(others)
        yield from chain.from_iterable(array("{} {} {} double", *pair) for pair in others)


def _binary(values: Any) -> bytes:
    return np.asarray(values, ">f8").tobytes()
