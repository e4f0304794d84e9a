"""Writing an NPZ as a stream, so that no result is ever copied whole."""

import io
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray

from worker.contract.datasets import Dataset

_PIECE = 2**20


@dataclass(frozen=True)
class Member:
    """An array as its description and its bytes, in C order."""

    name: str
    dtype: np.dtype[Any]
    shape: tuple[int, ...]
    pieces: Iterable[bytes | memoryview]

    @classmethod
    def of(cls, name: str, values: NDArray[Any]) -> "Member":
        data = values.ravel().view(np.uint8).data
        pieces = (data[start : start + _PIECE] for start in range(0, len(data), _PIECE))
        return cls(name, values.dtype, values.shape, pieces)

    @classmethod
    def for_meta(cls, meta: Mapping[str, Any]) -> "Member":
        """The description as JSON text, which loads without pickle."""
        return cls.of("meta", np.array(orjson.dumps(meta).decode()))


def members_of(dataset: Dataset) -> list[Member]:
    arrays = [Member.of(name, values) for name, values in dataset.arrays.items()]
    return [*arrays, Member.for_meta(dataset.meta)]


class _Sink(io.RawIOBase):
    """Collects what ``zipfile`` writes. It cannot seek, so sizes follow each member's data."""

    def __init__(self) -> None:
        self.pending: list[bytes] = []
        self.size = 0

    def write(self, data: Any) -> int:
        self.pending.append(bytes(data))
        self.size += len(data)
        return len(data)

    def drain(self) -> bytes:
        data, self.pending = b"".join(self.pending), []
        return data


def npz_stream(members: Iterable[Member], offsets: dict[str, int] | None = None) -> Iterator[bytes]:
    """The bytes of an uncompressed NPZ. ``offsets`` receives where each array's values start."""
    sink = _Sink()
    with zipfile.ZipFile(sink, "w") as archive:
        for member in members:
            large = member.dtype.itemsize * np.prod(member.shape, dtype=float) > 2**30
            with archive.open(f"{member.name}.npy", "w", force_zip64=bool(large)) as entry:
                header = {"descr": member.dtype.str, "fortran_order": False, "shape": member.shape}
                np.lib.format.write_array_header_1_0(entry, header)
                if offsets is not None:
                    offsets[member.name] = sink.size
                for piece in member.pieces:
                    entry.write(piece)
                    yield sink.drain()
    yield sink.drain()
