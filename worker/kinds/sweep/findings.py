"""What some members of a sweep gave, and its form in the store."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray

from nfcore.errors import Notice
from worker.contract.datasets import Dataset
from worker.contract.kind import Array
from worker.kinds.sweep.stacking import stacked

Origin = Literal["summary", "kept"]


@dataclass
class Remark:
    """A warning or an error, with the members that have it and the first one's message."""

    message: str
    members: list[int]


@dataclass
class Findings:
    """Of the members from ``start`` to just before ``stop``."""

    start: int
    stop: int
    warnings: dict[str, Remark] = field(default_factory=dict)
    errors: dict[str, Remark] = field(default_factory=dict)
    _labels: dict[str, Array] = field(default_factory=dict)
    _blocks: dict[str, dict[int, NDArray[Any]]] = field(default_factory=lambda: defaultdict(dict))

    def add(self, member: int, origin: Origin, arrays: Mapping[str, Array]) -> None:
        for name, array in arrays.items():
            self._add_block(f"{origin}.{name}", member, array, array.values[np.newaxis])

    def warn(self, member: int, notices: Sequence[Notice]) -> None:
        for code, message in {each.code: each.message for each in reversed(notices)}.items():
            self.warnings.setdefault(code, Remark(message, [])).members.append(member)

    def fail(self, member: int, code: str, message: str) -> None:
        self.errors.setdefault(code, Remark(message, [])).members.append(member)

    def arrays(self, origin: Origin) -> dict[str, Array]:
        """Each with a first dimension over the members, which its ``dims`` do not name."""
        return {
            key.partition(".")[2]: replace(
                label, values=stacked(self._blocks[key], self.stop - self.start)
            )
            for key, label in self._labels.items()
            if key.startswith(origin)
        }

    def stored(self) -> Dataset:
        arrays = {
            f"{origin}.{name}": array
            for origin in get_args(Origin)
            for name, array in self.arrays(origin).items()
        }
        meta = {
            "members": [self.start, self.stop],
            "labels": {key: [a.unit, a.dims, a.coordinate] for key, a in arrays.items()},
            "warnings": {code: asdict(remark) for code, remark in self.warnings.items()},
            "errors": {code: asdict(remark) for code, remark in self.errors.items()},
        }
        return Dataset.of(meta, {key: array.values for key, array in arrays.items()})

    def include(self, part: Dataset) -> range:
        """Take in what ``stored`` gave for some of these members, and return which they are."""
        members = range(*part.meta["members"])
        for key, (unit, dims, coordinate) in part.meta["labels"].items():
            values = part.arrays[key]
            self._add_block(
                key, members.start, Array(values, unit, tuple(dims), coordinate), values
            )
        for remarks, name in ((self.warnings, "warnings"), (self.errors, "errors")):
            for code, remark in part.meta[name].items():
                remarks.setdefault(code, Remark(remark["message"], [])).members += remark["members"]
        return members

    def _add_block(self, key: str, first: int, label: Array, block: NDArray[Any]) -> None:
        self._labels.setdefault(key, label)
        self._blocks[key][first - self.start] = block
