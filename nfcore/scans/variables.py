"""Scans held as named arrays: MATLAB, NPZ, HDF5, JSON and our own exports."""

import json
import math
import re
from collections import defaultdict
from dataclasses import replace
from itertools import permutations
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from nfcore.scans.channels import samples_of
from nfcore.scans.containers import Variables
from nfcore.scans.foreign import refuse_angle_variables
from nfcore.scans.grids import Grid, parse_range
from nfcore.scans.loose_names import loose_name
from nfcore.scans.model import Channel, Samples, ScanError
from nfcore.scans.names import Name, parse_name
from nfcore.scans.notes import notes_in
from nfcore.scans.source import Series, Source

_HINT = "variables, as in x=xs,y=-0.1:0.01:0.1,ex=E1"
_CURL_FREE = 0.2


def read_variables(variables: Variables, source: Source, *, column_major: bool) -> list[Samples]:
    """Samples from arrays that are named for what they hold, or by the ``variables`` option."""
    own = _export_meta(variables)
    source = _with_notes(variables, source) if own is None else _as_exported(own, source)
    named = _named(variables, source)
    if own is not None:
        named = [_with_exported_unit(entry, own) for entry in named]
    fields = [entry for entry in named if entry.name.role == "value"]
    axes = [entry for entry in named if entry.name.role != "value"]
    has_axes = len({entry.name.role for entry in axes} - {"f"}) > 1
    if not has_axes and not source.options.variables:
        refuse_angle_variables(variables)
    if not fields:
        held = [
            f"{name[:40]} {a.shape}" for name, a in variables.items() if _is_numeric(a) and a.ndim
        ]
        advice = f"; the file has {', '.join(held[:12])}. Name them with {_HINT}"
        raise ScanError(
            f"No variable is named for a field component{advice * bool(held)}.", code="no_field"
        )
    grid = None if has_axes else Grid.of(source.options, source.limits)
    if grid is None and not has_axes and not source.position.keys() >= {"x", "y"}:
        raise ScanError(
            f"No variables are named for x and y. Give them with {_HINT}.", code="no_coordinates"
        )
    source.report.understand(f"Variables: {', '.join(entry.label[:40] for entry in named[:20])}.")
    by_shape = defaultdict(list)
    for entry in fields:
        by_shape[entry.values.shape].append(entry)
    order = "yxzf" if column_major and own is None else "fzyx"
    order = order.replace("yx", source.options.array_order or "yx")
    samples = []
    for shape, group in by_shape.items():
        source.limits.check_samples(math.prod(shape))
        on_grid = _grid_axes(grid, shape, source) if grid else []
        samples += _group_samples([*axes, *on_grid], group, order, source, is_sure=own is not None)
    return samples


def _grid_axes(grid: Grid, shape: tuple[int, ...], source: Source) -> list[Series]:
    """The user's grid as the axes of an array. A list of values is laid on it later."""
    if len(shape) < 2:
        return []
    if source.options.serpentine:
        raise ScanError(
            "serpentine applies to lists and tables, not to arrays. Leave it out.",
            code="conflicting_option",
        )
    source.report.understand(f"The values are laid on the given grid of {grid}.")
    return [Series("x_m", Name("x", 1.0), grid.x), Series("y_m", Name("y", 1.0), grid.y)]


def _group_samples(
    axes: list[Series], group: list[Series], order: str, source: Source, *, is_sure: bool
) -> list[Samples]:
    """The samples of arrays of one shape, whose equally long axes could be in any order."""

    def read(order: str) -> tuple[list[Samples], list[str]]:
        spread, orders = _spread(axes, group[0], order)
        flat = [replace(entry, values=entry.values.ravel()) for entry in spread + group]
        return samples_of(flat, source, "variables"), orders

    samples, orders = read(order)
    if is_sure or len(orders) < 2:
        return samples
    label, shape, swap = group[0].label[:40], group[0].values.shape, str.maketrans("xy", "yx")
    if source.options.array_order is None and orders[0].translate(swap) in orders[1:]:
        turned = read(order.translate(swap))[0]
        if _curl(turned[0], shape) < min(_CURL_FREE, _curl(samples[0], shape) / 3):
            statement = (
                f"The square array {label!r} is free of curl only if it is indexed [x, y], so it "
                "is read that way. Give array_order=xy to confirm, or yx to refuse."
            )
            source.report.assume(statement)
            source.report.warn("array_transposed", statement)
            return turned
        source.report.assume(
            f"The square array {label!r} is indexed [y, x]. Give array_order=xy if it is [x, y]."
        )
    if any(other not in (orders[0], orders[0].translate(swap)) for other in orders):
        source.report.assume(
            f"Equally long axes of {label!r} are in the order {', '.join(orders[0])}."
        )
    return samples


def _curl(samples: Samples, shape: tuple[int, ...]) -> float:
    """|∂Fy/∂x - ∂Fx/∂y| over its terms' size: small near a source, unless x and y are swapped.

    Both terms agreeing by chance is unlikely, so a small value is evidence and a large one is none.
    """
    has_both = samples.has_phase and {"x", "y"} <= samples.components.keys()
    if not has_both or samples.points.shape[1] != math.prod(shape):
        return 1.0
    terms = []
    for coordinate, component in zip(samples.points[:2], ("y", "x"), strict=True):
        mesh = coordinate.reshape(shape)
        axis = int(np.argmax([np.ptp(mesh, axis=axis).max() for axis in range(len(shape))]))
        values = np.nan_to_num(samples.components[cast(Channel, component)]).reshape(shape)
        terms.append(np.gradient(values, axis=axis) / np.gradient(mesh, axis=axis))
    size = sum(np.linalg.norm(term) for term in terms)
    return float(np.linalg.norm(terms[0] - terms[1]) / size) if 0 < size < np.inf else 1.0


def _with_notes(variables: Variables, source: Source) -> Source:
    """Text variables, such as ``unit``, read like the lines above a table."""
    lines = [
        f"{re.sub('[_.]', ' ', name)}: {values.item()}"
        for name, values in variables.items()
        if values.dtype.kind == "U" and values.size == 1
    ]
    return replace(source, notes=source.notes.updated(notes_in(lines)))


def _as_exported(meta: dict[str, Any], source: Source) -> Source:
    """One of our own results, whose reservations about its origin still hold."""
    for warning in meta.get("warnings", ()):
        if warning["code"] == "assumed":
            source.report.assume(str(warning["message"])[:1000])
    for statement in meta.get("summary", {}).get("assumed", ()):
        source.report.assume(str(statement)[:1000])
    frequency = meta.get("summary", {}).get("frequency_hz")
    return replace(source, simulated=True, frequency=frequency and float(frequency))


def _with_exported_unit(entry: Series, meta: dict[str, Any]) -> Series:
    uncalibrated = any(warning["code"] == "uncalibrated" for warning in meta.get("warnings", ()))
    if entry.name.role == "value" and uncalibrated:
        return replace(entry, name=replace(entry.name, probe=True))
    return entry


def _is_numeric(values: NDArray[Any]) -> bool:
    return values.dtype.kind in "iufc" and values.size > 0


def _export_meta(variables: Variables) -> dict[str, Any] | None:
    if "meta" not in variables or variables["meta"].dtype.kind != "U":
        return None
    try:
        meta = json.loads("".join(variables["meta"].ravel()))
    except ValueError:
        return None
    return meta if isinstance(meta, dict) and "units" in meta else None


def _named(variables: Variables, source: Source) -> list[Series]:
    numeric = {name: values for name, values in variables.items() if _is_numeric(values)}
    if not source.options.variables:
        names = {label: parse_name(re.split("[./]", label)[-1]) for label in numeric}
        if not any(
            name and name.role == "value" and name.part != "phase" for name in names.values()
        ):
            arrays = [label for label in numeric if numeric[label].size > 1 and not names[label]]
            names |= {label: loose_name(re.split(r"\.", label)[-1]) for label in arrays}
        return [
            Series(label, name, numeric[label].squeeze()) for label, name in names.items() if name
        ]
    series = []
    for role, given in source.options.variables.items():
        name = parse_name(role)
        if name is None:
            raise ScanError(
                f"{role!r} is not a role. Use x, y, z, f, or a component such as ex or hy_re.",
                code="unknown_variable",
            )
        values = numeric[given] if given in numeric else parse_range(given, source.limits)
        if values is None:
            raise ScanError(
                f"The file has no array {given!r}; it has {', '.join(list(numeric)[:20])}.",
                code="unknown_variable",
            )
        series.append(Series(given, _with_height(name, given), values.squeeze()))
    return series


def _with_height(name: Name, label: str) -> Name:
    """Keep a height that the variable's own name gives, as in Ex_20mm."""
    own = parse_name(label)
    return replace(name, z=own.z) if own and name.role == "value" and name.z is None else name


def _spread(axes: list[Series], field: Series, order: str) -> tuple[list[Series], list[str]]:
    """The coordinates of a field's values, and each order of axes that fits; the first is used."""
    shape = field.values.shape
    # A coordinate is whole, or one factor of the shape. Meshes of one shape form a single factor.
    factors: dict[Any, list[Series]] = defaultdict(list)
    for entry in sorted(axes, key=lambda entry: order.index(entry.name.role)):
        if entry.values.shape not in ((), shape):
            factors[entry.values.shape if entry.values.ndim > 1 else entry.name.role].append(entry)
    whole = [
        replace(entry, values=np.broadcast_to(entry.values, shape))
        for entry in axes
        if entry.values.shape in ((), shape)
    ]
    if not factors:
        return whole, []
    for turned in (False, True):
        fitting = [
            groups
            for groups in permutations(list(factors.values())[:4])
            if sum((group[0].values.shape[:: -1 if turned else 1] for group in groups), ()) == shape
        ]
        if not fitting:
            continue
        placed = 0
        for group in fitting[0]:
            placed += group[0].values.ndim
            for entry in group:
                values = (entry.values.T if turned else entry.values)[
                    (..., *[None] * (len(shape) - placed))
                ]
                whole.append(replace(entry, values=np.broadcast_to(values, shape)))
        return whole, ["".join(group[0].name.role for group in groups) for groups in fitting]
    sizes = ", ".join(f"{entry.label} {entry.values.shape}" for entry in axes)
    raise ScanError(
        f"{field.label!r} has shape {shape}, which its coordinates do not span: {sizes}. "
        f"Give any missing axis, z or f_hz, with {_HINT}.",
        code="shape_mismatch",
    )
