"""The Celery application of a worker and of each process that it spawns.

It is built on import from the environment, which ``worker.running.main`` has prepared.
"""

import os
import threading
import time
from contextlib import suppress
from functools import cache
from typing import Any

from celery import signals
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown
from kombu import Connection
from redis import RedisError

from nfcore.threads import set_thread_count
from worker.loading import loading
from worker.running.logs import configure_logging
from worker.running.memory import limit_memory
from worker.running.queues import TASK, call_workers, create_celery
from worker.running.warden import holder_name
from worker.settings import Queue, Settings
from worker.store import Holder, Store

settings = Settings()
app = create_celery(settings, timeout=10)
app.conf.update(include=[__name__], worker_consumer=f"{__name__}:PromptConsumer")


class PromptConsumer(Consumer):  # type: ignore[misc]
    """Celery's own consumer waits up to 30 s between tries to reach a broker that is back."""

    def ensure_connected(self, conn: Connection) -> Connection:
        self.first_connection_attempt = False
        return conn.ensure_connection(
            max_retries=None, interval_start=0.5, interval_step=0, callback=maybe_shutdown
        )


@cache
def _holder() -> Holder:
    worker = os.environ["NEARFIELD_WORKER_ID"]
    return Holder(Store(settings, timeout=10), worker, holder_name(worker))


def run_next(queue: Queue) -> None:
    # The numerics are imported in computing processes only.
    from worker.running import execution

    execution.run_next(_holder(), queue, _call_others)


def _call_others() -> None:
    # If the store is away, the next sweep of it makes the calls.
    with suppress(RedisError):
        call_workers(_holder().store, app)


def _stay_listed(parent: int) -> None:
    """Stay on the worker's list, even after the store loses it, and die with the worker."""
    while os.getppid() == parent:
        with suppress(RedisError, MemoryError):
            _holder().report_ready()
        time.sleep(1)
    os._exit(1)


def _prepare_process(**_: Any) -> None:
    parent = os.getppid()
    configure_logging(settings, f"{os.environ['NEARFIELD_WORKER_QUEUE']} worker")
    with loading():
        from worker.kinds import KINDS
        from worker.running import execution

        set_thread_count(settings.threads or 1)
        KINDS.load()
    execution.warm_up()
    threading.Thread(target=_stay_listed, args=[parent], daemon=True).start()
    limit_memory(settings.max_memory_bytes)


def _keep_our_logging(**_: Any) -> None:
    """Any listener to this signal stops Celery from setting up its own."""


app.task(name=TASK)(run_next)
signals.worker_process_init.connect(_prepare_process)
signals.setup_logging.connect(_keep_our_logging)
