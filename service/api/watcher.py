"""Wakes the requests that wait on a job when the store announces a change."""

import asyncio
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from redis import RedisError

from worker.store import Store
from worker.store.connection import key

_POLL = 1.0
"""An announcement is lost while the store is down, so waiters look for themselves this often."""


class Watcher:
    def __init__(self, store: Store) -> None:
        self._store, self._loop = store, asyncio.get_running_loop()
        self._waiters: dict[str, set[asyncio.Event]] = defaultdict(set)
        self.closing = False
        threading.Thread(target=self._listen, name="watcher", daemon=True).start()

    def close(self) -> None:
        """Let every waiter go, so that open streams do not hold up a stop."""
        self.closing = True
        for job_id in list(self._waiters):
            self._wake(job_id)

    @contextmanager
    def watching(self, job_id: str) -> Iterator[asyncio.Event]:
        event = asyncio.Event()
        self._waiters[job_id].add(event)
        try:
            yield event
        finally:
            self._waiters[job_id].discard(event)
            if not self._waiters[job_id]:
                del self._waiters[job_id]

    @staticmethod
    async def change(event: asyncio.Event, seconds: float = _POLL) -> None:
        """Wait until the job may have changed."""
        with suppress(TimeoutError):
            async with asyncio.timeout(min(seconds, _POLL)):
                await event.wait()
        event.clear()

    def _wake(self, job_id: str) -> None:
        for event in self._waiters.get(job_id, ()):
            event.set()

    def _listen(self) -> None:
        while not self.closing:
            with (
                suppress(RedisError, RuntimeError),
                self._store.connection.redis.pubsub() as channel,
            ):
                channel.subscribe(key("events"))
                while not self.closing:
                    message = channel.get_message(ignore_subscribe_messages=True, timeout=_POLL)
                    if message and (job_id := message["data"].decode()) in self._waiters:
                        self._loop.call_soon_threadsafe(self._wake, job_id)
            time.sleep(0.2)
