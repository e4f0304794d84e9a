"""Wakes the requests that wait on a job when the store announces a change."""

import asyncio
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Literal, get_args

from redis import RedisError

from worker.store import Store
from worker.store.connection import key

Topic = Literal["events", "ends"]
"""Every change of a job, or only its end."""

_POLL = 1.0
"""An announcement is lost while the store is down, so waiters look for themselves this often."""


class Watcher:
    def __init__(self, store: Store) -> None:
        self._store, self._loop = store, asyncio.get_running_loop()
        self._waiters: dict[tuple[str, str], set[asyncio.Event]] = defaultdict(set)
        self.closing = False
        threading.Thread(target=self._listen, name="watcher", daemon=True).start()

    def close(self) -> None:
        """Let every waiter go, so that open streams do not hold up a stop."""
        self.closing = True
        for subject in list(self._waiters):
            self._wake(subject)

    @contextmanager
    def watching(self, job_id: str, topic: Topic) -> Iterator[asyncio.Event]:
        event, subject = asyncio.Event(), (key(topic), job_id)
        self._waiters[subject].add(event)
        try:
            yield event
        finally:
            self._waiters[subject].discard(event)
            if not self._waiters[subject]:
                del self._waiters[subject]

    @staticmethod
    async def change(event: asyncio.Event, seconds: float = _POLL) -> bool:
        """Wait until the job may have changed, and return whether that was announced."""
        with suppress(TimeoutError):
            async with asyncio.timeout(min(seconds, _POLL)):
                await event.wait()
        was_announced = event.is_set()
        event.clear()
        return was_announced

    def _wake(self, subject: tuple[str, str]) -> None:
        for event in self._waiters.get(subject, ()):
            event.set()

    def _listen(self) -> None:
        while not self.closing:
            with (
                suppress(RedisError, RuntimeError),
                self._store.connection.redis.pubsub() as channel,
            ):
                channel.subscribe(*map(key, get_args(Topic)))
                while not self.closing:
                    message = channel.get_message(ignore_subscribe_messages=True, timeout=_POLL)
                    subject = message and (message["channel"].decode(), message["data"].decode())
                    if subject in self._waiters:
                        self._loop.call_soon_threadsafe(self._wake, subject)
            time.sleep(0.2)
