"""The thread in a worker's main process that answers for its computing processes.

Native code can hold a computing process's interpreter for minutes, so that process can neither
renew its own lease nor notice a cancellation. The main process computes nothing, and does both.
"""

import logging
import os
import secrets
import threading
import time
from contextlib import suppress

import psutil
from celery import Celery
from redis import RedisError

from worker.running.queues import sweep
from worker.settings import Queue
from worker.store import Holder, Store
from worker.store.connection import key, milliseconds

_TICK = 0.2
_RENEWAL = 0.8
_HEARTBEAT = 4.0
_PATIENCE = 0.6
"""How long a process has to drop an unwanted job by itself, which is cheaper than a restart."""

log = logging.getLogger("nearfield")


def holder_name(worker: str) -> str:
    """A name for this process as a holder of jobs, which no later one with its number shares."""
    return f"{worker}:{secrets.token_hex(4)}:{os.getpid()}"


def _child(holder: str) -> psutil.Process | None:
    """The living child of this process that has a holder's name."""
    with suppress(psutil.Error):
        process = psutil.Process(int(holder.rpartition(":")[2]))
        if process.ppid() == os.getpid() and process.status() != psutil.STATUS_ZOMBIE:
            return process
    return None


class Warden(threading.Thread):
    def __init__(self, store: Store, celery: Celery, worker: str, queue: Queue) -> None:
        super().__init__(name="warden", daemon=True)
        self._store, self._celery, self._worker, self._queue = store, celery, worker, queue
        self._astray_since: dict[tuple[str, str], float] = {}
        self._killed: set[str] = set()
        self._renewed = 0.0
        self._deadline: float | None = None

    def wind_down(self) -> None:
        """Stop counting as ready, and hand back any job that outlasts the grace period."""
        self._deadline = self._deadline or time.monotonic() + self._store.settings.stop_grace_s
        self._renewed = 0.0

    def run(self) -> None:
        while True:
            try:
                self._tick()
            except RedisError as error:
                log.debug("The store is unavailable: %s", error)
            except Exception:
                log.exception("The warden met a fault")
            time.sleep(_TICK)

    def _tick(self) -> None:
        now, connection = time.monotonic(), self._store.connection
        listing = connection.redis.hgetall(key("holders", self._worker))
        jobs = {name.decode(): job.decode() for name, job in listing.items()}
        children = {name: _child(name) for name in jobs}
        renew = now - self._renewed > _RENEWAL
        astray = connection.transition(
            "watch",
            worker=self._worker,
            queue=self._queue,
            holders={name: child is not None for name, child in children.items()},
            renew=renew,
            stopping=self._deadline is not None,
            lease=milliseconds(self._store.settings.lease_s),
            heartbeat=milliseconds(_HEARTBEAT),
        )
        for name, job_id in jobs.items():
            if job_id and children[name] is None and name not in self._killed:
                log.warning("job=%s lost its process", job_id)
        pairs = [(name.decode(), job_id.decode()) for name, job_id in astray]
        self._astray_since = {pair: self._astray_since.get(pair, now) for pair in pairs}
        doomed = [pair for pair, since in self._astray_since.items() if now - since > _PATIENCE]
        if self._deadline is not None and now > self._deadline:
            doomed = [(name, job_id) for name, job_id in jobs.items() if job_id]
        for name, job_id in doomed:
            child = children[name]
            if child is not None and Holder(self._store, self._worker, name).condemn(job_id):
                log.info("job=%s is stopped by killing its process", job_id)
                self._killed = self._killed & jobs.keys() | {name}
                with suppress(psutil.Error):
                    child.kill()
        if renew:
            self._renewed = now
            sweep(self._store, self._celery)
