"""Kombu's Redis transport, made to connect as the store does and to touch only the lists of calls.

Kombu reads URLs in a way of its own, and shares its bookkeeping keys with every other Celery
application in the database. Calls need no bookkeeping, since a lost one is sent again.
"""

from typing import Any

import redis
from kombu.transport import redis as kombu_redis

from worker.store.connection import pool_options


class Channel(kombu_redis.Channel):  # type: ignore[misc]
    ack_emulation = False
    do_restore = False
    priority_steps = (0,)

    def _queue_bind(self, *_: Any) -> None:
        """A call goes straight to its list, so no table of routes is kept."""

    def _connparams(self, asynchronous: bool = False) -> dict[str, Any]:
        given = self.connection.client.transport_options
        options = {"db": 0, "health_check_interval": self.health_check_interval}
        options |= pool_options(given["url"], given["timeout"])
        # Kombu derives a class from this one, by which it learns of a lost connection.
        self.connection_class = options.get("connection_class", redis.Connection)
        derived = super()._connparams(asynchronous)["connection_class"]
        return options | {"connection_class": derived}


class Transport(kombu_redis.Transport):  # type: ignore[misc]
    Channel = Channel
