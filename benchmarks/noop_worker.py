"""A Celery application whose one task does nothing, as the floor under a job's overhead."""

import os

from celery import Celery

_URL = os.environ.get("NOOP_BROKER", "memory://")
app = Celery("noop", broker=_URL, backend=_URL if _URL.startswith("redis") else None)
app.conf.update(task_default_queue="noop", worker_enable_remote_control=False)


def noop() -> None:
    """Do nothing."""


app.task(name="noop")(noop)
