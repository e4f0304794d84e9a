"""A finished job's arrays, summary and figures."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from nearfield.engine import engine, has_engine
from nearfield.errors import NearfieldError

if TYPE_CHECKING:
    import xarray

_DESCRIBED = ("kind", "summary", "warnings", "units", "figures", "spec")
_FORMATS = ("npz", "html", "vtk", "csv", "mat", "json")


class Server(Protocol):
    """Where a result came from."""

    def figure(self, name: str, image_format: str, form: str | None) -> bytes: ...

    def download(self, file_format: str, arrays: Sequence[str]) -> bytes: ...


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
    server: Server | None = field(default=None, repr=False)
    """Gives the figures and the report. Without it, they are made in this process."""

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
        return vars(replace(self, server=None))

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

    def save(self, path: str | PathLike[str], *, arrays: Sequence[str] = ()) -> None:
        """Write the format that the name ends in: npz, html, vtk, csv, mat or json.

        ``load`` reads the NPZ file, which can also be uploaded as a scan. A CSV or VTK file holds
        the main table or grid, unless ``arrays`` names others.
        """
        path, file_format = Path(path), Path(path).suffix.lower().removeprefix(".")
        if file_format not in _FORMATS:
            endings = ", ".join(f".{ending}" for ending in _FORMATS)
            raise NearfieldError(f"End the file's name in one of {endings}.", "invalid_path")
        meta = self.meta | {name: getattr(self, name) for name in _DESCRIBED}
        if file_format == "npz" and not arrays:
            with path.open("wb") as file:
                np.savez(file, allow_pickle=False, **self.arrays, meta=np.array(json.dumps(meta)))
        elif self.server and (file_format == "html" or not self._is_whole or not has_engine()):
            path.write_bytes(self.server.download(file_format, arrays))
        else:
            engine().save(meta, self.arrays, file_format, ",".join(arrays), path)

    @property
    def _is_whole(self) -> bool:
        """One that was fetched in part may lack its coordinates."""
        return self.arrays.keys() >= self.meta["dims"].keys()

    def figure(
        self,
        name: str | None = None,
        image_format: Literal["png", "svg"] = "png",
        *,
        form: Literal["magnitude", "db", "phase"] | None = None,
    ) -> Picture:
        """One of ``figures``; by default the first. That of a field has a choice of ``form``."""
        name = name or next(iter(self.figures), None)
        if name is None or name not in self.figures:
            message = f"The result has no such figure. It has {', '.join(self.figures) or 'none'}."
            raise NearfieldError(message, "not_found")
        draw = self.server.figure if self.server else partial(engine().draw, self.meta, self.arrays)
        return Picture(draw(name, image_format, form), image_format)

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
