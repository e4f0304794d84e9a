"""Jobs, uploads and results in Redis."""

from worker.store.blobs import StoredArray, StoredArrays
from worker.store.connection import (
    FORMAT_VERSION,
    ConflictError,
    NotFoundError,
    QueueFullError,
    Record,
    StoreFullError,
)
from worker.store.holding import Claim, Holder
from worker.store.records import FINAL, NewJob, Store

__all__ = [
    "FINAL",
    "FORMAT_VERSION",
    "Claim",
    "ConflictError",
    "Holder",
    "NewJob",
    "NotFoundError",
    "QueueFullError",
    "Record",
    "Store",
    "StoreFullError",
    "StoredArray",
    "StoredArrays",
]
