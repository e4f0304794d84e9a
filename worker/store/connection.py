"""The connection to Redis, the names of keys, and the store's refusals."""

from importlib.resources import files
from typing import Any

import orjson
import redis
from redis.backoff import NoBackoff
from redis.connection import parse_url
from redis.retry import Retry

from nfcore.errors import InputError

FORMAT_VERSION = 3
"""Of every job and upload. A release that changes their meaning raises it and migrates.

Format 2 adds patterns and scans with no phase, which a reader of format 1 would take for phasors.
Format 3 adds sweeps, and bulky texts in chunks. Records of earlier formats are read as they are.
"""

_TRANSITIONS = "\n".join(
    files("worker.store").joinpath(f"{name}.lua").read_text("utf-8")
    for name in ("records", "parts", "transitions")
)
# Redis refuses these at its maxmemory. All others go on, since they end jobs and free memory.
_ADDING = ("submit", "has_room", "probe")


Record = dict[str, bytes]


class NotFoundError(InputError):
    code = "not_found"


class ConflictError(InputError):
    """The request is sound, but not in the record's present state."""

    code = "conflict"


class QueueFullError(Exception):
    pass


class StoreFullError(Exception):
    """Its message gives the cause."""


def key(*parts: str) -> str:
    return ":".join(("nearfield", *parts))


def milliseconds(seconds: float) -> int:
    return max(1, round(1000 * seconds))


def pool_options(url: str, timeout: float) -> dict[str, Any]:
    """A URL as redis-py reads it, but for the options that would change the form of replies."""
    defaults = {"socket_timeout": timeout, "socket_connect_timeout": timeout}
    fixed = {"protocol": 2, "decode_responses": False, "encoding": "utf-8"}
    return defaults | {"max_connections": 10_000} | dict(parse_url(url)) | fixed


def check_url(url: str) -> None:
    """Refuse a URL with which no connection could be made. It is not quoted: it may be secret."""
    try:
        redis.ConnectionPool(**pool_options(url, 1)).make_connection()
    except (TypeError, ValueError, redis.RedisError) as error:
        # A password with an unescaped slash is taken for a port, which the error would quote.
        cause = (
            "Its port is no number; percent-encode the password" if "Port" in str(error) else error
        )
        raise InputError(f"The setting redis_url is wrong: {cause}.") from None


class Connection:
    """A pool whose calls fail within ``timeout`` seconds.

    A pooled connection is dead after the store restarts, so a broken one is tried once more.
    """

    def __init__(self, url: str, timeout: float) -> None:
        options = pool_options(url, timeout)
        options["retry"] = Retry(NoBackoff(), 1, (redis.ConnectionError,))
        self.redis: Any = redis.Redis.from_pool(redis.ConnectionPool(**options))
        self._adding = self.redis.register_script(f"#!lua\n{_TRANSITIONS}")
        self._other = self.redis.register_script(f"#!lua flags=allow-oom\n{_TRANSITIONS}")

    def transition(self, operation: str, *texts: bytes, **arguments: Any) -> Any:
        """Run one operation of ``transitions.lua``."""
        given = {name: value for name, value in arguments.items() if value is not None}
        script = self._adding if operation in _ADDING else self._other
        return script(args=[operation, orjson.dumps(given), *texts])
