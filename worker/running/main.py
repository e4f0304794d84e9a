"""Starting a worker for one queue."""

import os
import secrets
import threading
import time
import warnings
from socket import gethostname
from typing import Any

from celery import signals
from celery.exceptions import SecurityWarning

from worker.running.logs import configure_logging
from worker.running.queues import celery_queue, create_celery
from worker.running.threads import child_environment, threads_per_process
from worker.running.warden import Warden
from worker.settings import Queue, Settings
from worker.store import Store
from worker.store.troubles import TroubleLog


def _log_troubles(store: Store) -> None:
    troubles = TroubleLog(store.probe)
    while True:
        troubles.look()
        time.sleep(1)


def run_worker(settings: Settings, queue: Queue) -> int:
    """Serve a queue until told to stop, and return the exit status."""
    settings = settings.model_copy(update={"threads": threads_per_process(settings)})
    worker = f"{gethostname()}/{secrets.token_hex(8)}"
    os.environ |= settings.environment() | child_environment(threads_per_process(settings))
    os.environ |= {"NEARFIELD_WORKER_ID": worker, "NEARFIELD_WORKER_QUEUE": queue}
    # Celery puts the current folder on the import path, where a user may have a worker.py.
    os.chdir("/")
    configure_logging(settings, f"{queue} worker")
    # Celery warns the root user of pickled messages, and none are accepted here.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    from worker.running.tasks import app

    warden = Warden(Store(settings, timeout=5), create_celery(settings), worker, queue)

    def wind_down(**_: Any) -> None:
        warden.wind_down()

    signals.worker_shutting_down.connect(wind_down)
    controller = app.Worker(
        hostname=f"{queue}@{worker}",
        queues=[celery_queue(queue)],
        concurrency=settings.workers(queue),
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
        redirect_stdouts=False,
        quiet=True,
    )
    warden.start()
    threading.Thread(target=_log_troubles, args=[Store(settings, timeout=5)], daemon=True).start()
    controller.start()
    return int(controller.exitcode or 0)
