"""Telling a store that is full, forbidden or wrongly authenticated from one that is absent."""

import logging
from collections.abc import Callable
from dataclasses import dataclass

from redis import exceptions

from worker.store.connection import StoreFullError

STORE_ERRORS = (exceptions.RedisError, StoreFullError)

log = logging.getLogger("nearfield")


@dataclass(frozen=True)
class Trouble:
    """The detail names no address and no user, since anyone may read it from ``/readyz``."""

    code: str
    detail: str
    retry_after: int = 30

    @property
    def is_misconfiguration(self) -> bool:
        """Whether waiting cannot help."""
        return self.code in ("store_unauthenticated", "store_forbidden", "store_refused")


def diagnose(error: Exception) -> Trouble:
    """Inside a script or a transaction, Redis gives most causes only in words."""
    words = str(error)
    if isinstance(error, StoreFullError):
        return Trouble("store_full", words)
    if isinstance(error, exceptions.OutOfMemoryError) or "'maxmemory'" in words:
        return Trouble(
            "store_full",
            "Redis has reached its maxmemory. Delete results or other data in it, or raise that.",
        )
    if "MISCONF" in words:
        return Trouble(
            "store_full",
            "The store cannot write to its disk, which is probably full. Free some space.",
        )
    if isinstance(
        error, exceptions.AuthenticationError | exceptions.AuthenticationWrongNumberOfArgsError
    ):
        return Trouble(
            "store_unauthenticated",
            "Redis does not accept the user name and password in redis_url, or wants them.",
        )
    if isinstance(error, exceptions.NoPermissionError) or any(
        sign in words for sign in ("NOPERM", "ACL failure", "user executing the script")
    ):
        return Trouble(
            "store_forbidden",
            "Redis's ACL forbids what nearfield needs. Give its user "
            "~nearfield:* &nearfield:* +@all -@dangerous.",
        )
    if isinstance(error, exceptions.ReadOnlyError):
        return Trouble("store_read_only", "Redis is a read-only replica. Use its primary.", 2)
    if isinstance(error, exceptions.BusyLoadingError):
        return Trouble("store_unavailable", "The store is still loading its data. Try again.", 2)
    if isinstance(error, exceptions.ResponseError) and words.startswith(("DB index", "unknown")):
        return Trouble(
            "store_refused",
            "Redis lacks the database in redis_url, or a command that nearfield needs.",
        )
    return Trouble("store_unavailable", "The store does not answer. Try again.", 2)


class TroubleLog:
    """Logs each trouble once as it begins, and once as it ends."""

    def __init__(self, probe: Callable[[], None]) -> None:
        self._probe = probe
        self._code: str | None = None

    def look(self) -> Trouble | None:
        try:
            self._probe()
        except STORE_ERRORS as error:
            trouble = diagnose(error)
            if trouble.code != self._code:
                cause = "" if isinstance(error, StoreFullError) else f" ({error})"
                log.warning("%s: %s%s", trouble.code, trouble.detail, cause)
            self._code = trouble.code
            return trouble
        if self._code is not None:
            log.warning("The store works again")
        self._code = None
        return None
