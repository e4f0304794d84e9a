"""A record's long texts, its spec and its description.

Redis serves nobody else while a script copies a text and the log syncs it. So a bulky one is
written beforehand in chunks, as arrays are, and the record's field ``<name>_blob`` names it.
"""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from worker.store.blobs import CHUNK_BYTES, write_chunks
from worker.store.connection import Connection, NotFoundError, key

BLOB_FIELDS = {"spec_blob": "spec", "meta_blob": "meta"}


@contextmanager
def staged_text(connection: Connection, text: bytes) -> Iterator[tuple[bytes, Any]]:
    """For a transition: the text itself if it is short, and else the argument ``text``."""
    if len(text) <= CHUNK_BYTES:
        yield text, None
        return
    blob = key("blob", secrets.token_hex(16))
    pieces = (text[start : start + CHUNK_BYTES] for start in range(0, len(text), CHUNK_BYTES))
    yield b"", {"blob": blob, "chunks": write_chunks(connection, blob, pieces)[0]}
    # One that a record has adopted has no expiry to shorten.
    connection.redis.pexpire(blob, 0, xx=True)


def read_text(connection: Connection, blob: bytes) -> bytes:
    chunks = [connection.redis.hget(blob, index) for index in range(connection.redis.hlen(blob))]
    if not chunks or None in chunks:
        raise NotFoundError("The record was deleted while it was being read.")
    return b"".join(chunks)
