"""A finished job's arrays and summary."""

import json
from dataclasses import dataclass, field
from os import PathLike
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Result:
    """``result["hz"]`` is short for ``result.arrays["hz"]``."""

    kind: str
    summary: dict[str, Any]
    warnings: list[dict[str, str]]
    units: dict[str, str]
    figures: list[str]
    job_id: str | None
    spec: dict[str, Any] = field(repr=False)
    arrays: dict[str, NDArray[Any]] = field(repr=False)

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.arrays[name]

    @classmethod
    def load(cls, file: str | PathLike[str] | BinaryIO, job_id: str | None = None) -> "Result":
        """Read a result's NPZ file."""
        with np.load(file, allow_pickle=False) as archive:
            arrays = dict(archive)
        meta = json.loads(arrays.pop("meta").item())
        described = {
            name: meta[name] for name in ("kind", "summary", "warnings", "units", "figures", "spec")
        }
        return cls(**described, job_id=job_id, arrays=arrays)
