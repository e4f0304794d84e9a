"""The connection to Redis, the names of keys, and the store's refusals."""

from importlib.resources import files
from typing import Any

import orjson
import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from nfcore.errors import InputError

FORMAT_VERSION = 1
"""Of every job and upload. A release that changes their meaning raises it and migrates."""

_TRANSITIONS = files("worker.store").joinpath("transitions.lua").read_text("utf-8")


class NotFoundError(InputError):
    code = "not_found"


class ConflictError(InputError):
    """The request is sound, but not in the record's present state."""

    code = "conflict"


class QueueFullError(Exception):
    pass


class StoreFullError(Exception):
    pass


def key(*parts: str) -> str:
    return ":".join(("nearfield", *parts))


def milliseconds(seconds: float) -> int:
    return max(1, round(1000 * seconds))


class Connection:
    """A pool whose calls fail within ``timeout`` seconds.

    A pooled connection is dead after the store restarts, so a broken one is tried once more.
    """

    def __init__(self, url: str, timeout: float) -> None:
        self.redis: Any = redis.Redis.from_url(
            url,
            socket_timeout=timeout,
            socket_connect_timeout=timeout,
            retry=Retry(NoBackoff(), 1, (redis.ConnectionError,)),
            protocol=2,
            max_connections=10_000,
        )
        self._script = self.redis.register_script(_TRANSITIONS)

    def transition(self, operation: str, *texts: bytes, **arguments: Any) -> Any:
        """Run one operation of ``transitions.lua``."""
        given = {name: value for name, value in arguments.items() if value is not None}
        return self._script(args=[operation, orjson.dumps(given), *texts])
