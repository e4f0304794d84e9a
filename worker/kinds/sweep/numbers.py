"""A summary as arrays: each number by its path, with a dimension for each list on the way."""

from collections.abc import Iterator
from functools import cache
from typing import Any, get_args

import numpy as np
from pydantic import BaseModel

from worker.contract.kind import Array
from worker.contract.specs import Phasor, Report
from worker.contract.units import unit_of
from worker.kinds.sweep.stacking import stacked

ROW_LABELS = ("z_m", "tag_height_m", "speed_km_per_h", "antenna", "lane")
"""The fields that say which row of a list this is."""

_Path = tuple[str, ...]


def numbers_of(summary: Report) -> dict[str, Array]:
    """``card.range_m`` is ``card_range_m``. True and false are 1 and 0, and null is NaN."""
    # A field's peak is in the unit that its summary states.
    units = {"peak": getattr(summary, "unit", None)}
    return {
        "_".join(path): Array(
            np.asarray(values, np.result_type(values, float)),
            units.get(path[-1]) or unit_of(path[-1]),
            dims,
            coordinate=len(dims) == 1 and len(path) > 1 and path[-1] in ROW_LABELS,
        )
        for path, dims, values in _leaves(summary, ())
    }


def _leaves(node: object, path: _Path) -> Iterator[tuple[_Path, tuple[str, ...], Any]]:
    if isinstance(node, int | float):
        yield path, (), node
    elif isinstance(node, Phasor):
        yield path, (), complex(node)
    elif isinstance(node, BaseModel):
        for name, value in node:
            if value is None and name in _plain_numbers(type(node)):
                value = np.nan
            yield from _leaves(value, (*path, name))
    elif isinstance(node, list | tuple):
        columns: dict[tuple[_Path, tuple[str, ...]], dict[int, Any]] = {}
        for place, row in enumerate(node):
            for leaf, dims, values in _leaves(row, path):
                columns.setdefault((leaf, dims), {})[place] = np.asarray(values)[np.newaxis]
        for (leaf, dims), rows in columns.items():
            own = "_".join((*path, "index"))
            # A list of lists has two dimensions under one path.
            inner = tuple(f"{name}_2" if name == own else name for name in dims)
            yield leaf, (own, *inner), stacked(rows, len(node))


@cache
def _plain_numbers(model: type[BaseModel]) -> set[str]:
    """The fields that are one number or null, and so have an array even where all are null."""
    fields = model.model_fields.items()
    return {name for name, field in fields if get_args(field.annotation) == (float, type(None))}
