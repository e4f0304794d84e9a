"""Scans held as named arrays: MATLAB, NPZ, openEMS and our own exports."""

import json
import math
import re
from collections import defaultdict
from dataclasses import replace
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nfcore.planes import AXES
from nfcore.scans.channels import Series, Source, samples_of
from nfcore.scans.containers import Variables
from nfcore.scans.model import Samples, ScanError
from nfcore.scans.names import Name, parse_name

_HINT = "variables, as in x=xs,y=-0.1:0.01:0.1,ex=E1"
_NUMBER = r"[+-]?[\d.]+(?:[eE][+-]?\d+)?"


def read_variables(variables: Variables, source: Source, *, column_major: bool) -> list[Samples]:
    """Samples from arrays that are named for what they hold, or by the ``variables`` option."""
    own = _export_meta(variables)
    if own is not None:
        source = replace(
            source, simulated=True, frequency=own.get("summary", {}).get("frequency_hz")
        )
    named = _named(variables, source)
    fields = [entry for entry in named if entry.name.role == "value"]
    if not fields:
        held = ", ".join(
            f"{name[:40]} {values.shape}" for name, values in list(variables.items())[:12]
        )
        raise ScanError(
            f"No variable is named for a field component; the file has {held}. "
            f"Name the components and coordinates with {_HINT}.",
            code="no_field",
        )
    axes = [entry for entry in named if entry.name.role != "value"]
    if len({entry.name.role for entry in axes} - {"f"}) < 2:
        raise ScanError(
            f"No variables are named for x and y. Give them with {_HINT}.", code="no_coordinates"
        )
    source.report.understand(f"Variables: {', '.join(entry.label[:40] for entry in named[:20])}.")
    by_shape = defaultdict(list)
    for entry in fields:
        by_shape[entry.values.shape].append(entry)
    samples = []
    for shape, group in by_shape.items():
        source.limits.check_samples(math.prod(shape))
        spread, ambiguous = _spread(axes, group[0], column_major and own is None)
        if ambiguous and own is None:
            source.report.assume(
                f"Equally long axes of {group[0].label!r} are in the order {ambiguous}."
            )
        flat = [replace(entry, values=entry.values.ravel()) for entry in spread + group]
        samples += samples_of(flat, source, "variables")
    return samples


def _export_meta(variables: Variables) -> dict[str, Any] | None:
    if "meta" not in variables or variables["meta"].dtype.kind != "U":
        return None
    try:
        meta = json.loads("".join(variables["meta"].ravel()))
    except ValueError:
        return None
    return meta if isinstance(meta, dict) and "units" in meta else None


def _named(variables: Variables, source: Source) -> list[Series]:
    numeric = {
        name: values
        for name, values in variables.items()
        if values.dtype.kind in "iufc" and values.size
    }
    if not source.options.variables:
        names = {label: parse_name(re.split("[./]", label)[-1]) for label in numeric}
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
        values = numeric[given] if given in numeric else _literal(given, source)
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


def _literal(text: str, source: Source) -> NDArray[Any] | None:
    """A number, or MATLAB's start:step:stop."""
    if not re.fullmatch(rf"{_NUMBER}(:{_NUMBER}:{_NUMBER})?", text):
        return None
    start, *rest = map(float, text.split(":"))
    if not rest:
        return np.array(start)
    count = math.floor((rest[1] - start) / rest[0] + 1e-6) + 1 if rest[0] else 0
    source.limits.check_samples(count)
    return start + rest[0] * np.arange(count) if count > 0 else None


def _spread(axes: list[Series], field: Series, column_major: bool) -> tuple[list[Series], str]:
    """The coordinates of every value of a field, and the order of its axes if that was a choice."""
    shape, order = field.values.shape, "yxzf" if column_major else "fzyx"
    # A coordinate is whole, or one factor of the shape. Meshes of one shape form a single factor.
    factors: dict[Any, list[Series]] = defaultdict(list)
    for entry in sorted(axes, key=lambda entry: order.index(entry.name.role)):
        if entry.values.shape not in ((), shape):
            factors[entry.values.shape if entry.values.ndim > 1 else entry.label].append(entry)
    whole = [
        replace(entry, values=np.broadcast_to(entry.values, shape))
        for entry in axes
        if entry.values.shape in ((), shape)
    ]
    if not factors:
        return whole, ""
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
        return whole, ", ".join(group[0].name.role for group in fitting[0]) if len(
            fitting
        ) > 1 else ""
    sizes = ", ".join(f"{entry.label} {entry.values.shape}" for entry in axes)
    raise ScanError(
        f"{field.label!r} has shape {shape}, which its coordinates do not span: {sizes}. "
        f"Give any missing axis, z or f_hz, with {_HINT}.",
        code="shape_mismatch",
    )


def read_openems(variables: Variables, source: Source) -> list[Samples]:
    """A frequency-domain dump: ``f0_real`` and ``f0_imag``, and so on, as (3, z, y, x)."""
    frequencies = variables.get("FieldData/FD@frequency")
    if frequencies is None or "FieldData/FD/f0_real" not in variables:
        raise ScanError(
            "This openEMS file has no f0_real and f0_imag. Dump E or H in the frequency domain.",
            code="no_field",
        )
    if not all(f"Mesh/{axis}" in variables for axis in "xyz"):
        raise ScanError("This openEMS dump is not on a Cartesian mesh.", code="not_planar")
    letter = source.options.field
    if letter is None:
        raise ScanError(
            "An openEMS dump does not say whether it holds E or H. Give field.",
            code="unknown_field",
        )
    # By way of their shortest decimals, single-precision coordinates lose their rounding noise.
    mesh = np.meshgrid(
        *(variables[f"Mesh/{axis}"].astype(str).astype(float) for axis in "zyx"), indexing="ij"
    )
    axes = [
        Series(axis, Name(axis, 1.0), part.ravel())
        for axis, part in zip(AXES[::-1], mesh, strict=True)
    ]
    samples = []
    for index, frequency in enumerate(frequencies.ravel()):
        dump = (
            variables[f"FieldData/FD/f{index}_real"] + 1j * variables[f"FieldData/FD/f{index}_imag"]
        )
        if dump.shape != (3, *mesh[0].shape):
            raise ScanError(
                f"The dump's shape {dump.shape} does not fit its mesh.", code="shape_mismatch"
            )
        parts = [
            Series(axis, Name("value", quantity=letter, component=axis), part.ravel())
            for axis, part in zip(AXES, dump, strict=True)
        ]
        samples += samples_of(
            axes + parts, replace(source, simulated=True, frequency=float(frequency)), "field"
        )
    return samples
