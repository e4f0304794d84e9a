"""A finished job's arrays, summary and figures."""

import json
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Literal

import numpy as np
from numpy.typing import NDArray

from nearfield.engine import engine
from nearfield.errors import NearfieldError

if TYPE_CHECKING:
    import xarray

_DESCRIBED = ("kind", "summary", "warnings", "units", "figures", "spec")


@dataclass(frozen=True)
class Picture:
    """The bytes of an image file, which a notebook shows."""

    data: bytes = field(repr=False)
    format: str

    def save(self, path: str | PathLike[str]) -> None:
        Path(path).write_bytes(self.data)

    def _repr_mimebundle_(self, **_: object) -> dict[str, bytes | str]:
        is_svg = self.format == "svg"
        return {"image/svg+xml": self.data.decode()} if is_svg else {"image/png": self.data}


@dataclass(frozen=True, eq=False)
class Result(Mapping[str, NDArray[Any]]):
    """A mapping of arrays by name: ``result["hz"]`` is short for ``result.arrays["hz"]``."""

    kind: str
    summary: dict[str, Any]
    warnings: list[dict[str, str]]
    units: dict[str, str]
    figures: list[str]
    job_id: str | None
    spec: dict[str, Any] = field(repr=False)
    arrays: dict[str, NDArray[Any]] = field(repr=False)
    meta: dict[str, Any] = field(default_factory=dict, repr=False)
    """The whole description, which also has ``dims``, ``coordinates`` and ``versions``."""
    draw: Callable[[str, str], bytes] | None = field(default=None, repr=False)
    """Asks the result's server for a figure. Without it, figures are drawn in this process."""

    # A mapping would compare arrays, and so have neither an answer nor a hash.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.arrays[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.arrays)

    def __len__(self) -> int:
        return len(self.arrays)

    def __getstate__(self) -> dict[str, Any]:
        """A pickle must not hold the server's key."""
        return vars(replace(self, draw=None))

    @classmethod
    def of(
        cls, meta: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]], job_id: str | None
    ) -> "Result":
        described = {name: meta[name] for name in _DESCRIBED}
        return cls(**described, job_id=job_id, arrays=dict(arrays), meta=dict(meta))

    @classmethod
    def load(cls, file: str | PathLike[str] | BinaryIO, job_id: str | None = None) -> "Result":
        """Read a result's NPZ file."""
        with np.load(file, allow_pickle=False) as archive:
            arrays = dict(archive)
        return cls.of(json.loads(arrays.pop("meta").item()), arrays, job_id)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the NPZ file that ``load`` reads, and that can be uploaded as a scan."""
        if Path(path).suffix.lower() != ".npz":
            raise NearfieldError(
                "A result is saved as NPZ, so end the name in .npz.", "invalid_path"
            )
        meta = json.dumps(self.meta | {name: getattr(self, name) for name in _DESCRIBED})
        with Path(path).open("wb") as file:
            np.savez(file, allow_pickle=False, **self.arrays, meta=np.array(meta))

    def figure(
        self, name: str | None = None, image_format: Literal["png", "svg"] = "png"
    ) -> Picture:
        """One of ``figures``; by default the first."""
        name = name or next(iter(self.figures), None)
        if name is None or name not in self.figures:
            message = f"The result has no such figure. It has {', '.join(self.figures) or 'none'}."
            raise NearfieldError(message, "not_found")
        if self.draw is None:
            return Picture(engine().draw(self.meta, self.arrays, name, image_format), image_format)
        return Picture(self.draw(name, image_format), image_format)

    def to_xarray(self) -> "xarray.Dataset":
        """Labelled arrays with their units. An axis such as ``z_m`` also indexes its dimension."""
        try:
            import xarray
        except ImportError:
            raise NearfieldError(
                "to_xarray needs xarray: pip install xarray", "no_xarray"
            ) from None
        dims = self.meta["dims"]
        labelled = {
            name: (dims[name], values, {"units": self.units[name]}) for name, values in self.items()
        }
        coordinates = {
            name: labelled.pop(name) for name in self.meta["coordinates"] if name in self
        }
        sharing = Counter(dims[name][0] for name in self.meta["coordinates"])
        indexes = {
            dims[name][0]: axis for name, axis in coordinates.items() if sharing[dims[name][0]] == 1
        }
        texts = {name: json.dumps(getattr(self, name)) for name in ("summary", "warnings")}
        return xarray.Dataset(labelled, coordinates | indexes, {"kind": self.kind, **texts})
