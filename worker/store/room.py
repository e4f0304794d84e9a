"""How much the store may hold, and what to say when something does not fit."""

import shutil
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from redis.exceptions import NoPermissionError

from worker.settings import MIB, Settings
from worker.store.connection import Connection, StoreFullError

DISK_MARGIN = 64 * MIB
"""Free space that new work may not take, so that the store can go on recording deletions."""

# A server's own limit also has to hold the queues, buffers and fragmentation.
_SHARE_OF_MAXMEMORY = 0.6
_INFO_LIFETIME = 5.0


def megabytes(count: float) -> str:
    return f"{count / 1e6:,.1f} MB"


@dataclass(frozen=True)
class Limit:
    """The bytes that stored and reserved records may take, and what sets that."""

    bytes: int
    origin: str

    def refusal(self, needed: int, stored: int, reserved: int, jobs: int) -> StoreFullError:
        """Why ``needed`` bytes more were refused, with ``jobs`` open jobs holding ``reserved``."""
        state = (
            f"This needs {megabytes(needed)}. The store holds {megabytes(stored)} and may hold "
            f"{megabytes(self.bytes)}, by {self.origin}."
        )
        if stored + needed <= self.bytes:
            return StoreFullError(
                f"Jobs that are queued or running ({jobs}) have reserved {megabytes(reserved)} for "
                f"their results. {state} Wait for them to end, or cancel some."
            )
        if needed > self.bytes:
            return StoreFullError(f"{state} The service needs more room.")
        return StoreFullError(f"{state} Delete results or uploads, or wait for them to expire.")


class Room:
    def __init__(self, settings: Settings, connection: Connection) -> None:
        self._settings, self._connection = settings, connection
        self._memory: dict[str, Any] = {}
        self._due = 0.0

    def server_memory(self) -> dict[str, Any]:
        """What ``INFO memory`` says; nothing where an ACL forbids that command."""
        if time.monotonic() >= self._due:
            with suppress(NoPermissionError):
                self._memory = self._connection.redis.info("memory")
            self._due = time.monotonic() + _INFO_LIFETIME
        return self._memory

    def free_disk(self) -> int | None:
        """The free bytes under the store's files, if this machine can see them."""
        if self._settings.store_dir is not None:
            with suppress(OSError):
                return shutil.disk_usage(self._settings.store_dir).free
        return None

    def configured(self) -> Limit:
        """The limit that no deletion lifts."""
        allowed = int(_SHARE_OF_MAXMEMORY * self.server_memory().get("maxmemory", 0))
        if 0 < allowed < self._settings.max_store_bytes:
            return Limit(allowed, "Redis's maxmemory")
        return Limit(self._settings.max_store_bytes, "the limit max_store_bytes")

    def present(self) -> Limit:
        """The limit now. The disk must take what is reserved, and then a compacted copy of all."""
        limit, free = self.configured(), self.free_disk()
        if free is not None and (allowed := max(0, free - DISK_MARGIN) // 2) < limit.bytes:
            return Limit(allowed, f"the {megabytes(free)} free on its disk")
        return limit

    def check_disk(self, needed: int = 0) -> None:
        """Refuse a write for which others have left no space, whatever was reserved."""
        free = self.free_disk()
        if free is not None and free - needed < DISK_MARGIN:
            raise StoreFullError(
                f"The store's disk is nearly full, with {megabytes(free)} free. Free some space, "
                "or delete results."
            )
