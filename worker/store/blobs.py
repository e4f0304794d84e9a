"""A dataset's arrays in Redis: one uncompressed NPZ, cut into chunks.

A download of the NPZ is then a plain copy, and any part of an array is a range of bytes.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray
from redis import ResponseError

from worker.contract.datasets import Dataset, Index
from worker.contract.npz import Member, members_of, npz_stream
from worker.store.connection import Connection, NotFoundError

# Just under a mebibyte, so that a chunk with its header still fits the allocator's size class.
CHUNK_BYTES = 2**20 - 64
_STAGING_MS = 600_000
# An array's headers in the NPZ and its entry in the manifest, at most.
_MEMBER_OVERHEAD = 640


@dataclass(frozen=True)
class Staged:
    """A blob that is written but expires unless a transition adopts it."""

    blob: str
    chunks: int
    size: int
    manifest: bytes


def staged_bytes(dataset: Dataset) -> int:
    """What ``stage`` will write, or a little more."""
    return sum(
        member.dtype.itemsize * math.prod(member.shape) + _MEMBER_OVERHEAD
        for member in members_of(dataset)
    )


def write_chunks(connection: Connection, blob: str, pieces: Iterable[bytes]) -> tuple[int, int]:
    """Write a blob that soon expires, and return its chunks and bytes."""
    buffer, chunks, size = bytearray(), 0, 0

    def flush(length: int) -> None:
        nonlocal chunks, size
        data = bytes(buffer[:length])
        connection.redis.pipeline().hset(blob, chunks, data).pexpire(blob, _STAGING_MS).execute()
        chunks, size = chunks + 1, size + len(data)
        del buffer[:length]

    try:
        for piece in pieces:
            buffer += piece
            while len(buffer) > CHUNK_BYTES:
                flush(CHUNK_BYTES)
        flush(len(buffer))
    except ResponseError:
        # If Redis refuses one chunk, the others must not keep it full.
        connection.redis.unlink(blob)
        raise
    return chunks, size


def stage(connection: Connection, blob: str, dataset: Dataset) -> Staged:
    offsets: dict[str, int] = {}
    chunks, size = write_chunks(connection, blob, npz_stream(members_of(dataset), offsets))
    arrays = {
        name: {"dtype": values.dtype.str, "shape": values.shape, "offset": offsets[name]}
        for name, values in dataset.arrays.items()
    }
    manifest = {"size": size, "chunk_bytes": CHUNK_BYTES, "arrays": arrays}
    return Staged(blob, chunks, size, orjson.dumps(manifest))


@dataclass(frozen=True)
class StoredArray:
    """An array that is read in parts."""

    owner: "StoredArrays"
    name: str
    dtype: np.dtype[Any]
    shape: tuple[int, ...]
    offset: int

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def _pieces(self, start: int, stop: int) -> Iterator[bytes]:
        width = self.dtype.itemsize
        return self.owner.read(self.offset + width * start, self.offset + width * stop)

    def flat(self, start: int, stop: int) -> NDArray[Any]:
        """A range of the values, in C order."""
        values = np.empty(stop - start, self.dtype)
        target, place = values.view(np.uint8).data, 0
        for piece in self._pieces(start, stop):
            target[place : place + len(piece)] = piece
            place += len(piece)
        return values

    def part(self, index: Index) -> NDArray[Any]:
        """The values at an index, from no more chunks than they lie in."""
        row_bytes = self.dtype.itemsize * math.prod(self.shape[1:])

        def row(place: int) -> NDArray[Any]:
            within = replace(self, shape=self.shape[1:], offset=self.offset + place * row_bytes)
            return within.part(index[1:])

        if index:
            chosen = range(self.shape[0])[index[0]]
            if isinstance(chosen, int):
                return row(chosen)
            if row_bytes > CHUNK_BYTES:
                return np.stack([row(place) for place in chosen])
        return self.flat(0, self.size).reshape(self.shape)[index]

    def member(self) -> Member:
        return Member(self.name, self.dtype, self.shape, self._pieces(0, self.size))


class StoredArrays(Mapping[str, NDArray[Any]]):
    """The arrays of a blob, each fetched when it is first read."""

    def __init__(self, connection: Connection, blob: str, manifest: bytes) -> None:
        layout = orjson.loads(manifest)
        self._connection, self._blob, self._chunk_bytes = connection, blob, layout["chunk_bytes"]
        self.npz_bytes: int = layout["size"]
        self.parts = {
            name: StoredArray(
                self, name, np.dtype(entry["dtype"]), tuple(entry["shape"]), entry["offset"]
            )
            for name, entry in layout["arrays"].items()
        }
        self._loaded: dict[str, NDArray[Any]] = {}
        self._last = (-1, b"")

    def read(self, start: int, stop: int) -> Iterator[bytes]:
        """A range of the NPZ's bytes."""
        for index in range(start // self._chunk_bytes, -(-stop // self._chunk_bytes)):
            if self._last[0] != index:
                chunk = self._connection.redis.hget(self._blob, index)
                if chunk is None:
                    raise NotFoundError("The data was deleted while it was being read.")
                self._last = (index, chunk)
            first = index * self._chunk_bytes
            yield self._last[1][max(start - first, 0) : stop - first]

    def part(self, name: str, index: Index) -> NDArray[Any]:
        return self[name][index] if name in self._loaded else self.parts[name].part(index)

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._loaded:
            part = self.parts[name]
            self._loaded[name] = part.flat(0, part.size).reshape(part.shape)
        return self._loaded[name]

    def __contains__(self, name: object) -> bool:
        return name in self.parts

    def __iter__(self) -> Iterator[str]:
        return iter(self.parts)

    def __len__(self) -> int:
        return len(self.parts)
