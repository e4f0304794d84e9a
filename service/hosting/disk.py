"""Keeping the embedded store alive, and able to delete, on a disk that fills.

The store appends every change to a log, deletions too, so only compacting that log frees space.
"""

import logging
import os
import shutil
import time
from contextlib import suppress
from pathlib import Path

from redis import RedisError

from service.hosting.embedded import store_command
from service.hosting.supervisor import Part
from worker.settings import MIB, Settings
from worker.store.connection import Connection
from worker.store.room import DISK_MARGIN, megabytes

_BALLAST = DISK_MARGIN // 2
_LAST_SPACE = 4 * MIB
_WORTH_COMPACTING = 4 * MIB
_INTERVAL = 0.5

log = logging.getLogger("nearfield")


class StorePart(Part):
    """The embedded store, with a file of ballast that is given up when others fill the disk."""

    def __init__(self, settings: Settings, folder: Path, socket: Path) -> None:
        super().__init__("store", [], folder=folder)
        self._settings, self._socket, self._ballast = settings, socket, folder / "ballast"
        self._redis = Connection(f"unix://{socket}", 0.5).redis
        self._due = 0.0

    def start(self) -> None:
        for leftover in self.folder.glob("temp-rewriteaof-*.aof"):
            leftover.unlink(missing_ok=True)
        settings = self._settings.model_copy(update={"fsync": self._fsync(self._shift_ballast())})
        self.command = store_command(settings, self._socket)
        super().start()

    def advice(self) -> str:
        with suppress(OSError):
            if (free := shutil.disk_usage(self.folder).free) < DISK_MARGIN:
                return f"The disk under {self.folder} is full: it has {megabytes(free)} free."
        return f"See {self.folder / 'store.log'}."

    def look_after(self) -> None:
        if time.monotonic() >= self._due:
            with suppress(RedisError, OSError):
                self._suit_the_disk(self._shift_ballast())
            self._due = time.monotonic() + _INTERVAL

    def _fsync(self, free: int) -> str:
        """A failed write ends the server under ``always``; under ``everysec`` reads go on."""
        return "everysec" if free < _LAST_SPACE else self._settings.fsync

    def _shift_ballast(self) -> int:
        """Drop or restore the ballast, and return the free bytes."""
        free = shutil.disk_usage(self.folder).free
        if free < _LAST_SPACE and self._ballast.exists():
            self._ballast.unlink()
            log.warning("The disk under %s is full. New work is refused.", self.folder)
        elif free > 2 * DISK_MARGIN + _BALLAST and not self._ballast.exists():
            # Random, since a file system may compress.
            with suppress(OSError):
                self._ballast.write_bytes(os.urandom(MIB) * (_BALLAST // MIB))
        return shutil.disk_usage(self.folder).free

    def _suit_the_disk(self, free: int) -> None:
        state = self._redis.info("memory", "persistence")
        live = state["used_memory"]
        copy_fits = free > live + _LAST_SPACE
        self._redis.config_set(
            "appendfsync", self._fsync(free), "auto-aof-rewrite-percentage", 100 if copy_fits else 0
        )
        is_tight = free < 2 * self._settings.max_store_bytes + DISK_MARGIN
        waste = state.get("aof_current_size", 0) - live
        is_idle = not (state["aof_rewrite_in_progress"] or state["loading"])
        if is_tight and copy_fits and is_idle and waste > max(_WORTH_COMPACTING, live / 4):
            self._redis.bgrewriteaof()
